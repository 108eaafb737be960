package cdcl

import "slices"

// scale is a variable x, or −x, so that an upper bound is a lower bound too. Scale i^1 is the opposite of scale i.
type scale struct {
	// values increase, and above[k] is the index of the first that is at least values[0] + k.
	values, above []int32
	// The literal x ≥ values[i] is first + i×step, for i ≥ 1.
	first, step literal
	// least is the index of the lower bound.
	least  int32
	arcs   []arc
	queued bool
}

// arc says that to ≥ from + gap if a literal holds.
type arc struct {
	when          literal
	from, to, gap int32
}

// atLeast returns the literal which says that the scale is at least a number.
func (x *scale) atLeast(number int32) literal {
	switch k := number - x.values[0]; {
	case k <= 0:
		return always
	case int(k) >= len(x.above):
		return always ^ 1
	default:
		return x.first + literal(x.above[k])*x.step
	}
}

func newScale(values []int32, first, step literal) scale {
	x := scale{values: values, first: first, step: step}
	for i, value := range values {
		for len(x.above) <= int(value-values[0]) {
			x.above = append(x.above, int32(i))
		}
	}
	return x
}

// Add adds a variable with some increasing values, at least one, and returns its number. They must be within 2^28 of
// 0, and the memory taken grows with their range.
func (s *Solver) Add(values []int) int {
	up, down := make([]int32, len(values)), make([]int32, len(values))
	for i, value := range values {
		up[i], down[len(values)-1-i] = int32(value), int32(-value)
	}
	v, first := int32(len(s.scales)), literal(len(s.value))
	for i := int32(1); int(i) < len(values); i++ {
		s.addBoolean(meaning{v, i}, meaning{v + 1, int32(len(values)) - i})
	}
	s.scales = append(s.scales, newScale(up, first-2, 2), newScale(down, first+literal(2*len(values))-1, -2))
	s.floor = append(s.floor, up[0], down[0])
	return int(v / 2)
}

// Avoid requires that x_u − x_v is not from low to high. It returns the side, for [Solver.Fix]. All calls of Add and
// Avoid come before the first Solve.
func (s *Solver) Avoid(u, v, low, high int) (side int) {
	const far = 1 << 29
	below := s.addBoolean(meaning{-1, int32(len(s.sides))}, meaning{-1, int32(len(s.sides) + 1)})
	for _, a := range []arc{{below, int32(2 * u), int32(2 * v), int32(1 - max(low, -far))}, {below ^ 1, int32(2 * v), int32(2 * u), int32(min(high, far) + 1)}} {
		back := arc{a.when, a.to ^ 1, a.from ^ 1, a.gap}
		s.sides = append(s.sides, a)
		s.scales[a.from].arcs, s.scales[back.from].arcs = append(s.scales[a.from].arcs, a), append(s.scales[back.from].arcs, back)
		s.enqueue(a.from)
		s.enqueue(back.from)
	}
	return int(below)
}

// Fix requires that the difference of a side is below its interval.
func (s *Solver) Fix(side int) { s.require(literal(side)) }

// Limit requires that no variable is above highest.
func (s *Solver) Limit(highest int) {
	for v := 0; v < len(s.scales); v += 2 {
		s.require(s.scales[v].atLeast(int32(min(highest, 1<<28)+1)) ^ 1)
	}
}

// Values returns a solution, after Solve has found that there is one.
func (s *Solver) Values() []int { return slices.Clone(s.solution) }

func (s *Solver) enqueue(x int32) {
	if !s.scales[x].queued {
		s.scales[x].queued, s.queue = true, append(s.queue, x)
	}
}

// imply makes an unassigned literal true, and with a bound all weaker ones.
func (s *Solver) imply(l literal, why reason) {
	s.assign(l, why)
	if m := s.meanings[l]; m.scale >= 0 {
		x := &s.scales[m.scale]
		for i := m.index - 1; i > x.least; i-- {
			s.assign(x.first+literal(i)*x.step, reason{a: l ^ 1, b: always ^ 1})
		}
		x.least, s.floor[m.scale] = m.index, x.values[m.index]
		s.enqueue(m.scale)
	}
}

// push raises the head of an arc that holds. Each literal gets the weakest reason that there is for it, which makes
// the learnt clauses stronger. It returns false with the conflict set if the head cannot rise that far.
func (s *Solver) push(a arc) bool {
	from, to := &s.scales[a.from], &s.scales[a.to]
	for target := s.floor[a.from] + a.gap; s.floor[a.to] < target; {
		next := to.atLeast(s.floor[a.to] + 1)
		why := reason{a: a.when ^ 1, b: from.atLeast(s.floor[a.to]+1-a.gap) ^ 1}
		if s.value[next] == no {
			s.conflict = append(s.conflict[:0], next, why.a, why.b)
			return false
		}
		s.imply(next, why)
	}
	return true
}

// scan follows the arcs of a scale whose bound has risen, and rules out the sides that have no room left.
func (s *Solver) scan(from int32) bool {
	x := &s.scales[from]
	s.steps += len(x.arcs)
	for i := range x.arcs {
		a := &x.arcs[i]
		switch target := s.floor[from] + a.gap; {
		case s.value[a.when] == no || target <= s.floor[a.to]:
		case s.value[a.when] == yes:
			if !s.push(*a) {
				return false
			}
		case target > -s.floor[a.to^1]:
			s.imply(a.when^1, reason{a: x.atLeast(s.floor[from]) ^ 1, b: s.scales[a.to].atLeast(target)})
		}
	}
	return true
}
