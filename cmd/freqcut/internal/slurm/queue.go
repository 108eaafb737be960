package slurm

import (
	"context"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/freqcut/freqcut/internal/atomicfile"
)

// tasksEnding marks the file that lists the tasks of a job, one a line. It is named after the job, as 4712 or
// 4712@other, and is of use only while that is in the queue.
const tasksEnding = ".tasks"

// record keeps a job's script for the user to read, and its tasks for Queued. The job is queued even if that fails.
func record(dir, id, script string, tasks []string) {
	stem := filepath.Join(dir, filepath.Base(strings.Replace(id, ";", "@", 1)))
	for ending, text := range map[string]string{".sh": script, tasksEnding: strings.Join(tasks, "\n")} {
		_ = atomicfile.Write(stem+ending, func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return err
		})
	}
}

// Queued returns the tasks of earlier submissions with this Dir that wait or run, as far as squeue tells.
func Queued(ctx context.Context, dir string) map[string]bool {
	jobs := map[string]map[string][]string{} // the tasks, by cluster and number
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if stem, found := strings.CutSuffix(entry.Name(), tasksEnding); found {
			number, cluster, _ := strings.Cut(stem, "@")
			if jobs[cluster] == nil {
				jobs[cluster] = map[string][]string{}
			}
			text, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
			jobs[cluster][number] = strings.Split(string(text), "\n")
		}
	}
	queued := map[string]bool{}
	for cluster, tasks := range jobs {
		numbers := strings.Join(slices.Sorted(maps.Keys(tasks)), ",")
		listing := ask(ctx, cluster, "squeue", "--noheader", "--array", "--format=%F %K %T", "--jobs="+numbers)
		for line := range strings.Lines(string(listing)) {
			fields := strings.Fields(line)
			if len(fields) != 3 || !slices.Contains([]string{"PENDING", "CONFIGURING", "RUNNING", "SUSPENDED"}, fields[2]) {
				continue
			}
			// A job that is no array has the index N/A, and one task.
			if index, _ := strconv.Atoi(fields[1]); index >= 0 && index < len(tasks[fields[0]]) {
				queued[tasks[fields[0]][index]] = true
			}
		}
	}
	return queued
}

// ask returns what one of Slurm's programs prints, about the present cluster if none is named.
func ask(ctx context.Context, cluster, program string, args ...string) []byte {
	if cluster != "" {
		args = append([]string{"--clusters=" + cluster}, args...)
	}
	output, _ := exec.CommandContext(ctx, program, args...).Output()
	return output
}

// A network file system denies a file for up to a minute by default. Outside a task, a missing file is more likely
// a slip of the user, who should not have to wait.
const patienceInTask, patienceElsewhere = 90 * time.Second, 300 * time.Millisecond

// AwaitFiles calls use again while it fails for want of a file, which another machine may just have written into
// one of the folders.
func AwaitFiles(ctx context.Context, use func() error, folders ...string) error {
	patience := patienceElsewhere
	if os.Getenv("SLURM_JOB_ID") != "" && os.Getenv("SLURM_PTY_PORT") == "" { // The latter marks an interactive shell.
		patience = patienceInTask
	}
	return atomicfile.Await(ctx, patience, use, folders...)
}
