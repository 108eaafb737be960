package discover_test

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/discover"
	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/separation"
)

func none() []separation.Family { return []separation.Family{} }

// frustrated returns a problem with random costs on a dense graph, whose linear relaxation is weak.
func frustrated(t *testing.T, seed uint64, vertices, values int) *model.Problem {
	r := testkit.Rand(seed)
	var edges []model.Edge
	for v := range vertices {
		for u := range v {
			cells := make([]model.Cost, values*values)
			for i := range cells {
				cells[i] = model.Cost(r.IntN(3))
			}
			// Two values would rather differ, and more would rather follow a random matching.
			matching := []int{1, 0}
			if values > 2 {
				matching = r.Perm(values)
			}
			for i := range cells {
				if matching[i/values] != i%values {
					cells[i] += 20
				}
			}
			edges = append(edges, model.Edge{U: u, V: v, Penalty: model.NewTable(values, values, cells)})
		}
	}
	p, err := model.NewProblem(slices.Repeat([][]model.Cost{make([]model.Cost, values)}, vertices), edges, 0)
	require.NoError(t, err)
	return p
}

// runRounds interrupts the work after so many rounds on the first instance.
func runRounds(t *testing.T, rounds int, settings discover.Settings, instances ...*model.Instance) *discover.Result {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings.Threads, settings.Progress = 1, func(r *discover.Result) {
		if r.Outcomes[0].Rounds == rounds {
			cancel()
		}
	}
	result, err := discover.Run(ctx, instances, settings)
	require.NoError(t, err)
	return result
}

func requireGainsAddUp(t *testing.T, result *discover.Result) {
	for i, o := range result.Outcomes {
		sum := 0.0
		for _, c := range result.Classes {
			require.GreaterOrEqual(t, c.Gains[i], 0.0)
			sum += c.Gains[i]
		}
		if !math.IsInf(o.Bound, 1) {
			require.InDelta(t, o.Bound-o.Stall, sum, 1e-6+1e-10*o.Bound)
		}
	}
}

func TestBoundsAreValidOnRandomProblems(t *testing.T) {
	classes := 0
	for seed := range uint64(300) {
		p := testkit.RandomProblem(testkit.Rand(seed), 6, 4)
		result := runRounds(t, 15, discover.Settings{Families: none(), VerifyCuts: true, Seed: seed}, model.NewInstance("test", p))
		o, optimum := result.Outcomes[0], testkit.Optimum(p)
		if optimum < model.Forbidden {
			require.LessOrEqual(t, o.Bound, float64(optimum), "seed %d", seed)
		}
		require.GreaterOrEqual(t, o.Cost, optimum, "seed %d", seed)
		if o.Stopped == discover.Closed {
			require.Equal(t, optimum, o.Cost, "seed %d", seed)
		}
		requireGainsAddUp(t, result)
		classes += len(written(t, result))
		_, err := json.Marshal(result)
		require.NoError(t, err)
	}
	require.Greater(t, classes, 10)
}

func TestLocalCutsPassVerificationAndCloseSmallProblems(t *testing.T) {
	local, err := separation.Lookup(separation.Heuristic, "local")
	require.NoError(t, err)
	weak := 0
	for seed := range uint64(40) {
		size := [][2]int{{3, 5}, {4, 3}, {5, 3}, {7, 2}}[seed%4]
		p := frustrated(t, seed, size[0], size[1])
		root, err := formulations.RootBound(t.Context(), p, formulations.Settings{Engine: simplex.Engine(), Families: local, VerifyCuts: true, Closure: true, Seed: seed})
		require.NoError(t, err)
		require.InDelta(t, float64(testkit.Optimum(p)), root.Bound, 1e-4, "seed %d", seed)
		if root.Relaxation < root.Bound-0.1 {
			weak++
		}
	}
	require.Greater(t, weak, 20)
}

func TestGainsCountFromTheStallAndClassesServeTheNextInstance(t *testing.T) {
	triangle := []separation.Family{separation.Triangle{Mode: separation.Exact}}
	problems := []*model.Problem{frustrated(t, 1, 7, 2), frustrated(t, 2, 7, 2)}
	result := run(t, discover.Settings{Families: triangle}, problems...)
	for i, o := range result.Outcomes {
		require.InDelta(t, rootBound(t, problems[i], 0), o.Linear, 1e-6)
		require.InDelta(t, rootBound(t, problems[i], 0, triangle), o.Stall, 1e-6)
		require.InDelta(t, 1, o.GapClosed(o.Bound-o.Stall), 1e-6)
	}
	requireGainsAddUp(t, result)
	for _, c := range result.Classes {
		require.NotEqual(t, "cycle-3", c.Inequality.Name)
		require.Positive(t, c.Violated)
	}
	other := frustrated(t, 3, 9, 2)
	require.Greater(t, rootBound(t, other, 0, triangle, written(t, result)), rootBound(t, other, 0, triangle)+1)
}

func TestThreadsDoNotChangeTheClasses(t *testing.T) {
	p := frustrated(t, 1, 6, 3)
	one, two := run(t, discover.Settings{Families: none()}, p), run(t, discover.Settings{Families: none(), Threads: 2}, p)
	require.NotEmpty(t, one.Classes)
	require.Equal(t, one.Classes, two.Classes)
}

func TestAnInterruptKeepsTheClassesSoFar(t *testing.T) {
	in := model.NewInstance("test", frustrated(t, 1, 9, 3))
	result := runRounds(t, 2, discover.Settings{Families: none()}, in, in)
	require.NotEmpty(t, written(t, result))
	require.Greater(t, result.Outcomes[0].Bound, result.Outcomes[0].Stall)
	require.Equal(t, discover.Interrupted, result.Outcomes[0].Stopped)
	require.True(t, math.IsNaN(result.Outcomes[1].Stall))
}

// With so many copies of each value, the model is too large for linear programs, and has the same bounds.
func TestSmoothedRoundsAgreeWithLinearPrograms(t *testing.T) {
	const copies = 25
	small := frustrated(t, 1, 7, 2)
	edges := slices.Clone(small.Edges())
	for i, e := range edges {
		cells := make([]model.Cost, 4*copies*copies)
		for k := range cells {
			cells[k] = 100 * e.Penalty.Cells()[k/(2*copies)%2*2+k%2]
			if k/(2*copies) >= 2 || k%(2*copies) >= 2 {
				cells[k] += 5000
			}
		}
		edges[i].Penalty = model.NewTable(2*copies, 2*copies, cells)
	}
	large, err := model.NewProblem(slices.Repeat([][]model.Cost{make([]model.Cost, 2*copies)}, small.Len()), edges, 0)
	require.NoError(t, err)
	triangle := []separation.Family{separation.Triangle{}}
	result := run(t, discover.Settings{Families: triangle}, large)
	o, stall, optimum := result.Outcomes[0], 100*rootBound(t, small, 0, triangle), 100*float64(testkit.Optimum(small))
	require.True(t, o.StallSmoothed)
	require.LessOrEqual(t, o.Stall, stall+1e-6)
	require.InDelta(t, stall, o.Stall, 0.02*(optimum-stall))
	require.LessOrEqual(t, o.Bound, optimum)
	require.Greater(t, o.GapClosed(o.Bound-o.Stall), 0.95)
	requireGainsAddUp(t, result)
}

func TestTrianglesLeadToTheCliqueCycleInequalitiesOnCELAR(t *testing.T) {
	in, err := format.ReadFile(testkit.Data(t, "hard/pcsp/celar6b.wcsp"), format.Settings{})
	require.NoError(t, err)
	result, err := discover.Run(t.Context(), []*model.Instance{in}, discover.Settings{Families: []separation.Family{separation.Triangle{}}, Threads: 1})
	require.NoError(t, err)
	o := result.Outcomes[0]
	require.InDelta(t, 50726, o.Stall, 1e-3)
	require.InDelta(t, 50930, o.Bound, 1e-3)
	require.Equal(t, "clique-cycle", result.Classes[0].Family)
}
