package localsearch_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/localsearch"
	"github.com/freqcut/freqcut/model"
)

func annealed(t *testing.T, in *model.Instance, settings localsearch.CellSettings) (best model.Plan, least model.Cost) {
	least = model.Forbidden
	_, err := localsearch.AnnealCells(t.Context(), in.Network, settings, func(plan model.Plan) {
		score := in.Score(plan)
		if !score.Feasible {
			t.Errorf("an infeasible plan: %v", score.Violations)
		} else if score.Cost < least {
			best, least = plan, score.Cost
		}
	})
	require.NoError(t, err)
	return best, least
}

func TestAnnealingOnSeveralThreadsFindsSmallOptima(t *testing.T) {
	for seed := range uint64(100) {
		in := testkit.AnyNetwork(seed)
		_, cost := annealed(t, in, localsearch.CellSettings{Seed: seed, Threads: 2, Iterations: 500})
		require.Equal(t, testkit.NetworkOptimum(in), cost, "seed %d", seed)
	}
}

func TestAnnealingRepeatsUnderOneSeed(t *testing.T) {
	in, settings := testkit.CellularNetwork(testkit.Rand(4), 5), localsearch.CellSettings{Seed: 3, Threads: 1, Iterations: 300}
	first, _ := annealed(t, in, settings)
	second, _ := annealed(t, in, settings)
	require.Equal(t, first, second)
}

func TestReplanningKeepsItsLimitAndUsesIt(t *testing.T) {
	changes := func(start, plan model.Plan) (count int) {
		for v := range plan {
			count += len(slices.DeleteFunc(slices.Clone(plan[v]), func(f int) bool { return slices.Contains(start[v], f) }))
		}
		return count
	}
	tried, reached := 0, 0
	for seed := range uint64(80) {
		in, limit := testkit.AnyNetwork(seed), int(seed/2%3)
		var start model.Plan
		optimum := model.Forbidden
		for plan := range testkit.Plans(in.Network, false) {
			if start == nil {
				start = slices.Clone(plan)
			}
			if changes(start, plan) <= limit {
				if score := in.Score(plan); score.Feasible {
					optimum = min(optimum, score.Cost)
				}
			}
		}
		if start == nil {
			continue
		}
		plan, cost := annealed(t, in, localsearch.CellSettings{Seed: seed, Threads: 1, Iterations: 1000, Start: start, MaxChanges: &limit})
		require.LessOrEqual(t, changes(start, plan), limit, "seed %d", seed)
		if tried++; cost == optimum {
			reached++
		}
	}
	require.Greater(t, reached, tried*9/10)
}
