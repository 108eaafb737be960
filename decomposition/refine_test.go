package decomposition_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/localsearch"
	"github.com/freqcut/freqcut/model"
)

func subsolveByDP(ctx context.Context, coarse *model.Incumbent, _ [][]int) error {
	_, err := decomposition.DP(ctx, coarse, decomposition.DPSettings{})
	return err
}

func requireRising(t *testing.T, stats decomposition.RefineStats, optimum model.Cost) {
	t.Helper()
	var last model.Cost
	for _, round := range stats.Rounds {
		require.GreaterOrEqual(t, round.Bound, last)
		require.LessOrEqual(t, round.Bound, optimum)
		last = round.Bound
	}
}

func TestRefineEqualsBruteForce(t *testing.T) {
	for seed := range uint64(400) {
		r := testkit.Rand(seed)
		p := testkit.RandomProblem(r, 6, 7)
		optimum := testkit.Optimum(p)
		for _, settings := range []decomposition.RefineSettings{
			{}, {Rule: decomposition.SplitDeltaPi}, {Subsolver: subsolveByDP},
			{Rule: decomposition.SplitDeltaPi, Subsolver: subsolveByDP}, {CarryBounds: true},
		} {
			settings.Classes, settings.Seed = r.IntN(4), seed
			best := model.NewIncumbent(p, []model.Cost{model.Forbidden, model.Add(optimum, 1), optimum}[r.IntN(3)])
			stats, err := decomposition.Refine(t.Context(), best, settings)
			require.NoError(t, err)
			require.True(t, best.Closed(), "seed %d", seed)
			require.Equal(t, optimum, best.Cost(), "seed %d", seed)
			requireRising(t, stats, optimum)
		}
	}
}

// A subsolver that does nothing leaves Refine to split until it cannot. Every assignment of a round must
// cost at least what its parent did, which is what makes carried bounds valid.
func TestRefineTellsTheDescent(t *testing.T) {
	compared := 0
	for seed := range uint64(100) {
		p := testkit.RandomProblem(testkit.Rand(seed), 5, 6)
		var last *model.Problem
		check := func(_ context.Context, coarse *model.Incumbent, parents [][]int) error {
			require.Equal(t, last == nil, parents == nil)
			require.Len(t, coarse.Problem().Edges(), len(p.Edges()))
			for a := range testkit.Assignments(coarse.Problem()) {
				if last == nil {
					break
				}
				parent := make(model.Assignment, len(a))
				for v, class := range a {
					parent[v] = parents[v][class]
				}
				require.GreaterOrEqual(t, coarse.Problem().Score(a), last.Score(parent))
				compared++
			}
			last = coarse.Problem()
			return nil
		}
		best := model.NewIncumbent(p, model.Forbidden)
		_, err := decomposition.Refine(t.Context(), best, decomposition.RefineSettings{Subsolver: check, Classes: 1})
		require.NoError(t, err)
		require.LessOrEqual(t, best.Bound(), testkit.Optimum(p))
	}
	require.Positive(t, compared)
}

func TestRefineOnPublicData(t *testing.T) {
	for name, rule := range map[string]decomposition.SplitRule{
		"pcsp/celar6-d4.wcsp": decomposition.SplitDeltaPi, "pcsp/celar6-k4c.wcsp": decomposition.SplitDeltaPi,
		"pcsp/celar6-d8.wcsp": "", "pcsp/celar8-d2.wcsp": "", "calma/CELAR6-SUB0": "",
	} {
		best := model.NewIncumbent(dataProblem(t, name), model.Forbidden)
		stats, err := decomposition.Refine(t.Context(), best, decomposition.RefineSettings{Rule: rule})
		require.NoError(t, err)
		require.True(t, best.Closed(), name)
		require.Equal(t, dataOptimum(t, name), best.Cost(), name)
		requireRising(t, stats, best.Cost())
	}
}

func TestRefineProvesAFullInstance(t *testing.T) {
	const name = "calma/scen06"
	var calls uint64
	heuristic := func(ctx context.Context, coarse *model.Incumbent) error {
		calls++
		_, err := localsearch.Run(ctx, coarse, localsearch.Settings{Threads: 1, Seed: calls, Iterations: 20_000})
		return err
	}
	best := dataPresolved(t, name)
	stats, err := decomposition.Refine(t.Context(), best, decomposition.RefineSettings{Heuristic: heuristic})
	require.NoError(t, err)
	require.True(t, best.Closed())
	require.Equal(t, dataOptimum(t, name), best.Cost())
	require.Positive(t, calls)
	requireRising(t, stats, best.Cost())
}

func TestRefinePausesInARoundWithoutLimit(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var paused int64
	best := model.NewIncumbent(dataProblem(t, "pcsp/celar8-d4.wcsp"), model.Forbidden)
	stats, err := decomposition.Refine(ctx, best, decomposition.RefineSettings{Classes: 4, Pause: func(work int64) {
		paused = work
		cancel()
	}})
	require.NoError(t, err)
	require.Len(t, stats.Rounds, 1)
	require.Positive(t, paused)
	require.LessOrEqual(t, paused, stats.Rounds[0].Work)
}

func TestRefineStops(t *testing.T) {
	p := dataProblem(t, "calma/scen06")
	run := func(ctx context.Context, settings decomposition.RefineSettings) ([]decomposition.RefineRound, error) {
		stats, err := decomposition.Refine(ctx, model.NewIncumbent(p, model.Forbidden), settings)
		return stats.Rounds, err
	}
	first, err := run(t.Context(), decomposition.RefineSettings{Rounds: 3})
	require.NoError(t, err)
	require.Len(t, first, 3)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	second, err := run(ctx, decomposition.RefineSettings{Report: func(round decomposition.RefineRound) {
		if round.Number == 3 {
			cancel()
		}
	}})
	require.NoError(t, err)
	require.Equal(t, first, second)

	stats, err := decomposition.Refine(t.Context(), model.NewIncumbent(p, model.Forbidden), decomposition.RefineSettings{MemoryLimit: 1 << 20})
	require.NoError(t, err)
	require.True(t, stats.MemoryFull)
	require.NotEmpty(t, stats.Rounds)
	requireRising(t, stats, dataOptimum(t, "calma/scen06"))

	failure := errors.New("no engine")
	_, err = run(t.Context(), decomposition.RefineSettings{Subsolver: func(context.Context, *model.Incumbent, [][]int) error { return failure }})
	require.ErrorIs(t, err, failure)
	_, err = run(t.Context(), decomposition.RefineSettings{Rule: "halves"})
	require.ErrorContains(t, err, "unknown split rule")
}

func BenchmarkRefine(b *testing.B) {
	p := dataProblem(b, "calma/CELAR6-SUB1")
	for b.Loop() {
		_, err := decomposition.Refine(b.Context(), model.NewIncumbent(p, model.Forbidden), decomposition.RefineSettings{})
		require.NoError(b, err)
	}
}

func TestRefineCarriesBounds(t *testing.T) {
	for _, name := range []string{"pcsp/celar6-d6.wcsp", "pcsp/celar6-d8.wcsp"} {
		best := model.NewIncumbent(dataProblem(t, name), model.Forbidden)
		stats, err := decomposition.Refine(t.Context(), best, decomposition.RefineSettings{CarryBounds: true})
		require.NoError(t, err)
		require.True(t, best.Closed(), name)
		require.Equal(t, dataOptimum(t, name), best.Cost(), name)
		requireRising(t, stats, best.Cost())
	}
}
