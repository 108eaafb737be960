package localsearch

import (
	"slices"

	"github.com/freqcut/freqcut/model"
)

// crossover finds the best child of two assignments: the best one in which each vertex has the value of
// either parent. With x_v = 1 where v follows the second parent, that minimises a quadratic function of x.
type crossover struct {
	*state
	// fine stands in for Forbidden. It is above every feasible cost unless sums of it could then overflow.
	fine int64
	// variable is the number in quadratic of each vertex at which the parents differ.
	variable  []int32
	quadratic quadratic
}

func newCrossover(s *state) *crossover {
	terms := int64(len(s.values) + 1)
	for _, arcs := range s.hardEdges {
		terms += int64(len(arcs))
	}
	return &crossover{state: s, fine: min(int64(s.problem.MaxCost())+1, 1<<60/terms), variable: make([]int32, len(s.values))}
}

// cross returns a child, and whether it is sure to be the best. The tables of the elimination have at
// most width variables; where that is too few, some vertices follow the first parent.
func (c *crossover) cross(first, second model.Assignment, width int) (child model.Assignment, optimal bool) {
	if !c.build(first, second) {
		return slices.Clone(first), false
	}
	optimal = c.quadratic.minimise(width) && (c.hard == nil || c.fine > int64(c.problem.MaxCost()))
	c.work += c.quadratic.work
	child = slices.Clone(first)
	for v := range child {
		if first[v] != second[v] && c.quadratic.x[c.variable[v]] == 1 {
			child[v] = second[v]
		}
	}
	return child, optimal
}

func (c *crossover) finite(cost model.Cost) int64 {
	if cost == model.Forbidden {
		return c.fine
	}
	return int64(cost)
}

// build sets up the quadratic function, and reports whether it did so without interruption.
func (c *crossover) build(first, second model.Assignment) bool {
	q, count := &c.quadratic, int32(0)
	for v := range first {
		if first[v] != second[v] {
			c.variable[v] = count
			count++
		}
	}
	q.reset(int(count))
	c.work += int64(3 * len(first))
	for v, a := range first {
		if c.interrupted(v + 1) {
			return false
		}
		b, i := second[v], c.variable[v]
		if a == b {
			continue
		}
		q.linear[i] += c.finite(c.problem.Unary(v)[b]) - c.finite(c.problem.Unary(v)[a])
		c.work += int64(24 * len(c.problem.Arcs(v)))
		for _, arc := range c.problem.Arcs(v) {
			w, m := arc.To, arc.Penalty
			if w < v && first[w] != second[w] {
				continue
			}
			neither, own := c.finite(m.At(a, first[w])), c.finite(m.At(b, first[w]))
			q.linear[i] += own - neither
			if first[w] != second[w] {
				other, both := c.finite(m.At(a, second[w])), c.finite(m.At(b, second[w]))
				q.linear[c.variable[w]] += other - neither
				q.couple(i, c.variable[w], both-own-other+neither)
			}
		}
	}
	return true
}
