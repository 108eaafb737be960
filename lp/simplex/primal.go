package simplex

import (
	"context"
	"math"

	"github.com/freqcut/freqcut/lp"
)

// stallLimit is the number of primal steps of no length after which the bounds are perturbed.
const stallLimit = 50

// primal runs the primal simplex method with Devex pricing, from current values and reduced costs.
// It widens bounds where that is needed to stay feasible or to leave a degenerate vertex.
func (s *simplex) primal(ctx context.Context) lp.Status {
	s.reference = filled(s.reference, len(s.place), 1)
	s.preparePricing()
	verified, stalled := true, 0
	for setbacks := 0; setbacks < maxSetbacks; {
		entering := s.choosePrimalEntering()
		switch {
		case ctx.Err() != nil:
			return lp.Interrupted
		case entering < 0 && verified:
			return lp.Optimal
		case entering < 0:
			s.computeDual(2)
			verified = true
			setbacks++
			continue
		case s.iterations >= s.maxIterations:
			return lp.IterationLimit
		}
		s.rho.clear() // not known yet
		s.solveColumn(entering)
		slot, step := s.choosePrimalLeaving(entering)
		if !finite(step) && verified && s.lu.updates() == 0 {
			return lp.Unbounded
		}
		if verified = !finite(step) || !s.primalPivot(slot, entering); verified {
			setbacks++
		}
		if stalled++; step > s.primalTolerance {
			stalled = 0
		} else if stalled%stallLimit == 0 {
			s.perturbBounds()
		}
		if verified || s.lu.worn() {
			if !s.refactor(ctx) {
				return lp.Interrupted
			}
			s.computePrimal(1)
			s.computeDual(2)
			s.preparePricing()
		}
	}
	return lp.Failed
}

func (s *simplex) choosePrimalEntering() int32 {
	best, bestScore := -1, 0.0
	for j := range s.place {
		if v := s.dualViolation(j); v > s.dualTolerance && (best < 0 || v*v > bestScore*s.reference[j]) {
			best, bestScore = j, v*v/s.reference[j]
		}
	}
	return int32(best)
}

// room returns how far a basic variable can go when it changes at the given rate.
func (b *basicVariable) room(rate float64) float64 {
	if rate > 0 {
		return max(b.upper-b.x, 0)
	}
	return max(b.x-b.lower, 0)
}

// choosePrimalLeaving is Harris's two-pass ratio test. The slot is −1 if the entering variable reaches
// its own other bound first, and the step is infinite if nothing stops it.
func (s *simplex) choosePrimalLeaving(entering int32) (leaving int32, step float64) {
	sign := math.Copysign(1, s.reduced[entering])
	reach := math.Inf(1)
	for _, slot := range s.alpha.index {
		if rate := sign * s.alpha.value[slot]; math.Abs(rate) > pivotTolerance {
			reach = min(reach, (s.basics[slot].room(rate)+s.primalTolerance/10)/math.Abs(rate))
		}
	}
	leaving, step = -1, s.bounds[entering].width()
	if step <= reach {
		return leaving, step
	}
	largest := pivotTolerance
	for _, slot := range s.alpha.index {
		if rate := sign * s.alpha.value[slot]; math.Abs(rate) > largest {
			if ratio := s.basics[slot].room(rate) / math.Abs(rate); ratio <= reach {
				leaving, step, largest = slot, ratio, math.Abs(rate)
			}
		}
	}
	return leaving, step
}

// primalPivot completes an iteration, or returns false if the factors are too inaccurate for it.
func (s *simplex) primalPivot(slot, entering int32) bool {
	if slot < 0 {
		before := s.x[entering]
		s.flip(entering)
		s.moveBasics(s.x[entering]-before, &s.alpha)
		return true
	}
	s.lu.inverseRow(&s.rho, slot)
	if !s.pivotAgrees(slot, entering) {
		return false
	}
	s.price()
	s.loadTau()
	s.lu.ftran(&s.tau)
	leaving, pivot, b := s.head[slot], s.alpha.value[slot], &s.basics[slot]
	weight := s.reference[entering] / (pivot * pivot)
	for _, e := range s.pricer.row {
		s.reference[e.index] = max(s.reference[e.index], weight*e.value*e.value)
	}
	if s.reference[leaving] = max(weight, 1); weight > 1e8 {
		s.reference = filled(s.reference, len(s.place), 1)
	}
	// A variable that is beyond its bound takes the bound along, or the step would go backwards.
	side := atLower
	if s.reduced[entering]*pivot > 0 {
		side = atUpper
	}
	if s.bounds[leaving].width() > 0 {
		s.bounds[leaving] = interval{min(b.lower, b.x), max(b.upper, b.x)}
	}
	s.pivot(slot, entering, side)
	return true
}

// perturbBounds gives a little random room to the basic variables that are at a bound.
func (s *simplex) perturbBounds() {
	for slot, j := range s.head {
		if j < 0 {
			continue
		}
		b := &s.basics[slot]
		room := 10 * s.primalTolerance * s.uniform() * (1 + math.Abs(b.x))
		if b.x-b.lower < s.primalTolerance {
			b.lower = b.x - room
		}
		if b.upper-b.x < s.primalTolerance {
			b.upper = b.x + room
		}
		s.bounds[j] = b.interval
	}
}
