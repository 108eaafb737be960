package branchcut_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/simplex"
)

// watch counts what the solvers of an engine do, and holds up their solves at random so that threads overtake each other.
type watch struct {
	open, solving, overlaps, solves atomic.Int64
	// before, if set, may fail the solve with the given number.
	before func(solve int64) error
}

type watched struct {
	lp.Solver
	*watch
}

func (w *watch) over(engine lp.Engine) lp.Engine {
	return lp.Engine{New: func() (lp.Solver, error) {
		solver, err := engine.New()
		w.open.Add(1)
		return watched{solver, w}, err
	}}
}

func (w watched) Solve(ctx context.Context, limits lp.Limits) (*lp.Solution, error) {
	if w.solving.Add(1) > 1 {
		w.overlaps.Add(1)
	}
	defer w.solving.Add(-1)
	for range 1 << rand.IntN(8) {
		runtime.Gosched()
	}
	if number := w.solves.Add(1); w.before != nil {
		if err := w.before(number); err != nil {
			return nil, err
		}
	}
	return w.Solver.Solve(ctx, limits)
}

func (w watched) Close() error {
	w.open.Add(-1)
	return w.Solver.Close()
}

// wideProgram returns a binary program whose tree has some tens of nodes.
func wideProgram(r *rand.Rand) *lp.Model {
	m := &lp.Model{Sense: lp.Maximize}
	for range 11 {
		m.AddColumn(lp.Column{Upper: 1, Cost: float64(40 + r.IntN(20)), Integer: true})
	}
	for range 4 {
		var e lp.Expr
		for j := range m.Columns {
			e.Add(float64(20+r.IntN(60)), lp.Var(j))
		}
		m.Add(e.AtMost(float64(200 + r.IntN(100))))
	}
	return m
}

// The callbacks share a plain counter, so the race detector also checks that they are called one at a time.
func TestThreadsMatchEnumeration(t *testing.T) {
	onEngines(t, func(t *testing.T, engine lp.Engine) {
		var w watch
		for seed := range *seeds / 4 {
			r := testkit.Rand(seed)
			m := []func(*rand.Rand) *lp.Model{randomProgram, wideProgram}[seed%2](r)
			optimum, feasible := enumerate(m)
			written, s := *m, []branchcut.Settings{{}, withMIR(m)}[r.IntN(2)]
			if r.IntN(2) == 0 {
				written.Rows, s.Lazy = m.Rows[:len(m.Rows)/2], []branchcut.Lazy{listed{rows: m.Rows[len(m.Rows)/2:]}}
			}
			inside, calls := 0, 0
			alone := func() {
				inside++
				runtime.Gosched()
				assert.Equal(t, 1, inside)
				inside--
			}
			s.Threads, s.OnProgress = 2+r.IntN(3), func(branchcut.Progress) { alone() }
			s.OnBound = func(bound branchcut.Value) {
				alone()
				assert.True(t, !feasible || direction(m)*bound.Int64() <= direction(m)*optimum, "seed %d", seed)
			}
			from := r.IntN(200)
			s.Cutoff = func() (branchcut.Value, bool) {
				calls++
				return branchcut.Int(optimum + direction(m)), feasible && calls > from
			}
			requireOptimum(t, m, solve(t, &written, w.over(engine), s), seed)
			require.Zero(t, w.open.Load(), "seed %d", seed)
		}
		require.Greater(t, w.overlaps.Load(), int64(100))
	})
}

func TestStoppedThreadsKeepAValidBound(t *testing.T) {
	unfinished := 0
	for seed := range *seeds / 4 {
		r := testkit.Rand(seed)
		m, last, nodes := wideProgram(r), r.Int64N(300), r.IntN(2)*r.IntN(30)
		ctx, cancel := context.WithCancel(t.Context())
		w := watch{before: func(solve int64) error {
			if solve == last {
				cancel()
			}
			return nil
		}}
		result, err := branchcut.Solve(ctx, m, w.over(simplex.Engine()), branchcut.Settings{Threads: 3, NodeLimit: nodes})
		cancel()
		require.NoError(t, err)
		optimum, _ := enumerate(m)
		require.GreaterOrEqual(t, result.Bound.Float64(), float64(optimum), "seed %d", seed)
		require.True(t, nodes == 0 || result.Stats.Nodes <= nodes, "seed %d", seed)
		if result.Objective != branchcut.Int(optimum) {
			unfinished++
		}
	}
	require.Greater(t, unfinished, 30)
}

func TestAnErrorOnAnyThreadEndsTheSearch(t *testing.T) {
	broken, failures := errors.New("broken"), 0
	for seed := range *seeds / 10 {
		r := testkit.Rand(seed)
		m, last := wideProgram(r), 1+r.Int64N(200)
		w := watch{before: func(solve int64) error {
			if solve == last {
				return broken
			}
			return nil
		}}
		_, err := branchcut.Solve(t.Context(), m, w.over(simplex.Engine()), branchcut.Settings{Threads: 3})
		require.Equal(t, w.solves.Load() >= last, errors.Is(err, broken), "seed %d", seed)
		require.Zero(t, w.open.Load(), "seed %d", seed)
		if err != nil {
			failures++
		}
	}
	require.Greater(t, failures, 30)
}
