package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/solve"
)

type workFlags struct {
	jobFlags
	workers int
	child   bool
}

func workCommand() *cobra.Command {
	var f workFlags
	cmd := &cobra.Command{
		Use:   "work DIR [PART...] [--slurm [-- SBATCH-OPTION...]]",
		Short: "Solve the parts of a split proof, here or through Slurm",
		Long: "Work solves the named parts of a folder that `freqcut split` made, or all that are open, each from where it was\n" +
			"left. It is safe to stop or kill it, to run it again, and to run it on several machines that share the folder.",
		Example: "  freqcut work proof\n  freqcut work proof 17 18 --threads 4\n  freqcut work proof --slurm -- --time=12:00:00",
		Args:    beforeDash(cobra.MinimumNArgs(1)),
		RunE:    f.run,
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&f.workers, "workers", 0, "the processes to run at once (default: as many as fill the cores)")
	flags.IntVar(&f.settings.Threads, "threads", 0, "the cores for each part (default: Slurm's --cpus-per-task, or 1)")
	flags.Var(&f.timeLimit, "time-limit", "save and stop after this long, such as 60s or 10m")
	flags.BoolVar(&f.child, "child", false, "save and stop when standard input ends")
	_ = flags.MarkHidden("child")
	cmd.MarkFlagsMutuallyExclusive("workers", "slurm")
	return cmd
}

func (f *workFlags) run(cmd *cobra.Command, args []string) error {
	args, err := f.takeOptions(cmd, args)
	if err != nil {
		return err
	}
	if min(f.workers, f.settings.Threads) < 0 {
		return input.Usagef("--workers and --threads must not be negative")
	}
	dir, names := args[0], args[1:]
	job, err := solve.OpenJob(dir)
	if err != nil {
		return err
	}
	// One part is a worker's usual share, and hundreds of them should not each read the whole folder.
	if len(names) == 1 && !f.slurm {
		return errors.Join(f.solveParts(cmd, job, dir, names), emit(cmd, map[string][]string{"parts": names}, func(io.Writer) {}))
	}
	merged, err := merge(cmd, job)
	if err != nil {
		return err
	}
	if names, err = chooseParts(merged, names); err != nil {
		return err
	}
	if f.slurm {
		return f.submit(cmd, dir, names, merged, "threads", "time-limit")
	}
	err = f.solveParts(cmd, job, dir, names)
	return errors.Join(printMerged(cmd, job, "", false), err)
}

// chooseParts returns the named parts once it has found them, or else all that are open.
func chooseParts(merged *solve.JobResult, names []string) ([]string, error) {
	if len(names) == 0 {
		return merged.Open(), nil
	}
	known := map[string]bool{}
	for _, p := range merged.Parts {
		known[p.Name] = true
	}
	for _, name := range names {
		if !known[name] {
			return nil, input.Usagef("the job has no part %q", name)
		}
	}
	return names, nil
}

func (f *workFlags) solveParts(cmd *cobra.Command, job *solve.Job, dir string, names []string) error {
	ctx, cancel := f.context(cmd)
	defer cancel()
	if f.child {
		go func() {
			_, _ = io.Copy(io.Discard, cmd.InOrStdin())
			cancel()
		}()
	}
	if f.settings.Threads == 0 {
		allotted, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK"))
		f.settings.Threads = max(allotted, 1)
	}
	if f.workers == 0 {
		f.workers = runtime.GOMAXPROCS(0) / f.settings.Threads
	}
	f.settings.OnCheckpoint = func(err error) {
		if err != nil {
			fmt.Fprintln(cmd.ErrOrStderr(), "freqcut:", err)
		}
	}
	work := func(name string) error { return job.Work(ctx, name, f.settings) }
	if min(f.workers, len(names)) > 1 {
		command, err := workerCommand(cmd, dir)
		if err != nil {
			return err
		}
		work = func(name string) error {
			return runChild(ctx, append(slices.Clip(command), "--child", fmt.Sprint("--threads=", f.settings.Threads), name))
		}
	}
	return forEachPart(ctx, notes(cmd), names, f.workers, work)
}

// forEachPart works on so many parts at a time. One that fails does not keep the others from their turn.
func forEachPart(ctx context.Context, log io.Writer, names []string, workers int, work func(name string) error) error {
	var group errgroup.Group
	group.SetLimit(max(workers, 1))
	var mu sync.Mutex
	var failures []error
	ended := 0
	for _, name := range names {
		group.Go(func() error {
			if ctx.Err() != nil {
				return nil
			}
			err := work(name)
			mu.Lock()
			defer mu.Unlock()
			if ended++; err != nil {
				failures = append(failures, fmt.Errorf("part %s: %w", name, err))
			} else if ctx.Err() != nil {
				fmt.Fprintf(log, "part %s stopped\n", name)
			} else {
				fmt.Fprintf(log, "part %s ended (%d of %d)\n", name, ended, len(names))
			}
			return nil
		})
	}
	_ = group.Wait()
	return errors.Join(failures...)
}

// runChild runs a worker until ctx ends. It is told to stop by the end of its input, which works on every
// system, also if this process is killed, and cannot be taken for a second Ctrl-C.
func runChild(ctx context.Context, command []string) error {
	var stderr strings.Builder
	child := exec.Command(command[0], append(command[1:], "--quiet")...)
	child.Stderr = &stderr
	stdin, err := child.StdinPipe()
	if err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { _ = stdin.Close() })()
	// A signal to the whole group may hit a worker that has only just started, and has nothing to lose.
	if err := child.Run(); err != nil && (ctx.Err() == nil || stderr.Len() > 0) {
		return fmt.Errorf("%w %s", err, strings.TrimSpace(stderr.String()))
	}
	return nil
}
