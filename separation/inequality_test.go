package separation_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	sep "github.com/freqcut/freqcut/separation"
)

// randomInequality has overlapping sets, repeated edges and edges in both directions.
func randomInequality(r *rand.Rand, p *model.Problem) sep.Inequality {
	set := func(v int) sep.Set { return r.Perm(p.Size(v))[:r.IntN(p.Size(v)+1)] }
	var sum sep.Expr
	for range r.IntN(9) * min(p.Len(), 1) {
		u := r.IntN(p.Len())
		term := sep.Y(u, set(u))
		if arcs := p.Arcs(u); len(arcs) > 0 && r.IntN(3) > 0 {
			v := arcs[r.IntN(len(arcs))].To
			term = sep.Z(u, set(u), v, set(v))
		}
		sum = sum.Plus(term.Times(r.IntN(7) - 3))
	}
	return sum.AtLeast(r.IntN(4) - 3)
}

func eachRandomInequality(t *testing.T, check func(t *testing.T, r *rand.Rand, p *model.Problem, q sep.Inequality)) {
	for seed := range uint64(1000) {
		r := testkit.Rand(seed)
		p := testkit.RandomProblem(r, 5, 4)
		check(t, r, p, randomInequality(r, p))
	}
}

func TestSparseIsEquivalentAndDisjoint(t *testing.T) {
	eachRandomInequality(t, func(t *testing.T, r *rand.Rand, p *model.Problem, q sep.Inequality) {
		sparse := q.Sparse(p)
		for a := range testkit.Assignments(p) {
			if q.Slack(a) != sparse.Slack(a) {
				t.Fatalf("%v and %v differ at %v", q, sparse, a)
			}
			for i, s := range sparse.Terms {
				for _, other := range sparse.Terms[:i] {
					both := sep.Expr{s}.AtLeast(0).Slack(a) * sep.Expr{other}.AtLeast(0).Slack(a)
					require.False(t, both != 0 && s.U == other.U && s.V == other.V, "%v", sparse)
				}
			}
		}
		point := randomPoint(t, r, sep.NewSpace(p, 0), p, 4, 1)
		require.InDelta(t, q.Violation(point), sparse.Violation(point), 1e-9)
	})
}

func TestSparseUsesTheSmallerSets(t *testing.T) {
	p := graph(testkit.Rand(0), []int{4, 4, 4}, complete)
	large, small := sep.Set{0, 1, 2}, sep.Set{3}
	q := sep.Sum(sep.Y(0, large), sep.Z(1, large, 2, small)).Minus(sep.Z(0, large, 1, large), sep.Z(0, large, 2, small)).AtLeast(0)
	require.Equal(t, "y(1,{3}) - z(0,{3},1,{3}) + z(0,{3},2,{3}) - z(1,{3},2,{3}) >= 0", q.Sparse(p).String())
}

// allowed reports whether an assignment avoids everything forbidden among the vertices.
func allowed(p *model.Problem, vertices []int, a model.Assignment) bool {
	return !slices.ContainsFunc(vertices, func(v int) bool {
		return p.Unary(v)[a[v]] == model.Forbidden || slices.ContainsFunc(p.Arcs(v), func(arc model.Arc) bool {
			return slices.Contains(vertices, arc.To) && arc.Penalty.At(a[v], a[arc.To]) == model.Forbidden
		})
	})
}

func TestChecksAgreeWithEnumeration(t *testing.T) {
	eachRandomInequality(t, func(t *testing.T, _ *rand.Rand, p *model.Problem, q sep.Inequality) {
		var invalid, invalidIfAllowed bool
		for a := range testkit.Assignments(p) {
			if q.Slack(a) < 0 {
				invalid, invalidIfAllowed = true, invalidIfAllowed || allowed(p, q.Vertices(), a)
			}
		}
		witness, err := q.Check(t.Context(), p)
		require.NoError(t, err)
		require.Equal(t, invalid, witness != nil && q.Slack(witness) < 0, "%v", q)
		require.Equal(t, invalid, witness != nil, "%v", q)
		witness, err = q.CheckAllowed(t.Context(), p)
		require.NoError(t, err)
		require.Equal(t, invalidIfAllowed, witness != nil, "%v", q)
		require.True(t, witness == nil || q.Slack(witness) < 0 && allowed(p, q.Vertices(), witness), "%v", q)
	})
}

func TestLiftTreatsCopiesAsTheirParent(t *testing.T) {
	eachRandomInequality(t, func(t *testing.T, r *rand.Rand, p *model.Problem, q sep.Inequality) {
		parent, fine, coarse := make([][]int, p.Len()), make(model.Assignment, p.Len()), make(model.Assignment, p.Len())
		for v := range parent {
			for range 1 + r.IntN(6) {
				parent[v] = append(parent[v], r.IntN(p.Size(v)))
			}
			fine[v] = r.IntN(len(parent[v]))
			coarse[v] = parent[v][fine[v]]
		}
		require.Equal(t, q.Slack(coarse), q.Lift(parent).Slack(fine))
	})
}

func TestFitsRefusesWhatTheProblemLacks(t *testing.T) {
	p := graph(testkit.Rand(0), []int{2, 2, 2}, func(u, v int) bool { return v == u+1 })
	one := sep.Set{1}
	for want, e := range map[string]sep.Expr{
		"y(3,{1}): not increasing": sep.Y(3, one),
		"y(-1,{1}): not":           sep.Y(-1, one),
		"y(0,{2}): not":            sep.Y(0, sep.Set{2}),
		"y(0,{1,0}): not":          {{Coef: 1, A: sep.Set{1, 0}, V: -1}},
		"0 and 2 are not adjacent": sep.Z(0, one, 2, one),
		"1 and 1 are not adjacent": sep.Z(1, one, 1, one),
		"too large":                sep.Y(0, one).Times(1 << 31),
	} {
		require.ErrorContains(t, e.AtMost(1).Fits(p), want)
	}
}

// fixed is a family that always returns the same inequalities.
type fixed []sep.Inequality

func (fixed) Name() string                                            { return "fixed" }
func (f fixed) Separate(context.Context, *sep.Point) []sep.Inequality { return f }

// halves is the point of a triangle with y = 1/2 on values 0 and 1 and different values on each edge. Value
// 2 has the penalties of value 0, and values 3 and 4 those of value 1. Equal values below 2 cost equal.
func halves(t *testing.T, equal model.Cost) *sep.Point {
	cells, z := make([]model.Cost, 25), make([]float64, 25)
	like := []int{0, 1, 0, 1, 1}
	for i := range cells {
		if like[i/5] == like[i%5] {
			cells[i] = 1
		}
	}
	cells[0], cells[6], z[1], z[5] = equal, equal, 0.5, 0.5
	table := model.NewTable(5, 5, cells)
	p, err := model.NewProblem(slices.Repeat([][]model.Cost{make([]model.Cost, 5)}, 3),
		[]model.Edge{{U: 0, V: 1, Penalty: table}, {U: 0, V: 2, Penalty: table}, {U: 1, V: 2, Penalty: table}}, 0)
	require.NoError(t, err)
	point, err := sep.NewPoint(p, slices.Repeat([][]float64{{0.5, 0.5, 0, 0, 0}}, 3), slices.Repeat([][]float64{z}, 3))
	require.NoError(t, err)
	return point
}

func TestCutsAreCompletedBySimilarityAndMadeSparse(t *testing.T) {
	b := sep.Set{1}
	q := sep.Sum(sep.Y(0, b), sep.Y(1, b), sep.Y(2, b)).Minus(sep.Z(0, b, 1, b), sep.Z(0, b, 2, b), sep.Z(1, b, 2, b)).AtMost(1)
	cuts, err := halves(t, 1).Cuts(t.Context(), fixed{q, sep.Y(0, b).AtMost(1), q}, 10)
	require.NoError(t, err)
	require.Equal(t, "[-y(0,{0,2}) - y(1,{0,2}) - y(2,{0,2}) + z(0,{0,2},1,{0,2}) + z(0,{0,2},2,{0,2}) + z(1,{0,2},2,{0,2}) >= -1]", fmt.Sprint(cuts))
}

func TestACutThatRestsOnForbiddenPairsIsNotCompleted(t *testing.T) {
	a := sep.Set{0}
	q := sep.Sum(sep.Y(0, a), sep.Y(1, a), sep.Y(2, a)).AtMost(1)
	point := halves(t, model.Forbidden)
	cuts, err := point.Cuts(t.Context(), fixed{q}, 10)
	require.NoError(t, err)
	require.Equal(t, []sep.Inequality{q}, cuts)
	_, err = point.Cuts(t.Context(), fixed{sep.Y(7, a).AtMost(0)}, 10)
	require.ErrorContains(t, err, `family "fixed"`)
}

func TestSubgraphsAgreeWithEnumeration(t *testing.T) {
	for seed := range uint64(200) {
		r := testkit.Rand(seed)
		density := r.Float64()
		p := graph(r, slices.Repeat([]int{3}, 8), func(_, _ int) bool { return r.Float64() < density })
		point := randomPoint(t, r, sep.NewSpace(p, 0), p, 3, 1)
		var cycles, fours, maximal [][]int
		for subset := range append(sep.Set(point.Fractional()), 8).Subsets() {
			if subset.Has(8) || len(subset) < 3 {
				continue
			}
			if isCycle(p, subset) {
				cycles = append(cycles, subset)
			}
			if isClique(p, subset) && len(subset) == 4 {
				fours = append(fours, subset)
			}
			if isClique(p, subset) && !slices.ContainsFunc(point.Fractional(), func(v int) bool { return isClique(p, append([]int{v}, subset...)) }) {
				maximal = append(maximal, subset)
			}
		}
		var found [][]int
		for cycle := range point.ChordlessCycles(t.Context(), 8) {
			for i, v := range cycle {
				require.True(t, isClique(p, []int{v, cycle[(i+1)%len(cycle)]}))
			}
			found = append(found, slices.Sorted(slices.Values(cycle)))
		}
		require.ElementsMatch(t, cycles, found)
		require.ElementsMatch(t, fours, slices.Collect(point.Cliques(t.Context(), 4)))
		require.ElementsMatch(t, maximal, slices.Collect(point.MaximalCliques(t.Context())))
	}
}

// isCycle reports whether the vertices induce one cycle.
func isCycle(p *model.Problem, vertices sep.Set) bool {
	previous, v := -1, vertices[0]
	for step := range vertices {
		arcs := slices.DeleteFunc(slices.Clone(p.Arcs(v)), func(arc model.Arc) bool { return !vertices.Has(arc.To) })
		if len(arcs) != 2 || step > 0 && v == vertices[0] {
			return false
		}
		next := arcs[0].To
		if next == previous {
			next = arcs[1].To
		}
		previous, v = v, next
	}
	return true
}
