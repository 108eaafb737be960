package separation

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// subgraph is a few fractional vertices, numbered by their place, each with a partition of its support.
// A part is one merged value.
type subgraph struct {
	point    *Point
	vertices []int
	parts    [][]Set
}

// newSubgraph returns the subgraph in which no values are merged.
func newSubgraph(p *Point, vertices []int) subgraph {
	g := subgraph{p, vertices, make([][]Set, len(vertices))}
	for i, v := range vertices {
		for a := range p.support[v] {
			g.parts[i] = append(g.parts[i], p.support[v][a:a+1])
		}
	}
	return g
}

func (g subgraph) joined(u, v int) bool {
	return Set(g.point.neighbours[g.vertices[u]]).Has(g.vertices[v])
}

func (g subgraph) fits(limits room) bool {
	dimension, assignments := 0, 1
	for v, parts := range g.parts {
		dimension, assignments = dimension+len(parts)-1, assignments*len(parts)
		for u := range v {
			if g.joined(u, v) {
				dimension += (len(g.parts[u]) - 1) * (len(parts) - 1)
			}
		}
		if len(parts) > limits.values || !limits.holds(dimension, assignments) {
			return false
		}
	}
	return true
}

// without returns the subgraph less vertex v.
func (g subgraph) without(v int) subgraph {
	return subgraph{g.point, slices.Delete(slices.Clone(g.vertices), v, v+1), slices.Delete(slices.Clone(g.parts), v, v+1)}
}

// joining returns the subgraph in which part b of v has joined the earlier part a.
func (g subgraph) joining(v, a, b int) subgraph {
	parts := slices.Clone(g.parts[v])
	parts[a] = slices.Concat(parts[a], parts[b]).ordered()
	g.parts = slices.Clone(g.parts)
	g.parts[v] = slices.Delete(parts, b, b+1)
	return g
}

// merged joins values until the subgraph fits the limits, and returns an empty one if it cannot. It is Ward's
// clustering with noise: it joins the two values that the neighbours can least tell apart.
func (g subgraph) merged(limits room, random *rand.Rand) subgraph {
	if g.fits(limits) {
		return g
	}
	profiles, merges := make([][]profile, len(g.vertices)), make([]merge, len(g.vertices))
	for v := range profiles {
		profiles[v] = g.profiles(v)
		merges[v] = cheapestMerge(profiles[v], random)
	}
	for !g.fits(limits) {
		v := slices.IndexFunc(g.parts, func(parts []Set) bool { return len(parts) > limits.values })
		if v < 0 {
			v = 0
			for u, m := range merges {
				if m.loss < merges[v].loss {
					v = u
				}
			}
		}
		m := merges[v]
		if math.IsInf(m.loss, 1) {
			return subgraph{}
		}
		g = g.joining(v, m.a, m.b)
		profiles[v][m.a].absorb(profiles[v][m.b])
		profiles[v] = slices.Delete(profiles[v], m.b, m.b+1)
		merges[v] = cheapestMerge(profiles[v], random)
	}
	return g
}

// profile is the distribution of the neighbours' values given one merged value, scaled so that Euclidean
// distance is the χ² distance.
type profile struct {
	y     float64
	given []float64
}

func (f *profile) absorb(other profile) {
	f.y += other.y
	floats.Scale(1-other.y/f.y, f.given)
	floats.AddScaled(f.given, other.y/f.y, other.given)
}

// profiles returns those of the supported values of v.
func (g subgraph) profiles(v int) []profile {
	p, w := g.point, g.vertices[v]
	profiles := make([]profile, len(p.support[w]))
	for u, neighbour := range g.vertices {
		if !g.joined(u, v) {
			continue
		}
		t := p.table(w, neighbour)
		for a, d := range p.support[w] {
			for _, e := range p.support[neighbour] {
				profiles[a].given = append(profiles[a].given, t.at(d, e)/p.y[w][d]/math.Sqrt(p.y[neighbour][e]))
			}
		}
	}
	for a, d := range p.support[w] {
		profiles[a].y = p.y[w][d]
	}
	return profiles
}

// merge is two parts of a vertex, a before b, and the loss from joining them.
type merge struct {
	a, b int
	loss float64
}

// cheapestMerge has an infinite loss if only two parts are left.
func cheapestMerge(profiles []profile, random *rand.Rand) merge {
	best := merge{loss: math.Inf(1)}
	for b := 1; b < len(profiles) && len(profiles) > 2; b++ {
		for a := range b {
			f, g := profiles[a], profiles[b]
			distance := floats.Distance(f.given, g.given, 2)
			if loss := f.y * g.y / (f.y + g.y) * distance * distance * (0.5 + random.Float64()); loss < best.loss {
				best = merge{a, b, loss}
			}
		}
	}
	return best
}
