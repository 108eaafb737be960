package localsearch

import "github.com/freqcut/freqcut/model"

// maxWeight keeps the weights at any vertex well below barred.
const maxWeight = 1 << 14

// broken reports whether v breaks a hard constraint.
func (s *state) broken(v int) bool {
	first := int(s.first[v])
	s.work += int64(s.values[v])/2 + 2
	return sum(s.hardCells[first:first+s.values[v]+1]) > 0
}

// stress adds 1 to the weight of each broken hard edge at v, as in Morris's breakout method: a constraint
// that stays broken grows until it is cheaper to break others.
func (s *state) stress(v int) {
	before := s.priceOf(v, s.values[v]).hard
	for _, arc := range s.hardEdges[v] {
		s.work += 8
		if s.weights[arc.Edge] < maxWeight && arc.Penalty.At(s.values[v], s.values[arc.To]) == model.Forbidden {
			s.weights[arc.Edge]++
			s.work += s.hard.addEdge(s.hardCells, v, s.values[v], arc.Edge)
			s.work += s.hard.addEdge(s.hardCells, arc.To, s.values[arc.To], arc.Edge)
		}
	}
	s.total.hard += s.priceOf(v, s.values[v]).hard - before
}

// relax sets every weight back to 1, which makes prices comparable again.
func (s *state) relax() {
	changed := false
	for e, w := range s.weights {
		s.weights[e] = 1
		changed = changed || w > 1
	}
	s.work += int64(len(s.weights))
	if !changed {
		return
	}
	copy(s.hardCells, s.hard.unary)
	s.total.hard, _ = split(s.problem.Constant())
	for v, d := range s.values {
		s.total.hard += s.priceOf(v, d).hard
		s.work += s.hard.add(s.hardCells, v, d, 1, s.weights)
	}
}

// repair makes one pass over the vertices that break hard constraints. Each moves to its best value, and
// stresses its edges if that gained nothing.
func (s *state) repair() {
	for v := 0; v < len(s.values) && s.total.hard > 0; v++ {
		if !s.broken(v) {
			continue
		}
		before := s.total.hard
		s.move(v, s.cheapest(v, -1))
		if s.total.hard == before {
			s.stress(v)
		}
	}
}
