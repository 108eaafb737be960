package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

func TestReproduceListsItsTables(t *testing.T) {
	require.Len(t, freqcutJSON(t, "reproduce")["tables"], 18)
}

func TestReproduceTheorems(t *testing.T) {
	status, stdout, _ := freqcut(t, "reproduce", "theorems")
	require.Zero(t, status)
	require.Regexp(t, `γ = k − 1 is no facet .* valid, no facet +holds`, stdout)
}

func TestReproduceResumesWithoutTime(t *testing.T) {
	args := []string{
		"reproduce", "6.1", "--data", testkit.Data(t, ""), "--instances", "scen06", "--format", "csv",
		"--checkpoint", filepath.Join(t.TempDir(), "checkpoint.json"),
	}
	status, first, progress := freqcut(t, args...)
	require.Zero(t, status, progress)
	require.Contains(t, first, "6.1,CELAR 06,,pcsp_rows,28628,28628,done,")
	require.Contains(t, progress, "Table 6.1 CELAR 06")
	_, second, progress := freqcut(t, append(args, "--time-limit", "0")...)
	require.Equal(t, first, second)
	require.Empty(t, progress)
}

func TestReproduceFailsOnAContradiction(t *testing.T) {
	sample, err := os.ReadFile("../../benchmarks/testdata/checkpoint-v1.json")
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "checkpoint.json")
	require.NoError(t, os.WriteFile(path, []byte(strings.ReplaceAll(string(sample), "426", "425")), 0o644))
	status, stdout, stderr := freqcut(t, "reproduce", "2.3", "--checkpoint", path, "--seed", "7", "--lp", "builtin", "--time-limit", "0")
	require.Equal(t, exitFailure, status)
	require.Contains(t, stdout, "done, FLAGGED")
	require.Contains(t, stderr, "Table 2.3, P1: upper bound 425 is below the published bound of 426")
}

func TestReproduceRefusesBadUsage(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing")
	for _, args := range [][]string{
		{"7.1"}, {"2.3", "--format", "html"}, {"2.3", "--format", "csv", "--json"}, {"2.3", "--lp", "cplex"}, {"2.3", "--row-limit", "0"},
		{"2.3", "--write-traces", "reproduce.go"},
		{"6.1", "--data", missing}, {"2.3", "--checkpoint", filepath.Join(missing, "checkpoint.json")},
	} {
		status, stdout, stderr := freqcut(t, append([]string{"reproduce"}, args...)...)
		require.Equal(t, exitBadInput, status, stderr)
		require.Empty(t, stdout)
	}
}
