package reduce

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/model"
)

// pairMarks records, for each edge, the pairs of values that no optimal assignment needs.
type pairMarks struct {
	p     *model.Problem
	cells [][]model.Cost // the edge's table with those pairs forbidden; nil if it has none
}

// pairsFit reports whether there is room for the star of each vertex, and for a marked copy of each table.
func pairsFit(ctx context.Context, p *model.Problem) bool {
	var total, largest int64
	for v := range p.Len() {
		cells := starCells(p, v)
		total, largest = total+cells, max(largest, cells)
	}
	return largest <= maxStarCells && limits.Fits(ctx, 8*(total+largest))
}

func newPairMarks(p *model.Problem) *pairMarks {
	return &pairMarks{p, make([][]model.Cost, len(p.Edges()))}
}

func (m *pairMarks) forbid(edge, a, b int) {
	penalty := m.p.Edges()[edge].Penalty
	if m.cells[edge] == nil {
		m.cells[edge] = slices.Clone(penalty.Cells())
	}
	m.cells[edge][a*penalty.Cols()+b] = model.Forbidden
}

// problem returns the problem with the marked pairs forbidden.
func (m *pairMarks) problem() *model.Problem {
	edges := slices.Clone(m.p.Edges())
	for i, cells := range m.cells {
		if cells != nil {
			edges[i].Penalty = model.NewTable(edges[i].Penalty.Rows(), edges[i].Penalty.Cols(), cells)
		}
	}
	unary := make([][]model.Cost, m.p.Len())
	for v := range unary {
		unary[v] = m.p.Unary(v)
	}
	return rebuild(unary, edges, m.p.Constant())
}

// supported returns the values that have an unmarked, allowed partner on each marked edge.
func (m *pairMarks) supported() [][]int {
	keep := identity(m.p).Values
	for v := range keep {
		keep[v] = slices.Clone(keep[v])
	}
	for i, e := range m.p.Edges() {
		if m.cells[i] == nil {
			continue
		}
		rows, cols := make([]bool, m.p.Size(e.U)), make([]bool, m.p.Size(e.V))
		for k, c := range m.cells[i] {
			if c < model.Forbidden {
				rows[k/len(cols)], cols[k%len(cols)] = true, true
			}
		}
		keep[e.U] = slices.DeleteFunc(keep[e.U], func(a int) bool { return !rows[a] })
		keep[e.V] = slices.DeleteFunc(keep[e.V], func(b int) bool { return !cols[b] })
	}
	return keep
}

// markDominated applies (4.17) to the two ends of each edge together, against the one pair whose upper
// bound (4.9) is least. It marks only strictly worse pairs, which no optimal assignment uses, so the
// marks of different edges cannot conflict.
func (m *pairMarks) markDominated(ctx context.Context) {
	p := m.p
	// worst[e][side][a] is (4.9) for a value of one end, without the edge itself.
	worst := make([][2][]model.Cost, len(p.Edges()))
	m.eachEnd(ctx, func(s *star, i int, arc model.Arc, side int) {
		costs, scratch := slices.Clone(s.high), make([]model.Cost, arc.Penalty.Cols())
		for a := range costs {
			if costs[a] < model.Forbidden {
				costs[a] -= slices.Min(arc.Penalty.Row(a, scratch)) + slices.Max(s.row(a, i))
			}
		}
		worst[arc.Edge][side] = costs
	})
	if ctx.Err() != nil {
		return
	}
	chosen := make([][2]int, len(p.Edges()))
	for i, e := range p.Edges() {
		if ctx.Err() != nil {
			return
		}
		least := model.Forbidden
		for k, c := range e.Penalty.Cells() {
			a, b := k/p.Size(e.V), k%p.Size(e.V)
			if total := c + worst[i][0][a] + worst[i][1][b]; total < least {
				least, chosen[i] = total, [2]int{a, b}
			}
		}
	}
	// change[e][side][a] is the most that moving one end from a to the chosen value costs off the edge.
	change := make([][2][]model.Cost, len(p.Edges()))
	var totals map[int][]model.Cost
	m.eachEnd(ctx, func(s *star, i int, arc model.Arc, side int) {
		if i == 0 {
			totals = map[int][]model.Cost{}
		}
		to := chosen[arc.Edge][side]
		if totals[to] == nil {
			totals[to] = s.moveCosts(to)
		}
		costs, scratch := slices.Clone(totals[to]), make([]model.Cost, arc.Penalty.Cols())
		shifted := slices.Min(arc.Penalty.Row(to, scratch))
		for a := range costs {
			if costs[a] < model.Forbidden {
				costs[a] -= s.rise(a, to, i) + shifted - slices.Min(arc.Penalty.Row(a, scratch))
			}
		}
		change[arc.Edge][side] = costs
	})
	for i, e := range p.Edges() {
		if ctx.Err() != nil {
			return
		}
		target := e.Penalty.At(chosen[i][0], chosen[i][1])
		for k, c := range e.Penalty.Cells() {
			a, b := k/p.Size(e.V), k%p.Size(e.V)
			if c < model.Forbidden && target+change[i][0][a]+change[i][1][b] < c {
				m.forbid(i, a, b)
			}
		}
	}
}

// eachEnd visits both ends of every edge, with the star of that end and the edge's place in it.
func (m *pairMarks) eachEnd(ctx context.Context, visit func(s *star, i int, arc model.Arc, side int)) {
	var s star
	for v := 0; v < m.p.Len() && ctx.Err() == nil; v++ {
		s.load(m.p, v)
		for i, arc := range m.p.Arcs(v) {
			if i%16 == 15 && ctx.Err() != nil {
				return
			}
			side := 0
			if arc.To < v {
				side = 1
			}
			visit(&s, i, arc, side)
		}
	}
}

// moveCosts returns the right side of (4.17) for a move from each value to the given one, and Forbidden
// where that has no finite bound.
func (s *star) moveCosts(to int) []model.Cost {
	costs := make([]model.Cost, len(s.low))
	for a := range costs {
		costs[a] = s.low[to] - s.low[a]
		for arc := 0; arc < len(s.starts)-1 && costs[a] < model.Forbidden/2; arc++ {
			costs[a] += s.rise(a, to, arc)
		}
		if costs[a] >= model.Forbidden/2 || max(s.low[a], s.low[to]) == model.Forbidden {
			costs[a] = model.Forbidden
		}
	}
	return costs
}
