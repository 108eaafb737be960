package treewidth

import (
	"cmp"
	"context"
	"slices"
)

// Heavy returns a subgraph of treewidth at most k whose edges weigh much, with an elimination of that
// width. It is all of g if min-fill finds that narrow enough. Otherwise it lies in a k-tree that grows by
// the vertex with the heaviest edges to k vertices of one bag; for k = 1 that is Prim's maximum spanning
// forest. Weights must be positive. The elimination is nil if ctx ends.
func Heavy(ctx context.Context, g Graph, k int, weight func(u, v int) float64) (Graph, *Elimination) {
	if e := Greedy(ctx, g, Options{MaxWidth: k, Restarts: 4}); e != nil {
		return g, e
	}
	// anchor[v] are the vertices that v would join. A key is minus the weight of the edges to them.
	anchor, placed := make([][]int, len(g)), make([]bool, len(g))
	pull := func(v, w int) float64 {
		if _, adjacent := slices.BinarySearch(g[v], w); adjacent {
			return weight(v, w)
		}
		return 0
	}
	var order []int
	var kept [][2]int
	for q := newQueue(len(g), func(int) float64 { return 0 }); q.Len() > 0 && ctx.Err() == nil; {
		v := q.take()
		order, placed[v] = append(order, v), true
		for _, w := range anchor[v] {
			if pull(v, w) > 0 {
				kept = append(kept, [2]int{v, w})
			}
		}
		for _, w := range g[v] {
			if placed[w] {
				continue
			}
			bag := append([]int{v}, anchor[v]...)
			slices.SortStableFunc(bag, func(a, b int) int { return cmp.Compare(pull(w, b), pull(w, a)) })
			bag = bag[:min(k, len(bag))]
			key := 0.0
			for _, u := range bag {
				key -= pull(w, u)
			}
			if key < q.keys[w] {
				anchor[w] = bag
				q.update(w, key)
			}
		}
	}
	if ctx.Err() != nil {
		return nil, nil
	}
	slices.Reverse(order)
	sub := NewGraph(len(g), kept)
	return sub, FromOrder(ctx, sub, order)
}
