package dp

import (
	"context"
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
}

// group is some of a vertex's factors. The vertex is last in the scope.
type group struct {
	scope   []int
	factors []factor
	table   []model.Cost
}

// estimate eliminates the vertices in order, with tables of at most about limit cells. It returns nil if
// ctx ends.
func (s *solver) estimate(ctx context.Context, factors []factor, order []int, limit float64) *estimate {
	n := len(s.domains)
	e := &estimate{s.p.Constant(), make([][]factor, n), make([][]factor, n)}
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
	var tables [][]model.Cost
	for _, v := range order {
		groups := s.group(v, e.received[v], limit)
		for i := range groups {
			if ctx.Err() != nil {
				return nil
			}
			if i == len(tables) {
				tables = append(tables, nil)
			}
			tables[i] = s.tabulate(tables[i], groups[i].scope, groups[i].factors)
			groups[i].table = tables[i]
		}
		e.sent[v] = eliminate(groups, s.domains[v])
		for _, f := range e.sent[v] {
			deliver(f)
		}
	}
	return e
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
				g.scope, g.factors = append(extra, g.scope...), append(g.factors, f)
				break
			}
		}
	}
	return groups
}

// eliminate minimises each group over its last vertex, which has size values. First the groups trade costs
// until each has the same least cost for each value, so that they are less apt to choose differently.
func eliminate(groups []group, size int) []factor {
	least, total := make([][]model.Cost, len(groups)), make([]model.Cost, size)
	for i, g := range groups {
		least[i] = slices.Clone(g.table[:size])
		for row := range slices.Chunk(g.table, size) {
			for a, cost := range row {
				least[i][a] = min(least[i][a], cost)
			}
		}
		for a := range total {
			total[a] = model.Add(total[a], least[i][a])
		}
	}
	sent, parts := make([]factor, len(groups)), model.Cost(len(groups))
	for i, g := range groups {
		cells := make([]model.Cost, 0, len(g.table)/size)
		shift := least[i]
		for a := range shift {
			if total[a] == model.Forbidden {
				shift[a] = model.Forbidden
			} else {
				shift[a] = (total[a]+model.Cost(i))/parts - shift[a] // These parts add up to the total.
			}
		}
		for row := range slices.Chunk(g.table, size) {
			best := model.Forbidden
			for a, cost := range row {
				if cost < model.Forbidden {
					best = min(best, cost+shift[a])
				}
			}
			cells = append(cells, best)
		}
		sent[i] = factor{g.scope[:len(g.scope)-1], cells}
	}
	return sent
}
