package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/cmd/freqcut/internal/slurm"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/solve"
)

// jobFlags are the flags that split and work share, and pass on to the workers that they start.
type jobFlags struct {
	settings  solve.Settings
	timeLimit duration
	slurm     bool
	// options are those for sbatch.
	options []string
}

func (f *jobFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.slurm, "slurm", false, "submit the parts as a Slurm job array; all that follows -- goes to sbatch")
	flags.Var((*duration)(&f.settings.CheckpointInterval), "checkpoint-interval", "the time between two saves of a worker (default 1m)")
	flags.Var((*byteSize)(&f.settings.MemoryLimit), "memory-limit", "the most that one search may store, such as 500MB or 4GB")
	flags.Uint64Var(&f.settings.Seed, "seed", 0, "the seed of all random choices")
}

func (f *jobFlags) context(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	return (&solverFlags{timeLimit: f.timeLimit}).context(cmd)
}

// beforeDash applies a check to the arguments before --.
func beforeDash(check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if dash := cmd.ArgsLenAtDash(); dash >= 0 {
			args = args[:dash]
		}
		return check(cmd, args)
	}
}

// takeOptions checks and keeps what follows --, and returns the other arguments.
func (f *jobFlags) takeOptions(cmd *cobra.Command, args []string) ([]string, error) {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		args, f.options = args[:dash], args[dash:]
	}
	switch {
	case f.slurm:
		return args, slurm.Check(f.options)
	case len(f.options) > 0:
		return nil, input.Usagef("what follows -- goes to sbatch, and needs --slurm")
	}
	return args, nil
}

// workerCommand returns the command line of a worker, up to the name of its part. It has those of the shared
// flags and of more that were given.
func workerCommand(cmd *cobra.Command, dir string, more ...string) ([]string, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	command := []string{program, "work", dir}
	for _, name := range append(more, "checkpoint-interval", "memory-limit", "seed") {
		if flag := cmd.Flags().Lookup(name); flag.Changed && flag.Value.String() != "" {
			command = append(command, "--"+name+"="+flag.Value.String())
		}
	}
	return command, nil
}

// submit hands parts to Slurm, one task each, and prints the jobs.
func (f *jobFlags) submit(cmd *cobra.Command, dir string, names []string, merged *solve.JobResult, more ...string) error {
	command, err := workerCommand(cmd, dir, more...)
	if err != nil {
		return err
	}
	jobs, err := slurm.Submit(cmd.Context(), slurm.Array{
		Name: "freqcut-" + filepath.Base(command[2]), Dir: filepath.Join(dir, "slurm"), Command: command, Tasks: names, Options: f.options,
	})
	if err != nil {
		err = fmt.Errorf("%w\nThe folder is ready, and `freqcut work DIR --slurm` submits the parts that are open", err)
		if len(jobs) == 0 {
			return err
		}
	}
	return errors.Join(printParts(cmd, names, jobs, merged), err)
}
