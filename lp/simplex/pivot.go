package simplex

// solveColumn computes alpha for an entering variable, and tau.
func (s *simplex) solveColumn(j int32) {
	s.alpha.clear()
	s.lu.addColumn(&s.alpha, 1, s.columns.line(j))
	s.loadTau()
	s.lu.ftranEntering(&s.alpha, &s.tau)
}

func (s *simplex) loadTau() {
	s.tau.clear()
	for _, slot := range s.rho.index {
		s.tau.add(slot, s.rho.value[slot])
	}
}

// moveBasics subtracts step × v from the basic variables.
func (s *simplex) moveBasics(step float64, v *vector) {
	for _, slot := range v.index {
		b := &s.basics[slot]
		b.x -= step * v.value[slot]
		s.checkBounds(slot, b)
	}
}

// pivot exchanges the variable in a slot, which goes to the bound on the given side, for the entering
// one. It needs rho, alpha, tau and the priced row.
func (s *simplex) pivot(slot, entering int32, side place) {
	leaving, pivot := s.head[slot], s.alpha.value[slot]
	dualStep := s.reduced[entering] / pivot
	s.settle(leaving, side)
	step := (s.basics[slot].x - s.x[leaving]) / pivot
	s.objective += step * s.reduced[entering]

	if dualStep != 0 {
		for _, e := range s.pricer.row {
			s.reduced[e.index] -= dualStep * e.value
		}
	}
	s.reduced[entering], s.reduced[leaving] = 0, -dualStep
	weight := s.updateBasics(step, pivot)

	next := s.lu.update(slot, pivot)
	s.head[slot] = -1
	s.head = append(s.head, entering)
	s.infeasible.remove(slot)
	s.place[entering] = basic
	s.basics[next] = basicVariable{s.bounds[entering], s.x[entering] + step, weight}
	s.checkBounds(next, &s.basics[next])
	s.include(leaving)
	s.iterations++
}

// updateBasics takes a primal step along alpha and updates the steepest-edge weights by Forrest and
// Goldfarb's recurrence. It returns the weight of the entering variable.
func (s *simplex) updateBasics(step, pivot float64) float64 {
	const leastWeight = 1e-4
	weight, cross := s.rho.squaredNorm()/(pivot*pivot), -2/pivot
	alpha, tau, basics := s.alpha.value, s.tau.value, s.basics
	for _, slot := range s.alpha.index {
		a, b := alpha[slot], &basics[slot]
		b.x -= step * a
		if b.weight != 0 {
			if b.weight += a * (a*weight + cross*tau[slot]); b.weight < leastWeight {
				b.weight = leastWeight
			}
		}
	}
	s.checkAll(s.alpha.index)
	return weight
}
