package separation_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	sep "github.com/freqcut/freqcut/separation"
)

// The thesis's families are facets, so where exact separation finds one of them violated, there is a local cut.
func TestLocalCutsAreTightAndMissNothingOnSmallGraphs(t *testing.T) {
	violated, beyond := 0, 0
	for seed := range uint64(300) {
		point := smallPoint(t, seed)
		cuts, err := point.Cuts(t.Context(), sep.Local{}, 100)
		require.NoError(t, err)
		for _, q := range cuts {
			require.Greater(t, q.Violation(point), sep.Tolerance/2, "seed %d: %v", seed, q)
			require.Zero(t, leastSlack(point.Problem(), q), "seed %d: %v is invalid or never tight", seed, q)
		}
		if len(lookup(t, sep.Exact, "cycle").Separate(t.Context(), point))+len(lookup(t, sep.Exact, "clique-cycle").Separate(t.Context(), point)) > 0 {
			violated++
			require.NotEmpty(t, cuts, "seed %d", seed)
		} else if len(cuts) > 0 {
			beyond++
		}
	}
	require.Greater(t, violated, 30)
	t.Logf("%d points violate a known family, and %d only another facet", violated, beyond)
}

func TestLocalCutsKeepTheirLimits(t *testing.T) {
	r := testkit.Rand(1)
	p := graph(r, slices.Repeat([]int{9}, 8), complete)
	point := randomPoint(t, r, sep.NewSpace(p, 1), p, 7, 1)
	cuts := sep.Local{Vertices: 3, Values: 2}.Separate(t.Context(), point)
	require.NotEmpty(t, cuts)
	for _, q := range cuts {
		_, sizes := q.Merged(p)
		require.Equal(t, []int{2, 2, 2}, sizes)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.Empty(t, sep.Local{}.Separate(ctx, point))
}

func TestLocalCutsFindAnOddCycleInALargerSparseGraph(t *testing.T) {
	const ring = 7
	p := graph(testkit.Rand(1), slices.Repeat([]int{2}, 30), func(u, v int) bool { return v == u+1 || u == 0 && v == ring-1 })
	point, err := sep.NewPoint(p, slices.Repeat([][]float64{{0.5, 0.5}}, p.Len()), slices.Repeat([][]float64{{0, 0.5, 0.5, 0}}, len(p.Edges())))
	require.NoError(t, err)
	cuts := sep.Local{}.Separate(t.Context(), point)
	require.NotEmpty(t, cuts)
	require.Len(t, cuts[0].Vertices(), ring)
}

// Of the 658,008 sets of five vertices, one has neighbours that all differ, and the others lead towards it.
func TestAPatternMovesToTheOneViolatedCopyAmongMany(t *testing.T) {
	const n = 40
	p := graph(testkit.Rand(1), slices.Repeat([]int{2}, n), complete)
	var z [][]float64
	for _, e := range p.Edges() {
		if z = append(z, []float64{0.25, 0.25, 0.25, 0.25}); e.U%8 == 3 && e.V%8 == 3 {
			z[len(z)-1] = []float64{0.18, 0.32, 0.32, 0.18}
		}
	}
	point, err := sep.NewPoint(p, slices.Repeat([][]float64{{0.5, 0.5}}, n), z)
	require.NoError(t, err)
	var square sep.Expr
	for v := range 5 {
		square = square.Minus(sep.Y(v, sep.Set{1}).Times(2))
		for u := range v {
			square = square.Plus(sep.Z(u, sep.Set{1}, v, sep.Set{1}))
		}
	}
	cuts := patternOf(t, square.AtLeast(-3), 2, 2, 2, 2, 2).Separate(t.Context(), point)
	require.NotEmpty(t, cuts)
	require.Equal(t, []int{3, 11, 19, 27, 35}, cuts[0].Vertices())
	require.Less(t, math.Abs(cuts[0].Violation(point)-0.2), 1e-9)
}
