package simplex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
)

// Package lptest holds the tests through the interface. These look at what it cannot see.

func newSolver(t *testing.T, m *lp.Model) *solver {
	t.Helper()
	s, err := Engine().New()
	require.NoError(t, err)
	require.NoError(t, lp.Load(s, m))
	return s.(*solver)
}

func solve(t *testing.T, s *solver, limits lp.Limits) *lp.Solution {
	t.Helper()
	solution, err := s.Solve(t.Context(), limits)
	require.NoError(t, err)
	return solution
}

func coveringRows(r *rand.Rand, rows, columns int) []lp.Row {
	list := make([]lp.Row, rows)
	for i := range list {
		var sum lp.Expr
		for range 5 {
			sum.Add(1, lp.Var(r.IntN(columns)))
		}
		list[i] = sum.AtLeast(1)
	}
	return list
}

func covering(r *rand.Rand, rows, columns int, cost func() float64) *lp.Model {
	m := &lp.Model{Rows: coveringRows(r, rows, columns)}
	for range columns {
		m.AddColumn(lp.Column{Upper: 1, Cost: cost()})
	}
	return m
}

func TestWeightsStayExactAcrossRoundsOfCuts(t *testing.T) {
	r := testkit.Rand(1)
	s := newSolver(t, covering(r, 100, 150, r.Float64))
	for range 5 {
		require.Equal(t, lp.Optimal, solve(t, s, lp.Limits{}).Status)
		w, known := &s.work, 0
		var slack []int
		for slot, j := range w.head {
			if kept := w.basics[slot].weight; j >= 0 && kept != 0 {
				known++
				w.measureEdge(int32(slot))
				require.InEpsilon(t, w.basics[slot].weight, kept, 1e-6)
			}
			if int(j) >= w.n {
				slack = append(slack, int(j)-w.n)
			}
		}
		require.Greater(t, known, w.m/2)
		slices.Sort(slack)
		require.NoError(t, s.DeleteRows(slack))
		require.NoError(t, s.AddRows(coveringRows(r, 60, 150)))
	}
}

// safeBound returns what multipliers prove in exact arithmetic.
func safeBound(m *lp.Model, dual []float64) float64 {
	var b lp.SafeBound
	b.FromDual(m.Columns, m.Rows, dual)
	return b.Value
}

func TestDualsResolveAUnitBesideHugeCosts(t *testing.T) {
	for seed := range uint64(40) {
		r := testkit.Rand(seed)
		m := covering(r, 80, 60, func() float64 { return float64(1+r.IntN(9)) + 1e12*float64(r.IntN(2)) })
		solution := solve(t, newSolver(t, m), lp.Limits{})
		require.Equal(t, lp.Optimal, solution.Status)
		require.InDelta(t, solution.Objective, safeBound(m, solution.Dual), 0.1, "seed %d", seed)
	}
}

func TestLimitsReturnDualsThatProveTheirObjective(t *testing.T) {
	r := testkit.Rand(2)
	m := covering(r, 300, 200, func() float64 { return float64(1 + r.IntN(3)) })
	full := solve(t, newSolver(t, m), lp.Limits{})
	cutoff := 0.9 * full.Objective
	for status, limits := range map[lp.Status]lp.Limits{lp.CutOff: {Cutoff: &cutoff}, lp.IterationLimit: {Iterations: full.Iterations - 20}} {
		early := solve(t, newSolver(t, m), limits)
		require.Equal(t, status, early.Status)
		require.Less(t, early.Iterations, full.Iterations)
		require.Greater(t, early.Objective, cutoff)
		require.InEpsilon(t, early.Objective, safeBound(m, early.Dual), 1e-9)
	}
}

func TestFarBoundHoldsWhenItMatters(t *testing.T) {
	m := lp.NewModel("far")
	x, y := m.Continuous("x", -1e15, 1e15), m.Continuous("y", 0, 4e15)
	m.Add(x.Times(2).Minus(y).AtLeast(0))
	m.Maximize(y)
	solution := solve(t, newSolver(t, m), lp.Limits{})
	require.Equal(t, lp.Optimal, solution.Status)
	require.Equal(t, []float64{1e15, 2e15}, solution.Primal)
}

func TestNumbersThatOverflowLeaveTheSolverUsable(t *testing.T) {
	for seed := range uint64(500) {
		r := testkit.Rand(seed)
		wild := func() float64 { return r.NormFloat64() * math.Pow(10, float64(50*(r.IntN(13)-6))) }
		m := covering(r, 6, 8, wild)
		for i := range m.Rows {
			m.Rows[i].Lower = wild()
			m.Columns[i].Lower, m.Columns[i].Upper = -math.Abs(wild()), math.Abs(wild())
			for k := range m.Rows[i].Terms {
				m.Rows[i].Terms[k].Coef = wild()
			}
		}
		s := newSolver(t, m)
		solve(t, s, lp.Limits{})
		require.NoError(t, s.DeleteRows([]int{0, 1, 2, 3, 4, 5}))
		require.NoError(t, s.DeleteColumns([]int{0, 1, 2, 3, 4, 5, 6, 7}))
		require.NoError(t, lp.Load(s, covering(r, 6, 8, r.Float64)))
		require.Equal(t, lp.Optimal, solve(t, s, lp.Limits{}).Status, "seed %d", seed)
	}
}

func TestClosedSolverRefusesWork(t *testing.T) {
	s := newSolver(t, lp.NewModel("empty"))
	require.NoError(t, s.Close())
	require.ErrorIs(t, s.AddRows(nil), errClosed)
	_, err := s.Solve(t.Context(), lp.Limits{})
	require.ErrorIs(t, err, errClosed)
}
