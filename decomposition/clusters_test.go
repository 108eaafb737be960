package decomposition_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func TestRefineEqualsEliminationOnClusters(t *testing.T) {
	byDP := func(ctx context.Context, coarse *model.Incumbent, _ [][]int) error {
		_, err := decomposition.DP(ctx, coarse, decomposition.DPSettings{})
		return err
	}
	for seed := range testkit.Seeds(30) {
		r := testkit.Rand(seed)
		p, optimal := testkit.ClusteredProblem(r, 5000)
		best := testkit.Start(r, p, optimal)
		testkit.Guard(t, best, p.Score(optimal), seed)
		want := min(best.Cost(), p.Score(optimal))
		settings := decomposition.RefineSettings{Classes: r.IntN(4), Threads: 1 + r.IntN(2), Seed: seed, CarryBounds: seed%2 == 0}
		if r.IntN(3) == 0 {
			settings.Rule = decomposition.SplitDeltaPi
		}
		if r.IntN(3) == 0 {
			settings.Subsolver = byDP
		}
		settings.Report = func(decomposition.RefineRound) {
			if optimal != nil && r.IntN(4) == 0 {
				best.Offer(testkit.Worsen(r, p, optimal, 3))
			}
		}
		_, err := decomposition.Refine(t.Context(), best, settings)
		require.NoError(t, err, "seed %d", seed)
		require.True(t, best.Closed(), "seed %d", seed)
		require.Equal(t, want, best.Cost(), "seed %d", seed)
	}
}

func TestLagrangeStaysBelowEliminationOnClusters(t *testing.T) {
	for seed := range testkit.Seeds(6) {
		r := testkit.Rand(seed)
		p, optimal := testkit.ClusteredProblem(r, 100)
		result, err := decomposition.Lagrange(t.Context(), p, decomposition.LagrangeSettings{Width: 1 + r.IntN(6), Tolerance: 1e-3})
		require.NoError(t, err, "seed %d", seed)
		require.LessOrEqual(t, result.Bound, p.Score(optimal), "seed %d", seed)
	}
}
