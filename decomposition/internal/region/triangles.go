package region

import (
	"cmp"
	"context"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// What a region takes in memory, in bytes: for itself, for each share, for each cell of a share, and for
// each share of an assignment while all are likely.
const (
	regionBytes     = 250
	shareBytes      = 300
	cellBytes       = 56
	assignmentBytes = 12
)

// Bytes estimates the memory for the region of a scope that agrees with some subsets.
func Bytes(p *model.Problem, scope []int, subsets ...[]int) float64 {
	assignments := count(p, scope)
	total := regionBytes + assignmentBytes*assignments
	for _, subset := range subsets {
		total += shareBytes + cellBytes*count(p, subset) + assignmentBytes/2*assignments
	}
	return total
}

// PlainBytes estimates the memory that [New] and the ascent take.
func PlainBytes(p *model.Problem) float64 {
	total := 0.0
	for v := range p.Len() {
		total += Bytes(p, []int{v}, []int{v})
	}
	for _, e := range p.Edges() {
		ends := []int{e.U, e.V}
		total += Bytes(p, ends, ends[:1], ends[1:]) + shareBytes + 8*count(p, ends)
	}
	return total
}

// count returns the number of assignments to a scope.
func count(p *model.Problem, scope []int) float64 {
	count := 1.0
	for _, v := range scope {
		count *= float64(p.Size(v))
	}
	return count
}

// AddTriangles adds the triangles of the graph as regions, which implies all their cycle inequalities. If
// they need more than so many bytes, it prefers those whose lightest edge is heaviest.
func (d *Dual) AddTriangles(ctx context.Context, bytes float64) {
	p := d.p
	// With the edges added from the heaviest down, each triangle appears at its lightest one.
	weights, order := make([]float64, len(p.Edges())), make([]int, len(p.Edges()))
	for i := range order {
		weights[i], order[i] = d.spread(i), i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(weights[j], weights[i]) })
	added := make([]bool, len(order))
	for _, i := range order {
		if weights[i] == 0 || ctx.Err() != nil {
			return
		}
		u, v := p.Edges()[i].U, p.Edges()[i].V
		if len(p.Arcs(u)) > len(p.Arcs(v)) {
			u, v = v, u
		}
		for _, arc := range p.Arcs(u) {
			if other, found := p.Arc(v, arc.To); !found || !added[arc.Edge] || !added[other.Edge] {
				continue
			}
			t := []int{u, v, arc.To}
			slices.Sort(t)
			sides := [][]int{t[:2], {t[0], t[2]}, t[1:]}
			if bytes -= Bytes(p, t, sides...); bytes < 0 {
				return
			}
			d.Add(t, sides)
		}
		added[i] = true
	}
}

// spread returns the range of an edge's penalties, or 0 if it does not tie its ends together.
func (d *Dual) spread(edge int) float64 {
	e, cost := d.p.Edges()[edge], d.regions[d.p.Len()+edge].cost
	least, most := slices.Min(cost), slices.Max(cost)
	if least == most || d.p.Size(e.U) == 1 || d.p.Size(e.V) == 1 {
		return 0
	}
	return most - least
}
