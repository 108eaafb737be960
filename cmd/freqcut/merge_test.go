package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMergeJoinsTheStepsOfACertifiedSplit(t *testing.T) {
	const instance = "../../solve/testdata/saved/links.json"
	dir := t.TempDir()
	job, proof := filepath.Join(dir, "job"), filepath.Join(dir, "proof")
	require.NotEmpty(t, freqcutJSON(t, "split", instance, "--parts", "4", "--dir", job, "--certify", "--threads", "1")["parts"])
	for _, status := range []string{"feasible", "optimal"} {
		merged, verified := freqcutJSON(t, "merge", job, "--certificate", proof), freqcutJSON(t, "verify", instance, proof)
		require.Equal(t, status, merged["status"])
		require.Equal(t, status, verified["status"])
		require.Equal(t, merged["bound"], verified["bound"])
		freqcutJSON(t, "work", job, "--workers", "1")
	}
}

func TestMergeSaysWhenItProvesTheBoundAgain(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("../../solve/testdata/saved/job-v1")))
	status, _, stderr := freqcut(t, "merge", dir, "--certificate", filepath.Join(dir, "proof"))
	require.Zero(t, status, stderr)
	require.Contains(t, stderr, "proved again")
}
