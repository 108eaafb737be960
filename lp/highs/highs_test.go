package highs

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
)

// The conformance suite runs on this engine in package lptest. These tests hold what is particular to HiGHS.

func installed(t *testing.T) lp.Engine {
	t.Helper()
	engine, err := Engine()
	if err != nil {
		testkit.Missing(t, err.Error())
	}
	return engine
}

func loaded(t *testing.T, m *lp.Model) lp.Solver {
	t.Helper()
	s, err := installed(t).New()
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	require.NoError(t, lp.Load(s, m))
	return s
}

func solved(t *testing.T, s lp.Solver) *lp.Solution {
	t.Helper()
	solution, err := s.Solve(context.Background(), lp.Limits{})
	require.NoError(t, err)
	return solution
}

// assignment returns an n × n assignment problem. With costs (i+1)(j+1) its optimum is n(n+1)(n+2)/6.
func assignment(n int, unit float64) (m *lp.Model, optimum float64) {
	m = lp.NewModel("assignment")
	sums := make([]lp.Expr, 2*n)
	for i := range n {
		for j := range n {
			x := m.AddColumn(lp.Column{Upper: 1, Cost: unit * float64((i+1)*(j+1))})
			sums[i].Add(1, x)
			sums[n+j].Add(1, x)
		}
	}
	for _, sum := range sums {
		m.Add(sum.Equals(1))
	}
	return m, unit * float64(n*(n+1)*(n+2)/6)
}

func TestCostsOfAnySizeComeBackInTheirOwnUnits(t *testing.T) {
	for _, unit := range []float64{1e-12, 1, 1e12, 1e25} {
		m, optimum := assignment(8, unit)
		solution := solved(t, loaded(t, m))
		require.InEpsilon(t, optimum, solution.Objective, 1e-12)
		var bound lp.SafeBound
		bound.FromDual(m.Columns, m.Rows, solution.Dual)
		require.InEpsilon(t, optimum, bound.Value, 1e-12)
	}
}

func TestBasisSurvivesCrossedBoundsAndSlackRows(t *testing.T) {
	m, _ := assignment(10, 1)
	s := loaded(t, m)
	require.Positive(t, solved(t, s).Iterations)
	require.NoError(t, s.SetColumnBounds([]lp.Bounds{{Index: 0, Lower: 1, Upper: 0}}))
	require.Equal(t, lp.Infeasible, solved(t, s).Status)
	require.NoError(t, s.SetColumnBounds([]lp.Bounds{{Index: 0, Lower: 0, Upper: 1}}))
	require.NoError(t, s.AddRows([]lp.Row{lp.Sum(0, 1).AtMost(5)}))
	require.Zero(t, solved(t, s).Iterations)
	require.NoError(t, s.DeleteRows([]int{len(m.Rows)}))
	require.Zero(t, solved(t, s).Iterations)
}

func TestValuesThatHiGHSRefusesChangeNothing(t *testing.T) {
	m, optimum := assignment(3, 1)
	s := loaded(t, m)
	require.Error(t, s.AddRows([]lp.Row{lp.Sum(0).AtMost(0), lp.Var(1).Times(1e25).AtMost(1)}))
	require.Error(t, s.AddRows([]lp.Row{lp.Sum(0).AtLeast(1e25)}))
	require.Error(t, s.SetColumnBounds([]lp.Bounds{{Index: 2}, {Index: 0, Lower: 1e25, Upper: math.Inf(1)}}))
	require.NoError(t, s.AddRows([]lp.Row{lp.Var(1).Times(1e17).AtMost(1e18)}))
	require.InDelta(t, optimum, solved(t, s).Objective, 1e-9)
}

func TestConcurrentInstances(t *testing.T) {
	engine := installed(t)
	var group errgroup.Group
	for worker := range 8 {
		group.Go(func() error {
			for round := range 40 {
				m, optimum := assignment(3+(worker+round)%6, 1)
				if round%10 == 0 {
					m.Columns[0].Integer = true
					if result, err := SolveMIP(context.Background(), m, MIPSettings{}); err != nil || math.Abs(result.Objective-optimum) > 1e-6 {
						t.Errorf("MIP: %+v, %v; want %v", result, err, optimum)
					}
				}
				s, err := engine.New()
				if err != nil {
					return err
				}
				if err := lp.Load(s, m); err != nil {
					return err
				}
				if solution, err := s.Solve(context.Background(), lp.Limits{}); err != nil || math.Abs(solution.Objective-optimum) > 1e-6 {
					t.Errorf("LP: %+v, %v; want %v", solution, err, optimum)
				}
				if err := s.Close(); err != nil {
					return err
				}
			}
			return nil
		})
	}
	require.NoError(t, group.Wait())
}

func TestSolveLeavesAStepThatCannotBeInterrupted(t *testing.T) {
	m, optimum := assignment(5, 1)
	s := loaded(t, m).(*solver)
	ctx, cancel := context.WithCancel(context.Background())
	release := make(chan struct{})
	s.enqueue("wait", func(uintptr) int32 { cancel(); <-release; return 0 })
	solution, err := s.Solve(ctx, lp.Limits{})
	require.NoError(t, err)
	require.Equal(t, lp.Interrupted, solution.Status)

	// The thread is still held: edits do not wait for it, and the next solve sees them.
	require.NoError(t, s.SetCosts([]lp.Term{{Var: 4, Coef: 0}}))
	_, known := s.Basis()
	require.False(t, known)
	close(release)
	require.InDelta(t, optimum-5, solved(t, s).Objective, 1e-9)
}

func TestClosedSolverSaysSo(t *testing.T) {
	m, _ := assignment(2, 1)
	s := loaded(t, m)
	require.NoError(t, s.Close())
	_, err := s.Solve(context.Background(), lp.Limits{})
	require.ErrorIs(t, err, errClosed)
}

// BenchmarkCancellation reports the longest wait after a deadline, on an LP of 600,625 columns.
func BenchmarkCancellation(b *testing.B) {
	engine, err := Engine()
	if err != nil {
		testkit.Missing(b, err.Error())
	}
	m, _ := assignment(775, 1)
	var worst time.Duration
	for b.Loop() {
		s, err := engine.New()
		require.NoError(b, err)
		require.NoError(b, lp.Load(s, m))
		for _, limit := range []time.Duration{10, 100, 1000} {
			ctx, cancel := context.WithTimeout(context.Background(), limit*time.Millisecond)
			deadline, _ := ctx.Deadline()
			_, err := s.Solve(ctx, lp.Limits{})
			worst = max(worst, time.Since(deadline))
			cancel()
			require.NoError(b, err)
		}
		require.NoError(b, s.Close())
	}
	b.ReportMetric(worst.Seconds(), "s-late")
}
