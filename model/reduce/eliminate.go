package reduce

import (
	"context"
	"maps"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// maxSeriesWork limits the product of the three domain sizes when a vertex of degree 2 is eliminated.
const maxSeriesWork = 1 << 23

// graph is a problem that vertices can be taken out of (thesis 4.4.1).
type graph struct {
	unary    [][]model.Cost
	arcs     []map[int]*model.Matrix // nil once the vertex is gone
	constant model.Cost
	changed  bool
}

// eliminate removes vertices with one value or at most two neighbours, and separable edges, until none is left.
func (r *Reduction) eliminate(ctx context.Context) {
	p := r.Problem
	g := &graph{unary: make([][]model.Cost, p.Len()), arcs: make([]map[int]*model.Matrix, p.Len()), constant: p.Constant()}
	for v := range p.Len() {
		g.unary[v], g.arcs[v] = slices.Clone(p.Unary(v)), make(map[int]*model.Matrix, len(p.Arcs(v)))
	}
	for i, e := range p.Edges() {
		if i%64 == 0 && ctx.Err() != nil {
			return
		}
		g.join(e.U, e.V, e.Penalty)
	}
	for queue := lists.UpTo(p.Len()); len(queue) > 0 && ctx.Err() == nil; queue = queue[1:] {
		v := queue[0]
		if !g.removable(v) {
			continue
		}
		neighbours := slices.Sorted(maps.Keys(g.arcs[v]))
		record := eliminated{vertex: r.Vertices[v], values: r.Values[v], unary: g.unary[v]}
		for _, w := range neighbours {
			record.links = append(record.links, link{r.Vertices[w], r.Values[w], g.arcs[v][w]})
		}
		r.eliminated = append(r.eliminated, record)
		g.remove(v, neighbours)
		queue = append(queue, neighbours...)
	}
	if g.constant == model.Forbidden {
		r.refute()
	} else if g.changed {
		r.adopt(g)
	}
}

func (g *graph) removable(v int) bool {
	if g.arcs[v] == nil {
		return false
	}
	work := len(g.unary[v])
	if work == 1 || len(g.arcs[v]) != 2 {
		return work == 1 || len(g.arcs[v]) < 2
	}
	for w := range g.arcs[v] {
		work = min(work, maxSeriesWork) * len(g.unary[w])
	}
	return work < maxSeriesWork
}

// remove gives the neighbours of v the cost of its best response.
func (g *graph) remove(v int, neighbours []int) {
	arcs, unary := g.arcs[v], g.unary[v]
	g.arcs[v], g.changed = nil, true
	for _, w := range neighbours {
		delete(g.arcs[w], v)
	}
	switch {
	case len(unary) == 1 || len(neighbours) == 0:
		g.constant = model.Add(g.constant, slices.Min(unary))
		for _, w := range neighbours {
			addInto(g.unary[w], arcs[w].Row(0, nil))
		}
	case len(neighbours) == 1:
		w := neighbours[0]
		addInto(g.unary[w], minPlus(nil, unary, arcs[w]))
	default:
		u, w := neighbours[0], neighbours[1]
		cells := make([]model.Cost, 0, len(g.unary[u])*len(g.unary[w]))
		through := make([]model.Cost, len(unary))
		for a := range g.unary[u] {
			copy(through, arcs[u].T().Row(a, through))
			addInto(through, unary)
			cells = minPlus(cells, through, arcs[w])
		}
		g.join(u, w, model.NewTable(len(g.unary[u]), len(g.unary[w]), cells))
	}
}

// minPlus appends, for each column b, the least of weights[a] + m(a, b).
func minPlus(to, weights []model.Cost, m *model.Matrix) []model.Cost {
	cells, cols := m.Cells(), m.Cols()
	for range cols {
		to = append(to, model.Forbidden)
	}
	least := to[len(to)-cols:]
	for a, weight := range weights {
		for b, c := range cells[a*cols : (a+1)*cols] {
			least[b] = min(least[b], weight+c)
		}
	}
	return to
}

func addInto(costs, more []model.Cost) {
	for i, c := range more {
		costs[i] = model.Add(costs[i], c)
	}
}

// join adds penalties between u and v. If they then separate, the edge goes and its ends take them.
func (g *graph) join(u, v int, m *model.Matrix) {
	if known, found := g.arcs[u][v]; found {
		m = m.Plus(known)
	}
	if !separable(m) {
		g.arcs[u][v], g.arcs[v][u] = m, m.T()
		return
	}
	g.changed = true
	delete(g.arcs[u], v)
	delete(g.arcs[v], u)
	first := m.Row(0, nil)
	least := slices.Min(first)
	column := slices.Index(first, least)
	for a := range g.unary[u] {
		g.unary[u][a] = model.Add(g.unary[u][a], m.At(a, column))
	}
	for b, c := range first {
		g.unary[v][b] = model.Add(g.unary[v][b], c-least)
	}
}

// separable reports whether m(a, b) = r(a) + c(b), with all of them finite.
func separable(m *model.Matrix) bool {
	first, scratch := m.Row(0, nil), make([]model.Cost, m.Cols())
	for a := range m.Rows() {
		row := m.Row(a, scratch)
		for b, c := range row {
			if c == model.Forbidden || c-row[0] != first[b]-first[0] {
				return false
			}
		}
	}
	return true
}

// adopt makes the remaining vertices of g the reduced problem.
func (r *Reduction) adopt(g *graph) {
	var unary [][]model.Cost
	var edges []model.Edge
	number := make([]int, len(g.arcs))
	for v, arcs := range g.arcs {
		if arcs == nil {
			continue
		}
		number[v] = len(unary)
		r.Vertices[number[v]], r.Values[number[v]] = r.Vertices[v], r.Values[v]
		unary = append(unary, g.unary[v])
		for u, m := range arcs {
			if u < v {
				edges = append(edges, model.Edge{U: number[u], V: number[v], Penalty: m.T()})
			}
		}
	}
	r.Problem, r.Vertices, r.Values = rebuild(unary, edges, g.constant), r.Vertices[:len(unary)], r.Values[:len(unary)]
}
