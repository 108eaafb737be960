package region_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/decomposition/internal/region"
	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

// With clusters of three the triangles are exact, so the bound comes within rounding of the cutoff.
func TestTrianglesKeepTheOptimumOfClusters(t *testing.T) {
	for seed := range testkit.Seeds(20) {
		r := testkit.Rand(seed)
		p, optimal := testkit.ClusteredProblem(r, 250)
		if optimal == nil {
			continue
		}
		optimum, dual := p.Score(optimal), region.New(t.Context(), p, 1+int(seed%3))
		dual.AddTriangles(t.Context(), 1<<30)
		dual.Anneal(t.Context(), region.Schedule{Loss: 0.5, Steps: 4}, func() model.Cost { return optimum + 1 }, func(bound float64) bool {
			require.LessOrEqual(t, ascent.Ceil(bound), optimum, "seed %d", seed)
			return true
		})
		for v, a := range optimal {
			require.Contains(t, dual.Alive(v), a, "seed %d", seed)
		}
		dual.Sample(r, dual.Temperature())
	}
}
