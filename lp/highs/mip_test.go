package highs

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
)

// knapsack returns a maximisation with several capacities, whose values differ by less than HiGHS's default gap.
func knapsack(seed uint64, items, capacities int) *lp.Model {
	r := testkit.Rand(seed)
	m := &lp.Model{Sense: lp.Maximize, Offset: 7}
	for range items {
		m.AddColumn(lp.Column{Upper: 1, Cost: float64(1e8 + 100*r.IntN(100)), Integer: true})
	}
	for range capacities {
		var weight lp.Expr
		for j := range items {
			weight.Add(float64(1+r.IntN(99)), lp.Var(j))
		}
		m.Add(weight.AtMost(float64(20 * items)))
	}
	return m
}

func TestSolveMIPMatchesEnumeration(t *testing.T) {
	installed(t)
	for seed := range uint64(10) {
		m, best := knapsack(seed, 10, 2), 0.0
		x := make([]float64, len(m.Columns))
		for set := range 1 << len(x) {
			for j := range x {
				x[j] = float64(set >> j & 1)
			}
			if m.Rows[0].Violation(x)+m.Rows[1].Violation(x) == 0 {
				best = max(best, m.Objective(x))
			}
		}
		result, err := SolveMIP(context.Background(), m, MIPSettings{Start: make([]float64, len(x)), Seed: seed})
		require.NoError(t, err)
		require.Equal(t, lp.Optimal, result.Status)
		require.InDelta(t, best, result.Objective, 1)
		require.Equal(t, result.Objective, result.Bound)
	}
}

func TestSolveMIPKeepsItsBestWhenCancelled(t *testing.T) {
	installed(t)
	m := knapsack(1, 150, 20)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var seen []float64
	result, err := SolveMIP(ctx, m, MIPSettings{OnSolution: func(x []float64) {
		if seen = append(seen, m.Objective(x)); len(seen) == 3 {
			cancel()
		}
	}})
	require.NoError(t, err)
	require.Equal(t, lp.Interrupted, result.Status)
	require.InEpsilon(t, seen[len(seen)-1], result.Objective, 1e-9)
	require.Greater(t, result.Bound, result.Objective)
	for _, row := range m.Rows {
		require.Less(t, row.Violation(result.X), 1e-4)
	}
}

func TestSolveMIPStatuses(t *testing.T) {
	installed(t)
	free := lp.Column{Upper: math.Inf(1), Cost: -1, Integer: true}
	for name, c := range map[string]struct {
		model  lp.Model
		status lp.Status
		bound  float64
	}{
		"empty":      {lp.Model{Offset: 3}, lp.Optimal, 3},
		"continuous": {lp.Model{Columns: []lp.Column{{Upper: 2.5, Cost: -2}}}, lp.Optimal, -5},
		"crossed":    {lp.Model{Columns: []lp.Column{{Lower: 1}}}, lp.Infeasible, math.Inf(1)},
		"infeasible": {lp.Model{Columns: []lp.Column{free}, Rows: []lp.Row{lp.Var(0).Times(2).Equals(1)}}, lp.Infeasible, math.Inf(1)},
		"unbounded":  {lp.Model{Columns: []lp.Column{free}, Rows: []lp.Row{lp.Sum(0).AtLeast(1)}}, lp.Unbounded, math.Inf(-1)},
	} {
		result, err := SolveMIP(context.Background(), &c.model, MIPSettings{})
		require.NoError(t, err, name)
		require.Equal(t, c.status, result.Status, name)
		require.Equal(t, c.bound, result.Bound, name)
	}
}
