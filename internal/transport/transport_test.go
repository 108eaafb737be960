package transport

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

// Feasible prices that are tight on the flow prove it cheapest, and a set that fails Hall's condition by what is
// left proves it largest.
func TestEverySolutionCarriesItsProof(t *testing.T) {
	var s Solver
	infeasible := 0
	for seed := range uint64(500) {
		r := testkit.Rand(seed)
		rows, cols := 1+r.IntN(7), 1+r.IntN(7)
		cost, supply, demand := make([]int64, rows*cols), make([]int64, rows), make([]int64, cols)
		for k := range cost {
			if cost[k] = r.Int64N(1 << (2 + seed%40)); r.IntN(8) < int(seed%4) {
				cost[k] = Closed
			}
			amount := r.Int64N(3) * r.Int64N(1000)
			supply[r.IntN(rows)] += amount
			demand[r.IntN(cols)] += amount
		}
		s.Solve(t.Context(), cost, supply, demand)
		open, excess, left := make([]int64, cols), int64(0), int64(0)
		for k, c := range cost {
			if a := k / cols; s.Stuck[a] && c != Closed {
				open[k%cols] = demand[k%cols]
			}
		}
		for a := range supply {
			if s.Stuck[a] {
				excess += supply[a]
			}
		}
		for k, flow := range s.Flow {
			price := s.Row[k/cols] + s.Col[k%cols]
			require.True(t, flow == 0 && price <= cost[k] || flow > 0 && price == cost[k], "seed %d", seed)
			supply[k/cols] -= flow
			demand[k%cols] -= flow
		}
		for b := range demand {
			require.GreaterOrEqual(t, demand[b], int64(0))
			excess -= open[b]
		}
		for _, amount := range supply {
			require.GreaterOrEqual(t, amount, int64(0))
			left += amount
		}
		require.Equal(t, left, s.Left)
		if left > 0 {
			infeasible++
			require.Equal(t, left, excess, "seed %d", seed)
		}
	}
	require.Greater(t, infeasible, 50)
}
