package treewidth

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

func randomGraph(r *rand.Rand, n int) Graph {
	var edges [][2]int
	density := r.Float64()
	for u := range n {
		for v := range u {
			if r.Float64() < density {
				edges = append(edges, [2]int{u, v})
			}
		}
	}
	return NewGraph(n, edges)
}

// reach returns the vertices outside the set through that paths from v reach by way of it.
func reach(g Graph, v int, through uint) uint {
	seen := uint(1) << v
	for pending := []int{v}; len(pending) > 0; pending = pending[1:] {
		for _, w := range g[pending[0]] {
			if seen>>w&1 == 0 && through>>w&1 == 1 {
				pending = append(pending, w)
			}
			seen |= 1 << w
		}
	}
	return seen &^ through &^ (1 << v)
}

func exactTreewidth(g Graph) int {
	width := slices.Repeat([]int{len(g)}, 1<<len(g))
	width[0] = -1
	for set := range uint(len(width)) {
		for v := range g {
			if with := set | 1<<v; with != set {
				width[with] = min(width[with], max(width[set], bits.OnesCount(reach(g, v, set))))
			}
		}
	}
	return width[len(width)-1]
}

func TestBoundsEncloseTheTreewidth(t *testing.T) {
	ctx := t.Context()
	for seed := range uint64(300) {
		r := testkit.Rand(seed)
		g := randomGraph(r, r.IntN(11))
		exact := exactTreewidth(g)
		require.LessOrEqual(t, LowerBound(ctx, g), exact)
		e := Greedy(ctx, g, Options{Restarts: 20, Seed: seed})
		require.Equal(t, exact, e.Width(), "seed %d", seed)
		for v, later := range FromOrder(ctx, g, e.Order).Later {
			require.True(t, slices.Equal(e.Later[v], later))
		}
		for _, tree := range []*Tree{e.Tree(), Decompose(ctx, g, Options{Rule: MinDegree}), BySeparators(ctx, g)} {
			tree = tree.Reroot(r.IntN(len(tree.Bags)))
			require.NoError(t, tree.Validate(g, 0))
			require.GreaterOrEqual(t, tree.Width(), exact)
			require.LessOrEqual(t, FromOrder(ctx, g, tree.Order()).Width(), tree.Width())
		}
	}
}

func TestSeparatorIsMinimum(t *testing.T) {
	disconnects := func(g Graph, set uint) bool {
		labels := make([]int, len(g))
		for v := range g {
			labels[v] = int(set>>v&1) - 1
		}
		if v := slices.Index(labels, -1); v >= 0 {
			flood(g, v, labels, 1)
		}
		return slices.Contains(labels, -1)
	}
	for seed := range uint64(500) {
		r := testkit.Rand(seed)
		g := randomGraph(r, 2+r.IntN(10))
		least := len(g)
		for set := range uint(1) << len(g) {
			if bits.OnesCount(set) < least && disconnects(g, set) {
				least = bits.OnesCount(set)
			}
		}
		cut, found := minimumSeparator(t.Context(), g)
		require.Equal(t, least < len(g), found)
		if found {
			var set uint
			for _, v := range cut {
				set |= 1 << v
			}
			require.Len(t, cut, least)
			require.True(t, disconnects(g, set))
		}
	}
}

// fan returns a ladder of n vertices with a hub joined to all of them. Its treewidth is 3.
func fan(n int) Graph {
	var edges [][2]int
	for v := range n {
		edges = append(edges, [2]int{v, n}, [2]int{v, v &^ 1}, [2]int{v, max(v-2, v%2)})
	}
	return NewGraph(n+1, edges)
}

func TestLargeGraphWithHub(t *testing.T) {
	g := fan(50_000)
	tree := Decompose(t.Context(), g, Options{})
	require.NoError(t, tree.Validate(g, 0))
	require.Equal(t, 3, tree.Width())
	require.Equal(t, 3, LowerBound(t.Context(), g))
	require.Nil(t, Greedy(t.Context(), g, Options{MaxWidth: 2}))
}

func TestCancelledRuns(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	g := fan(20)
	require.Nil(t, Greedy(ctx, g, Options{}))
	require.NoError(t, BySeparators(ctx, g).Validate(g, 0))
}

func TestValidateNamesTheFault(t *testing.T) {
	path := NewGraph(3, [][2]int{{0, 1}, {1, 2}})
	for want, tree := range map[string]Tree{
		"vertex 2 is in no bag":   {[][]int{{0, 1}}, []int{-1}},
		"edge {1, 2}":             {[][]int{{0, 1}, {2}}, []int{-1, 0}},
		"vertex 1 are not conn":   {[][]int{{0, 1}, {0}, {1, 2}}, []int{-1, 0, 1}},
		"not among the graph's 3": {[][]int{{0, 1, 2, 3}}, []int{-1}},
		"increasing order":        {[][]int{{1, 0, 2}}, []int{-1}},
		"after its parent":        {[][]int{{0, 1}, {1, 2}}, []int{-1, 1}},
		"needs a first bag":       {},
	} {
		require.ErrorContains(t, tree.Validate(path, 0), want)
	}
}

func BenchmarkMinFill(b *testing.B) {
	g := fan(50_000)
	for b.Loop() {
		Greedy(b.Context(), g, Options{})
	}
}

// flood gives a label to the unlabelled component of from, and returns its vertices.
func flood(g Graph, from int, labels []int, label int) []int {
	labels[from] = label
	members := []int{from}
	for k := 0; k < len(members); k++ {
		for _, w := range g[members[k]] {
			if labels[w] < 0 {
				labels[w] = label
				members = append(members, w)
			}
		}
	}
	return members
}
