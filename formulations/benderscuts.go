package formulations

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/freqcut/freqcut/internal/transport"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

const (
	// wholeMass is the number of parts into which a vertex's y are rounded.
	wholeMass = 1 << 30
	// priceBits is the length of a price, which is a sum of penalties along a path. Longer penalties are rounded
	// down, so that the sum of two prices is exact in a float64.
	priceBits = 52
	// noise is the share of the mass that may fail to find a partner through the engine's tolerances alone.
	noise = 1e-5
	// faint is the violation over the norm below which the search would not take a cut.
	faint = 1e-4
)

// subproblem is the transportation problem of one edge at one point.
//
// Its prices are rarely unique. Those that are best at a core point, one inside the polytope of the edge, give a
// Pareto-optimal cut (Magnanti and Wong). One solve finds them: ship weight × y + core, where the weight
// exceeds the whole of the core. The core point has one unit on every allowed pair.
type subproblem struct {
	transport.Solver
	cost, supply, demand []int64
	scratch              []model.Cost
	weight               int64
	shift                int // the bits that each cost has lost
}

// cut returns the constraint of an edge that x violates most, or comes nearest to violating.
func (m *master) cut(ctx context.Context, edge int, x []float64) lp.Row {
	e, s := m.problem.Edges()[edge], &m.sub
	s.load(e.Penalty, m.y[e.U], m.y[e.V], x)
	s.Solve(ctx, s.cost, s.supply, s.demand)
	if float64(s.Left) > noise*wholeMass*float64(s.weight) {
		return m.feasibilityCut(e)
	}
	row := m.optimalityCut(edge)
	// Huge penalties on unused pairs give huge prices, beside which a small violation is lost.
	largest := 0.0
	for _, t := range row.Terms {
		largest = max(largest, math.Abs(t.Coef))
	}
	if violation := row.Violation(x); violation > 0 && violation < faint*largest && s.lowerUnusedCosts() {
		s.Solve(ctx, s.cost, s.supply, s.demand)
		row = m.optimalityCut(edge)
	}
	return row
}

func (s *subproblem) load(penalty *model.Matrix, atU, atV []lp.Var, x []float64) {
	s.cost, s.scratch = s.cost[:0], slices.Grow(s.scratch[:0], len(atV))
	s.weight = int64(len(atU)*len(atV)) + 1
	s.supply, s.demand = s.masses(s.supply[:0], atU, x), s.masses(s.demand[:0], atV, x)
	var largest model.Cost
	for a := range atU {
		for b, cost := range penalty.Row(a, s.scratch) {
			if cost >= model.Forbidden || atU[a] == absent || atV[b] == absent {
				s.cost = append(s.cost, transport.Closed)
				continue
			}
			s.cost, largest = append(s.cost, int64(cost)), max(largest, cost)
			s.supply[a]++
			s.demand[b]++
		}
	}
	s.shift = excessBits(largest, priceBits-bits.Len(uint(len(atU)+len(atV))))
	for k, cost := range s.cost {
		if cost != transport.Closed {
			s.cost[k] >>= s.shift
		}
	}
}

// masses appends the weighted y of a vertex, rounded so that they sum to the same at every vertex.
func (s *subproblem) masses(masses []int64, columns []lp.Var, x []float64) []int64 {
	rest, heaviest := int64(wholeMass), 0
	for d, y := range columns {
		var mass int64
		if y != absent {
			mass = int64(math.Round(max(x[y], 0) * wholeMass))
		}
		if masses, rest = append(masses, mass*s.weight), rest-mass; masses[d] > masses[heaviest] {
			heaviest = d
		}
	}
	masses[heaviest] += rest * s.weight
	return masses
}

// lowerUnusedCosts caps the costs at a level where no cycle gains by a pair that y does not use, and reports
// whether that changes any. Prices for lower costs are feasible for the true ones.
func (s *subproblem) lowerUnusedCosts() (changed bool) {
	var used int64
	for k, flow := range s.Flow {
		if float64(flow) > 1e-7*wholeMass*float64(s.weight) {
			used = max(used, s.cost[k])
		}
	}
	limit := used * int64(min(len(s.supply), len(s.demand)))
	for k, cost := range s.cost {
		if cost != transport.Closed && cost > limit {
			s.cost[k], changed = limit, true
		}
	}
	return changed
}

// feasibilityCut returns Hall's condition for the values whose supply is stuck.
func (m *master) feasibilityCut(e model.Edge) lp.Row {
	var hall lp.Expr
	cols := len(m.y[e.V])
	partner := make([]bool, cols)
	for a, y := range m.y[e.U] {
		if y == absent || !m.sub.Stuck[a] {
			continue
		}
		hall.Add(-1, y)
		for b, cost := range m.sub.cost[a*cols:][:cols] {
			if cost != transport.Closed && !partner[b] {
				partner[b] = true
				hall.Add(1, m.y[e.V][b])
			}
		}
	}
	return hall.AtLeast(0)
}

// optimalityCut returns the cut of the subproblem's prices. Since the y of a vertex sum to 1, its median price
// can go to the right-hand side, which leaves few terms where many prices are equal.
func (m *master) optimalityCut(edge int) lp.Row {
	e, theta := m.problem.Edges()[edge], m.theta[edge]
	scale := math.Ldexp(1, m.sub.shift) / m.Model.Columns[theta].Cost
	row := lp.Row{Terms: []lp.Term{{Var: theta, Coef: 1}}, Upper: math.Inf(1)}
	add := func(columns []lp.Var, prices []int64) int64 {
		median := slices.Sorted(slices.Values(prices))[len(prices)/2]
		for d, y := range columns {
			if y != absent && prices[d] != median {
				row.Terms = append(row.Terms, lp.Term{Var: y, Coef: float64(median-prices[d]) * scale})
			}
		}
		return median
	}
	constant := add(m.y[e.U], m.sub.Row) + add(m.y[e.V], m.sub.Col)
	row.Lower = float64(constant) * scale
	return row
}
