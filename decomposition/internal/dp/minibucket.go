package dp

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// estimate is a lower bound on a sum of factors, for every way to assign the last vertices of an
// elimination order. It comes from mini-bucket elimination: where the factors of a vertex would make too
// large a table, they are split into groups that each choose the vertex's value for themselves.
type estimate struct {
	// bound holds with nothing assigned. Assigning v replaces the factors sent[v] by received[v].
	bound          model.Cost
	received, sent [][]factor
	// limits has for each vertex the size that its tables were allowed.
	limits []float64
}

// group is some of a vertex's factors. The vertex is first in the scope, so that the narrow factors are added
// while the table is still small.
type group struct {
	scope   []int
	factors []factor
	table   []model.Cost
}

// estimate eliminates the vertices in order, with tables of at most about limit cells. A vertex that receives
// the same factors as in the last estimate sends the same too, so the step from a bag to its neighbour costs
// only their own vertices. It returns nil if ctx ends.
func (s *solver) estimate(ctx context.Context, factors []factor, order []int, limit float64) *estimate {
	n := len(s.domains)
	e := &estimate{s.p.Constant(), make([][]factor, n), make([][]factor, n), make([]float64, n)}
	place := make([]int, n)
	for i, v := range order {
		place[v] = i
	}
	deliver := func(f factor) {
		if len(f.scope) == 0 {
			e.bound = model.Add(e.bound, f.cells[0])
			return
		}
		first := slices.MinFunc(f.scope, func(u, v int) int { return place[u] - place[v] })
		e.received[first] = append(e.received[first], f)
	}
	for _, f := range factors {
		deliver(f)
	}
	for _, v := range order {
		if last := s.last; last != nil && last.limits[v] >= limit && sameFactors(last.received[v], e.received[v]) {
			e.sent[v], e.limits[v] = last.sent[v], last.limits[v]
		} else if e.sent[v], e.limits[v] = s.send(ctx, v, e.received[v], limit); ctx.Err() != nil {
			return nil
		}
		for _, f := range e.sent[v] {
			deliver(f)
		}
	}
	s.last = e
	return e
}

// sameFactors reports whether two lists have the very same tables over the same vertices, in any order.
func sameFactors(a, b []factor) bool {
	return len(a) == len(b) && !slices.ContainsFunc(a, func(f factor) bool {
		return !slices.ContainsFunc(b, func(g factor) bool { return &f.cells[0] == &g.cells[0] && slices.Equal(f.scope, g.scope) })
	})
}

// send eliminates v from its factors. It also returns the largest limit that is known to give no better result.
func (s *solver) send(ctx context.Context, v int, factors []factor, limit float64) ([]factor, float64) {
	groups := s.group(v, factors, limit)
	for i := range groups {
		if ctx.Err() != nil {
			return nil, 0
		}
		if i == len(s.tables) {
			s.tables = append(s.tables, nil)
		}
		s.tables[i] = s.tabulate(s.tables[i], groups[i].scope, groups[i].factors)
		groups[i].table = s.tables[i]
	}
	if len(groups) == 1 {
		limit = math.Inf(1)
	}
	return eliminate(groups, s.domains[v]), limit
}

// group packs the factors of v, widest first, each into the first group that has room.
func (s *solver) group(v int, factors []factor, limit float64) []group {
	slices.SortStableFunc(factors, func(a, b factor) int { return len(b.cells) - len(a.cells) })
	var groups []group
	for _, f := range factors {
		for i := 0; ; i++ {
			if i == len(groups) {
				groups = append(groups, group{scope: []int{v}})
			}
			g := &groups[i]
			extra := slices.DeleteFunc(slices.Clone(f.scope), func(w int) bool { return slices.Contains(g.scope, w) })
			if g.factors == nil || len(extra) == 0 || s.count(extra)*s.count(g.scope) <= limit {
				g.scope, g.factors = append(g.scope, extra...), append(g.factors, f)
				break
			}
		}
	}
	return groups
}

// eliminate minimises each group over its first vertex, which has size values. First the groups trade costs
// until each has the same least cost for each value, so that they are less apt to choose differently.
func eliminate(groups []group, size int) []factor {
	least, total := make([][]model.Cost, len(groups)), make([]model.Cost, size)
	for i, g := range groups {
		for row := range slices.Chunk(g.table, len(g.table)/size) {
			least[i] = append(least[i], slices.Min(row))
		}
		for a := range total {
			total[a] = model.Add(total[a], least[i][a])
		}
	}
	sent, parts := make([]factor, len(groups)), model.Cost(len(groups))
	for i, g := range groups {
		cells := slices.Repeat([]model.Cost{model.Forbidden}, len(g.table)/size)
		for a, sum := range total {
			if sum == model.Forbidden {
				continue
			}
			shift := (sum+model.Cost(i))/parts - least[i][a] // These parts add up to the sum.
			for k, cost := range g.table[a*len(cells):][:len(cells)] {
				if cost < model.Forbidden {
					cells[k] = min(cells[k], cost+shift)
				}
			}
		}
		sent[i] = factor{g.scope[1:], cells}
	}
	return sent
}
