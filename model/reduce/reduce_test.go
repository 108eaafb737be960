package reduce

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

// requireWayBack checks that no assignment gets dearer on the way back.
func requireWayBack(t *testing.T, p *model.Problem, r *Reduction, seed uint64) {
	t.Helper()
	for a := range testkit.Assignments(r.Problem) {
		if full := r.Restore(a); p.Score(full) > r.Problem.Score(a) {
			t.Fatalf("seed %d: %v costs %d, and %d when restored", seed, a, r.Problem.Score(a), p.Score(full))
		} else if r.Problem.Len() > 0 {
			require.Equal(t, a, r.Project(full))
		}
	}
}

func TestEachStepAloneKeepsTheOptimum(t *testing.T) {
	steps := map[string]func(*Reduction){
		"elimination": func(r *Reduction) { r.eliminate(t.Context()) },
		"dominance":   func(r *Reduction) { r.removeDominated(t.Context()) },
		"pairs": func(r *Reduction) {
			marks := newPairMarks(r.Problem)
			marks.markDominated(t.Context())
			r.Problem = marks.problem()
			r.restrict(marks.supported())
		},
	}
	for name, step := range steps {
		t.Run(name, func(t *testing.T) {
			reduced := 0
			for seed := range uint64(4000) {
				p := testkit.RandomProblem(testkit.Rand(seed), 6, 4)
				r := identity(p)
				values := countValues(r.Values)
				step(r)
				require.Equal(t, testkit.Optimum(p), testkit.Optimum(r.Problem), "seed %d", seed)
				requireWayBack(t, p, r, seed)
				if countValues(r.Values) < values {
					reduced++
				}
			}
			require.Greater(t, reduced, 500)
		})
	}
}

func TestPresolveKeepsTheOptimumBelowTheCutoff(t *testing.T) {
	open := 0
	for seed := range uint64(4000) {
		random := testkit.Rand(seed)
		p := testkit.RandomProblem(random, 8, 4)
		optimum := testkit.Optimum(p)
		cutoff := []model.Cost{model.Forbidden, optimum, model.Add(optimum, 1), model.Add(optimum, 50)}[random.IntN(4)]
		best := model.NewIncumbent(p, cutoff)
		r := Presolve(t.Context(), best, Settings{ForbidPairs: seed%2 == 0})
		require.LessOrEqual(t, best.Bound(), optimum, "seed %d", seed)
		require.GreaterOrEqual(t, r.Cutoff, best.Cost(), "seed %d", seed)
		require.Equal(t, min(optimum, r.Cutoff), min(testkit.Optimum(r.Problem), r.Cutoff), "seed %d", seed)
		requireWayBack(t, p, r, seed)
		if !best.Closed() {
			open++
		}
	}
	require.Greater(t, open, 50)
}

func TestPresolveStoppedAtOnceChangesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for seed := range uint64(300) {
		p := testkit.RandomProblem(testkit.Rand(seed), 6, 3)
		best := model.NewIncumbent(p, model.Forbidden)
		r := Presolve(ctx, best, Settings{ForbidPairs: true})
		require.Equal(t, testkit.Optimum(p), min(best.Cost(), testkit.Optimum(r.Problem)), "seed %d", seed)
	}
}

func TestComponentsAddUp(t *testing.T) {
	for seed := range uint64(1000) {
		p := testkit.RandomProblem(testkit.Rand(seed), 7, 3)
		total, vertices := p.Constant(), 0
		for _, c := range Components(p) {
			total, vertices = model.Add(total, testkit.Optimum(c.Problem)), vertices+c.Problem.Len()
			require.Len(t, Components(c.Problem), 1)
		}
		require.Equal(t, testkit.Optimum(p), total)
		require.Equal(t, p.Len(), vertices)
	}
}

func TestBreakingMirrorsKeepsTheOptimum(t *testing.T) {
	broken := 0
	for seed := range uint64(4000) {
		random := testkit.Rand(seed)
		p := testkit.RandomProblem(random, 5, 3)
		if seed%2 == 0 {
			in := testkit.RandomNetwork(random, 4, 3, 1)
			for i := range in.Network.Transmitters {
				in.Network.Transmitters[i].Channels, in.Network.Transmitters[i].Penalties = []int{1, 2, 3, 4}, nil
			}
			encoding, err := in.PCSP()
			require.NoError(t, err)
			p = encoding.Problem
		}
		r := identity(p)
		r.breakMirrors(t.Context())
		require.Equal(t, testkit.Optimum(p), testkit.Optimum(r.Problem), "seed %d", seed)
		if len(p.Edges()) > 2 && r.Problem != p {
			broken++
		}
	}
	require.Greater(t, broken, 100)
}

func TestPresolveSpendsNothingOnceClosedOrStopped(t *testing.T) {
	differ := model.NewTable(2, 2, []model.Cost{1, 0, 0, 1})
	p, err := model.NewProblem([][]model.Cost{{0, 0}, {0, 0}}, []model.Edge{{U: 0, V: 1, Penalty: differ}}, 0)
	require.NoError(t, err)
	stopped, stop := context.WithCancel(t.Context())
	stop()
	require.Same(t, p, Presolve(stopped, model.NewIncumbent(p, model.Forbidden), Settings{}).Problem)

	closed := model.NewIncumbent(p, model.Forbidden)
	closed.Offer(model.Assignment{0, 1})
	r := Presolve(stopped, closed, Settings{})
	require.Zero(t, r.Problem.Len())
	require.Zero(t, r.Cutoff)
}
