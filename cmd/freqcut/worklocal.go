package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
)

// partWorker solves the named part, or saves it and returns nil when ctx ends.
type partWorker func(ctx context.Context, name string) error

// partQueue hands parts to the workers of this machine. One that fails does not keep the others from their turn.
type partQueue struct {
	names []string
	log   io.Writer

	mu           sync.Mutex
	taken, ended int
	failures     []error
}

func (q *partQueue) drain(ctx context.Context, work partWorker) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.taken < len(q.names) && ctx.Err() == nil {
		name := q.names[q.taken]
		q.taken++
		q.mu.Unlock()
		err := work(ctx, name)
		q.mu.Lock()
		switch q.ended++; {
		case err != nil:
			q.failures = append(q.failures, fmt.Errorf("part %s: %w", name, err))
		case ctx.Err() != nil:
			fmt.Fprintf(q.log, "part %s stopped\n", name)
		default:
			fmt.Fprintf(q.log, "part %s ended (%d of %d)\n", name, q.ended, len(q.names))
		}
	}
}

// childWorker is a process that runs serveParts. It is stopped by the end of its input, which works on every
// system, also when this process is killed, and cannot be taken for a second Ctrl-C.
type childWorker struct {
	command []string
	// process is nil until there is a part for it, and again after it has ended.
	process *exec.Cmd
	names   io.WriteCloser
	answers *bufio.Reader
}

func (c *childWorker) start() error {
	process := exec.Command(c.command[0], c.command[1:]...)
	process.Stderr = os.Stderr
	names, inError := process.StdinPipe()
	answers, outError := process.StdoutPipe()
	if err := errors.Join(inError, outError); err != nil {
		return err
	}
	if err := process.Start(); err != nil {
		return err
	}
	c.process, c.names, c.answers = process, names, bufio.NewReader(answers)
	return nil
}

func (c *childWorker) work(ctx context.Context, name string) error {
	if c.process == nil {
		if err := c.start(); err != nil {
			return err
		}
	}
	names := c.names
	defer context.AfterFunc(ctx, func() { _ = names.Close() })()
	fmt.Fprintln(names, name)
	answer, err := c.answers.ReadString('\n')
	if answer = strings.TrimSpace(answer); answer != "" {
		return errors.New(answer)
	}
	if err != nil {
		// A process that is told to stop before it has begun a part has nothing to say.
		if ended := c.stop(); ctx.Err() == nil {
			return fmt.Errorf("its process ended: %w", cmp.Or(ended, err))
		}
	}
	return nil
}

func (c *childWorker) stop() error {
	process := c.process
	if process == nil {
		return nil
	}
	c.process = nil
	_ = c.names.Close()
	return process.Wait()
}

// serveParts works on the part named by each line of its input, and answers with a line that is empty or
// has the error. It stops at once when the input ends.
func serveParts(ctx context.Context, in io.Reader, out io.Writer, work partWorker) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	names := make(chan string, 1)
	go func() {
		defer cancel()
		for lines := bufio.NewScanner(in); lines.Scan(); {
			names <- lines.Text()
		}
	}()
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case name := <-names:
			answer := ""
			if err := work(ctx, name); err != nil {
				answer = strings.ReplaceAll(err.Error(), "\n", "; ")
			}
			if _, err := fmt.Fprintln(out, answer); err != nil {
				return err
			}
		}
	}
	return nil
}
