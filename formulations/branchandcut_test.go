package formulations_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/highs"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/separation"
)

// engines returns the built-in engine, and HiGHS if it is installed.
func engines() []lp.Engine {
	if engine, err := highs.Engine(); err == nil {
		return []lp.Engine{simplex.Engine(), engine}
	}
	return []lp.Engine{simplex.Engine()}
}

func lastEngine() lp.Engine { return engines()[len(engines())-1] }

func read(tb testing.TB, file string) *model.Instance {
	in, err := format.ReadFile(testkit.Data(tb, file), format.Settings{})
	require.NoError(tb, err)
	return in
}

// varied returns settings that go through the engines, families and modes as the seed grows.
func varied(t *testing.T, all []lp.Engine, seed uint64) formulations.Settings {
	r := testkit.Rand(seed)
	settings := formulations.Settings{Engine: all[r.IntN(len(all))], Seed: seed, VerifyCuts: true, Threads: r.IntN(3), SimplexOnly: r.IntN(3) == 0}
	names := append(separation.Names(), "none")
	if r.IntN(2) == 0 {
		var err error
		settings.Families, err = separation.Lookup(separation.Mode(r.IntN(3)), names[r.IntN(len(names))])
		require.NoError(t, err)
	}
	return settings
}

func TestBranchAndCutEqualsBruteForce(t *testing.T) {
	all := engines()
	for seed := range uint64(3000) {
		p := testkit.RandomProblem(testkit.Rand(seed), 7, 4)
		optimum := testkit.Optimum(p)
		// Cutoffs at and just above the optimum leave no room for a bound that is one too high.
		cutoff := []model.Cost{model.Forbidden, model.Forbidden, model.Add(optimum, 1), optimum}[seed%4]
		best := model.NewIncumbent(p, cutoff)
		report, err := formulations.BranchAndCut(t.Context(), best, varied(t, all, seed))
		require.NoError(t, err, "seed %d", seed)
		require.True(t, best.Closed(), "seed %d", seed)
		require.Equal(t, optimum, best.Cost(), "seed %d", seed)
		require.Empty(t, report.Caveats, "seed %d", seed)
	}
}

func TestSolveEqualsBruteForceOnNetworks(t *testing.T) {
	all := engines()
	for seed := range uint64(600) {
		in := testkit.RandomNetwork(testkit.Rand(seed), 4, 4, 2)
		optimum := testkit.NetworkOptimum(in)
		if seed%3 == 0 && optimum < model.Forbidden {
			limit := optimum + model.Cost(seed%2)
			if in.Cutoff = &limit; limit == optimum {
				optimum = model.Forbidden
			}
		}
		exchange := formulations.Exchange{OnBound: func(bound model.Cost) { require.LessOrEqual(t, bound, optimum) }}
		result, err := formulations.Solve(t.Context(), formulations.PCSP{}, in, varied(t, all, seed), exchange)
		require.NoError(t, err, "seed %d", seed)
		require.Equal(t, [2]model.Cost{optimum, optimum}, [2]model.Cost{result.Cost, result.Bound}, "seed %d", seed)
		require.Equal(t, optimum < model.Forbidden, result.Plan != nil && in.Score(result.Plan).Feasible, "seed %d", seed)
	}
}

func TestLinearRelaxationMatchesTheReference(t *testing.T) {
	for _, r := range testkit.References(t, "pcsp/") {
		if r.Objective == "lp-relaxation" {
			root, err := formulations.Bound(t.Context(), formulations.PCSP{}, read(t, r.File), formulations.Settings{Engine: lastEngine()}, false)
			require.NoError(t, err)
			require.True(t, root.Complete)
			require.InDelta(t, testkit.Expected(t, r.File, r.Objective), root.Bound, 1e-4, r.File)
		}
	}
}
