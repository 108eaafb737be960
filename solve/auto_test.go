package solve

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
)

// The opening search closes every small problem, so the tasks are started here without it.
func TestPlayersInRotationEqualBruteForce(t *testing.T) {
	used := map[Method]int{}
	for seed := range uint64(400) {
		p := testkit.RandomProblem(testkit.Rand(seed), 7, 4)
		if seed%4 == 0 {
			p = testkit.RandomProblem(testkit.Rand(seed), 3, 24)
		}
		r, err := newRun(model.NewInstance("random", p), Settings{Engine: simplex.Engine(), Threads: 1 + int(seed%3)/2})
		require.NoError(t, err)
		s := &stage{Incumbent: model.NewIncumbent(p, model.Forbidden)}
		require.NoError(t, rotate(t.Context(), s, r.tasks(t.Context(), r.newSlicedSearch(s)), nil))
		optimum := testkit.Optimum(p)
		require.Equal(t, [2]model.Cost{optimum, optimum}, [2]model.Cost{s.Bound(), s.Cost()}, "seed %d", seed)
		for _, m := range r.result.Stats.Methods {
			used[m]++
		}
	}
	require.Greater(t, min(used[BranchCut], used[Refine], used[Search]), 10, used)
}

func TestRotationFavoursWhoeverRaisesTheBound(t *testing.T) {
	p, err := model.NewProblem(nil, nil, 0)
	require.NoError(t, err)
	s := &stage{Incumbent: model.NewIncumbent(p, 400)}
	var turns [3]int
	var dismissed error
	count := func(i int, gain model.Cost, from int64) *task {
		return pausable(func(pause yieldFunc) error {
			for dismissed = nil; dismissed == nil; dismissed = pause(context.Background(), 1000) {
				turns[i]++
				s.Raise(s.Bound() + gain)
			}
			return dismissed
		}, from)
	}
	require.NoError(t, rotate(t.Context(), s, []*task{count(0, 0, 0), count(1, 1, 0), count(2, 0, 250_000)}, nil))
	require.Equal(t, 400, turns[1])
	require.InDelta(t, 100, turns[0], 5)
	require.InDelta(t, 50, turns[2], 5)
	require.ErrorIs(t, dismissed, errDismissed)

	broken := errors.New("broken")
	s = &stage{Incumbent: model.NewIncumbent(p, 1)}
	require.ErrorIs(t, rotate(t.Context(), s, []*task{pausable(func(yieldFunc) error { return broken }, 0)}, nil), broken)
}

func TestNestedRotationsCloseEveryComponent(t *testing.T) {
	for seed := range uint64(60) {
		r, err := newRun(model.NewInstance("empty", testkit.RandomProblem(testkit.Rand(0), 0, 1)), Settings{Engine: simplex.Engine(), Threads: 1})
		require.NoError(t, err)
		var parts []*stage
		var components []*task
		for k := range uint64(3) {
			part := &stage{Incumbent: model.NewIncumbent(testkit.RandomProblem(testkit.Rand(3*seed+k), 7, 4), model.Forbidden)}
			parts = append(parts, part)
			components = append(components, pausable(func(pause yieldFunc) error {
				return rotate(t.Context(), part, r.tasks(t.Context(), r.newSlicedSearch(part)), pause)
			}, int64(k/2)<<62))
		}
		whole := &stage{Incumbent: model.NewIncumbent(r.instance.Problem, model.Forbidden)}
		require.NoError(t, rotate(t.Context(), whole, components, nil))
		for _, part := range parts {
			require.Equal(t, testkit.Optimum(part.Problem()), part.Bound(), "seed %d", seed)
		}
	}
}

// Branch-and-cut reports its progress from any of its threads, and a caller such as a GUI is locked to its own.
func TestAPlayerMayPauseOnAnotherGoroutine(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	errs := make([]error, 3)
	p := pausable(func(pause yieldFunc) error {
		for i := range errs {
			var other sync.WaitGroup
			other.Go(func() { errs[i] = pause(t.Context(), 7) })
			other.Wait()
		}
		return nil
	}, 0)
	for range 2 {
		work, more, err := p.turn()
		require.NoError(t, err)
		require.True(t, more)
		require.EqualValues(t, 7, work)
	}
	p.stop()
	require.Equal(t, []error{nil, errDismissed, errDismissed}, errs)
}
