package polytope

import (
	"context"
	"iter"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// relabelling sends value d of vertex v to value values[v][d] of vertex vertices[v].
type relabelling struct {
	vertices []int
	values   [][]int
}

// moving returns the relabelling that moves the vertices and keeps the numbers of their values.
func (p *Polytope) moving(vertices []int) relabelling {
	r := relabelling{vertices, make([][]int, len(p.sizes))}
	for v, size := range p.sizes {
		r.values[v] = lists.UpTo(size)
	}
	return r
}

// pullBack returns the function on p that takes at each assignment the value that f, a function on
// target, takes at its image. A vertex sent to -1 and an edge with no image get no terms.
func (p *Polytope) pullBack(r relabelling, target *Polytope, f vector) vector {
	g := make(vector, p.width)
	g[0] = f[0]
	for v, w := range r.vertices {
		for d := 0; w >= 0 && d < p.sizes[v]; d++ {
			g[p.y(v, d)] = f[target.y(w, r.values[v][d])]
		}
	}
	for i, e := range p.graph.Edges {
		if image, found := target.graph.edge(r.vertices[e[0]], r.vertices[e[1]]); found {
			for j, pair := range p.pairs(i) {
				g[j] = f[target.zFrom(image, r.vertices[e[0]], r.values[e[0]][pair[0]], r.values[e[1]][pair[1]])]
			}
		}
	}
	return g
}

// isomorphisms yields, all in one slice, the maps from the vertices of p to those of q that keep edges and
// domain sizes and begin with prefix. Each step costs one unit of the budget, and none is taken after that.
func (p *Polytope) isomorphisms(q *Polytope, prefix []int, budget *int) iter.Seq[[]int] {
	n := len(p.sizes)
	return func(yield func([]int) bool) {
		image := make([]int, n)
		fits := func(v, w int) bool {
			for u := range v {
				if image[u] == w || p.graph.joined(u, v) != q.graph.joined(image[u], w) {
					return false
				}
			}
			return p.sizes[v] == q.sizes[w] && p.graph.degree(v) == q.graph.degree(w)
		}
		var extend func(v int) bool
		extend = func(v int) bool {
			if v == n {
				return yield(image)
			}
			for w := range n {
				if v < len(prefix) && w != prefix[v] || !fits(v, w) {
					continue
				}
				image[v] = w
				if *budget--; *budget < 0 || !extend(v+1) {
					return false
				}
			}
			return true
		}
		if len(q.sizes) == n {
			extend(0)
		}
	}
}

// generators returns relabellings that generate the value permutations and the automorphisms that keep
// domain sizes. The latter are one for each coset of a chain of stabilisers.
func (p *Polytope) generators() []relabelling {
	var generators []relabelling
	n := len(p.sizes)
	for v, size := range p.sizes {
		for d := 1; d < size; d++ {
			r := p.moving(lists.UpTo(n))
			r.values[v][d-1], r.values[v][d] = d, d-1
			generators = append(generators, r)
		}
		for w := v + 1; w < n; w++ {
			// Only graphs with many one-value vertices can spend this. A lost generator splits a class,
			// and loses no facet.
			budget := 10_000
			for image := range p.isomorphisms(p, append(lists.UpTo(v), w), &budget) {
				generators = append(generators, p.moving(slices.Clone(image)))
				break
			}
		}
	}
	return generators
}

// preimages returns the inverse of r on the y variables and on the assignments, each by its index. So it
// carries the zeros of a function to those of its pullBack.
func (p *Polytope) preimages(r relabelling) permutation {
	back := permutation{points: make([]int32, p.points())}
	for v, size := range p.sizes {
		for d := range size {
			back.labels = append(back.labels, int32(p.y(r.vertices[v], r.values[v][d])-1))
		}
	}
	back.labels = inverted(back.labels)
	image := make(model.Assignment, len(p.sizes))
	for a := range p.assignments() {
		for v, d := range a {
			image[r.vertices[v]] = r.values[v][d]
		}
		back.points[p.indexOf(image)] = int32(p.indexOf(a))
	}
	return back
}

// symmetries returns the group that [Polytope.generators] generate, as it acts on the assignments.
func (p *Polytope) symmetries(ctx context.Context) (*symmetries, error) {
	relabellings := p.generators()
	g := &symmetries{move: func(generator int, f vector) vector { return p.pullBack(relabellings[generator], p, f) }}
	for _, r := range relabellings {
		g.moves = append(g.moves, p.preimages(r))
	}
	var err error
	g.chain, err = newChain(ctx, p.points(), g.moves)
	return g, err
}
