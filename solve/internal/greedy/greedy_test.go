package greedy

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/cells"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func TestPassesDescendToALocalOptimumAboveTheBound(t *testing.T) {
	planned := 0
	for seed := range uint64(500) {
		in := testkit.RandomNetwork(testkit.Rand(seed), 4, 5, 2)
		bound := cells.OwnPenalties(in.Network)
		require.LessOrEqual(t, bound, testkit.NetworkOptimum(in), "seed %d", seed)
		if bound == model.Forbidden {
			continue
		}
		planner, last := New(in.Network, nil), model.Forbidden
		score := func(plan model.Plan) model.Cost {
			if cost, feasible := in.Evaluate(plan); feasible {
				return cost
			}
			return model.Forbidden
		}
		for gained := true; gained; last = score(planner.Plan()) {
			gained = planner.Pass(t.Context())
			require.LessOrEqual(t, score(planner.Plan()), last, "seed %d", seed)
		}
		if last < model.Forbidden {
			planned++
		}
		// The last transmitter was the last to move, so no other channel serves it better.
		plan, final := planner.Plan(), in.Network.Transmitters[in.Len()-1]
		for f := range slices.Values(final.Channels) {
			if plan[in.Len()-1] = []int{f}; final.Demand == 1 {
				require.GreaterOrEqual(t, score(plan), last, "seed %d", seed)
			}
		}
	}
	require.Greater(t, planned, 250)
}
