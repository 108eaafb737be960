package separation_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	sep "github.com/freqcut/freqcut/separation"
)

// ascent is 1 when u takes a lower one of its levels than v does.
func ascent(u, v, levels int) (sum sep.Expr) {
	for high := range levels {
		for low := range high {
			sum = sum.Plus(sep.Z(u, sep.Set{low}, v, sep.Set{high}))
		}
	}
	return sum
}

// chain says that if the last of k vertices is above the first, then some vertex is above the one before it.
func chain(k, levels int) sep.Inequality {
	sum := ascent(0, k-1, levels).Times(-1)
	for v := range k - 1 {
		sum = sum.Plus(ascent(v, v+1, levels))
	}
	return sum.AtLeast(0)
}

func patternOf(t testing.TB, q sep.Inequality, sizes ...int) *sep.Pattern {
	f, err := sep.NewPattern(t.Context(), "pattern", q, sizes...)
	require.NoError(t, err)
	return f
}

func TestLiftingsAreValidWithAndWithoutCompletion(t *testing.T) {
	// The last is written so that it is not valid for a value which no set mentions, and is not connected.
	shifted := chain(3, 2).Terms.Plus(sep.Y(0, sep.Set{0, 1}), sep.Y(3, sep.Set{0})).AtLeast(1)
	for _, f := range []*sep.Pattern{
		patternOf(t, chain(3, 2), 2, 2, 2), patternOf(t, chain(3, 3), 3, 3, 3), patternOf(t, chain(3, 5), 5, 5, 5),
		patternOf(t, chain(4, 3), 3, 3, 3, 3), patternOf(t, shifted, 2, 2, 2, 2),
	} {
		total := 0
		for seed := range uint64(150) {
			point := smallPoint(t, seed)
			for _, q := range f.Separate(t.Context(), point) {
				total++
				require.Greater(t, q.Violation(point), sep.Tolerance/2)
				for _, form := range []sep.Inequality{q, point.Complete(q)} {
					witness, err := form.Check(t.Context(), point.Problem())
					require.NoError(t, err)
					require.Nil(t, witness, "seed %d: %v", seed, form)
				}
			}
		}
		require.Positive(t, total)
	}
}

// leastLiftedSlack tries every map of the supports to the pattern's values, on every order of the vertices.
func leastLiftedSlack(point *sep.Point, q sep.Inequality, levels int) float64 {
	p, least := point.Problem(), 0.0
	parent := make([][]int, p.Len())
	var choose func(image []int)
	choose = func(image []int) {
		if len(image) == p.Len() {
			lifted := sep.Inequality{Terms: slices.Clone(q.Terms), Lower: q.Lower}
			for i, term := range q.Terms {
				lifted.Terms[i].U, lifted.Terms[i].V = image[term.U], image[term.V]
			}
			least = min(least, -lifted.Lift(parent).Violation(point))
			return
		}
		for v := range p.Len() {
			if slices.Contains(image, v) {
				continue
			}
			parent[v] = make([]int, p.Size(v))
			for more := true; more; {
				choose(append(image, v))
				more = false
				for d := 0; d < p.Size(v) && !more; d++ {
					parent[v][d] = (parent[v][d] + 1) % levels
					more = parent[v][d] != 0
				}
			}
		}
	}
	choose(nil)
	return least
}

func TestPatternFindsNearlyAllThatEnumerationFinds(t *testing.T) {
	// The first has no symmetry that moves a vertex, so it must be tried on every order of a triangle.
	lopsided := chain(3, 2).Terms.Times(3).Plus(ascent(0, 1, 2), ascent(1, 2, 2).Times(2)).AtLeast(0)
	for _, c := range []struct {
		q             sep.Inequality
		sizes         []int
		levels, seeds int
	}{
		{lopsided, []int{3, 3, 3}, 2, 60}, {chain(3, 2), []int{3, 4, 3}, 2, 40},
		{chain(4, 2), []int{2, 2, 2, 2}, 2, 120}, {chain(3, 3), []int{3, 2, 3}, 3, 25},
	} {
		f, violated, found := patternOf(t, c.q, slices.Repeat([]int{c.levels}, len(c.sizes))...), 0, 0
		for seed := range uint64(c.seeds) {
			r := testkit.Rand(seed)
			p := graph(r, c.sizes, complete)
			point := randomPoint(t, r, sep.NewSpace(p, seed), p, 3+r.IntN(3), 1)
			outside := leastLiftedSlack(point, c.q, c.levels) < -1e-3
			require.Equal(t, outside, len(f.Exact().Separate(t.Context(), point)) > 0, "seed %d", seed)
			if outside {
				violated++
				found += min(len(f.Separate(t.Context(), point)), 1)
			}
		}
		require.Greater(t, violated, 5)
		require.GreaterOrEqual(t, found, violated*9/10, c.q)
	}
}

// frustrated returns the point on a clique with two values at which all neighbours differ.
func frustrated(t testing.TB, n int) *sep.Point {
	p := graph(testkit.Rand(1), slices.Repeat([]int{2}, n), complete)
	point, err := sep.NewPoint(p, slices.Repeat([][]float64{{0.5, 0.5}}, n), slices.Repeat([][]float64{{0, 0.5, 0.5, 0}}, len(p.Edges())))
	require.NoError(t, err)
	return point
}

func TestPatternVisitsEachCopyOnce(t *testing.T) {
	require.Len(t, patternOf(t, chain(3, 2), 2, 2, 2).Separate(t.Context(), frustrated(t, 7)), 35, "the triangles of K7")
	cycles := map[[7][7]bool]int{}
	for _, q := range patternOf(t, chain(5, 2), 2, 2, 2, 2, 2).Separate(t.Context(), frustrated(t, 7)) {
		var edges [7][7]bool
		for _, term := range q.Terms {
			if !term.IsY() {
				edges[term.U][term.V], edges[term.V][term.U] = true, true
			}
		}
		cycles[edges]++
		require.Equal(t, 1, cycles[edges])
	}
	require.Len(t, cycles, 252, "the 5-cycles of K7")
}

func TestPatternStopsWithTheContext(t *testing.T) {
	f := patternOf(t, chain(9, 2), slices.Repeat([]int{2}, 9)...)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.Empty(t, f.Separate(ctx, frustrated(t, 40)))
}

// Without this a family from a file would switch off the fast rounds of a solve.
var _ sep.Smoother = (*sep.Pattern)(nil)

func TestEquivalentPatterns(t *testing.T) {
	triangle := patternOf(t, chain(3, 2), 2, 2, 2)
	b := sep.Set{1}
	other := sep.Sum(sep.Y(0, b), sep.Y(1, b), sep.Y(2, b)).Minus(sep.Z(0, b, 1, b), sep.Z(0, b, 2, b), sep.Z(1, b, 2, b))
	require.True(t, triangle.Equivalent(patternOf(t, other.AtMost(1), 2, 2, 2)))
	require.False(t, triangle.Equivalent(patternOf(t, other.AtMost(2), 2, 2, 2)))
	require.False(t, triangle.Equivalent(patternOf(t, chain(3, 3), 3, 3, 3)))
}

func TestNewPatternRefusesWhatItCannotProve(t *testing.T) {
	_, err := sep.NewPattern(t.Context(), "strong", chain(3, 2).Terms.AtLeast(1), 2, 2, 2)
	require.ErrorContains(t, err, "not valid")
	for _, sizes := range [][]int{nil, {2, 2}, {2, 2, 1}, {2, 2, -1}} {
		_, err = sep.NewPattern(t.Context(), "misfit", chain(3, 2), sizes...)
		require.Error(t, err, sizes)
	}
}
