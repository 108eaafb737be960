package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// weightedK5 is a maximum cut of 3, which the triangle inequalities bound by 10/3.
const weightedK5 = "5 10\n1 2 0.5\n1 3 0.5\n1 4 0.5\n1 5 0.5\n2 3 0.5\n2 4 0.5\n2 5 0.5\n3 4 0.5\n3 5 0.5\n4 5 0.5\n"

func TestDiscoverSpeaksInTheFilesUnitsAndWritesAFileThatCloses(t *testing.T) {
	instance, output := filepath.Join(t.TempDir(), "k5"), filepath.Join(t.TempDir(), "found.ineq")
	require.NoError(t, os.WriteFile(instance, []byte(weightedK5), 0o600))
	common := []string{instance, "--format", "maxcut", "--cuts", "triangle", "--lp", "builtin", "--no-presolve"}
	answer := freqcutJSON(t, append([]string{"discover", "--output", output}, common...)...)
	outcome, class := answer["instances"].([]any)[0].(map[string]any), answer["classes"].([]any)[0].(map[string]any)
	for key, want := range map[string]float64{"lp_bound": 5, "stall": 10.0 / 3, "bound": 3, "objective": 3, "gap_closed": 1} {
		require.InDelta(t, want, outcome[key], 1e-6, key)
	}
	require.Equal(t, "clique-cycle", class["family"])
	require.InDelta(t, 1.0/3, class["gains"].([]any)[0], 1e-6)
	bound := freqcutJSON(t, append([]string{"bound", "--relaxation", "cuts", "--inequalities", output}, common...)...)
	require.InDelta(t, 3, bound["bound"], 1e-6)

	// With nothing to find, the file must still open.
	status, stdout, _ := freqcut(t, "discover", instance, instance, "--format", "maxcut", "--output", output)
	require.Zero(t, status)
	require.Contains(t, stdout, "No class was found")
	freqcutJSON(t, append([]string{"bound", "--relaxation", "cuts", "--inequalities", output}, common...)...)
}

func TestDiscoverRefusesBadUsage(t *testing.T) {
	const ring = "../../examples/facets/ring.wcsp"
	for _, args := range [][]string{
		{}, {ring, "--max-vertices", "2"}, {ring, "--max-values", "1"}, {ring, "--output", "no/such/folder.ineq"},
		{ring, "missing.wcsp"}, {ring, "--output", "found.tex"}, {"../../examples/network.json", ring, "--objective", "order"},
	} {
		status, stdout, stderr := freqcut(t, append([]string{"discover"}, args...)...)
		require.Equal(t, exitBadInput, status, "%v: %s", args, stderr)
		require.Empty(t, stdout)
	}
}
