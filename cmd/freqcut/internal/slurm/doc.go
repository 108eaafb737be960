// Package slurm submits a command to a Slurm cluster as a job array, through sbatch.
package slurm
