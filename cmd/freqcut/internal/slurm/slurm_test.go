package slurm

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/cmd/freqcut/internal/slurm/slurmtest"
	"github.com/freqcut/freqcut/internal/input"
)

func TestOptionsThatWouldReplaceTheTasksAreRefused(t *testing.T) {
	for _, options := range [][]string{{"--array=0-3"}, {"-a", "1"}, {"-a1"}, {"--wrap=true"}, {"other.sh"}, {"--time=1", "other.sh"}} {
		_, _, err := takeThrottle(options)
		require.ErrorAs(t, err, new(*input.Error), options)
	}
	rest, throttle, err := takeThrottle([]string{"-A", "lab", "--array=%3", "--account=x", "--wait"})
	require.NoError(t, err)
	require.Equal(t, []string{"-A", "lab", "--account=x", "--wait"}, rest)
	require.Equal(t, "%3", throttle)
}

func TestWordsReachTheTasksUnchanged(t *testing.T) {
	cluster := slurmtest.Start(t)
	words := []string{"plain", "two words", `it's "quoted"`, "$HOME `id` ;&*", "line\nbreak", `-n \ %j`}
	for dir, tasks := range map[string][]string{"a 'b' $c 100%j": words, `back\slash`: words[:1]} {
		dir = filepath.Join(t.TempDir(), dir)
		done, err := Submit(t.Context(), Array{
			Name: "a 'name'", Dir: dir, Tasks: tasks, Options: []string{"--job-name=mine; too", "--array=%4"},
			Command: []string{"sh", "-c", `printf '%s|%s' "$SLURM_JOB_NAME" "$1"`, "sh"},
		})
		require.NoError(t, err)
		require.Len(t, done.Jobs, (len(tasks)-1)/slurmtest.MaxArraySize+1)
		cluster.Wait()

		var want, got []string
		for _, task := range tasks {
			want = append(want, "mine; too|"+task)
		}
		entries, err := os.ReadDir(dir)
		require.NoError(t, err)
		for _, entry := range entries {
			if filepath.Ext(entry.Name()) == ".log" {
				text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
				require.NoError(t, err)
				got = append(got, string(text))
			}
		}
		require.ElementsMatch(t, want, got)
	}

	_, err := Submit(t.Context(), Array{Dir: t.TempDir(), Command: []string{"true"}, Tasks: words, Options: []string{"--partition=none"}})
	require.ErrorContains(t, err, "partition")
}
