package branchcut_test

import (
	"context"
	"flag"
	"iter"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/highs"
	"github.com/freqcut/freqcut/lp/simplex"
)

var seeds = flag.Uint64("seeds", 2000, "number of random models for the tests against enumeration")

// onEngines runs a test on the embedded engine, and on HiGHS if it is installed.
func onEngines(t *testing.T, test func(t *testing.T, engine lp.Engine)) {
	t.Run("builtin", func(t *testing.T) { test(t, simplex.Engine()) })
	t.Run("highs", func(t *testing.T) {
		engine, err := highs.Engine()
		if err != nil {
			testkit.Missing(t, err.Error())
		}
		test(t, engine)
	})
}

func solve(t *testing.T, m *lp.Model, engine lp.Engine, s branchcut.Settings) *branchcut.Result {
	t.Helper()
	result, err := branchcut.Solve(context.Background(), m, engine, s)
	require.NoError(t, err)
	return result
}

// randomProgram returns a small pure integer program with integer data. Its costs are small, or up to 10^12,
// or mix both; about one in five is infeasible.
func randomProgram(r *rand.Rand) *lp.Model {
	m := lp.NewModel("random")
	m.Sense, m.Offset = lp.Sense(r.IntN(2)), float64(r.IntN(21)-10)
	scales := [][]float64{{1}, {6}, {1e11}, {1, 1e11}, {1, 1e6, 1e11}}[r.IntN(5)]
	var inside []float64
	for points := 1; points < 300 && (len(inside) < 3 || r.IntN(12) > 0); {
		lower, width := 0, 1
		if r.IntN(3) == 0 {
			lower, width = r.IntN(7)-4, r.IntN(6)
		}
		cost := float64(r.IntN(19)-9)*scales[r.IntN(len(scales))] + float64(r.IntN(2))*scales[0]
		m.AddColumn(lp.Column{Lower: float64(lower), Upper: float64(lower + width), Cost: cost, Integer: true})
		inside, points = append(inside, float64(lower+r.IntN(width+1))), points*(width+1)
	}
	for range 1 + r.IntN(5) {
		var e lp.Expr
		for j := range m.Columns {
			if r.IntN(4) > 0 {
				e.Add(float64(r.IntN(25)-12), lp.Var(j))
			}
		}
		at := e.Value(inside) + float64(r.IntN(8)/7*(r.IntN(21)-10))
		m.Add([]lp.Row{e.AtMost(at + float64(r.IntN(6))), e.AtLeast(at - float64(r.IntN(6))), e.Between(at-2, at+3), e.Equals(at)}[r.IntN(7)/2])
	}
	return m
}

// integerPoints yields every choice of values for the integer columns, with the others at 0.
func integerPoints(m *lp.Model) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		x := make([]float64, len(m.Columns))
		var fill func(j int) bool
		fill = func(j int) bool {
			if j == len(x) {
				return yield(x)
			}
			if !m.Columns[j].Integer {
				return fill(j + 1)
			}
			for x[j] = m.Columns[j].Lower; x[j] <= m.Columns[j].Upper; x[j]++ {
				if !fill(j + 1) {
					return false
				}
			}
			return true
		}
		fill(0)
	}
}

func satisfies(rows []lp.Row, x []float64) bool {
	for _, row := range rows {
		if row.Violation(x) > 1e-6 {
			return false
		}
	}
	return true
}

// exactObjective evaluates integer costs at an integer point.
func exactObjective(m *lp.Model, x []float64) int64 {
	sum := int64(m.Offset)
	for j, c := range m.Columns {
		sum += int64(c.Cost) * int64(x[j])
	}
	return sum
}

// direction is 1 for a minimisation and −1 for a maximisation.
func direction(m *lp.Model) int64 { return 1 - 2*int64(m.Sense) }

// enumerate returns the optimum of a pure integer program, and false if it is infeasible.
func enumerate(m *lp.Model) (optimum int64, feasible bool) {
	best := int64(math.MaxInt64)
	for x := range integerPoints(m) {
		if satisfies(m.Rows, x) {
			best, feasible = min(best, direction(m)*exactObjective(m, x)), true
		}
	}
	return direction(m) * best, feasible
}

// requireOptimum checks a result, with no tolerance, against the enumeration of a pure integer program.
func requireOptimum(t *testing.T, m *lp.Model, result *branchcut.Result, seed uint64) {
	t.Helper()
	optimum, feasible := enumerate(m)
	require.Empty(t, result.Caveats, "seed %d", seed)
	if !feasible {
		require.Equal(t, branchcut.Infeasible, result.Status, "seed %d", seed)
		return
	}
	require.Equal(t, branchcut.Optimal, result.Status, "seed %d", seed)
	require.Equal(t, branchcut.Int(optimum), result.Objective, "seed %d", seed)
	require.Equal(t, result.Objective, result.Bound, "seed %d", seed)
	require.True(t, satisfies(m.Rows, result.X), "seed %d", seed)
	require.Equal(t, optimum, exactObjective(m, result.X), "seed %d", seed)
}
