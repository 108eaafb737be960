package peers

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"time"
)

// Usage is what a run took.
type Usage struct {
	Wall float64 `json:"wall_seconds"`
	CPU  float64 `json:"cpu_seconds"`
	// Memory is the peak resident size in bytes, or 0 where the system does not tell.
	Memory int64 `json:"peak_bytes"`
}

// process is a command to be measured.
type process struct {
	Command []string
	// Dir is the working folder, if not the present one, and Env has additions to the environment.
	Dir string
	Env []string
	// Stdout and Stderr are the paths of files to be made.
	Stdout, Stderr string
	// It is interrupted after Limit, and killed after a further Grace.
	Limit, Grace time.Duration
}

// ending is how a process ended.
type ending struct {
	Usage
	Exit    int
	State   string
	Overran bool
}

// Measure runs the process described on request, and writes how it ended to reply. It is meant for a
// small process of its own: Linux starts a child's peak memory at that of its parent, and the runner
// holds whole models.
func Measure(ctx context.Context, request io.Reader, reply io.Writer) error {
	var p process
	if err := json.NewDecoder(request).Decode(&p); err != nil {
		return err
	}
	end, err := p.run(ctx)
	if err != nil {
		return err
	}
	return json.NewEncoder(reply).Encode(end)
}

func (p process) run(ctx context.Context) (ending, error) {
	if len(p.Command) == 0 {
		return ending{}, errors.New("there is no command to measure")
	}
	stdout, err := os.Create(p.Stdout)
	if err != nil {
		return ending{}, err
	}
	defer stdout.Close()
	stderr, err := os.Create(p.Stderr)
	if err != nil {
		return ending{}, err
	}
	defer stderr.Close()

	limited, cancel := context.WithTimeout(ctx, p.Limit)
	defer cancel()
	cmd := exec.CommandContext(limited, p.Command[0], p.Command[1:]...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = p.Dir, append(os.Environ(), p.Env...), stdout, stderr
	cmd.Cancel, cmd.WaitDelay = func() error { return interrupt(cmd.Process) }, p.Grace
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return ending{}, err
	}
	defer context.AfterFunc(ctx, func() { _ = cmd.Process.Kill() })()
	err = cmd.Wait()
	wall, state := time.Since(start), cmd.ProcessState
	if ctx.Err() != nil || state == nil {
		return ending{}, errors.Join(ctx.Err(), err)
	}
	usage := Usage{wall.Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), peakMemory(state)}
	return ending{usage, state.ExitCode(), state.String(), limited.Err() != nil}, nil
}

// interrupt asks a process to end, and kills it where there is no way to ask.
func interrupt(p *os.Process) error {
	if p.Signal(os.Interrupt) == nil {
		return nil
	}
	return p.Kill()
}
