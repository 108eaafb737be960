package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
)

// Array is one command to be run many times. Slurm may requeue a task, so running one again must be safe.
type Array struct {
	// Name is the job's name in the queue.
	Name string
	// Dir gets the script and the logs, and is made if need be. The nodes must see it.
	Dir string
	// Command is the program and its first arguments. Tasks start in the present working directory.
	Command []string
	// Tasks has the last argument of each task, such as its number.
	Tasks []string
	// Options are the user's own for sbatch, and override the defaults. Of --array, only the form
	// --array=%N is taken, which runs at most N tasks of an array at a time.
	Options []string
}

// Check fails if sbatch is missing or the options cannot be passed on. Call it before long preparations.
func Check(options []string) error {
	if _, _, err := takeThrottle(options); err != nil {
		return err
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch was not found: --slurm needs a machine that can submit to a Slurm cluster")
	}
	return nil
}

// Submit queues the tasks and returns the job ids: one, or several if the tasks exceed the site's array
// limit. After an error, the ids are those of the arrays that were queued before it.
func Submit(ctx context.Context, a Array) ([]string, error) {
	if err := Check(a.Options); err != nil || len(a.Tasks) == 0 {
		return nil, err
	}
	options, throttle, _ := takeThrottle(a.Options)
	dir, err := filepath.Abs(a.Dir)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	limit := arrayLimit(ctx)
	var ids []string
	for first := 0; first < len(a.Tasks); first += max(limit, 1) {
		tasks := a.Tasks[first:min(first+max(limit, 1), len(a.Tasks))]
		args := []string{"--parsable", "--job-name=" + a.Name, "--requeue", "--open-mode=append", "--output=" + logPattern(dir)}
		if limit > 0 {
			args = append(args, fmt.Sprintf("--array=0-%d%s", len(tasks)-1, throttle))
		}
		id, err := sbatch(ctx, dir, append(args, options...), script(a.Command, tasks))
		if err != nil {
			return ids, err
		}
		if id != "" { // With --test-only there is none.
			ids = append(ids, id)
		}
	}
	return ids, nil
}

// sbatch submits a script on standard input, so that two submissions from one folder cannot mix, and keeps
// a copy under the job's id.
func sbatch(ctx context.Context, dir string, args []string, script string) (string, error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "sbatch", args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(script), &stdout, &stderr
	if err := cmd.Run(); err != nil {
		return "", fmt.Errorf("sbatch failed (%w): %s", err, strings.TrimSpace(stderr.String()+stdout.String()))
	}
	match := jobID.FindStringSubmatch(stdout.String())
	if match == nil {
		return "", nil
	}
	// The job is queued, and the copy is only for the user to read.
	_ = atomicfile.Write(filepath.Join(dir, match[1]+".sh"), func(w io.Writer) error {
		_, err := io.WriteString(w, script)
		return err
	})
	return match[1], nil
}

var (
	jobID        = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:;.*)?$`)
	throttleOnly = regexp.MustCompile(`^--array=(%[1-9]\d*)$`)
	ownOption    = regexp.MustCompile(`^(-a|--(ar|arr|arra|array|wr|wra|wrap)(=|$))`)
	arrayLimits  = regexp.MustCompile(`(?i)(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)
)

// takeThrottle takes --array=%N out of the options, and refuses those that would replace the tasks.
func takeThrottle(options []string) (rest []string, throttle string, err error) {
	for i, option := range options {
		isValue := i > 0 && strings.HasPrefix(options[i-1], "-") && !strings.Contains(options[i-1], "=")
		switch match := throttleOnly.FindStringSubmatch(option); {
		case match != nil:
			throttle = match[1]
		case ownOption.MatchString(option):
			return nil, "", input.Usagef("the sbatch option %s would replace the tasks; to limit how many run at once, write --array=%%N", option)
		case !strings.HasPrefix(option, "-") && !isValue:
			return nil, "", input.Usagef("%q is not an sbatch option", option)
		default:
			rest = append(rest, option)
		}
	}
	return rest, throttle, nil
}

// arrayLimit returns the most tasks that an array may have, which is 0 where arrays are switched off. If
// the site does not tell, it is Slurm's default.
func arrayLimit(ctx context.Context) int {
	config, _ := exec.CommandContext(ctx, "scontrol", "show", "config").Output()
	limit := -1
	for _, match := range arrayLimits.FindAllSubmatch(config, -1) {
		if n, err := strconv.Atoi(string(match[1])); err == nil && (limit < 0 || n < limit) {
			limit = n
		}
	}
	if limit < 0 {
		return 1001
	}
	return limit
}

// logPattern names a log for each task. A backslash in a pattern switches its % symbols off, so under such
// a folder the tasks append to one log.
func logPattern(dir string) string {
	if strings.Contains(dir, `\`) {
		return strings.ReplaceAll(dir, `\`, `\\`) + "/tasks.log"
	}
	return strings.ReplaceAll(dir, "%", "%%") + "/%A_%a.log"
}

// script returns the batch script. It ends in exec, so that Slurm's SIGTERM reaches the command itself.
func script(command, tasks []string) string {
	var b strings.Builder
	b.WriteString("#!/bin/sh\ncase ${SLURM_ARRAY_TASK_ID:-0} in\n")
	for i, task := range tasks {
		if len(tasks) == 1 { // Where arrays are off, the variable is unset or inherited from another job.
			fmt.Fprintf(&b, "*) task=%s ;;\n", quote(task))
		} else {
			fmt.Fprintf(&b, "%d) task=%s ;;\n", i, quote(task))
		}
	}
	b.WriteString("esac\nexec")
	for _, word := range command {
		b.WriteString(" " + quote(word))
	}
	b.WriteString(" \"${task?}\"\n")
	return b.String()
}

// quote makes one word of any text for a POSIX shell.
func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
