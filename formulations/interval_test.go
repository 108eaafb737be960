package formulations_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

func TestIntervalCountsAreThoseOfTable61(t *testing.T) {
	for file, want := range map[string][2]int{
		"scen06": {7876, 4366}, "scen07": {16_371, 9395}, "scen08": {34_874, 19_064}, "graph13": {32_949, 17_651},
		"graph11": {23_211 + 12_820 - 12_280, 12_631}, // The table has 23,211, as if its 12,820 y were 12,280.
	} {
		in := read(t, "calma/"+file)
		binaries, rows, err := formulations.IntervalCounts(in)
		require.NoError(t, err)
		require.Equal(t, want, [2]int{binaries, rows}, file)
		program, err := formulations.Interval{}.Build(t.Context(), in, formulations.Settings{})
		require.NoError(t, err)
		require.Len(t, program.Model.Rows, rows, file)
	}
}

func TestTheStrongerModelsHaveStrongerRelaxations(t *testing.T) {
	for _, pair := range [][2]formulations.Formulation{
		{formulations.Interval{}, formulations.Interval{Strong: true}},
		{formulations.Compact{}, formulations.Pairwise{}},
		{formulations.Pairwise{}, formulations.Pairwise{Sums: true}},
	} {
		stronger := 0
		for seed := range uint64(400) {
			in := testkit.RandomNetwork(testkit.Rand(seed), 6, 5, 1)
			var bounds [2]float64
			for i, f := range pair {
				root, err := formulations.Bound(t.Context(), f, in, formulations.Settings{Engine: engines()[0]}, false)
				require.NoError(t, err)
				bounds[i] = math.Min(root.Bound, 1e9)
			}
			require.GreaterOrEqual(t, bounds[1], bounds[0]-1e-6, "%s, seed %d", pair[1].Name(), seed)
			if bounds[1] > bounds[0]+1e-3 {
				stronger++
			}
		}
		require.Greater(t, stronger, 5, pair[1].Name())
	}
}

func TestRefusalsSayWhy(t *testing.T) {
	tables := model.NewInstance("tables", dense(t, 0, 3, 2))
	demanding, span := threeOnTwo(), threeOnTwo()
	demanding.Network.Transmitters[1].Demand, span.Objective = 2, model.Span
	for _, c := range []struct {
		f        formulations.Formulation
		in       *model.Instance
		families []separation.Family
		reason   string
	}{
		{formulations.Interval{}, tables, nil, "no frequencies"},
		{formulations.Interval{Strong: true}, tables, nil, "no frequencies"},
		{formulations.Compact{}, demanding, nil, "b needs 2 channels"},
		{formulations.Pairwise{}, span, nil, "not span"},
		{formulations.Benders{}, span, nil, "not span"},
		{formulations.Pairwise{}, tables, separation.Defaults(separation.Heuristic), "families of cuts"},
	} {
		_, err := c.f.Build(t.Context(), c.in, formulations.Settings{Families: c.families})
		require.ErrorIs(t, err, formulations.ErrNotApplicable)
		require.ErrorContains(t, err, c.reason)
	}
}

func TestIdleAndStarvedTransmitters(t *testing.T) {
	idle, starved := threeOnTwo(), threeOnTwo()
	idle.Network.Transmitters[0].Demand, starved.Network.Transmitters[1].Channels = 0, nil
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, name := range []string{"interval", "interval-strong", "pairwise", "pairwise-sums", "compact", "benders"} {
		f, err := formulations.Lookup(name)
		require.NoError(t, err)
		for in, want := range map[*model.Instance]model.Cost{idle: 0, starved: model.Forbidden} {
			result, err := formulations.Solve(t.Context(), f, in, formulations.Settings{Engine: engines()[0], Names: true}, formulations.Exchange{})
			require.NoError(t, err, name)
			require.Equal(t, [2]model.Cost{want, want}, [2]model.Cost{result.Cost, result.Bound}, name)
		}
		_, err = f.Build(ended, threeOnTwo(), formulations.Settings{})
		require.ErrorIs(t, err, context.Canceled, name)
	}
}
