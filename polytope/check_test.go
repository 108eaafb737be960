package polytope

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/separation"
)

func parsed(tb testing.TB, p *Polytope, text string) *Inequality {
	tb.Helper()
	q, err := p.Parse(text)
	require.NoError(tb, err)
	return q
}

func verdictOf(tb testing.TB, q *Inequality) Verdict {
	tb.Helper()
	v, err := q.Check(tb.Context())
	require.NoError(tb, err)
	return v
}

// randomCut returns an inequality whose least slack is 0.
func randomCut(r *rand.Rand, p *Polytope) separation.Inequality {
	set := func(v int) separation.Set { return r.Perm(p.sizes[v])[:1+r.IntN(max(p.sizes[v]-1, 1))] }
	var sum separation.Expr
	for range r.IntN(7) {
		if v := r.IntN(len(p.sizes)); len(p.graph.Edges) == 0 || r.IntN(5) == 0 {
			sum = sum.Plus(separation.Y(v, set(v)).Times(r.IntN(5) - 2))
		} else {
			e, end := p.graph.Edges[r.IntN(len(p.graph.Edges))], r.IntN(2)
			sum = sum.Plus(separation.Z(e[end], set(e[end]), e[1-end], set(e[1-end])).Times(r.IntN(5) - 2))
		}
	}
	least := math.MaxInt
	for a := range p.assignments() {
		least = min(least, sum.AtLeast(0).Slack(a))
	}
	return sum.AtLeast(least)
}

// floatDimension finds the dimension of the tight assignments from singular values.
func floatDimension(p *Polytope, cut separation.Inequality) int {
	var cells []float64
	for a := range p.assignments() {
		if cut.Slack(a) == 0 {
			row := make([]float64, p.width)
			for _, e := range p.appendPoint(nil, a) {
				row[e.index] = 1
			}
			cells = append(cells, row...)
		}
	}
	var svd mat.SVD
	if cells == nil || !svd.Factorize(mat.NewDense(len(cells)/p.width, p.width, cells), mat.SVDNone) {
		return -1
	}
	return svd.Rank(1e-9) - 1
}

func TestCheckAgreesWithEvaluationAndSingularValues(t *testing.T) {
	for seed := range uint64(500) {
		r := testkit.Rand(seed)
		p := randomPolytope(t, r, 100)
		cut, excess := randomCut(r, p), []int{0, 0, 0, 1, -1}[r.IntN(5)]
		cut.Lower += excess
		q, err := p.Inequality(cut)
		require.NoError(t, err)
		v := verdictOf(t, q)
		require.Equal(t, excess <= 0, v.Valid)
		require.Zero(t, v.Slack.Cmp(big.NewRat(int64(-excess), 1)))
		require.Equal(t, floatDimension(p, separation.Inequality{}), v.Dimension)
		if v.Valid {
			require.Equal(t, floatDimension(p, cut), v.FaceDimension, "%v on %v", q, p)
			require.Equal(t, v.FaceDimension >= 0 && v.FaceDimension == v.Dimension-1, v.Facet)
		} else {
			require.Equal(t, -1, cut.Slack(v.Witness))
		}
		require.True(t, q.Equivalent(q.sparse()), "%v on %v", q, p)
		require.True(t, q.slack.equal(parsed(t, p, q.String()).slack), "%v on %v", q, p)
	}
}

func TestCheckIsExactPastInt64(t *testing.T) {
	p := named(t, "K3", 2)
	const triangle = "(z(1,2, 2,2) + z(2,1, 3,1) - z(1,2, 3,1))"
	for _, factor := range []string{"4611686018427387904", "9223372036854775807", "100000000000000000000000000000000000001"} {
		require.True(t, verdictOf(t, parsed(t, p, factor+triangle+" >= 0")).Facet)
		require.Equal(t, "cycle", parsed(t, p, factor+triangle+" >= 0").Family())
		require.False(t, verdictOf(t, parsed(t, p, factor+triangle+" >= y(1,1)")).Valid)
		require.False(t, verdictOf(t, parsed(t, p, triangle+" >= 1/"+factor)).Valid)
		require.False(t, verdictOf(t, parsed(t, p, factor+" (y(1,1) + y(2,1) + y(3,1) + y(1,1)) <= 0")).Valid)
	}
}

func TestLookalikesBelongToNoFamily(t *testing.T) {
	for _, text := range []string{
		"z(1,2, 2,2) + z(2,1, 3,1) - z(1,2, 3,1) >= 1",
		"z(1,2, 2,2) + z(2,1, 3,1) - z(1,2, 3,1) >= -1",
		"z(1,2, 2,2) + z(2,1, 3,1) - z(1,2, 3,1) <= 0",
		"z(1,2, 2,2) + z(2,1, 3,1) - z(1,2, 3,2) >= 0",
		"2 z(1,2, 2,2) + z(2,1, 3,1) - z(1,2, 3,1) >= 0",
		"z(1,2, 2,2) <= 0", "y(1,1) + y(2,1) >= 0", "0 >= 0",
	} {
		require.Empty(t, parsed(t, named(t, "K3", 2), text).Family(), text)
	}
}

func TestLiftingKeepsFacets(t *testing.T) {
	for _, class := range facetsOf(t, named(t, "C4", 2, 2, 3, 3)).Classes {
		q, err := class.Inequality.AddVertex(0, 2)
		require.NoError(t, err)
		require.True(t, verdictOf(t, q).Facet)
		for _, v := range []int{4, 0, 1, 2, 3} {
			q, err = q.CopyValue(v, q.on.sizes[v]-1)
			require.NoError(t, err)
		}
		require.Equal(t, []int{3, 3, 4, 4, 2}, q.Polytope().Domains())
		require.True(t, verdictOf(t, q).Valid)
		require.True(t, class.Family == "trivial" || verdictOf(t, q).Facet, q)
		require.Equal(t, class.Family, q.Family())
	}
	// Theorem 3.8 must except the trivial facets: this one becomes a sum of two.
	bound := parsed(t, named(t, "K2", 2), "z(1,1, 2,1) >= 0")
	lifted, err := bound.CopyValue(0, 0)
	require.NoError(t, err)
	require.False(t, verdictOf(t, lifted).Facet)
	_, err = bound.CopyValue(0, 2)
	require.Error(t, err)
	_, err = bound.AddVertex(2)
	require.Error(t, err)
}

func rationals(denominator int64, numerators ...int64) []*big.Rat {
	var numbers []*big.Rat
	for _, n := range numerators {
		numbers = append(numbers, big.NewRat(n, denominator))
	}
	return numbers
}

func TestQuadricMaps(t *testing.T) {
	same := func(want, got []*big.Rat) {
		t.Helper()
		require.True(t, slices.EqualFunc(want, got, func(a, b *big.Rat) bool { return a.Cmp(b) == 0 }), got)
	}
	edge, x := named(t, "K2", 2), rationals(12, 6, 4, 1)
	yz, err := edge.PointFromQuadric(x)
	require.NoError(t, err)
	same(rationals(12, 6, 6, 8, 4, 3, 3, 5, 1), yz)
	back, err := edge.QuadricPoint(yz)
	require.NoError(t, err)
	same(x, back)

	// Padberg's clique inequality (3.30) for γ = 2 on four vertices.
	p, a := named(t, "K4", 2), rationals(1, 2, 2, 2, 2, -1, -1, -1, -1, -1, -1)
	q, err := p.FromQuadric(a, big.NewRat(3, 1))
	require.NoError(t, err)
	require.True(t, verdictOf(t, q).Facet)
	require.Equal(t, "clique-cycle", q.Family())
	got, bound, err := q.sparse().Quadric()
	require.NoError(t, err)
	same(append(a, big.NewRat(3, 1)), append(got, bound))

	_, err = p.FromQuadric(a[1:], bound)
	require.Error(t, err)
	_, _, err = parsed(t, named(t, "K2", 3), "y(1,1) >= 0").Quadric()
	require.ErrorContains(t, err, "two values")
}
