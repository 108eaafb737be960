package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/solve"
)

func mergeCommand() *cobra.Command {
	var output string
	var verbose bool
	var proof solverFlags
	cmd := &cobra.Command{
		Use:   "merge DIR",
		Short: "Give the best plan and the bound of a split proof",
		Long: "Merge reads a folder that `freqcut split` made, and gives the best plan and a valid bound. It may run at any\n" +
			"moment, changes nothing in the folder, and says optimal only when every part is accounted for.\n" +
			"With --certificate it joins the steps that the workers have kept, if the job was split with --certify. Otherwise\n" +
			"it proves the bound again from the merged plan, in this process.",
		Example: "  freqcut merge proof --output plan.csv",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := errors.Join(checkWritable(output), checkMergedCertificate(cmd, proof.settings.Certificate, output, args[0])); err != nil {
				return err
			}
			job, err := solve.OpenJob(args[0])
			if err != nil {
				return err
			}
			merged, err := mergeFor(cmd, job, output)
			if err == nil && proof.settings.Certificate != "" {
				merged, err = certifyJob(cmd, job, merged, &proof)
			}
			if err != nil {
				return err
			}
			return printJobResult(cmd, merged, output, verbose)
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the `plan` here, as .json, .csv, .sol or .ass")
	cmd.Flags().BoolVarP(&verbose, "verbose", "v", false, "list the parts with their states and times")
	cmd.Flags().StringVar(&proof.settings.Certificate, "certificate", "", "write a proof of the bound to this `file`, for freqcut verify")
	cmd.Flags().Var(&proof.timeLimit, "time-limit", "where the bound is proved again, stop after this long, with the bound that is reached")
	return cmd
}

func checkMergedCertificate(cmd *cobra.Command, path, output, dir string) error {
	switch {
	case path == "":
		return refuseFlags(cmd, "a merge without --certificate", "time-limit")
	case filepath.Clean(path) == filepath.Clean(output) || filepath.Clean(path) == filepath.Join(dir, "job"):
		return input.Usagef("--certificate needs a file of its own")
	}
	return checkWritable(path)
}

// certifyJob writes a job's certificate, and returns the result that it proves.
func certifyJob(cmd *cobra.Command, job *solve.Job, merged *solve.JobResult, f *solverFlags) (*solve.JobResult, error) {
	if !job.Certified() {
		fmt.Fprintln(notes(cmd), "The job was split without --certify and has no steps to join, so the bound is proved again here.")
		return merged, certifyMerged(cmd, merged, f)
	}
	if cmd.Flags().Changed("time-limit") {
		fmt.Fprintln(notes(cmd), "The job's steps are joined without a search, so --time-limit has no effect.")
	}
	return job.Certify(cmd.Context(), f.settings.Certificate)
}

// certifyMerged replaces a job's result by that of a solve with a certificate, which starts from its plan.
func certifyMerged(cmd *cobra.Command, merged *solve.JobResult, f *solverFlags) error {
	ctx, cancel := f.context(cmd)
	defer cancel()
	in := merged.Result.Instance
	shown := startProgress(notes(cmd), isTerminal(notes(cmd)), in.CostUnits())
	defer shown.stop()
	result, err := solve.Solve(ctx, in, solve.Settings{Start: merged.Result.Plan, Certificate: f.settings.Certificate, Progress: shown.update})
	if err != nil {
		return err
	}
	result.Time += merged.Result.Time
	merged.Result = result
	return nil
}

// merge merges a job, and names the files that it could not use.
func merge(cmd *cobra.Command, job *solve.Job) (*solve.JobResult, error) {
	merged, err := job.Merge()
	if err != nil {
		return nil, err
	}
	for _, fault := range merged.Ignored {
		fmt.Fprintln(notes(cmd), "Ignored", fault)
	}
	return merged, nil
}

// mergeFor merges a job whose plan is to be written to output, if that is set.
func mergeFor(cmd *cobra.Command, job *solve.Job, output string) (*solve.JobResult, error) {
	merged, err := merge(cmd, job)
	if err == nil && output != "" {
		err = format.CheckPlanPath(output, merged.Result.Instance)
	}
	return merged, err
}

func printMerged(cmd *cobra.Command, job *solve.Job, output string, verbose bool) error {
	merged, err := mergeFor(cmd, job, output)
	if err != nil {
		return err
	}
	return printJobResult(cmd, merged, output, verbose)
}

func printJobResult(cmd *cobra.Command, merged *solve.JobResult, output string, verbose bool) error {
	if switchedOn(cmd, "json") {
		return errors.Join(savePlan(cmd, merged.Result, output), emit(cmd, merged, nil))
	}
	err := printResult(cmd, merged.Result, output)
	printStates(cmd.OutOrStdout(), merged, verbose)
	return err
}

func printStates(w io.Writer, merged *solve.JobResult, verbose bool) {
	counts := map[solve.PartState]int{}
	for _, p := range merged.Parts {
		counts[p.State]++
	}
	field(w, "parts", fmt.Sprintf("%d done, %d started, %d waiting, %d split",
		counts[solve.PartDone], counts[solve.PartStarted], counts[solve.PartWaiting], counts[solve.PartSplit]))
	if len(merged.Parts) == 0 {
		return
	}
	if len(merged.Open()) == 0 {
		for _, workers := range []int{8, 64, 512} {
			took := merged.Projection(workers).Seconds()
			field(w, "projection", fmt.Sprintf("%d workers: %.2f seconds, %.1f times as fast as one", workers, took, merged.Projection(1).Seconds()/took))
		}
	}
	if verbose {
		table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
		fmt.Fprintf(table, "\npart\tstate\tseconds\twork\n(split)\t\t%.2f\t%d\n", merged.Split.Seconds, merged.Split.Work)
		for _, p := range merged.Parts {
			fmt.Fprintf(table, "%s\t%s\t%.2f\t%d\n", p.Name, p.State, p.Seconds, p.Work)
		}
		_ = table.Flush()
	}
}

// savePlan writes a result's plan, if output is set.
func savePlan(cmd *cobra.Command, result *solve.Result, output string) error {
	switch {
	case output == "":
	case result.Plan == nil:
		fmt.Fprintf(notes(cmd), "There is no plan, so %s was not written.\n", output)
	default:
		return format.WritePlanFile(output, result.Instance, result.Plan)
	}
	return nil
}
