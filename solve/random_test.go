package solve_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

func engine(t *testing.T, name string) lp.Engine {
	t.Helper()
	e, err := solve.FindEngine(name)
	if err != nil {
		testkit.Missing(t, err.Error())
	}
	return e
}

// randomInstance returns a PCSP, a union of several, or a network, sometimes with a cutoff near its optimum.
func randomInstance(seed uint64) (*model.Instance, model.Cost) {
	r := testkit.Rand(seed)
	var in *model.Instance
	var optimum model.Cost
	switch seed % 4 {
	case 0:
		in = testkit.RandomNetwork(r, 5, 4, 2)
		optimum = testkit.NetworkOptimum(in)
	case 1:
		parts := make([]*model.Problem, 3)
		for i := range parts {
			parts[i] = testkit.RandomProblem(r, 6, 3)
			optimum = model.Add(optimum, testkit.Optimum(parts[i]))
		}
		in = model.NewInstance("union", testkit.Union(parts...))
	default:
		p := testkit.RandomProblem(r, 7, 4)
		in, optimum = model.NewInstance("random", p), testkit.Optimum(p)
	}
	if r.IntN(5) == 0 {
		if in.Cutoff = new(model.Add(optimum, model.Cost(r.IntN(3)))); *in.Cutoff == optimum {
			optimum = model.Forbidden
		}
	}
	return in, optimum
}

// requireSound checks all that a result promises, whether or not the solve finished.
func requireSound(t require.TestingT, result *solve.Result, optimum model.Cost, label string) {
	require.LessOrEqual(t, result.Bound, optimum, label)
	require.Equal(t, result.Cost < model.Forbidden, result.Plan != nil, label)
	if result.Plan != nil {
		score := result.Instance.Score(result.Plan)
		require.True(t, score.Feasible, label)
		require.Equal(t, score.Cost, result.Cost, label)
	}
	require.Equal(t, result.Plan != nil && result.Bound == result.Cost, result.Status == solve.Optimal, label)
	require.Equal(t, result.Bound == model.Forbidden, result.Status == solve.Infeasible, label)
	previous := solve.Event{Cost: model.Forbidden}
	for _, e := range result.History {
		require.True(t, previous.Bound <= e.Bound && e.Bound <= optimum && optimum <= e.Cost && e.Cost <= previous.Cost, label)
		previous = e
	}
}

func TestExactMethodsEqualBruteForce(t *testing.T) {
	cases := []struct {
		settings solve.Settings
		engine   string
		seeds    uint64
	}{
		{solve.Settings{Method: solve.Auto}, "builtin", 2000},
		{solve.Settings{Method: solve.BranchCut, VerifyCuts: true}, "builtin", 2000},
		{solve.Settings{Method: solve.BranchCut, VerifyCuts: true}, "highs", 2000},
		{solve.Settings{Method: solve.MIP}, "highs", 200},
		{solve.Settings{Method: solve.BranchCut, SimplexOnly: true}, "builtin", 600},
		{solve.Settings{Method: solve.Search}, "builtin", 600},
		{solve.Settings{Method: solve.DP}, "builtin", 600},
		{solve.Settings{Method: solve.Refine}, "builtin", 300},
		{solve.Settings{Method: solve.Refine, CarryBounds: true}, "builtin", 300},
		{solve.Settings{Method: solve.Benders}, "builtin", 300},
		{solve.Settings{Method: solve.Refine, Subsolver: solve.BranchCut, VerifyCuts: true}, "builtin", 300},
		{solve.Settings{Method: solve.Refine, Subsolver: solve.DP, SplitRule: "delta-pi"}, "builtin", 300},
	}
	type known struct {
		in      *model.Instance
		optimum model.Cost
	}
	instances := make([]known, 2000)
	for seed := range instances {
		instances[seed].in, instances[seed].optimum = randomInstance(uint64(seed))
	}
	for _, c := range cases {
		t.Run(fmt.Sprint(c.settings.Method, "-", c.settings.Subsolver, c.settings.SplitRule, "-", c.engine), func(t *testing.T) {
			settings := c.settings
			settings.Engine = engine(t, c.engine)
			for seed, k := range instances[:c.seeds] {
				for _, settings.NoPresolve = range []bool{false, true} {
					settings.Seed, settings.Threads = uint64(seed), 1+seed/4%2
					label := fmt.Sprintf("seed %d, no presolve %v", seed, settings.NoPresolve)
					result, err := solve.Solve(t.Context(), k.in, settings)
					require.NoError(t, err, label)
					requireSound(t, result, k.optimum, label)
					require.Equal(t, [2]model.Cost{k.optimum, k.optimum}, [2]model.Cost{result.Bound, result.Cost}, label)
				}
			}
		})
	}
}

func TestNoRelaxationExceedsTheOptimum(t *testing.T) {
	for _, relaxation := range solve.Relaxations() {
		t.Run(string(relaxation), func(t *testing.T) {
			positive := 0
			for seed := range uint64(120) {
				in, optimum := randomInstance(seed)
				result, err := solve.Bound(t.Context(), in, relaxation, solve.Settings{Threads: 1, NoPresolve: seed%3 > 0})
				require.NoError(t, err, "seed %d", seed)
				require.False(t, math.IsNaN(result.Bound))
				if optimum < model.Forbidden {
					require.LessOrEqual(t, result.Bound, float64(optimum), "seed %d", seed)
				}
				if result.Bound > 0 {
					positive++
				}
			}
			require.Greater(t, positive, 60)
		})
	}
}

// countdown is a context that ends on being asked for the nth time, which stops a solve at any of its steps.
type countdown struct {
	context.Context
	cancel func()
	left   chan struct{}
}

func (c countdown) Err() error {
	select {
	case <-c.left:
	default:
		c.cancel()
	}
	return c.Context.Err()
}

func TestASolveStoppedAnywhereIsSound(t *testing.T) {
	builtin := engine(t, "builtin")
	rapid.Check(t, func(t *rapid.T) {
		in, optimum := randomInstance(rapid.Uint64().Draw(t, "seed"))
		method := rapid.SampledFrom(solve.Methods()).Filter(func(m solve.Method) bool { return m != solve.MIP }).Draw(t, "method")
		noPresolve := rapid.Bool().Draw(t, "no presolve")
		for _, asks := range []int{0, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144} {
			inner, cancel := context.WithCancel(context.Background())
			ctx := countdown{inner, cancel, make(chan struct{}, asks)}
			for range asks {
				ctx.left <- struct{}{}
			}
			result, err := solve.Solve(ctx, in, solve.Settings{Method: method, Engine: builtin, Threads: 1, NoPresolve: noPresolve})
			cancel()
			require.NoError(t, err)
			requireSound(t, result, optimum, fmt.Sprint("after ", asks))
		}
	})
}
