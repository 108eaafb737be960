package dp

import (
	"cmp"
	"context"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// references is the number of cheap assignments that the others are compared with.
const references = 8

// sieve drops assignments to a separator that another one beats whatever the rest of the graph does. All
// tests are strict, so every optimal plan passes all of them in all bags.
type sieve struct {
	*solver
	list *list
	// within has the edges inside the separator, and leaving[k] those from its k-th vertex to the vertices
	// that are neither in it nor in the subtree.
	within  []innerEdge
	leaving [][]model.Arc
}

type innerEdge struct {
	from, to int // places in the separator
	penalty  *model.Matrix
}

func (s *solver) newSieve(bag int, l *list) *sieve {
	sv := &sieve{solver: s, list: l, leaving: make([][]model.Arc, len(l.separator))}
	for k, v := range l.separator {
		for _, arc := range s.p.Arcs(v) {
			if other := slices.Index(l.separator, arc.To); other > k {
				sv.within = append(sv.within, innerEdge{k, other, arc.Penalty})
			} else if other < 0 && !s.descends(s.home[arc.To], bag) {
				sv.leaving[k] = append(sv.leaving[k], arc)
			}
		}
	}
	return sv
}

func (s *solver) descends(bag, from int) bool {
	for bag > from {
		bag = s.tree.Parent[bag]
	}
	return bag == from
}

// run applies the upper bound (4.9) and, unless it is switched off, the dominance test (4.17).
func (sv *sieve) run(ctx context.Context) {
	l := sv.list
	costs := make([]model.Cost, len(l.costs))
	var cheapest []int
	for i := range costs {
		if i%pauseEvery == 0 && ctx.Err() != nil {
			return
		}
		if costs[i] = sv.cost(i); len(cheapest) < references || costs[i] < costs[cheapest[references-1]] {
			cheapest = append(cheapest[:min(len(cheapest), references-1)], i)
			slices.SortFunc(cheapest, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
		}
	}
	upper := model.Forbidden
	var rivals []rival
	for _, i := range cheapest {
		upper = min(upper, model.Add(costs[i], sv.worstCut(l.row(i))))
		if !sv.settings.NoDominance {
			rivals = append(rivals, rival{costs[i], sv.regrets(l.row(i))})
		}
	}
	l.keep(func(i int) bool {
		if costs[i] > upper {
			sv.stats.Bounded++
			return false
		}
		if i%pauseEvery == 0 && ctx.Err() != nil {
			rivals = nil
		}
		for _, r := range rivals {
			if r.dominates(l.row(i), costs[i]) {
				sv.stats.Dominated++
				return false
			}
		}
		return true
	})
}

// cost returns the thesis's q(Y, d): the penalties within the subtree and the separator.
func (sv *sieve) cost(i int) model.Cost {
	row, cost := sv.list.row(i), sv.list.costs[i]
	for k, v := range sv.list.separator {
		cost = model.Add(cost, sv.p.Unary(v)[row[k]])
	}
	for _, e := range sv.within {
		cost = model.Add(cost, e.penalty.At(int(row[e.from]), int(row[e.to])))
	}
	return cost
}

// worstCut returns the most that the leaving edges can cost an assignment.
func (sv *sieve) worstCut(row []int32) model.Cost {
	sums := map[int][]model.Cost{}
	for k, arcs := range sv.leaving {
		for _, arc := range arcs {
			if sums[arc.To] == nil {
				sums[arc.To] = make([]model.Cost, sv.domains[arc.To])
			}
			for b, sum := range sums[arc.To] {
				sums[arc.To][b] = model.Add(sum, arc.Penalty.At(int(row[k]), b))
			}
		}
	}
	var worst model.Cost
	for _, sum := range sums {
		worst = model.Add(worst, slices.Max(sum))
	}
	return worst
}

// rival is an assignment that may dominate others. On the edges that leave the k-th vertex, it pays at
// most regrets[k][a] more than the value a does.
type rival struct {
	cost    model.Cost
	regrets [][]model.Cost
}

func (sv *sieve) regrets(row []int32) [][]model.Cost {
	regrets := make([][]model.Cost, len(sv.leaving))
	for k, v := range sv.list.separator {
		regrets[k] = make([]model.Cost, sv.domains[v])
		for _, arc := range sv.leaving[k] {
			for a := range regrets[k] {
				var worst model.Cost
				for b := range arc.Penalty.Cols() {
					worst = max(worst, arc.Penalty.At(int(row[k]), b)-arc.Penalty.At(a, b))
				}
				regrets[k][a] = model.Add(regrets[k][a], worst)
			}
		}
	}
	return regrets
}

func (r rival) dominates(row []int32, cost model.Cost) bool {
	total := r.cost
	for k, regrets := range r.regrets {
		if total += regrets[row[k]]; total >= cost {
			return false
		}
	}
	return total < cost
}
