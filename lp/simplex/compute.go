package simplex

import "math"

// computePrimal computes the basic variables from the nonbasic ones. The second pass is a step of
// iterative refinement. The result is the largest change that the last pass made.
func (s *simplex) computePrimal(passes int) (change float64) {
	for _, j := range s.head {
		if j >= 0 {
			s.x[j] = 0
		}
	}
	v := &s.spare
	for range passes {
		v.clear()
		for j, x := range s.x {
			if x != 0 {
				s.lu.addColumn(v, -x, s.columns.line(int32(j)))
			}
		}
		s.lu.ftran(v)
		change = 0
		for _, slot := range v.index {
			if j := s.head[slot]; j >= 0 { // an overflow leaves NaN in retired slots
				s.x[j] += v.value[slot]
			}
			if size := math.Abs(v.value[slot]); size > change {
				change = size
			}
		}
	}
	clear(s.infeasible)
	clear(s.steepness)
	for slot, j := range s.head {
		if j >= 0 {
			b := &s.basics[slot]
			b.interval, b.x = s.bounds[j], s.x[j]
			s.checkBounds(int32(slot), b)
		}
	}
	s.objective = 0
	for j, x := range s.x {
		s.objective += s.cost[j] * x
	}
	return change
}

// computeMultipliers solves B'y = cost on the basis. The second pass is a step of iterative refinement.
func (s *simplex) computeMultipliers(cost []float64, passes int) {
	clear(s.y)
	v := &s.spare
	for pass := range passes {
		// A residual is magnified so that the solve does not drop it.
		magnify := math.Ldexp(1, 20*pass)
		v.clear()
		for slot, j := range s.head {
			if j < 0 {
				continue
			}
			r := cost[j]
			if pass > 0 {
				r = residual(r, s.columns.line(j), s.y)
			}
			if r != 0 {
				v.add(int32(slot), r*magnify)
			}
		}
		s.lu.btran(v)
		for _, slot := range v.index {
			s.y[s.lu.rowOfSlot[slot]] += v.value[slot] / magnify
		}
	}
}

// computeDual computes the multipliers and reduced costs of the working costs.
func (s *simplex) computeDual(passes int) {
	s.computeMultipliers(s.cost, passes)
	largest := s.subtractRows(s.reduced, s.cost)
	for _, j := range s.head {
		if j >= 0 {
			s.reduced[j] = 0
		}
	}
	s.dualTolerance = max(dualTolerance, dualNoise*largest)
}

// subtractRows sets reduced to cost − [A −I]'y and returns the size of the largest multiplier.
func (s *simplex) subtractRows(reduced, cost []float64) (largest float64) {
	copy(reduced, cost)
	for i, y := range s.y {
		if y != 0 {
			largest = max(largest, math.Abs(y))
			for _, e := range s.rows.line(int32(i)) {
				reduced[e.index] -= y * e.value
			}
		}
	}
	return largest
}

// dualViolation returns how far the reduced cost of a variable has the wrong sign, if that is positive.
func (s *simplex) dualViolation(j int) float64 {
	if s.place[j] == atZero {
		return math.Abs(s.reduced[j])
	}
	return -s.place[j].direction() * s.reduced[j]
}
