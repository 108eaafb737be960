//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

// generatedLinks returns the path of a network that takes a fraction of a second, and its optimum.
func generatedLinks(t *testing.T, flags ...string) (string, float64) {
	path := filepath.Join(t.TempDir(), "links.json")
	status, _, stderr := freqcut(t, append([]string{"generate", "--output", path}, flags...)...)
	require.Zero(t, status, stderr)
	answer := freqcutJSON(t, "solve", path, "--threads", "1")
	require.Equal(t, "optimal", answer["status"])
	return path, answer["objective"].(float64)
}

func contentOf(t *testing.T, path string) []byte {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return data
}

// resumeCopy resumes from a copy of a checkpoint.
func resumeCopy(t *testing.T, instance, checkpoint string, args ...string) map[string]any {
	path := filepath.Join(t.TempDir(), "copy")
	require.NoError(t, os.WriteFile(path, contentOf(t, checkpoint), 0o666))
	return freqcutJSON(t, append([]string{"solve", instance, "--threads", "1", "--checkpoint", path}, args...)...)
}

// awaitSave returns once a file is another than before, which may be nil.
func awaitSave(t *testing.T, path string, before os.FileInfo) {
	require.Eventually(t, func() bool {
		now, err := os.Stat(path)
		return err == nil && (before == nil || !os.SameFile(before, now) || !now.ModTime().Equal(before.ModTime()))
	}, time.Minute, time.Millisecond)
}

func TestASolveSurvivesFiftyKills(t *testing.T) {
	instance, optimum := generatedLinks(t, "--links=56", "--frequencies=10", "--seed=1")
	checkpoint, random := filepath.Join(t.TempDir(), "checkpoint"), testkit.Rand(1)
	// The longest life follows the machine's pace, so that the kills fall all over a proof.
	life, bound, bounds := 50*time.Millisecond, 0.0, map[float64]bool{}
	for kills := 0; kills < 50; {
		before, _ := os.Stat(checkpoint)
		p := startProcess(t, "solve", instance, "--checkpoint", checkpoint, "--checkpoint-interval", "1ms",
			"--threads", fmt.Sprint(1+kills%2), "--method", []string{"auto", "auto", "search"}[kills%3])
		awaitSave(t, checkpoint, before)
		time.Sleep(time.Duration(random.Int64N(int64(life))))
		status := p.signal(os.Kill)

		saved := resumeCopy(t, instance, checkpoint, "--time-limit", "0")["bound"].(float64)
		require.GreaterOrEqual(t, saved, bound)
		require.LessOrEqual(t, saved, optimum)
		if saved == bound {
			life += life / 4
		}
		answer := resumeCopy(t, instance, checkpoint)
		require.Equal(t, []any{"optimal", optimum}, []any{answer["status"], answer["objective"]})
		if bound, bounds[saved] = saved, true; status < 0 {
			kills++
		}
		if bound == optimum {
			require.NoError(t, os.Remove(checkpoint))
			bound, life = 0, life/2
		}
	}
	require.Greater(t, len(bounds), 5)

	freqcutJSON(t, "solve", instance, "--checkpoint", checkpoint, "--time-limit", "0")
	entries, err := os.ReadDir(filepath.Dir(checkpoint))
	require.NoError(t, err)
	require.Len(t, entries, 1, "the copies that kills left unfinished are removed")
}

func TestSignalsSaveTheCheckpoint(t *testing.T) {
	instance := filepath.Join(t.TempDir(), "hard.json")
	freqcutJSON(t, "generate", "--links", "300", "--frequencies", "20", "--site-size", "8", "--output", instance)
	for _, signal := range []os.Signal{syscall.SIGTERM, os.Interrupt} {
		checkpoint := filepath.Join(t.TempDir(), "checkpoint")
		p := startProcess(t, "solve", instance, "--threads", "1", "--checkpoint", checkpoint, "--checkpoint-interval", "1h")
		awaitSave(t, checkpoint, nil)
		first := contentOf(t, checkpoint)
		time.Sleep(time.Second)
		require.Zero(t, p.signal(signal))
		require.Greater(t, len(contentOf(t, checkpoint)), len(first))
		require.Equal(t, "feasible", resumeCopy(t, instance, checkpoint, "--time-limit", "0")["status"])
	}
}

// A limit on the size of files fails a write half way, as a full disk does.
func TestAFullDiskLeavesThePreviousCheckpointWhole(t *testing.T) {
	dir := t.TempDir()
	instance, checkpoint := "../../solve/testdata/saved/links.json", filepath.Join(dir, "checkpoint")
	previous := contentOf(t, "../../solve/testdata/saved/checkpoint-v1")
	require.NoError(t, os.WriteFile(checkpoint, previous, 0o666))

	limited := exec.Command("sh", "-c", `ulimit -f 8 && exec "$@"`, "sh", thisProgram(t), "solve", instance, "--checkpoint", checkpoint)
	output, _ := limited.CombinedOutput()
	require.Equal(t, exitFailure, limited.ProcessState.ExitCode(), string(output))
	require.Contains(t, string(output), "cannot write")
	require.Equal(t, previous, contentOf(t, checkpoint))
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Len(t, entries, 1)
	require.Equal(t, "optimal", freqcutJSON(t, "solve", instance, "--checkpoint", checkpoint)["status"])
}

// Here the first save fits, and those with open work do not. The last has none, and fits again.
func TestASolveGoesOnWhileTheDiskIsFull(t *testing.T) {
	instance, optimum := generatedLinks(t, "--links=60", "--frequencies=10")
	checkpoint := filepath.Join(t.TempDir(), "checkpoint")
	output, err := exec.Command("sh", "-c", `ulimit -f 8 && exec "$@"`, "sh", thisProgram(t),
		"solve", instance, "--checkpoint", checkpoint, "--checkpoint-interval", "2ms").CombinedOutput()
	require.NoError(t, err, string(output))
	require.Contains(t, string(output), "cannot write")
	require.Equal(t, optimum, resumeCopy(t, instance, checkpoint, "--time-limit", "0")["bound"])
}

func TestAForeignCheckpointExitsWithStatus2(t *testing.T) {
	checkpoint := filepath.Join(t.TempDir(), "checkpoint")
	foreign := contentOf(t, "../../solve/testdata/saved/checkpoint-v1")
	require.NoError(t, os.WriteFile(checkpoint, foreign, 0o666))
	status, _, stderr := freqcut(t, "solve", "../../examples/network.json", "--checkpoint", checkpoint)
	require.Equal(t, exitBadInput, status)
	require.Contains(t, stderr, "another instance")
	require.Equal(t, foreign, contentOf(t, checkpoint))
}
