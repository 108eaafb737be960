package separation

import (
	"context"
	"slices"
)

// maxEnumerated is the length up to which a cycle with two-value supports is enumerated.
const maxEnumerated = 5

// ring is the separation problem of one cycle, turned so that its first vertex has the smallest support.
type ring struct {
	point    *Point
	vertices []int
}

func newRing(p *Point, cycle []int) ring {
	first := slices.Index(cycle, slices.MinFunc(cycle, func(u, v int) int { return len(p.support[u]) - len(p.support[v]) }))
	return ring{p, slices.Concat(cycle[first:], cycle[:first])}
}

// solve returns the most violated inequality of the cycle, if there is one.
func (r ring) solve(ctx context.Context) []Inequality {
	if !r.point.anyWide(r.vertices) && len(r.vertices) <= maxEnumerated {
		return r.enumerate()
	}
	var found []Inequality
	most, support := Tolerance, r.point.support[r.vertices[0]]
	for b := range support.Subsets() {
		if ctx.Err() != nil || 2*len(b) > len(support) { // The complements give the same inequalities.
			break
		}
		if q, violation := r.complete(b); violation > most {
			found, most = []Inequality{q}, violation
		}
	}
	return found
}

// enumerate tries the 2^(k−1) inequalities of a cycle whose supports all have two values.
func (r ring) enumerate() []Inequality {
	sets := make([]Set, len(r.vertices))
	for choice := range 1 << (len(sets) - 1) {
		for i, v := range r.vertices {
			sets[i] = r.point.support[v][choice>>i&1:][:1]
		}
		// The left-hand sides of two inequalities (3.20) on one cycle add up to 2 or more.
		if q := cycleInequality(r.vertices, sets); q.Violation(r.point) > Tolerance {
			return []Inequality{q}
		}
	}
	return nil
}

// improve moves single values of the first vertex into or out of b for as long as that deepens the cut.
func (r ring) improve(ctx context.Context, b Set) []Inequality {
	q, most := r.complete(b)
	for moved := true; moved; {
		moved = false
		for _, d := range r.point.support[r.vertices[0]] {
			if ctx.Err() != nil {
				return nil
			}
			other := b.Without(Set{d})
			if len(other) == len(b) {
				other = append(other, d).ordered()
			}
			if better, violation := r.complete(other); violation > most+Tolerance {
				b, q, most, moved = other, better, violation, true
			}
		}
	}
	return []Inequality{q}
}

// complete returns the most violated inequality in which the first vertex has the set b (Corollary 3.17).
// The supported values of the other vertices are the nodes of a network whose cuts are the left-hand
// sides of (3.20), with the sets B on the side of the source.
func (r ring) complete(b Set) (Inequality, float64) {
	p, first, rest := r.point, r.vertices[0], r.vertices[1:]
	start := make([]int, len(rest)+1)
	start[0] = 2 // after source and sink
	for i, v := range rest {
		start[i+1] = start[i] + len(p.support[v])
	}
	net := make(network, start[len(rest)])
	for _, end := range [2]struct{ i, sameSide, otherSide int }{{0, source, sink}, {len(rest) - 1, sink, source}} {
		v := rest[end.i]
		for k, d := range p.support[v] {
			withB := p.Z(first, b, v, Set{d})
			net.join(end.sameSide, start[end.i]+k, withB)
			net.join(end.otherSide, start[end.i]+k, p.y[v][d]-withB)
		}
	}
	for i, v := range rest[:len(rest)-1] {
		z := p.table(v, rest[i+1])
		for k, d := range p.support[v] {
			for l, e := range p.support[rest[i+1]] {
				net.join(start[i]+k, start[i+1]+l, z.at(d, e))
			}
		}
	}
	inB := net.minimumCut()
	sets := make([]Set, len(r.vertices))
	sets[0] = b
	for i, v := range rest {
		for k, d := range p.support[v] {
			if inB[start[i]+k] {
				sets[i+1] = append(sets[i+1], d)
			}
		}
	}
	q := cycleInequality(r.vertices, sets)
	return q, q.Violation(p)
}
