package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// figure61 writes the triangle with two values and the penalty 1 on equal ones.
func figure61(t *testing.T) string {
	text := "triangle 3 2 3 10\n2 2 2\n"
	for _, ends := range []string{"0 1", "1 2", "0 2"} {
		text += "2 " + ends + " 0 2\n0 0 1\n1 1 1\n"
	}
	path := filepath.Join(t.TempDir(), "triangle.wcsp")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

type comparedRow struct {
	Name, Reason         string
	Columns, Rows, Order int
	Bound                *float64
	GapClosed            float64 `json:"gap_closed"`
	Complete             bool
}

func compared(t *testing.T, args ...string) map[string]comparedRow {
	status, stdout, stderr := freqcut(t, append([]string{"compare", "--json"}, args...)...)
	require.Zero(t, status, stderr)
	var table struct{ Rows []comparedRow }
	require.NoError(t, json.Unmarshal([]byte(stdout), &table))
	rows := map[string]comparedRow{}
	for _, row := range table.Rows {
		rows[row.Name] = row
	}
	return rows
}

func TestCompareShowsEveryBoundOfTheTriangle(t *testing.T) {
	path := figure61(t)
	rows := compared(t, path)
	for name, want := range map[string]float64{
		"pcsp": 0, "pairwise": 0, "pairwise-sums": 0, "compact": 0, "benders": 0, "pcsp + cuts": 1, "lagrange": 1, "sdp": 0.75, "sdp-lp": 0.75,
	} {
		require.True(t, rows[name].Complete, name)
		require.InDelta(t, want, *rows[name].Bound, 1e-3, name)
		require.InDelta(t, want, rows[name].GapClosed, 1e-3, name)
	}
	require.Equal(t, [3]int{18, 15, 7}, [3]int{rows["pcsp"].Columns, rows["pcsp"].Rows, rows["sdp"].Order})
	require.Contains(t, rows["interval"].Reason, "no frequencies")
	require.Nil(t, rows["interval"].Bound)
	require.NotContains(t, rows, "span")

	status, stdout, _ := freqcut(t, "compare", path, "--formulation", "order", "--cuts", "triangle", "--cuts", "cycle,cut")
	require.Zero(t, status)
	require.Regexp(t, `(?s)order .*does not apply.*\npcsp .* 0\.0%.*\npcsp \+ triangle .* 100\.0%.*\npcsp \+ cycle,cut .*from 0, the linear relaxation of pcsp, to 1, the optimum`, stdout)
}

func TestCompareFollowsTheObjectiveAndTheTimeLimit(t *testing.T) {
	rows := compared(t, "../../examples/network.json", "--objective", "span", "--time-limit", "1ns")
	require.Contains(t, rows, "span-lu")
	require.NotContains(t, rows, "sdp")
	require.False(t, rows["span"].Complete)
}

func TestSemidefiniteFlags(t *testing.T) {
	path := figure61(t)
	for _, args := range [][]string{{"sdp", "--sdp-with", "nonnegative,sums"}, {"sdp-lp", "--sdp-whole-matrix", "--sdp-with", "none"}} {
		require.InDelta(t, 0.75, freqcutJSON(t, append([]string{"bound", path, "--no-presolve", "--relaxation"}, args...)...)["bound"], 1e-3)
	}
	output := filepath.Join(t.TempDir(), "triangle.dat-s")
	freqcutJSON(t, "export", path, "--output", output, "--sdp-with", "nonnegative")
	text, err := os.ReadFile(output)
	require.NoError(t, err)
	require.Contains(t, string(text), "\n22\n2\n7 -12\n")
	for _, args := range [][]string{
		{"bound", path, "--relaxation", "sdp", "--sdp-with", "positive"}, {"bound", path, "--sdp-with", "sums"},
		{"bound", path, "--relaxation", "sdp", "--no-presolve", "--sdp-tolerance", "-1"},
		{"compare", path, "--formulation", "nonsense"}, {"compare", path, "--cuts", "nonsense"}, {"compare", path, "--relaxation", "nonsense"},
	} {
		status, _, stderr := freqcut(t, args...)
		require.Equal(t, exitBadInput, status, stderr)
	}
}
