package main

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/polytope"
)

func TestFacetsFedBackAsCutsKeepTheOptimum(t *testing.T) {
	for _, name := range [][2]string{{"K3", "3"}, {"C4", "3"}, {"K5", "2"}, {"K3,3", "2"}} {
		path := filepath.Join(t.TempDir(), "facets.ineq")
		freqcutJSON(t, "polytope", "facets", "--graph", name[0], "--domains", name[1], "--output", path)
		families, err := polytope.ReadFamilies(t.Context(), path)
		require.NoError(t, err)
		// The last class is the one that no built-in family has.
		settings := formulations.Settings{Engine: simplex.Engine(), Families: families[len(families)-1:], VerifyCuts: true}
		applied := 0
		for seed := range uint64(200) {
			p := testkit.RandomProblem(testkit.Rand(seed), 7, 4)
			best := model.NewIncumbent(p, model.Forbidden)
			report, err := formulations.BranchAndCut(t.Context(), best, settings)
			require.NoError(t, err, "seed %d", seed)
			require.True(t, best.Closed(), "seed %d", seed)
			require.Equal(t, testkit.Optimum(p), best.Cost(), "seed %d", seed)
			for _, family := range report.Stats.Families {
				applied += family.Applied
			}
		}
		require.Positive(t, applied, name)
	}
}
