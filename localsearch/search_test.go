package localsearch

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

// ring returns a network of n transmitters, each with soft rules to some of the next 30 and a hard one to
// the next. Every rule has its own weight, so that no two edges share a matrix.
func ring(tb testing.TB, n int) *model.Problem {
	tb.Helper()
	r, channels := testkit.Rand(1), make([]int, 12)
	for f := range channels {
		channels[f] = f
	}
	var edges []model.Edge
	for v := range n {
		for k := range 6 {
			w, rule := (v+2+r.IntN(29))%n, model.Apart(2+r.IntN(5), model.Cost(1+r.IntN(1e6)))
			if k == 0 {
				w, rule = (v+1)%n, model.Apart(2, model.Forbidden)
			}
			edges = append(edges, model.Edge{U: v, V: w, Penalty: model.NewRuleMatrix(model.Term{RowChannels: channels, ColChannels: channels, Rule: rule})})
		}
	}
	p, err := model.NewProblem(slices.Repeat([][]model.Cost{make([]model.Cost, len(channels))}, n), edges, 0)
	require.NoError(tb, err)
	return p
}

func search(tb testing.TB, p *model.Problem, settings Settings) (*model.Incumbent, Stats) {
	tb.Helper()
	best := model.NewIncumbent(p, model.Forbidden)
	stats, err := Run(tb.Context(), best, settings)
	require.NoError(tb, err)
	return best, stats
}

func TestDefaultFindsTheOptimaOfSmallProblems(t *testing.T) {
	for seed := range uint64(400) {
		p := testkit.RandomProblem(testkit.Rand(seed), 7, 4)
		best, _ := search(t, p, Settings{Seed: seed, Threads: 1, Iterations: 300})
		require.Equal(t, testkit.Optimum(p), best.Cost(), "seed %d", seed)
		require.Zero(t, best.Bound(), "a heuristic proves nothing")
	}
}

func TestInfeasiblePlansAreNeverReported(t *testing.T) {
	infeasible := 0
	for seed := range uint64(200) {
		for _, name := range Names() {
			s := randomState(t, seed)
			h := heuristics()[slices.Index(Names(), name)].make(s, Settings{Population: 4})
			h.adopt(make(model.Assignment, len(s.values)))
			for range 100 {
				_, err := h.step(t.Context())
				require.NoError(t, err)
			}
			if s.record.values == nil {
				infeasible++
				continue
			}
			require.Less(t, s.problem.Score(s.record.values), model.Forbidden, "%s, seed %d", name, seed)
			require.Equal(t, s.problem.Score(s.record.values), s.record.price.cost(), "%s, seed %d", name, seed)
		}
	}
	require.Greater(t, infeasible, 100)
}

func TestLargestCostsDoNotOverflow(t *testing.T) {
	const n = 12
	heavy := model.MaxTotal / (n * n / 2)
	var edges []model.Edge
	for u := range n {
		for v := range u {
			cells := []model.Cost{model.Forbidden, heavy, heavy - model.Cost(u), model.Cost(v)}
			edges = append(edges, model.Edge{U: u, V: v, Penalty: model.NewTable(2, 2, cells)})
		}
	}
	p, err := model.NewProblem(slices.Repeat([][]model.Cost{{0, 1}}, n), edges, 0)
	require.NoError(t, err)
	for _, name := range Names() {
		best, _ := search(t, p, Settings{Heuristic: name, Threads: 1, Iterations: 2000, Exact: enumerate})
		require.Equal(t, testkit.Optimum(p), best.Cost(), name)
	}
}

func TestRunsRepeatExactly(t *testing.T) {
	p := ring(t, 150)
	for _, name := range Names() {
		for _, threads := range []int{1, 3} {
			settings := Settings{Heuristic: name, Seed: 7, Threads: threads, Iterations: 2500, Population: 10}
			first, firstStats := search(t, p, settings)
			again, againStats := search(t, p, settings)
			settings.Seed++
			other, _ := search(t, p, settings)
			want, found := first.Best()
			got, _ := again.Best()
			require.True(t, found)
			require.Equal(t, want, got, name)
			require.Equal(t, firstStats, againStats, name)
			require.NotEqual(t, first.Cost(), other.Cost(), name)
		}
	}
}

func TestSlicesAddUpToOneRun(t *testing.T) {
	p, settings := ring(t, 150), Settings{Seed: 3, Threads: 1, Iterations: 6000}
	whole, want := search(t, p, settings)
	best := model.NewIncumbent(p, model.Forbidden)
	s, err := New(best, settings)
	require.NoError(t, err)
	var got Stats
	for range 60 {
		got, err = s.Run(t.Context(), 100)
		require.NoError(t, err)
	}
	require.Equal(t, whole.Cost(), best.Cost())
	require.Equal(t, want.Iterations, got.Iterations)
}

func TestStartsAndOffersAreTakenUp(t *testing.T) {
	p := ring(t, 300)
	long, _ := search(t, p, Settings{Threads: 1, Iterations: 30000})
	good, _ := long.Best()
	spoiled := slices.Clone(good)
	for d := 0; p.Score(spoiled) == long.Cost() || p.Score(spoiled) == model.Forbidden; d++ {
		spoiled[0] = d
	}
	for _, name := range Names() {
		settings := Settings{Heuristic: name, Threads: 1, Iterations: 200, Size: 2}
		alone, _ := search(t, p, settings)
		require.Greater(t, alone.Cost(), p.Score(spoiled), name)

		best := model.NewIncumbent(p, model.Forbidden)
		s, err := New(best, settings)
		require.NoError(t, err)
		_, err = s.Run(t.Context(), 1)
		require.NoError(t, err)
		best.Offer(spoiled)
		_, err = s.Run(t.Context(), 2000)
		require.NoError(t, err)
		require.Less(t, best.Cost(), p.Score(spoiled), name)

		settings.Start, settings.Iterations = spoiled, 2000
		started, _ := search(t, p, settings)
		require.Less(t, started.Cost(), p.Score(spoiled), name)
	}
}

func TestUnlimitedRunsEnd(t *testing.T) {
	p := ring(t, 100)
	for _, name := range Names() {
		ctx, cancel := context.WithCancel(t.Context())
		best := model.NewIncumbent(p, model.Forbidden)
		best.Watch(cancel)
		_, err := Run(ctx, best, Settings{Heuristic: name, Threads: 2})
		require.NoError(t, err)
		require.Less(t, best.Cost(), model.Forbidden, name)

		closing := model.NewIncumbent(p, model.Forbidden)
		closing.Watch(func() { closing.Raise(closing.Cost()) })
		_, err = Run(t.Context(), closing, Settings{Heuristic: name, Threads: 2})
		require.NoError(t, err)
		require.True(t, closing.Closed(), name)
	}
}

func TestErrors(t *testing.T) {
	best := model.NewIncumbent(ring(t, 40), model.Forbidden)
	failing := func(context.Context, *model.Incumbent) error { return errors.New("no engine") }
	for message, settings := range map[string]Settings{
		`unknown heuristic "tabu": choose from memetic, 1-opt`: {Heuristic: "tabu"},
		"must not be negative":                                 {Iterations: -1},
		"at least 2 members":                                   {Population: 1},
		"1 values for 40 vertices":                             {Start: model.Assignment{0}},
		"gives value 12 to vertex 0":                           {Start: slices.Repeat(model.Assignment{12}, 40)},
		"no engine":                                            {Heuristic: "ip-opt-random", Exact: failing, Threads: 2},
	} {
		_, err := Run(t.Context(), best, settings)
		require.ErrorContains(t, err, message)
	}
}
