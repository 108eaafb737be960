package decomposition

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

// Search finishes every small problem, so these rounds are left to the relaxation alone.
func TestRelaxedRoundsKeepTheOptimum(t *testing.T) {
	sampled, dropped := 0, 0
	for seed := range uint64(300) {
		p := testkit.RandomProblem(testkit.Rand(seed), 6, 6)
		optimum := testkit.Optimum(p)
		best := model.NewIncumbent(p, model.Add(optimum, 1))
		r := newRefinement(t.Context(), best, RefineSettings{Classes: 2, MemoryLimit: 1 << 30})
		for round := 0; round < 4 && !best.Closed(); round++ {
			coarse := r.startRound(r.refiner.Coarse(t.Context()))
			r.refiner.Descent()
			r.effort.pause = 0
			learnt := r.relaxIfDue(t.Context(), coarse)
			if r.bound = coarse.Bound(); !best.Closed() {
				sampled += len(learnt.samples)
				dropped += r.drop(t.Context(), coarse.Problem(), learnt.alive)
				r.split(t.Context(), coarse, learnt)
			}
			require.LessOrEqual(t, best.Bound(), optimum, "seed %d", seed)
		}
		require.NoError(t, r.run(t.Context()))
		require.True(t, best.Closed(), "seed %d", seed)
		require.Equal(t, optimum, best.Cost(), "seed %d", seed)
	}
	require.Positive(t, sampled)
	require.Positive(t, dropped)
}
