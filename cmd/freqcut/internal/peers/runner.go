package peers

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// Runner carries out runs and stores them. It is safe for concurrent use.
type Runner struct {
	folder     Folder
	executable string
	// Build identifies the executable in the outcomes of its runs.
	Build string

	mutex    sync.Mutex
	programs map[string]program
}

// NewRunner returns a runner for the freqcut at the path executable, whose "bench --measure" calls [Measure].
func NewRunner(folder Folder, executable string) (*Runner, error) {
	sum, err := digest(executable)
	if err != nil {
		return nil, err
	}
	return &Runner{folder: folder, executable: executable, Build: "freqcut build " + sum[:12], programs: map[string]program{}}, nil
}

// All carries out runs, jobs at a time, and calls done after each, never twice at once.
func (r *Runner) All(ctx context.Context, runs []Run, jobs int, done func(Run)) error {
	var reporting sync.Mutex
	group, stopped := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for _, run := range runs {
		group.Go(func() (err error) {
			if run.Outcome, err = r.outcome(stopped, run); err != nil {
				return err
			}
			if err := r.folder.Save(run); err != nil {
				return err
			}
			reporting.Lock()
			defer reporting.Unlock()
			done(run)
			return nil
		})
	}
	return group.Wait()
}

// attempt is a run in progress.
type attempt struct {
	Run
	runner  *Runner
	in      *model.Instance
	scratch string
}

// outcome returns an error if the run was interrupted or could not be tried, which is no verdict on the solver.
func (r *Runner) outcome(ctx context.Context, run Run) (*Outcome, error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	in, err := run.Instance.read()
	if err != nil {
		return nil, err
	}
	if sum, err := digest(run.Instance.Path); err != nil || sum != run.Instance.Digest {
		return nil, input.Errorf(run.Instance.Path, 0, "this instance has changed since the experiment was set up; name it again to start afresh")
	}
	scratch, err := os.MkdirTemp("", "freqcut-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	a := attempt{run, r, in, scratch}
	solve := a.solveWithPeer
	if run.Config.Peer == "" {
		solve = a.solveWithFreqcut
	}
	o := &Outcome{Maximize: in.CostUnits().Maximize}
	o.Host, _ = os.Hostname() // It is only for the reader.
	err = solve(ctx, o)
	// A solver that got the same signal as this process has answered early.
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return o, err
}

// A solver has lateness to notice its own time limit, which also covers starting an interpreter. Then it
// is interrupted, and after grace it is killed.
const (
	lateness = 2 * time.Second
	grace    = 5 * time.Second
)

// transcript is what a process left.
type transcript struct {
	ending
	stdout, stderr string
}

// launch runs a process under the time limit, and keeps its output as the run's log.
func (a attempt) launch(ctx context.Context, p process) (transcript, error) {
	var t transcript
	p.Stdout, p.Stderr = filepath.Join(a.scratch, "stdout"), filepath.Join(a.scratch, "stderr")
	p.Limit, p.Grace = a.limit()+lateness, grace
	request, err := json.Marshal(p)
	if err != nil {
		return t, err
	}
	var complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, a.runner.executable, "bench", "--measure")
	cmd.Stdin, cmd.Stderr = bytes.NewReader(request), &complaint
	cmd.Cancel, cmd.WaitDelay = func() error { return interrupt(cmd.Process) }, grace
	reply, err := cmd.Output()
	if err != nil {
		return t, fmt.Errorf("%v: cannot run %s (%w): %s", a.Run, p.Command[0], err, lastLine(complaint.String()))
	}
	stdout, outErr := os.ReadFile(p.Stdout)
	stderr, errErr := os.ReadFile(p.Stderr)
	t.stdout, t.stderr = string(stdout), string(stderr)
	log := a.runner.folder.logPath(a.Key())
	if err := errors.Join(outErr, errErr, json.Unmarshal(reply, &t.ending), os.MkdirAll(filepath.Dir(log), 0o777)); err != nil {
		return t, err
	}
	return t, atomicfile.Write(log, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "%v\n%q\n%s%s", a.Run, p.Command, stderr, stdout)
		return err
	})
}

func (r Run) limit() time.Duration { return time.Duration(r.Limit * float64(time.Second)) }

// noAnswer records a process that gave nothing to check.
func (a attempt) noAnswer(o *Outcome, t transcript, cause error) {
	if t.Overran {
		o.Status, o.Note = unknown, "it overran the time limit and was stopped"
		return
	}
	if t.Exit != 0 {
		cause = errors.New(strings.TrimSuffix(t.State+": "+lastLine(t.stderr), ": "))
	}
	o.Status, o.Note = failed, fmt.Sprintf("%v (see %s)", cause, a.runner.folder.logPath(a.Key()))
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndexByte(text, '\n')+1:]
}
