package solve_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

var (
	firstSeed = flag.Uint64("midsize.first", 0, "the first seed of the mid-size tests")
	seedScale = flag.Uint64("midsize.scale", 1, "multiplies the number of seeds of the mid-size tests")
)

// band is a PCSP whose vertex v has edges only to the width vertices before it. That keeps it easy for a
// sliding window and, once the vertices are shuffled, hard enough for the solvers to branch and prune.
type band struct {
	values, width int
	unary         [][]model.Cost
	// back[v][k] is the table between v and v − 1 − k, or nil.
	back [][][]model.Cost
}

func pickOne[T any](r *rand.Rand, options ...T) T { return options[r.IntN(len(options))] }

func randomBand(r *rand.Rand) *band {
	shape := pickOne(r, [2]int{2, 12}, [2]int{2, 9}, [2]int{3, 7}, [2]int{3, 5}, [2]int{4, 5}, [2]int{6, 4}, [2]int{13, 3})
	b := &band{values: shape[0], width: shape[1]}
	weights := pickOne(r, []model.Cost{1}, []model.Cost{1, 2, 3}, []model.Cost{1, 10, 100, 1000}, []model.Cost{1, 100, 1e4, 1e6},
		[]model.Cost{7, 1e9, 1e9 + 1}, []model.Cost{1, 1e14, 1e14 + 3}, []model.Cost{997, 1009, 1013})
	density, hardness := pickOne(r, 0.6, 0.8, 1), pickOne(r, 0, 0, 0.02, 0.1)
	kind, priced, gap := r.IntN(3), r.IntN(2) == 0, pickOne(r, 1000, 1000, 14)
	b.unary = make([][]model.Cost, 15+r.IntN(26))
	b.back = make([][][]model.Cost, len(b.unary))
	for v := range b.unary {
		b.unary[v], b.back[v] = make([]model.Cost, b.values), make([][]model.Cost, b.width)
		if priced {
			b.unary[v][r.IntN(b.values)] = pickOne(r, weights...)
		}
		for k := range min(v%gap, b.width) {
			if r.Float64() < density {
				b.back[v][k] = b.randomTable(r, kind, weights, hardness)
			}
		}
	}
	return b
}

// randomTable returns a separation, a separation of permuted values, or noise.
func (b *band) randomTable(r *rand.Rand, kind int, weights []model.Cost, hardness float64) []model.Cost {
	cells, order := make([]model.Cost, b.values*b.values), r.Perm(b.values)
	weight, reach := pickOne(r, weights...), r.IntN(1+(b.values-1)/2)
	if kind == 0 {
		slices.Sort(order)
	}
	for i := range cells {
		switch difference := i/b.values - order[i%b.values]; {
		case r.Float64() < hardness:
			cells[i] = model.Forbidden
		case kind == 2:
			cells[i] = pickOne(r, weights...) * model.Cost(r.IntN(3))
		case max(difference, -difference) <= reach:
			cells[i] = weight
		}
	}
	return cells
}

// optimum slides a window over the vertices. Digit k of a state is the value of vertex v − 1 − k.
func (b *band) optimum() model.Cost {
	states := int(math.Pow(float64(b.values), float64(b.width)))
	least := make([]model.Cost, states)
	for v := range b.unary {
		next := slices.Repeat([]model.Cost{model.Forbidden}, states)
		for state, before := range least {
			for a, cost := range b.unary[v] {
				cost = model.Add(cost, before)
				for k, rest := 0, state; k < b.width; k, rest = k+1, rest/b.values {
					if table := b.back[v][k]; table != nil {
						cost = model.Add(cost, table[a*b.values+rest%b.values])
					}
				}
				to := (state*b.values + a) % states
				next[to] = min(next[to], cost)
			}
		}
		least = next
	}
	return slices.Min(least)
}

// cliqueBand returns a short band of separations on overlapping cliques, whose gap triangles do not close.
func cliqueBand(r *rand.Rand) *band {
	shape := pickOne(r, [2]int{2, 12}, [2]int{3, 7}, [2]int{4, 5})
	b := &band{values: shape[0], width: shape[1]}
	weights := pickOne(r, []model.Cost{997, 1009, 1013}, []model.Cost{10, 20, 30}, []model.Cost{1, 100, 101, 102}, []model.Cost{1e9, 1e9 + 1})
	hardness := pickOne(r, 0, 0, 0.03)
	for v := range b.width + 2 + r.IntN(4) {
		b.unary, b.back = append(b.unary, make([]model.Cost, b.values)), append(b.back, make([][]model.Cost, b.width))
		b.unary[v][r.IntN(b.values)] = model.Cost(r.IntN(4))
		for k := range min(v, b.width) {
			b.back[v][k] = b.randomTable(r, 0, weights, hardness)
		}
	}
	return b
}

// midsizeProblem returns a shuffled band, its optimum, and a cutoff at or just above that, or none.
func midsizeProblem(t *testing.T, seed uint64, draw func(*rand.Rand) *band) (p *model.Problem, optimum, cutoff model.Cost) {
	r := testkit.Rand(seed)
	b := draw(r)
	place, unary := r.Perm(len(b.unary)), make([][]model.Cost, len(b.unary))
	var edges []model.Edge
	for v, tables := range b.back {
		unary[place[v]] = b.unary[v]
		for k, cells := range tables {
			if cells != nil {
				edges = append(edges, model.Edge{U: place[v], V: place[v-1-k], Penalty: model.NewTable(b.values, b.values, cells)})
			}
		}
	}
	p, err := model.NewProblem(unary, edges, 0)
	require.NoError(t, err)
	optimum = b.optimum()
	return p, optimum, model.Add(optimum, pickOne(r, 0, 1, 1, 1, 2+optimum/20, model.Forbidden, model.Forbidden))
}

// briefly bounds the time of one solve. Whatever a solve claims by then must hold.
func briefly(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	t.Cleanup(cancel)
	return ctx
}

func seeds(count uint64) (list []uint64) {
	for i := range count * *seedScale {
		list = append(list, *firstSeed+i)
	}
	return list
}

// With no local search to hand it the optimum, a wrong removal shows as a bound above it.
func TestBranchAndCutAloneOnMidsizeProblems(t *testing.T) {
	builtin := engine(t, "builtin")
	for _, seed := range seeds(12) {
		p, optimum, cutoff := midsizeProblem(t, seed, randomBand)
		best, ctx := model.NewIncumbent(p, cutoff), briefly(t)
		_, err := formulations.BranchAndCut(ctx, best, formulations.Settings{Engine: builtin, Seed: seed, SimplexOnly: seed%5 == 4})
		require.NoError(t, err, "seed %d", seed)
		require.LessOrEqual(t, best.Bound(), optimum, "seed %d", seed)
		require.True(t, best.Closed() || ctx.Err() != nil, "seed %d is left open", seed)
	}
}

func TestSmoothedTreeOnCliques(t *testing.T) {
	settings := formulations.Settings{Engine: engine(t, "builtin"), Families: []separation.Family{separation.Triangle{}}, NodeLimit: 60}
	nodes := 0
	for _, seed := range seeds(20) {
		p, optimum, cutoff := midsizeProblem(t, seed, cliqueBand)
		best := model.NewIncumbent(p, cutoff)
		report, err := formulations.BranchAndCut(t.Context(), best, settings)
		require.NoError(t, err, "seed %d", seed)
		require.LessOrEqual(t, best.Bound(), optimum, "seed %d", seed)
		require.True(t, best.Closed() || report.Stats.Nodes >= settings.NodeLimit, "seed %d is left open", seed)
		nodes += report.Stats.Nodes
	}
	require.Greater(t, nodes, 20)
}

func TestMethodsOnMidsizeProblems(t *testing.T) {
	all := []solve.Settings{
		{Method: solve.Auto}, {Method: solve.Search}, {Method: solve.DP}, {Method: solve.Refine},
		{Method: solve.Search, NoPresolve: true}, {Method: solve.Refine, Subsolver: solve.DP, NoPresolve: true},
	}
	for _, seed := range seeds(6) {
		p, optimum, cutoff := midsizeProblem(t, seed, randomBand)
		in := model.NewInstance("band", p)
		if in.Cutoff = &cutoff; cutoff == optimum {
			optimum = model.Forbidden
		}
		for _, settings := range all {
			settings.Seed, settings.Threads = seed, 1+int(seed%3)
			label, ctx := fmt.Sprint("seed ", seed, " by ", settings.Method), briefly(t)
			result, err := solve.Solve(ctx, in, settings)
			require.NoError(t, err, label)
			requireSound(t, result, optimum, label)
			require.True(t, result.Bound == result.Cost || ctx.Err() != nil, "%s is left open", label)
		}
	}
}
