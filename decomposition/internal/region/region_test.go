package region

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/internal/fastmath"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func TestTrianglesKeepEveryOptimum(t *testing.T) {
	tight, feasible := 0, 0
	for seed := range uint64(400) {
		r := testkit.Rand(seed)
		p := testkit.RandomProblem(r, 6, 4)
		optimum := testkit.Optimum(p)
		d := New(t.Context(), p, 1+int(seed%3))
		d.AddTriangles(t.Context(), 1e9)
		var best model.Cost
		d.Anneal(t.Context(), Schedule{Loss: 0.1, Steps: 4}, func() model.Cost { return model.Add(optimum, 1) }, func(bound float64) bool {
			best = max(best, ascent.Ceil(bound))
			return true
		})
		require.LessOrEqual(t, best, optimum, "seed %d", seed)
		if optimum == model.Forbidden {
			continue
		}
		for a := range testkit.Assignments(p) {
			for v := 0; v < len(a) && p.Score(a) == optimum; v++ {
				require.Contains(t, d.Alive(v), a[v], "seed %d", seed)
			}
		}
		if feasible++; best == optimum && p.Score(d.Sample(r, 0)) == optimum {
			tight++
		}
	}
	require.Greater(t, tight, feasible*8/10)
}

func TestFastFunctions(t *testing.T) {
	for x := -690.0; x < 690; x += 0.173 {
		require.InEpsilon(t, math.Exp(x), fastmath.Exp(x), 1e-5)
		require.InDelta(t, x, fastmath.Log(math.Exp(x)), 1e-5)
	}
}
