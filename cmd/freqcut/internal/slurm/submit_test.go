//go:build unix

package slurm

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// fakeSite puts programs on the path that stand for a site whose arrays hold four tasks. In the body of sbatch, $n
// is the size of the array, $before the number of tasks taken so far, and `take` takes it.
func fakeSite(t *testing.T, sbatch, squeue string) Array {
	bin := t.TempDir()
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	t.Setenv("SITE", bin)
	for name, body := range map[string]string{
		"scontrol": `echo "$@" >"$SITE/asked"; echo 'MaxArraySize = 4'`,
		"squeue":   squeue,
		"sbatch": `n=$(grep -c 'task=[^"]'); before=$(cat "$SITE/taken" 2>/dev/null || echo 0)
take() { echo $((before + n)) >"$SITE/taken"; }
` + sbatch,
	} {
		require.NoError(t, os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\n"+body+"\n"), 0o755))
	}
	return Array{Dir: t.TempDir(), Command: []string{"true"}, Tasks: strings.Split("abcdefghij", "")}
}

func TestFailedTasksUnderWaitDoNotStopTheLaterArrays(t *testing.T) {
	array := fakeSite(t, `take; echo $((100 + before)); [ $before != 0 ] || exit 3`, "")
	array.Options = []string{"--wait"}
	done, err := Submit(t.Context(), array)
	require.Equal(t, Submission{[]string{"100", "104", "108"}, 10}, done)
	require.ErrorContains(t, err, "job 100 was submitted, but not all of its tasks ended well (exit status 3)")
}

func TestALimitOnTheQueueIsFilledAndNothingIsQueuedTwice(t *testing.T) {
	array := fakeSite(t, `if [ $((before + n)) -gt 7 ]; then echo 'sbatch: error: AssocMaxSubmitJobLimit' >&2; exit 1; fi
take; echo $((100 + before))`, `printf '100 1 RUNNING\n100 2 COMPLETING\n104 0 PENDING\n106 0 PENDING\n999 0 PENDING\n'`)
	done, err := Submit(t.Context(), array)
	require.Equal(t, Submission{[]string{"100", "104", "106"}, 7}, done)
	require.ErrorContains(t, err, "AssocMaxSubmitJobLimit")
	require.Equal(t, map[string]bool{"b": true, "e": true, "g": true}, Queued(t.Context(), array.Dir))
}

func TestTheClusterOfAJobIsKept(t *testing.T) {
	for _, answer := range []string{"4712;other", "Submitted batch job 4712 on cluster other"} {
		array := fakeSite(t, "echo '"+answer+"'", `[ "$1" = --clusters=other ] && printf 'CLUSTER: other\n4712 N/A PENDING\n'`)
		array.Tasks, array.Options = array.Tasks[:1], []string{"-M", "other"}
		done, err := Submit(t.Context(), array)
		require.NoError(t, err)
		require.Equal(t, []string{"4712;other"}, done.Jobs)
		require.Equal(t, map[string]bool{"a": true}, Queued(t.Context(), array.Dir))
		asked, err := os.ReadFile(filepath.Join(os.Getenv("SITE"), "asked"))
		require.NoError(t, err)
		require.Equal(t, "--clusters=other show config\n", string(asked))
	}
}
