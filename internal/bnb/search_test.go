package bnb

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

const plenty = 1 << 30

// chordalProblem returns a problem in which the earlier neighbours of each vertex lie in a clique of a
// chordal graph, with the optimum that dynamic programming finds along that graph.
func chordalProblem(r *rand.Rand, n, width, values int) (*model.Problem, model.Cost) {
	weights := [][]int64{{1}, {5}, {1, 10, 100}, {1000}, {3, 1e9}}[r.IntN(5)]
	hardness := []float64{0, 0, 0.03, 0.15}[r.IntN(4)]
	frustrated, withUnary := r.IntN(3) > 0, r.IntN(2) == 0
	draw := func() model.Cost {
		if r.Float64() < hardness {
			return model.Forbidden
		}
		return model.Cost(r.Int64N(weights[r.IntN(len(weights))] + 1))
	}
	unary, scopes := make([][]model.Cost, n), make([][]int, n)
	var edges []model.Edge
	for v := range n {
		unary[v] = make([]model.Cost, 1+max(r.IntN(values), r.IntN(values), r.IntN(values)))
		for a := 1; withUnary && a < len(unary[v]); a++ {
			unary[v][a] = draw()
		}
		if v == 0 || r.IntN(40) == 0 {
			continue
		}
		parent := max(r.IntN(v), r.IntN(v), r.IntN(v))
		scopes[v] = append(slices.Clone(scopes[parent]), parent)
		for len(scopes[v]) > width || len(scopes[v]) > 1 && r.IntN(5) == 0 {
			i := r.IntN(len(scopes[v]) - 1)
			scopes[v] = slices.Delete(scopes[v], i, i+1)
		}
		for _, u := range scopes[v] {
			rows, cols := len(unary[u]), len(unary[v])
			cells, weight, reach := make([]model.Cost, rows*cols), draw(), r.IntN(1+values/2)
			for i := range cells {
				if a, b := i/cols, i%cols; !frustrated {
					cells[i] = draw()
				} else if max(a-b, b-a) <= reach {
					cells[i] = weight
				}
			}
			edges = append(edges, model.Edge{U: u, V: v, Penalty: model.NewTable(rows, cols, cells)})
		}
	}
	p, err := model.NewProblem(unary, edges, model.Cost(r.IntN(3)))
	if err != nil {
		panic(err)
	}
	return p, chordalOptimum(p, scopes)
}

func chordalOptimum(p *model.Problem, scopes [][]int) model.Cost {
	children := make([][]int, p.Len()+1)
	for v, scope := range scopes {
		parent := p.Len()
		if len(scope) > 0 {
			parent = scope[len(scope)-1]
		}
		children[parent] = append(children[parent], v)
	}
	values, memo := make([]int, p.Len()), map[[2]int]model.Cost{}
	var below func(parent int) model.Cost
	below = func(parent int) (total model.Cost) {
		for _, v := range children[parent] {
			key := [2]int{v, 0}
			for _, u := range scopes[v] {
				key[1] = key[1]*p.Size(u) + values[u]
			}
			if _, found := memo[key]; !found {
				least := model.Forbidden
				for values[v] = 0; values[v] < p.Size(v); values[v]++ {
					cost := model.Add(p.Unary(v)[values[v]], below(v))
					for _, u := range scopes[v] {
						arc, _ := p.Arc(u, v)
						cost = model.Add(cost, arc.Penalty.At(values[u], values[v]))
					}
					least = min(least, cost)
				}
				memo[key] = least
			}
			total = model.Add(total, memo[key])
		}
		return total
	}
	return model.Add(p.Constant(), below(p.Len()))
}

// watched returns an incumbent that fails the test if its bound ever passes the optimum.
func watched(t *testing.T, p *model.Problem, cutoff, optimum model.Cost) *model.Incumbent {
	best := model.NewIncumbent(p, cutoff)
	best.Watch(func() {
		if best.Bound() > optimum {
			t.Errorf("the bound %d is above the optimum %d", best.Bound(), optimum)
		}
	})
	return best
}

func requireSolved(t *testing.T, best *model.Incumbent, cutoff, optimum model.Cost, seed uint64) {
	t.Helper()
	require.True(t, best.Closed(), "seed %d", seed)
	require.Equal(t, min(cutoff, optimum), best.Cost(), "seed %d", seed)
	_, found := best.Best()
	require.Equal(t, optimum < cutoff, found, "seed %d", seed)
	require.False(t, t.Failed(), "seed %d", seed)
}

func drawCutoff(r *rand.Rand, optimum model.Cost) model.Cost {
	cutoffs := []model.Cost{model.Forbidden, model.Forbidden, optimum, optimum + 1, optimum + optimum/8 + 2, optimum / 2}
	return min(cutoffs[r.IntN(len(cutoffs))], model.Forbidden)
}

func TestEqualsBruteForce(t *testing.T) {
	for seed := range uint64(4000) {
		r := testkit.Rand(seed)
		p := testkit.RandomProblem(r, 7, 4)
		if seed%20 == 0 {
			p = testkit.RandomProblem(r, 3, 40)
		}
		optimum := testkit.Optimum(p)
		cutoff := drawCutoff(r, optimum)
		best := watched(t, p, cutoff, optimum)
		s := New(best, Settings{Threads: 1, MemoryLimit: plenty})
		s.flatWork *= int64(seed % 2)
		require.NoError(t, s.Run(t.Context(), math.MaxInt64))
		requireSolved(t, best, cutoff, optimum, seed)
	}
}

func TestEqualsDynamicProgramming(t *testing.T) {
	cached := 0
	for seed := range uint64(1500) {
		r := testkit.Rand(seed)
		p, optimum := chordalProblem(r, 10+r.IntN(40), 2+r.IntN(3), 2+r.IntN(4))
		cutoff := drawCutoff(r, optimum)
		best := watched(t, p, cutoff, optimum)
		s := New(best, Settings{Threads: 1 + int(seed%3), Seed: seed, MemoryLimit: plenty})
		s.flatWork *= int64(seed % 5 / 4)
		require.NoError(t, s.Run(t.Context(), math.MaxInt64), "seed %d", seed)
		requireSolved(t, best, cutoff, optimum, seed)
		cached += s.Stats().Cached
	}
	require.Greater(t, cached, 10000)
}

// eager makes a search decompose at once, as it would not for a problem of a test's size.
func eager(s *Search) *Search {
	s.flatWork = 0
	return s
}
