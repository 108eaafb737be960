package separation

import (
	"context"
	"iter"
	"math"
	"slices"
)

// copies yields the one-to-one maps from the pattern's vertices to the given ones that keep its edges,
// one for each set of maps with the same liftings. Every first vertex gets an equal share of the steps
// left, and tries neighbours from a random one on, so a search that is cut short still covers the graph.
func (f *Pattern) copies(ctx context.Context, p *Point, vertices []int, steps int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		image := make([]int, f.vertices())
		share := 0
		var extend func(v int) bool
		extend = func(v int) bool {
			if v == len(image) {
				return yield(slices.Clone(image))
			}
			candidates := vertices
			if len(f.earlier[v]) > 0 {
				candidates = p.neighbours[image[f.earlier[v][0]]]
			}
			offset := p.random.IntN(len(candidates) + 1)
			for i := 0; i < len(candidates) && share > 0; i++ {
				image[v] = candidates[(i+offset)%len(candidates)]
				if share--; f.admits(p, image[:v+1]) && (ctx.Err() != nil || !extend(v+1)) {
					return false
				}
			}
			return true
		}
		for i, first := range slices.Backward(vertices) {
			image[0], share = first, steps/(i+1)
			if steps -= share; !extend(1) {
				return
			}
			steps += max(share, 0)
		}
	}
}

// admits reports whether the last image suits those before it.
func (f *Pattern) admits(p *Point, image []int) bool {
	v := len(image) - 1
	for _, u := range f.above[v] {
		if image[u] > image[v] {
			return false
		}
	}
	for _, u := range f.earlier[v] {
		if !Set(p.neighbours[image[u]]).Has(image[v]) {
			return false
		}
	}
	return !slices.Contains(image[:v], image[v])
}

// breakSymmetry asks that each vertex has the smallest image in its orbit under the symmetries that fix
// the vertices before it (Grochow and Kellis). A symmetry that is missed only costs repeated work.
func (f *Pattern) breakSymmetry() {
	var fixed []int
	for u := range f.vertices() {
		for v := u + 1; v < f.vertices(); v++ {
			if f.mapsOnto(f, append(fixed, v)) {
				f.above[v] = append(f.above[v], u)
			}
		}
		fixed = append(fixed, u)
	}
}

// Equivalent reports whether the two patterns differ only by the numbering of vertices and values and by
// (3.2) and (3.3), so that they have the same liftings. For very large patterns it may miss that they do.
func (f *Pattern) Equivalent(other *Pattern) bool {
	return f.vertices() == other.vertices() && len(f.unary) == len(other.unary) &&
		nearly(f.constant, other.constant) && f.mapsOnto(other, nil)
}

func nearly(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

// mapsOnto reports whether some renumbering of vertices, which begins with prefix, and of their labels
// turns f into g.
func (f *Pattern) mapsOnto(g *Pattern, prefix []int) bool {
	m := &matching{from: f, to: g, prefix: prefix, steps: 200_000}
	return m.placeVertex()
}

// matching is a backtracking search for a renumbering. It holds the images chosen so far.
type matching struct {
	from, to         *Pattern
	prefix           []int
	vertices, labels []int
	steps            int
}

func (m *matching) placeVertex() bool {
	v := len(m.vertices)
	if v == m.from.vertices() {
		return true
	}
	for w := range m.to.vertices() {
		fits := (v >= len(m.prefix) || w == m.prefix[v]) && m.from.labels(v) == m.to.labels(w)
		for u, image := range m.vertices {
			fits = fits && image != w && m.from.joined(u, v) == m.to.joined(image, w)
		}
		if m.vertices = append(m.vertices, w); fits && m.placeLabel(v, w) {
			return true
		}
		m.vertices = m.vertices[:v]
	}
	return false
}

// placeLabel gives the next label of vertex v an image among those of w.
func (m *matching) placeLabel(v, w int) bool {
	l, n := len(m.labels), len(m.from.unary)
	if l == m.from.start[v+1] {
		return m.placeVertex()
	}
	for k := m.to.start[w]; k < m.to.start[w+1] && m.steps > 0; k++ {
		m.steps--
		fits := nearly(m.from.unary[l], m.to.unary[k])
		for before, image := range m.labels {
			fits = fits && image != k && nearly(m.from.pair[l*n+before], m.to.pair[k*n+image])
		}
		if m.labels = append(m.labels, k); fits && m.placeLabel(v, w) {
			return true
		}
		m.labels = m.labels[:l]
	}
	return false
}
