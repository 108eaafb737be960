package solve_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

// colouring returns a complete graph whose edges charge equal values. Triangles leave it a wide gap.
func colouring(t *testing.T, r *rand.Rand) *model.Problem {
	shape, scale := pickOne(r, [2]int{13, 2}, [2]int{9, 3}, [2]int{7, 4}), pickOne[model.Cost](r, 1, 100, 1e12)
	unary, values := make([][]model.Cost, shape[0]), shape[1]
	var edges []model.Edge
	for v := range unary {
		unary[v] = make([]model.Cost, values)
		unary[v][r.IntN(values)] = model.Cost(r.IntN(3))
		for u := range v {
			cells, weight := make([]model.Cost, values*values), scale*model.Cost(1+r.IntN(20))
			for a := range values {
				cells[a*values+a] = weight
			}
			edges = append(edges, model.Edge{U: u, V: v, Penalty: model.NewTable(values, values, cells)})
		}
	}
	p, err := model.NewProblem(unary, edges, 0)
	require.NoError(t, err)
	return p
}

// Each problem is solved to the end with no local search, and then again with a stop somewhere on the way.
func TestTreesOnThreadsEqualBruteForce(t *testing.T) {
	builtin, nodes := engine(t, "builtin"), 0
	for _, seed := range seeds(12) {
		r := testkit.Rand(seed)
		p, label := colouring(t, r), fmt.Sprint("seed ", seed)
		optimum := testkit.Optimum(p)
		settings := formulations.Settings{
			Engine: builtin, Families: []separation.Family{separation.Triangle{}}, SimplexOnly: seed%2 == 0,
			Seed: seed, Threads: 2 + r.IntN(3),
		}
		best := model.NewIncumbent(p, pickOne(r, optimum+1, model.Forbidden))
		testkit.Guard(t, best, optimum, seed)
		report, err := formulations.BranchAndCut(t.Context(), best, settings)
		require.NoError(t, err, label)
		require.True(t, best.Closed(), label)
		require.Equal(t, optimum, best.Cost(), label)
		nodes += report.Stats.Nodes

		ctx, cancel := context.WithTimeout(t.Context(), time.Duration(r.Float64()*float64(report.Stats.Time)))
		result, err := solve.Solve(ctx, model.NewInstance("colouring", p), solve.Settings{
			Engine: builtin, Families: settings.Families, SimplexOnly: settings.SimplexOnly, Seed: seed, Threads: settings.Threads,
		})
		cancel()
		require.NoError(t, err, label)
		requireSound(t, result, optimum, label)
	}
	require.Greater(t, nodes, 50)
}
