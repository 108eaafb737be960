package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSolveWritesPictures(t *testing.T) {
	const instance = "../../examples/network.json"
	dir := t.TempDir()
	page, plots := filepath.Join(dir, "report.html"), filepath.Join(dir, "new", "plots")
	freqcutJSON(t, "solve", instance, "--report", page, "--plots", plots)
	html, err := os.ReadFile(page)
	require.NoError(t, err)
	graph, err := os.ReadFile(filepath.Join(plots, "graph.svg"))
	require.NoError(t, err)
	require.Contains(t, string(html), string(graph))

	for _, args := range [][]string{{"--report", dir}, {"--report", filepath.Join(dir, "absent", "r.html")}, {"--plots", page}} {
		status, stdout, _ := freqcut(t, append([]string{"solve", instance}, args...)...)
		require.Equal(t, exitBadInput, status, args)
		require.Empty(t, stdout)
	}
}
