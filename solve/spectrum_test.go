package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp/highs"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/model/generate"
	"github.com/freqcut/freqcut/solve"
)

var spectrumFormulations = map[model.Objective][]formulations.Formulation{
	model.Order: {formulations.Order{}}, model.Span: {formulations.Span{}, formulations.SpanLU{}},
	model.MaxFrequency: {formulations.MaxFrequency{}}, model.Blocking: {formulations.Blocking{}},
}

// randomSpectrum varies a random network in all that the objectives of chapter 2 depend on.
func randomSpectrum(r *rand.Rand, objective model.Objective) *model.Instance {
	in := testkit.RandomNetwork(r, 4, 6, 2)
	in.Objective = objective
	shift, traffic, shared := []int{0, 0, -5, 868_000}[r.IntN(4)], r.IntN(2) == 0, r.IntN(3) == 0
	for i := range in.Network.Transmitters {
		t := &in.Network.Transmitters[i]
		if shared {
			t.Channels, t.Penalties = []int{1, 2, 3, 4, 5}, nil
		}
		for k := range t.Channels {
			t.Channels[k] += shift
		}
		for k := range t.Penalties {
			t.Penalties[k] *= model.Cost(r.IntN(3) / 2)
		}
		if r.IntN(12) == 0 {
			t.Demand = 3 * r.IntN(2)
		}
		if t.MinDemand = r.IntN(t.Demand+1) * r.IntN(2); traffic {
			t.Traffic = 5 * r.Float64()
		}
	}
	in.InterferenceLimit = model.Cost([]int{0, 2, 4, 900}[r.IntN(4)])
	return in
}

func spectrumOptimum(in *model.Instance) model.Cost {
	best := model.Forbidden
	for plan := range testkit.Plans(in.Network, in.Objective == model.Blocking) {
		if score := in.Score(plan); score.Feasible {
			best = min(best, score.Cost)
		}
	}
	return best
}

func TestSpectrumObjectivesEqualBruteForce(t *testing.T) {
	_, noHiGHS := highs.Find()
	builtin, err := solve.FindEngine("builtin")
	require.NoError(t, err)
	for objective, models := range spectrumFormulations {
		for seed := range uint64(120) {
			in := randomSpectrum(testkit.Rand(seed), objective)
			optimum, label := spectrumOptimum(in), fmt.Sprint(objective, " seed ", seed)
			all := []solve.Settings{{Threads: 1 + int(seed%2), Seed: seed}}
			for _, f := range models {
				all = append(all, solve.Settings{Formulation: f, NoPresolve: seed%4 > 0})
				if noHiGHS == nil && seed%3 == 0 {
					all = append(all, solve.Settings{Formulation: f, Method: solve.MIP, NoPresolve: true})
				}
				cold, err := formulations.Solve(t.Context(), f, in, formulations.Settings{Engine: builtin}, formulations.Exchange{})
				require.NoError(t, err, label)
				require.Equal(t, [2]model.Cost{optimum, optimum}, [2]model.Cost{cold.Cost, cold.Bound}, "%s by %s", label, f.Name())
				root, err := solve.Bound(t.Context(), in, solve.Cuts, solve.Settings{Formulation: f})
				require.NoError(t, err, label)
				require.True(t, optimum == model.Forbidden || root.Bound <= float64(optimum), "%s by %s", label, f.Name())
			}
			for _, settings := range all {
				result, err := solve.Solve(t.Context(), in, settings)
				require.NoError(t, err, label)
				require.Equal(t, [2]model.Cost{optimum, optimum}, [2]model.Cost{result.Cost, result.Bound}, "%s with %+v", label, settings)
			}
			local, err := solve.Solve(t.Context(), in, solve.Settings{Method: solve.Local, Threads: 1})
			require.NoError(t, err, label)
			require.Equal(t, optimum, local.Cost, label)
		}
	}
}

func TestPublishedOrdersAndLargestFrequencies(t *testing.T) {
	references := testkit.References(t, "colouring/")
	for _, name := range []string{"scen02", "scen04", "scen05", "graph01", "graph03"} {
		references = append(references, testkit.References(t, "calma/"+name)...)
	}
	for _, reference := range references {
		in, err := format.ReadFile(testkit.Data(t, reference.File), format.Settings{Objective: model.Objective(reference.Objective)})
		require.NoError(t, err)
		result, err := solve.Solve(t.Context(), in, solve.Settings{Threads: 1})
		require.NoError(t, err)
		require.Equal(t, solve.Optimal, result.Status, reference.File)
		require.Equal(t, reference.Value, strconv.Itoa(int(result.Cost)), reference.File)
	}
}

func TestCliqueInequalitiesRaiseTheOrderBound(t *testing.T) {
	in, err := generate.Hexagonal(generate.Grid{Rows: 2, Columns: 2, Demands: []int{2}, Reuse: []float64{math.Sqrt(3)}, Channels: 12})
	require.NoError(t, err)
	in.Objective = model.Order
	root, err := solve.Bound(t.Context(), in, solve.Cuts, solve.Settings{})
	require.NoError(t, err)
	require.InDelta(t, 2, root.Linear, 1e-6, "the demand of one cell")
	require.InDelta(t, 6, root.Bound, 1e-6, "the demand of a triangle")
}

func TestSpectrumRefusesWhatDoesNotApply(t *testing.T) {
	in := randomSpectrum(testkit.Rand(1), model.Order)
	for _, method := range []solve.Method{solve.DP, solve.Search, solve.Refine, solve.Benders} {
		_, err := solve.Solve(t.Context(), in, solve.Settings{Method: method})
		require.ErrorContains(t, err, "is for the objective interference")
	}
	_, err := solve.Solve(t.Context(), in, solve.Settings{Formulation: formulations.Span{}})
	require.ErrorIs(t, err, formulations.ErrNotApplicable)

	large, err := generate.Hexagonal(generate.Grid{Rows: 30, Columns: 30, Demands: []int{2}, Channels: 3000})
	require.NoError(t, err)
	_, err = solve.Model(t.Context(), large, solve.Settings{}, false)
	require.ErrorContains(t, err, "would pass the limit")
}
