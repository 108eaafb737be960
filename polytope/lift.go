package polytope

import (
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
)

// AddVertex lifts the inequality to the graph with one more vertex, which has one value and is joined to
// the given vertices. A facet stays a facet (Theorem 3.5).
func (q *Inequality) AddVertex(neighbours ...int) (*Inequality, error) {
	g, added := q.on.Graph(), len(q.on.sizes)
	g.Vertices++
	for _, v := range neighbours {
		g.Edges = append(g.Edges, [2]int{v, added})
	}
	return q.lift(g, append(q.on.Domains(), 1), q.on.moving(append(lists.UpTo(added), -1)))
}

// CopyValue lifts the inequality to the polytope in which vertex v has one more value, with the
// coefficients of value d. A facet that is not trivial stays a facet (Theorem 3.8).
func (q *Inequality) CopyValue(v, d int) (*Inequality, error) {
	if err := q.on.holds(v, []int{d}, 0); err != nil {
		return nil, fmt.Errorf("cannot copy a value: %w", err)
	}
	sizes, r := slices.Clone(q.on.sizes), q.on.moving(lists.UpTo(len(q.on.sizes)))
	sizes[v]++
	r.values[v] = append(r.values[v], d)
	return q.lift(q.on.graph, sizes, r)
}

func (q *Inequality) lift(g Graph, sizes []int, back relabelling) (*Inequality, error) {
	p, err := New(g, sizes...)
	if err != nil {
		return nil, err
	}
	return &Inequality{Name: q.Name, on: p, slack: p.pullBack(back, q.on, q.slack)}, nil
}
