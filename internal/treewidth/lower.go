package treewidth

import (
	"context"
	"slices"
)

// LowerBound returns a lower bound on the treewidth: the largest minimum degree among the minors met
// while contracting a vertex of least degree into the neighbour with which it shares the fewest
// neighbours. Treewidth is at least the minimum degree and never grows in a minor. If ctx ends, the bound
// is the best so far.
func LowerBound(ctx context.Context, g Graph) int {
	s := newShrinking(g)
	degree := func(v int) float64 { return float64(s.degree[v]) }
	bound := min(len(g)-1, 0)
	var shared []int
	for q := newQueue(len(g), degree); q.Len() > bound+1 && ctx.Err() == nil; {
		v := q.take()
		list := slices.Clone(s.neighbours(v))
		bound = max(bound, len(list))
		into, fewest := -1, len(g)
		for _, w := range list {
			if shared = s.common(v, w, shared[:0]); len(shared) < fewest {
				into, fewest = w, len(shared)
			}
		}
		s.remove(v)
		for _, w := range list {
			if w != into && !s.edges.has(w, into) {
				s.join(w, into)
			}
		}
		for _, w := range list {
			q.update(w, degree(w))
		}
	}
	return bound
}
