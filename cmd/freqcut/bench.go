package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/cmd/freqcut/internal/peers"
	"github.com/freqcut/freqcut/cmd/freqcut/internal/slurm"
	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
)

type benchFlags struct {
	experimentFlags
	dir, task, profile      string
	jobs                    int
	rerun                   []string
	slurm, summary, measure bool
}

func benchCommand() *cobra.Command {
	f := benchFlags{experimentFlags: experimentFlags{limit: duration(time.Minute), shift: duration(time.Second)}}
	cmd := &cobra.Command{
		Use:   "bench [INSTANCE...] [--slurm -- SBATCH-OPTION...]",
		Short: "Compare configurations and other solvers",
		Long: `Bench runs every instance under every configuration and seed, each in a process of its own, on one thread.
It checks every plan, and exits with status 1 if one is wrong, a run fails or a bound contradicts a plan.

Results stay in the folder --dir, and a run that it has is not made again. Without instances, bench takes up
the folder's last experiment, changed by the flags that are given.`,
		Example: "  freqcut bench *.wcsp --config 'bc=--method branchcut' --peers mip --time-limit 300s\n" +
			"  freqcut bench --rerun freqcut --baseline mip --profile profile.svg",
		RunE: f.run,
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.dir, "dir", "bench-results", "the `folder` that keeps the results")
	flags.IntVar(&f.jobs, "jobs", 1, "the runs to make at a time; more than one disturbs the times")
	flags.StringSliceVar(&f.rerun, "rerun", nil, "make the runs of these `configurations` again; freqcut stands for all but the peers")
	flags.BoolVar(&f.slurm, "slurm", false, "submit the runs as a Slurm job array, with the sbatch options after --")
	flags.BoolVar(&f.summary, "summary", false, "run nothing and change nothing; only report what the folder has")
	flags.StringVar(&f.profile, "profile", "", "write the performance profile to this SVG `file`")
	flags.StringVar(&f.task, "task", "", "make the one stored run with this key")
	flags.BoolVar(&f.measure, "measure", false, "measure the process that standard input describes")
	flags.Lookup("task").Hidden, flags.Lookup("measure").Hidden = true, true
	cmd.MarkFlagsMutuallyExclusive("summary", "slurm", "jobs")
	cmd.MarkFlagsMutuallyExclusive("summary", "rerun")
	cmd.MarkFlagsMutuallyExclusive("slurm", "profile")
	return cmd
}

func (f *benchFlags) run(cmd *cobra.Command, args []string) error {
	if f.measure {
		return peers.Measure(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
	}
	executable, err := os.Executable()
	if err != nil {
		return err
	}
	folder := peers.Folder(f.dir)
	runner, err := peers.NewRunner(folder, executable)
	if err != nil {
		return err
	}
	if f.task != "" {
		var run peers.Run
		err := slurm.AwaitFiles(cmd.Context(), func() (err error) {
			run, err = folder.Run(f.task)
			return err
		}, filepath.Dir(f.dir), f.dir, filepath.Join(f.dir, "runs"))
		if err != nil || !run.Pending() {
			return err
		}
		return runLocally(cmd, runner, []peers.Run{run}, 1)
	}
	paths, options, err := f.splitArguments(cmd, args)
	if err != nil {
		return err
	}
	experiment, view, err := f.resolve(cmd, folder, paths)
	if err != nil {
		return err
	}
	if f.summary {
		return f.report(cmd, experiment, view)
	}
	experiment, pending, err := f.prepare(cmd, runner, experiment, view)
	if err != nil {
		return err
	}
	if f.slurm {
		return f.submit(cmd, executable, pending, options)
	}
	if err := runLocally(cmd, runner, pending, f.jobs); cmd.Context().Err() != nil {
		return errors.Join(f.report(cmd, experiment, view), errors.New("interrupted; the finished runs are kept"))
	} else if err != nil {
		return err
	}
	return f.report(cmd, experiment, view)
}

// splitArguments tells the instances from the sbatch options, and checks what can be checked early.
func (f *benchFlags) splitArguments(cmd *cobra.Command, args []string) (paths, options []string, err error) {
	if f.jobs < 1 {
		return nil, nil, input.Usagef("--jobs must be at least 1")
	}
	if !f.slurm {
		return args, nil, checkWritable(f.profile)
	}
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		args, options = args[:dash], args[dash:]
	}
	return args, options, slurm.Check(options)
}

// prepare saves the experiment and returns the runs to make. A peer that is missing leaves the
// experiment, unless the folder has all its runs.
func (f *benchFlags) prepare(cmd *cobra.Command, runner *peers.Runner, e peers.Experiment, view peers.View) (peers.Experiment, []peers.Run, error) {
	folder := peers.Folder(f.dir)
	runs, err := folder.Runs(e)
	if err != nil {
		return e, nil, err
	}
	again, err := f.toRerun(e.Configs)
	if err != nil {
		return e, nil, err
	}
	stale := slices.ContainsFunc(runs, func(r peers.Run) bool {
		return r.Config.Peer == "" && !r.Pending() && !again[r.Config.Name] && r.Outcome.Solver != runner.Build
	})
	if stale {
		fmt.Fprintln(notes(cmd), "Some results come from another build of freqcut; --rerun freqcut makes them again.")
	}
	pending := slices.DeleteFunc(runs, func(r peers.Run) bool { return !r.Pending() && !again[r.Config.Name] })
	e.Configs = slices.DeleteFunc(e.Configs, func(c peers.Config) bool {
		ofConfig := func(r peers.Run) bool { return r.Config.Name == c.Name }
		if !slices.ContainsFunc(pending, ofConfig) {
			return false
		}
		missing := runner.Available(cmd.Context(), c)
		if missing != nil && cmd.Context().Err() == nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "Skipping %s: %v\n", c.Name, missing)
			pending = slices.DeleteFunc(pending, ofConfig)
		}
		return missing != nil
	})
	if err := errors.Join(cmd.Context().Err(), e.Validate()); err != nil {
		return e, nil, err
	}
	if _, err := peers.Summarize(e, e.Runs(), view); err != nil {
		return e, nil, err
	}
	// Old outcomes go at once, so that a rerun that is interrupted resumes too.
	for i := range pending {
		if old := pending[i].Outcome; old != nil || f.slurm {
			pending[i].Outcome = nil
			if err := folder.Save(pending[i]); err != nil {
				return e, nil, err
			}
		}
	}
	return e, pending, folder.SaveExperiment(e)
}

// toRerun returns the names of the configurations that --rerun stands for.
func (f *benchFlags) toRerun(configs []peers.Config) (map[string]bool, error) {
	again := map[string]bool{}
	for _, name := range f.rerun {
		others, _ := peers.Peers([]string{name}) // It need not be a peer's name.
		found := false
		for _, c := range configs {
			isPeer := slices.ContainsFunc(others, func(p peers.Config) bool { return p.Peer == c.Peer })
			if c.Name == name || isPeer || name == "all" || name == "freqcut" && c.Peer == "" {
				again[c.Name], found = true, true
			}
		}
		if !found {
			return nil, input.Usagef("--rerun %s: the experiment has no such configuration", name)
		}
	}
	return again, nil
}

func runLocally(cmd *cobra.Command, runner *peers.Runner, runs []peers.Run, jobs int) error {
	done := 0
	return runner.All(cmd.Context(), runs, jobs, func(r peers.Run) {
		done++
		fmt.Fprintf(notes(cmd), "[%d/%d] %v: %s in %.2f s\n", done, len(runs), r, r.Outcome.Status, r.Outcome.Wall)
	})
}

func (f *benchFlags) submit(cmd *cobra.Command, executable string, runs []peers.Run, options []string) error {
	dir, err := filepath.Abs(f.dir)
	if err != nil {
		return err
	}
	array := slurm.Array{
		Name: "freqcut-bench", Dir: filepath.Join(dir, "slurm"), Options: options,
		Command: []string{executable, "bench", "--dir", dir, "--task"},
	}
	for _, r := range runs {
		array.Tasks = append(array.Tasks, r.Key())
	}
	leaveOutQueued(cmd, &array, "runs")
	done, err := slurm.Submit(cmd.Context(), array)
	if left := len(array.Tasks) - done.Tasks; err != nil && left > 0 {
		err = fmt.Errorf("%w\n%d runs were submitted and %d were not. `freqcut bench --dir %s --slurm` submits those that have no result "+
			"and are not in the queue", err, done.Tasks, left, slurm.Quote(f.dir))
	}
	if err != nil && len(done.Jobs) == 0 {
		return err
	}
	submitted := struct {
		Runs int      `json:"runs"`
		Jobs []string `json:"jobs"`
	}{done.Tasks, append([]string{}, done.Jobs...)}
	return errors.Join(err, emit(cmd, submitted, func(w io.Writer) {
		field(w, "runs", done.Tasks)
		field(w, "jobs", cmp.Or(strings.Join(done.Jobs, ", "), "none"))
		fmt.Fprintf(notes(cmd), "`freqcut bench --dir %s --summary` shows the results so far.\n", f.dir)
	}))
}

func (f *benchFlags) report(cmd *cobra.Command, e peers.Experiment, view peers.View) error {
	runs, err := peers.Folder(f.dir).Runs(e)
	if err != nil {
		return err
	}
	summary, err := peers.Summarize(e, runs, view)
	if err != nil {
		return err
	}
	if err = emit(cmd, summary, summary.Print); err == nil && f.profile != "" {
		err = atomicfile.Write(f.profile, summary.Profile().Write)
	}
	if err == nil && len(summary.Faults) > 0 {
		return errReported
	}
	return err
}
