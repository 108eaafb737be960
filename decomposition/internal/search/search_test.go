package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/decomposition/internal/softac"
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
		if seed%2 == 0 {
			eager(s)
		}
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
		if seed%5 > 0 {
			eager(s)
		}
		require.NoError(t, s.Run(t.Context(), math.MaxInt64), "seed %d", seed)
		requireSolved(t, best, cutoff, optimum, seed)
		cached += s.Stats().Cached
	}
	require.Greater(t, cached, 5000)
}

// eager makes a search decompose at once, and mostly merge soon, as it would not at the size of a test.
func eager(s *Search) *Search {
	s.policy.flatWork = 0
	if n := s.best.Problem().Len(); n%3 > 0 {
		s.policy = policy{narrowWork: int64(n % 7), mergeBits: float64(n % 4), mergeVisits: int64(n % 5), minorWork: int64(n % 2 * 1000)}
	}
	return s
}

func TestLargeDomainsMergeSubtrees(t *testing.T) {
	merged := 0
	for seed := range uint64(60) {
		r := testkit.Rand(seed)
		p, optimum := chordalProblem(r, 20+r.IntN(20), 3, 14)
		cutoff := drawCutoff(r, optimum)
		best := watched(t, p, cutoff, optimum)
		s := eager(New(best, Settings{Threads: 1 + int(seed%2), Seed: seed, MemoryLimit: plenty}))
		for !best.Closed() {
			require.NoError(t, s.Run(t.Context(), 2000), "seed %d", seed)
			if s.stage != nil && slices.ContainsFunc(s.stage.subtrees, func(t *subtree) bool { return t.merged.Load() }) {
				merged++
			}
		}
		requireSolved(t, best, cutoff, optimum, seed)
	}
	require.Greater(t, merged, 20)
}

func TestUsesAssignmentsOfferedMeanwhile(t *testing.T) {
	for seed := range uint64(200) {
		r := testkit.Rand(seed)
		p, optimum := chordalProblem(r, 20+r.IntN(30), 4, 4)
		best, other := watched(t, p, model.Forbidden, optimum), model.NewIncumbent(p, model.Forbidden)
		var plans []model.Assignment
		other.Watch(func() {
			if a, found := other.Best(); found && (plans == nil || !slices.Equal(a, plans[len(plans)-1])) {
				plans = append(plans, a)
			}
		})
		require.NoError(t, New(other, Settings{Threads: 1, MemoryLimit: plenty}).Run(t.Context(), math.MaxInt64))
		// Each change of the incumbent, in the middle of a dive or not, brings the next better assignment.
		var next atomic.Int64
		var busy atomic.Bool
		best.Watch(func() {
			if busy.CompareAndSwap(false, true) {
				if i := int(next.Add(2)); i < len(plans)+2 && len(plans) > 0 {
					best.Offer(plans[min(i, len(plans)-1)])
				}
				busy.Store(false)
			}
		})
		s := eager(New(best, Settings{Threads: 1 + int(seed%3), MemoryLimit: plenty}))
		require.NoError(t, s.Run(t.Context(), math.MaxInt64), "seed %d", seed)
		requireSolved(t, best, model.Forbidden, optimum, seed)
	}
}

func TestStaysExactAtTheMemoryLimit(t *testing.T) {
	full := 0
	for seed := range uint64(300) {
		r := testkit.Rand(seed)
		p, optimum := chordalProblem(r, 10+r.IntN(25), 3, 4)
		best, threads := watched(t, p, model.Forbidden, optimum), 1+int(seed%2)
		tables := softac.Size(p, allValues(p), p.MaxCost()+1, threads)
		s := New(best, Settings{Threads: threads, MemoryLimit: tables - 1})
		require.NoError(t, s.Run(t.Context(), math.MaxInt64))
		require.Equal(t, Stats{MemoryFull: true}, s.Stats())

		s = eager(New(best, Settings{Threads: threads, MemoryLimit: tables + r.Int64N(2000)}))
		require.NoError(t, s.Run(t.Context(), math.MaxInt64), "seed %d", seed)
		requireSolved(t, best, model.Forbidden, optimum, seed)
		if s.Stats().MemoryFull {
			full++
		}
	}
	require.Greater(t, full, 50)
}

// Forbidden pairs count as top, and many of them add up to far more than an int64 holds.
func TestLargestCosts(t *testing.T) {
	const n, huge = 40, model.MaxTotal / 2
	for _, feasible := range []bool{true, false} {
		unary := slices.Repeat([][]model.Cost{{0, 0}}, n)
		unary[0], unary[1] = []model.Cost{huge, huge - 1}, []model.Cost{huge - 5, huge}
		equal := model.NewTable(2, 2, []model.Cost{0, model.Forbidden, model.Forbidden, 0})
		optimum := 2*huge - 5
		if !feasible {
			equal = model.NewTable(2, 2, slices.Repeat([]model.Cost{model.Forbidden}, 4))
			optimum = model.Forbidden
		}
		var edges []model.Edge
		for u := range n {
			for v := range u {
				edges = append(edges, model.Edge{U: u, V: v, Penalty: equal})
			}
		}
		p, err := model.NewProblem(unary, edges, 0)
		require.NoError(t, err)
		best := watched(t, p, model.Forbidden, optimum)
		require.NoError(t, eager(New(best, Settings{Threads: 1, MemoryLimit: plenty})).Run(t.Context(), math.MaxInt64))
		requireSolved(t, best, model.Forbidden, optimum, 0)
	}
}
