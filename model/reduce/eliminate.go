package reduce

import (
	"context"
	"maps"
	"slices"

	"github.com/freqcut/freqcut/internal/banded"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

const (
	// maxSeriesWork limits the product of the three domain sizes when a vertex of degree 2 is eliminated.
	maxSeriesWork = 1 << 23
	// cellsPerLook is how many cells of new tables are made between two looks at the memory.
	cellsPerLook = 1 << 20
	// maxSeriesCells limits those tables to 2 GiB. The way back keeps them all.
	maxSeriesCells = 1 << 28
	// smallMatrix is the size up to which reading a matrix again is as quick as looking up what it showed.
	smallMatrix = 1 << 12
)

// graph is a problem that vertices can be taken out of (thesis 4.4.1).
type graph struct {
	unary    [][]model.Cost
	arcs     []map[int]*model.Matrix // nil once the vertex is gone
	constant model.Cost
	changed  bool
	// tables counts the cells of the tables made so far, and full is set once no more fit.
	tables int64
	full   bool
	// inseparable has the large rule matrices that are known to be so.
	inseparable map[*model.Matrix]bool
	rules       banded.Finder
	row         []model.Cost
}

// eliminate removes vertices with one value or at most two neighbours, and separable edges, until none is left.
func (r *Reduction) eliminate(ctx context.Context) {
	p := r.Problem
	g := &graph{
		unary: make([][]model.Cost, p.Len()), arcs: make([]map[int]*model.Matrix, p.Len()), constant: p.Constant(),
		inseparable: map[*model.Matrix]bool{},
	}
	for v := range p.Len() {
		if ctx.Err() != nil {
			return
		}
		g.unary[v], g.arcs[v] = slices.Clone(p.Unary(v)), make(map[int]*model.Matrix, len(p.Arcs(v)))
	}
	for _, e := range p.Edges() {
		if ctx.Err() != nil {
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
		before := g.tables
		if g.remove(v, neighbours); g.tables/cellsPerLook > before/cellsPerLook {
			g.full = g.tables > maxSeriesCells || !limits.Fits(ctx, 2*8*g.tables) // They may take a third of the room.
		}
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
	work := int64(len(g.unary[v]))
	if work == 1 || len(g.arcs[v]) == 0 || len(g.arcs[v]) > 2 {
		return work == 1 || len(g.arcs[v]) == 0
	}
	for w, m := range g.arcs[v] {
		if len(g.arcs[v]) == 1 {
			return g.rules.Quick(m)
		}
		work = min(work, maxSeriesWork) * int64(len(g.unary[w]))
	}
	return work < maxSeriesWork && !g.full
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
		addInto(g.unary[w], g.response(unary, arcs[w]))
	default:
		u, w := neighbours[0], neighbours[1]
		cells := make([]model.Cost, 0, len(g.unary[u])*len(g.unary[w]))
		through, onward := make([]model.Cost, len(unary)), arcs[w].Cells()
		g.tables += int64(cap(cells) + len(onward))
		for a := range g.unary[u] {
			copy(through, arcs[u].T().Row(a, through))
			addInto(through, unary)
			cells = minPlus(cells, through, onward)
		}
		g.join(u, w, model.NewTable(len(g.unary[u]), len(g.unary[w]), cells))
	}
}

// response returns, for each column b, the least of weights[a] + m(a, b). It builds no table.
func (g *graph) response(weights []model.Cost, m *model.Matrix) []model.Cost {
	least := slices.Repeat([]model.Cost{model.Forbidden}, m.Cols())
	if rule, found := g.rules.Wide(m.T()); found {
		banded.MinPlus(rule, lists.UpTo(m.Cols()), lists.UpTo(m.Rows()), func(c model.Cost) model.Cost { return c }, weights, least)
		return least
	}
	g.row = slices.Grow(g.row, m.Cols())
	for a, weight := range weights {
		for b, c := range m.Row(a, g.row) {
			least[b] = min(least[b], weight+c)
		}
	}
	return least
}

// minPlus appends the same for a table.
func minPlus(to, weights, cells []model.Cost) []model.Cost {
	cols := len(cells) / len(weights)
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
	if !g.separable(m) {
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

// separable is the function separable for a matrix of any size. Of the largest it finds only the constant ones.
func (g *graph) separable(m *model.Matrix) bool {
	if m.Terms() == nil || banded.Cells(m) <= smallMatrix {
		return separable(m)
	}
	if rule, found := g.rules.Wide(m); found && rule.Constant() {
		return m.At(0, 0) < model.Forbidden
	}
	if !g.inseparable[m] && banded.Readable(m) && separable(m) {
		return true
	}
	g.inseparable[m] = true
	return false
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
