package separation

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
)

// Local is the family of all facets of small subgraphs: the local cuts of Applegate, Bixby, Chvátal and
// Cook. It needs no list of them. On a subgraph of the fractional vertices, with similar values merged,
//
//	max a·(x − c) subject to a·(p − c) ≤ 1 for all assignments p
//
// gives the facet through which the ray from the centre c of the polytope to the point x leaves it. Vertices
// are then dropped and values merged for as long as the point stays well outside, so that the facet is a
// simple one. Its right-hand side is the exact optimum over the assignments, which makes it valid whatever
// the rounding errors were.
//
// The subgraphs are drawn at random, the small ones first. A connected component of the fractional vertices
// that is within the limits is taken whole, and there the search is exact. The zero value is ready for use.
type Local struct {
	// Vertices limits the vertices of a subgraph; 0 means 12, which is also the most.
	Vertices int
	// Values limits the merged values at a vertex; 0 means 6.
	Values int
	// Depth is the least violation that counts, as a share of the facet's slack at the centre.
	Depth float64
}

// Name returns "local".
func (Local) Name() string { return "local" }

func (Local) proved() {}

// room is the size that a subgraph may have.
type room struct{ vertices, values, dimension int }

// holds reports whether a polytope is small enough. With this many assignments for each coordinate, the
// oracle takes about as long as a pivot.
func (r room) holds(dimension, assignments int) bool {
	return dimension <= r.dimension && assignments <= 32*r.dimension
}

// Separate returns violated facets, which may repeat.
func (f Local) Separate(ctx context.Context, p *Point) []Inequality {
	const largest = 128
	picker := newPicker(ctx, p)
	limits := room{vertices: min(cmp.Or(f.Vertices, 12), 12), values: max(cmp.Or(f.Values, 6), 2)}
	var found []Inequality
	try := func(subgraphs [][]int) (some bool) {
		more := p.sweep(ctx, slices.Values(subgraphs), func(vertices []int, random *rand.Rand) []Inequality {
			return f.cut(ctx, newSubgraph(p, vertices).merged(limits, random), random)
		})
		found = append(found, more...)
		return len(more) > 0
	}
	// The time for a subgraph grows with the third power of its dimension, so the large ones are fewer.
	for _, level := range []struct{ dimension, percent int }{{21, 300}, {40, 150}, {72, 40}, {largest, 10}} {
		limits.dimension = level.dimension
		draws := min(max(picker.edges, 100), 3000) * level.percent / 100
		subgraphs, exact := picker.draw(ctx, limits, draws)
		// A few subgraphs can give a round enough cuts, since each shrinks to another part every time.
		for range 1 + min(draws/(2*len(subgraphs)+1), 7) {
			if !try(subgraphs) {
				break
			}
		}
		if exact || level.dimension == largest {
			return found
		}
		if len(found) > max(picker.edges/20, 15) {
			break
		}
	}
	// Small subgraphs can go on giving shallow cuts for many rounds, where a whole component has a deep one.
	limits.dimension = largest
	components, _ := picker.draw(ctx, limits, 0)
	try(components)
	return found
}

// cut returns the facet of the smallest part of a subgraph that the point is still well outside, if any.
func (f Local) cut(ctx context.Context, g subgraph, random *rand.Rand) []Inequality {
	best := newHull(g)
	if !best.shoot(ctx, f.Depth) {
		return nil
	}
	// What fails once would fail on any smaller part too, so one pass is enough.
	least := max(f.Depth, best.depth/3)
	shrink := func(smaller subgraph) {
		if h := newHull(smaller); h.shoot(ctx, least) {
			best = h
		}
	}
	for _, i := range random.Perm(len(g.vertices)) {
		shrink(best.without(slices.Index(best.vertices, g.vertices[i])))
	}
	for _, v := range random.Perm(len(best.vertices)) {
		for a := 0; a < len(best.parts[v]); a++ {
			for b := len(best.parts[v]) - 1; b > a && len(best.parts[v]) > 2; b-- {
				shrink(best.joining(v, a, b))
			}
		}
	}
	if q, whole := best.inequality(); whole && q.Violation(g.point) > Tolerance {
		return []Inequality{q}
	}
	return nil
}
