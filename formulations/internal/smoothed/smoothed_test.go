package smoothed

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/fastmath"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// settingsFor separates the default families and finds no assignments, so that the cutoff stays as set.
func settingsFor(p *model.Problem) Settings {
	families := separation.Defaults(separation.Heuristic)
	return Settings{Families: len(families), OnRound: func(Round) {}, NewHelper: func(threads int) Helper {
		space := separation.NewSpace(p, 1)
		space.Threads = threads
		return Helper{
			Separate: func(ctx context.Context, family int, y, z [][]float64, limit int) ([]separation.Inequality, error) {
				point, err := space.Point(y, z)
				if err != nil {
					return nil, err
				}
				return point.Cuts(ctx, families[family], limit)
			},
			Round: func(context.Context, [][]float64, [][]float64) {},
		}
	}}
}

// survives reports whether an assignment is in what Run has left, at the same cost.
func survives(p *model.Problem, left *Result, a model.Assignment) bool {
	narrow := make(model.Assignment, len(a))
	for v, d := range a {
		narrow[v] = slices.Index(left.Values[v], d)
	}
	return left.Problem.Score(narrow) == p.Score(a)
}

func TestNoAssignmentBelowTheCutoffIsLost(t *testing.T) {
	closed, refutable := 0, 0
	for seed := range uint64(2000) {
		r := testkit.Rand(seed)
		p := testkit.RandomProblem(r, 7, 4)
		optimum := testkit.Optimum(p)
		cutoff := model.Add(optimum, []model.Cost{0, 1, 1, 1 + optimum/8, model.Forbidden}[r.IntN(5)])
		best := model.NewIncumbent(p, cutoff)
		left, err := Run(t.Context(), best, settingsFor(p))
		require.NoError(t, err)
		require.LessOrEqual(t, best.Bound(), optimum, "seed %d", seed)
		if cutoff == optimum {
			if refutable++; best.Closed() {
				closed++
			}
			continue
		}
		for a := range testkit.Assignments(p) {
			if p.Score(a) < cutoff && !survives(p, left, a) {
				t.Fatalf("seed %d: %v is lost", seed, a)
			}
		}
	}
	require.Greater(t, closed, refutable*8/10, "the bounds are too weak for the test to mean much")
}

// The bound must hold for any multipliers, also for ones so large that the costs drown in rounding errors.
func TestBoundHoldsForAnyMultipliers(t *testing.T) {
	for seed := range uint64(1000) {
		r := testkit.Rand(seed)
		p := testkit.RandomProblem(r, 6, 3)
		optimum := testkit.Optimum(p)
		best := model.NewIncumbent(p, model.Add(optimum, 1))
		s := newSearch(best, settingsFor(p), 1)
		require.NoError(t, s.solve(t.Context()))
		if optimum == model.Forbidden {
			continue
		}
		// The same amount on all values at one end of an edge cancels in exact arithmetic.
		for i := range s.slot {
			amount := math.Ldexp(r.NormFloat64(), r.IntN(70))
			for k := s.slot[i][0]; k < s.slot[i][1]; k++ {
				s.shift[k] += amount
			}
		}
		require.True(t, s.certify(t.Context()) || optimum == best.Bound(), "seed %d", seed)
		require.LessOrEqual(t, best.Bound(), optimum, "seed %d", seed)
	}
}

func TestThreadsBuildAndChargeTheSameRows(t *testing.T) {
	compared := 0
	for seed := range uint64(300) {
		p := testkit.RandomProblem(testkit.Rand(seed), 7, 4)
		s := newSearch(model.NewIncumbent(p, model.Forbidden), settingsFor(p), 3)
		require.NoError(t, s.solve(t.Context()))
		if len(s.cuts) == 0 || s.finished() {
			continue
		}
		// Copies of the cuts, with their multipliers shared out, make enough rows for all threads.
		s.choose(t.Context(), 1+s.gap(), 160)
		want, weights := s.reweigh(t.Context()), slices.Clone(s.weight)
		for _, c := range s.cuts {
			c.mu /= 3 * cutsPerThread
		}
		s.cuts = slices.Repeat(s.cuts, 3*cutsPerThread)
		s.buildRows(t.Context())
		s.charging = 3
		require.InDelta(t, want.smooth, s.reweigh(t.Context()).smooth, 1e-6*s.temperature, "seed %d", seed)
		require.InDeltaSlice(t, weights, s.weight, 1e-6, "seed %d", seed)
		compared++
	}
	require.Greater(t, compared, 20)
}

func TestExpAndLog(t *testing.T) {
	for x := -690.0; x < 690; x += 0.37 {
		require.InEpsilon(t, math.Exp(x), fastmath.Exp(x), 1e-9)
		require.InDelta(t, x, fastmath.Log(math.Exp(x)), 1e-9)
	}
}
