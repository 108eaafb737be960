package main

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The tutorial's transcript can be rewritten to whatever is printed. This holds what its words claim.
func TestTheFacetsOfTheTutorialSpareTheBranching(t *testing.T) {
	t.Chdir("../../examples/facets")
	facets := filepath.Join(t.TempDir(), "k3.ineq")
	freqcutJSON(t, "polytope", "facets", "--graph", "K3", "--domains", "3", "--output", facets)
	type answer struct {
		Status string
		Bound  float64
		Stats  struct {
			Nodes    int
			Families []struct {
				Name    string
				Applied int
			}
		}
	}
	onChain := func(command string, more ...string) (a answer) {
		status, stdout, stderr := freqcut(t, append(strings.Fields(command+" chain.wcsp --no-presolve --lp builtin --threads 1 --json"), more...)...)
		require.Zero(t, status, stderr)
		require.NoError(t, json.Unmarshal([]byte(stdout), &a))
		return a
	}
	const optimum = 10 + 11 + 12 + 13 + 14 + 15 + 16 + 17 // each ring pays its penalty once

	// All cycle inequalities give 2.5 of each ring's 3.
	require.InDelta(t, optimum*2.5/3, onChain("bound --relaxation cuts --cuts triangle --separation exact").Bound, 1e-3)
	without := onChain("solve --cuts triangle --separation exact")
	require.EqualValues(t, optimum, without.Bound)
	require.Greater(t, without.Stats.Nodes, 10)

	with := onChain("solve --cuts none --simplex-only", "--inequalities", facets)
	require.Equal(t, "optimal", with.Status)
	require.EqualValues(t, optimum, with.Bound)
	require.Equal(t, 1, with.Stats.Nodes)
	require.Len(t, with.Stats.Families, 2)
	for _, family := range with.Stats.Families {
		require.Positive(t, family.Applied, family.Name)
	}
}
