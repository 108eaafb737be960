package decomposition_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func TestLagrangeNeverPassesTheOptimum(t *testing.T) {
	for seed := range uint64(150) {
		p := testkit.RandomProblem(testkit.Rand(seed), 6, 3)
		optimum, width := testkit.Optimum(p), 1+int(seed%3)
		result, err := decomposition.Lagrange(t.Context(), p, decomposition.LagrangeSettings{Width: width, Tolerance: 1e-3})
		require.NoError(t, err)
		require.LessOrEqual(t, result.Bound, optimum, "seed %d", seed)
		require.LessOrEqual(t, result.Width, width)
		if result.Relaxed == 0 && optimum < model.Forbidden {
			require.InDelta(t, float64(optimum), result.Value, 0.01*float64(optimum+1), "seed %d", seed)
		}
	}
}

func TestLagrangeReachesAndPassesTheLinearRelaxation(t *testing.T) {
	for _, name := range []string{"celar6-d2", "celar6-d3", "celar6-d5", "celar8-d2"} {
		name = "pcsp/" + name + ".wcsp"
		p, linear := dataProblem(t, name), testkit.Expected(t, name, "lp-relaxation")
		forest, err := decomposition.Lagrange(t.Context(), p, decomposition.LagrangeSettings{Width: 1})
		require.NoError(t, err)
		require.True(t, forest.Converged, name)
		require.LessOrEqual(t, forest.Value, linear, name)
		require.InEpsilon(t, linear, forest.Value, 1e-4, name)

		wider, err := decomposition.Lagrange(t.Context(), p, decomposition.LagrangeSettings{Width: 2, Tolerance: 1e-3})
		require.NoError(t, err)
		require.Greater(t, wider.Value, linear, name)
		require.LessOrEqual(t, wider.Bound, dataOptimum(t, name), name)
	}
}

func TestLagrangeAtItsLimits(t *testing.T) {
	p := dataProblem(t, "calma/scen06")
	_, err := decomposition.Lagrange(t.Context(), p, decomposition.LagrangeSettings{Width: 6})
	require.ErrorContains(t, err, "memory limit")
	_, err = decomposition.Lagrange(t.Context(), p, decomposition.LagrangeSettings{Width: -1})
	require.ErrorContains(t, err, "at least 1")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := decomposition.Lagrange(ctx, p, decomposition.LagrangeSettings{})
	require.NoError(t, err)
	require.False(t, result.Converged)
}
