package formulations_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

func TestBendersRootConvergesToTheLinearRelaxation(t *testing.T) {
	for seed := range uint64(600) {
		p := testkit.RandomProblem(testkit.Rand(seed), 8, 5)
		settings := formulations.Settings{Engine: engines()[int(seed)%len(engines())], Families: []separation.Family{}}
		want, err := formulations.RootBound(t.Context(), p, settings)
		require.NoError(t, err)
		root, err := formulations.Bound(t.Context(), formulations.Benders{}, model.NewInstance("random", p), settings, false)
		require.NoError(t, err)
		tolerance := 1e-5*(1+want.Bound) + 1e-11*float64(p.MaxCost())
		switch {
		case math.IsInf(want.Bound, 1):
			require.Equal(t, want.Bound, root.Bound, "seed %d", seed)
		case root.Bound < want.Bound-tolerance:
			// The rounds may end short of it only once their bound, rounded up, proves the optimum.
			require.Equal(t, float64(testkit.Optimum(p)), math.Ceil(root.Bound), "seed %d", seed)
		default:
			require.InDelta(t, want.Bound, root.Bound, tolerance, "seed %d", seed)
		}
	}
}

func TestBendersRootMatchesTheReference(t *testing.T) {
	for _, file := range []string{"pcsp/celar6-d2.wcsp", "pcsp/celar6-d5.wcsp", "pcsp/celar8-d2.wcsp"} {
		root, err := formulations.Bound(t.Context(), formulations.Benders{}, read(t, file), formulations.Settings{Engine: lastEngine()}, false)
		require.NoError(t, err)
		require.InDelta(t, testkit.Expected(t, file, "lp-relaxation"), root.Bound, 1e-3, file)
	}
}

// magnified multiplies the penalties of the edges and adds a little, so that no float64 holds them.
func magnified(t *testing.T, p *model.Problem) *model.Problem {
	factor := model.MaxTotal / 2 / (p.MaxCost() + 1)
	var unary [][]model.Cost
	for v := range p.Len() {
		unary = append(unary, p.Unary(v))
	}
	var edges []model.Edge
	for _, e := range p.Edges() {
		var cells []model.Cost
		for k, cost := range e.Penalty.Cells() {
			if cost < model.Forbidden {
				cost = cost*factor + model.Cost(k%3)
			}
			cells = append(cells, cost)
		}
		edges = append(edges, model.Edge{U: e.U, V: e.V, Penalty: model.NewTable(p.Size(e.U), p.Size(e.V), cells)})
	}
	large, err := model.NewProblem(unary, edges, 0)
	require.NoError(t, err)
	return large
}

func TestBendersEqualsBruteForce(t *testing.T) {
	for seed := range uint64(600) {
		p := testkit.RandomProblem(testkit.Rand(seed), 7, 4)
		if seed%5 == 0 {
			p = magnified(t, testkit.RandomProblem(testkit.Rand(seed), 5, 3))
		}
		best := model.NewIncumbent(p, model.Forbidden)
		report, err := formulations.Benders{}.Solve(t.Context(), best, formulations.Settings{Engine: engines()[int(seed)%len(engines())]})
		require.NoError(t, err)
		require.Empty(t, report.Caveats, "seed %d", seed)
		require.Equal(t, testkit.Optimum(p), best.Cost(), "seed %d", seed)
		require.True(t, best.Closed(), "seed %d", seed)
	}
}

func TestBendersStopsWithAValidBound(t *testing.T) {
	p := dense(t, 1, 8, 3)
	optimum := testkit.Optimum(p)
	for polls := 1.0; polls < 1e5; polls *= 1.7 {
		best := model.NewIncumbent(p, model.Forbidden)
		_, err := formulations.Benders{}.Solve(newFuse(t, int64(polls)), best, formulations.Settings{Engine: engines()[0]})
		require.NoError(t, err)
		require.LessOrEqual(t, best.Bound(), optimum)
	}
}
