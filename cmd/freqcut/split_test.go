//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/cmd/freqcut/internal/slurm/slurmtest"
	"github.com/freqcut/freqcut/internal/testkit"
)

// requireMergedOptimum merges a folder, and checks its plan on the instance.
func requireMergedOptimum(t *testing.T, dir, instance string, optimum float64) {
	plan := filepath.Join(t.TempDir(), "plan.json")
	merged := freqcutJSON(t, "merge", dir, "--output", plan)
	require.Equal(t, []any{"optimal", optimum, optimum, 0.0}, []any{merged["status"], merged["objective"], merged["bound"], merged["open_parts"]})
	for _, key := range []string{"assignment", "seconds", "method", "lp", "stats"} {
		require.Contains(t, merged, key)
	}
	require.Equal(t, optimum, freqcutJSON(t, "check", instance, plan)["objective"])
}

func TestKilledWorkersNeverMakeMergeOverstate(t *testing.T) {
	instance, optimum := generatedLinks(t, "--links=48", "--frequencies=16", "--site-size=7")
	dir, random := filepath.Join(t.TempDir(), "job"), testkit.Rand(2)
	require.Len(t, freqcutJSON(t, "split", instance, "--parts", "8", "--dir", dir, "--threads", "1")["parts"], 8)
	require.Equal(t, []any{"2.1", "2.2"}, freqcutJSON(t, "split", "--part", "2", "--parts", "2", "--dir", dir, "--threads", "1")["parts"])

	// Part 1 never starts, and each of the others runs twice at once.
	for _, name := range []string{"2", "2.1", "2.2", "3", "4", "5", "6", "7", "8"} {
		twins := []*process{
			startProcess(t, "work", dir, name, "--checkpoint-interval", "1ms"), startProcess(t, "work", dir, name, "--checkpoint-interval", "1ms"),
		}
		for i, signal := range []os.Signal{os.Kill, []os.Signal{os.Kill, syscall.SIGTERM}[random.IntN(2)]} {
			time.Sleep(time.Duration(random.IntN(60)) * time.Millisecond)
			twins[i].signal(signal)
			merged := freqcutJSON(t, "merge", dir)
			require.Equal(t, "feasible", merged["status"])
			require.Less(t, merged["bound"], optimum)
		}
	}

	// The folder needs nothing else, wherever it is.
	moved := filepath.Join(t.TempDir(), "moved")
	require.NoError(t, os.Rename(dir, moved))
	require.NoError(t, os.Rename(instance, instance+".json"))
	require.Equal(t, "optimal", freqcutJSON(t, "work", moved, "--workers", "3")["status"])
	requireMergedOptimum(t, moved, instance+".json", optimum)
}

func TestLocalWorkersSaveAtTheTimeLimit(t *testing.T) {
	instance, dir := filepath.Join(t.TempDir(), "hard.json"), t.TempDir()
	freqcutJSON(t, "generate", "--links", "120", "--frequencies", "20", "--site-size", "10", "--output", instance)
	parts := freqcutJSON(t, "split", instance, "--parts", "4", "--dir", dir, "--threads", "1", "--time-limit", "1s")["parts"].([]any)
	merged := freqcutJSON(t, "work", dir, "--workers", "2", "--time-limit", "1s")
	for i, part := range merged["parts"].([]any) {
		require.Equal(t, map[bool]string{true: "started", false: "waiting"}[i < 2], part.(map[string]any)["state"], parts)
	}
}

func TestJobCommandsRefuseBadUse(t *testing.T) {
	const instance, job = "../../examples/network.json", "../../solve/testdata/saved/job-v1"
	dir := t.TempDir()
	for _, args := range [][]string{
		{"split", instance, "--dir", dir}, {"split", instance, "--dir", dir, "--parts", "0"}, {"split", "--dir", dir, "--parts", "2"},
		{"split", instance, "--dir", dir, "--parts", "2", "--objective", "order"},
		{"split", instance, "--dir", dir, "--parts", "2", "--", "--time=1"},
		{"split", instance, "--dir", dir, "--parts", "2", "--slurm", "--", "--array=0-9"},
		{"split", instance, "--dir", job, "--parts", "6"}, {"split", "--part", "3", "--dir", job, "--parts", "2"},
		{"merge", dir}, {"work", dir}, {"work", job, "99"}, {"work", job, "1", "4.1"}, {"work", job, "../1"},
	} {
		status, _, stderr := freqcut(t, args...)
		require.Equal(t, exitBadInput, status, fmt.Sprint(args, stderr))
	}
}

func TestScen06IsProvedThroughSlurm(t *testing.T) {
	instance, optimum := testkit.Data(t, "calma/scen06"), testkit.Expected(t, "calma/scen06", "interference")
	cluster := slurmtest.Start(t)
	dir := filepath.Join(t.TempDir(), `my "job's" $HOME 5%j`)
	status, stdout, stderr := freqcut(t, "split", instance, "--parts", "10", "--dir", dir, "--threads", "1", "--json",
		"--slurm", "--", "--hold", "--comment=two words")
	require.Zero(t, status, stderr)
	var split struct {
		Jobs []any `json:"slurm_jobs"`
	}
	require.NoError(t, json.Unmarshal([]byte(stdout), &split))
	jobs := split.Jobs
	require.Len(t, jobs, 3, "ten tasks within an array limit of four")
	require.Contains(t, cluster.Run("scontrol", "show", "job", jobs[1].(string)), "Comment=two words")

	cluster.Run("scancel", fmt.Sprint(jobs[0], "_0"))
	cluster.Run("scontrol", "release", fmt.Sprintf("%s_[1-3],%s,%s", jobs...))
	cluster.Wait()
	merged := freqcutJSON(t, "merge", dir)
	require.Equal(t, []any{"feasible", 1.0}, []any{merged["status"], merged["open_parts"]})
	require.Less(t, merged["bound"], optimum)

	requeued := fmt.Sprint(jobs[0], "_1")
	cluster.Run("scontrol", "requeue", requeued)
	require.Equal(t, []any{"1"}, freqcutJSON(t, "work", dir, "--slurm")["parts"])
	cluster.Wait()
	require.Contains(t, cluster.Run("scontrol", "show", "job", requeued), "Restarts=1")
	require.Contains(t, cluster.Run("scontrol", "show", "job", requeued), "JobState=COMPLETED")
	requireMergedOptimum(t, dir, instance, optimum)
	require.Empty(t, freqcutJSON(t, "work", dir, "--slurm")["parts"])
}
