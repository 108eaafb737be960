package peers

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/model/format"
)

func TestAnswersOfStoppedPeers(t *testing.T) {
	for name, c := range map[string]struct {
		read             func(output, dir string) (claim, error)
		output, solution string
		want             claim
	}{
		"highs": {readHiGHS, "  Dual bound        4.5\n",
			"Model status\nTime limit reached\n\n# Primal solution values\nFeasible\nObjective 9\n# Columns 2\nx0 0\nx1 1\n# Rows 1\nr0 1\n",
			claim{Bound: new(4.5), Objective: 9, Values: map[int]float64{0: 0, 1: 1}}},
		"highs without a plan": {readHiGHS, "  Dual bound        -inf\n",
			"Model status\nTime limit reached\n\n# Primal solution values\nNone\n", claim{}},
		"cbc": {readCBC, "Objective value:   9.0\nLower bound:   4.500\n", "Stopped on time - objective value 9.0\n  1 x1   1   9\n",
			claim{Bound: new(4.5), Objective: 9, Values: map[int]float64{1: 1}}},
		"cbc in its first LP": {readCBC, "", "Stopped on iterations - objective value 2.0\n  1 x1   0.5   9\n", claim{}},
		"toulbar2": {readToulbar2, "New solution: 12 (3 backtracks)\nOptimality gap: [4, 12] 66 %\nNew solution: 9 (5 backtracks)\n\nTime limit expired... Aborting...\n",
			"1 1\n1 0\n", claim{Bound: new(4.0), Objective: 9, Values: map[int]float64{0: 1, 1: 0}}},
	} {
		dir := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(dir, solutionFile), []byte(c.solution), 0o666))
		got, err := c.read(c.output, dir)
		require.NoError(t, err, name)
		require.Equal(t, c.want, got, name)
	}
}

func TestOwnAnswersAreChecked(t *testing.T) {
	in, err := format.Read(strings.NewReader("pair 2 2 1 100\n2 2\n2 0 1 3 2\n0 0 100\n1 1 5\n"), "pair.wcsp", format.Settings{})
	require.NoError(t, err)
	for answer, status := range map[string]string{
		`{"status": "optimal", "objective": 3, "bound": 3, "assignment": {"0": 0, "1": 1}}`:  optimal,
		`{"status": "unknown", "objective": null, "bound": 0, "assignment": null}`:           unknown,
		`{"status": "optimal", "objective": 3, "bound": 2, "assignment": {"0": 0, "1": 1}}`:  wrong,
		`{"status": "feasible", "objective": 3, "bound": 0, "assignment": {"0": 1, "1": 1}}`: wrong,
		`{"status": "feasible", "objective": 0, "bound": 0, "assignment": {"0": 0, "1": 0}}`: wrong,
	} {
		var o Outcome
		require.NoError(t, o.readAnswer(in, answer))
		require.Equal(t, status, o.Status, answer)
	}
}
