package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

const linksSample = "../../certificate/testdata/links.json"

func TestVerifyPrintsWhatSolveDid(t *testing.T) {
	dir := t.TempDir()
	proof := filepath.Join(dir, "proof")
	for name, c := range map[string]struct{ text, status string }{
		"decimals.csv": {"id,demand,channels\nA,2,1..4\nB,1,2..3\n\nfrom,to,separation,penalty\nA,A,2,\nA,B,3,0.25\n", "optimal"},
		"crowded.csv":  {"id,demand,channels\nA,3,1..4\n\nfrom,to,separation\nA,A,2\n", "infeasible"},
		"cutoff.wcsp":  {"x 2 1 2 5\n1 1\n1 0 3 0\n1 1 2 0\n", "infeasible"},
		"signs.maxcut": {"4 6\n1 2 1.5\n1 3 2\n1 4 -1\n2 3 1\n2 4 3\n3 4 1\n", "optimal"},
		"clauses.wcnf": {"3 1 2 3 0\n2 -1 0\n2 -2 0\n2 -3 0\n", "optimal"},
		"ternary.wcsp": {"x 3 2 2 99\n2 2 2\n3 0 1 2 5 1\n1 0 1 1\n1 0 0 1\n1 2\n", "optimal"},
		// The rounded costs prove a bound that is a sliver below the plan, and the certificate has no more than those.
		"rounded.uai": {"MARKOV\n2\n2 2\n1\n2 0 1\n4\n0.1 0.3 0.2 0.15\n", "feasible"},
	} {
		path := filepath.Join(dir, name)
		require.NoError(t, os.WriteFile(path, []byte(c.text), 0o600))
		solved, verified := freqcutJSON(t, "solve", path, "--certificate", proof), freqcutJSON(t, "verify", path, proof)
		require.Equal(t, true, verified["valid"], name)
		require.Equal(t, c.status, verified["status"], name)
		for _, key := range []string{"status", "bound", "objective"} {
			require.Equal(t, solved[key], verified[key], "%s: %s", name, key)
		}
		if plain := freqcutJSON(t, "solve", path); c.status != "feasible" {
			require.Equal(t, plain["bound"], verified["bound"], name)
		}
	}
}

func TestVerifyNamesTheStepThatFails(t *testing.T) {
	data, err := os.ReadFile("../../certificate/testdata/links-v1.cert")
	require.NoError(t, err)
	short := filepath.Join(t.TempDir(), "short")
	require.NoError(t, os.WriteFile(short, data[:25], 0o600))
	status, stdout, _ := freqcut(t, "verify", linksSample, short)
	require.Equal(t, exitFailure, status)
	require.Contains(t, stdout, "step 1 (merge) at byte 21: the file ends too early")

	status, stdout, _ = freqcut(t, "verify", linksSample, short, "--json")
	require.Equal(t, exitFailure, status)
	var v verification
	require.NoError(t, json.Unmarshal([]byte(stdout), &v))
	require.Equal(t, verification{Failure: &failedStep{1, 21, "merge", "the file ends too early"}, Seconds: v.Seconds}, v)

	for _, args := range [][]string{
		{"verify", linksSample, short + ".missing"}, {"verify", linksSample, "."}, {"verify", "-", "-"},
		{"verify", linksSample, short, "--objective", "order"},
		{"solve", linksSample, "--certificate", short, "--method", "local"},
	} {
		status, stdout, _ := freqcut(t, args...)
		require.Equal(t, exitBadInput, status, args)
		require.Empty(t, stdout)
	}
}

func TestMergeWritesACertificate(t *testing.T) {
	dir := t.TempDir()
	job, proof := filepath.Join(dir, "job"), filepath.Join(dir, "proof")
	freqcutJSON(t, "split", linksSample, "--parts", "2", "--dir", job)
	merged, verified := freqcutJSON(t, "merge", job, "--certificate", proof), freqcutJSON(t, "verify", linksSample, proof)
	require.Equal(t, "optimal", verified["status"])
	require.Equal(t, merged["bound"], verified["bound"])
}
