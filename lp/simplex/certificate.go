package simplex

import (
	"math"

	"github.com/freqcut/freqcut/lp"
)

// clipMultipliers zeroes the multipliers whose sign asks for a side that their row does not have.
func (s *simplex) clipMultipliers() {
	for i, y := range s.y {
		if b := s.trueBounds[s.n+i]; y > 0 && !finite(b.lower) || y < 0 && !finite(b.upper) {
			s.y[i] = 0
		}
	}
}

// lagrangean returns the least value of (cost − [A −I]'y)'x within the true bounds, which no feasible x
// can undercut. Coefficients up to the tolerance count as zero where they meet a far or infinite bound.
// A nil cost is zero.
func (s *simplex) lagrangean(cost []float64, tolerance float64) float64 {
	s.clipMultipliers()
	reduced := s.pricer.sum
	defer clear(reduced)
	s.subtractRows(reduced, cost)
	var sum float64
	for j, d := range reduced {
		x := s.trueBounds[j].lower
		if d < 0 {
			x = s.trueBounds[j].upper
		}
		if math.Abs(x) < farBound || math.Abs(d) > tolerance {
			sum += d * x
		}
	}
	return sum
}

// judgeRay is for a row in which nothing can enter. It makes a ray of rho and checks that against the
// matrix, trusting nothing of the factors. Short of a clear proof, it is sure only if those are fresh.
func (s *simplex) judgeRay(excess float64, fresh bool) (status lp.Status, sure bool) {
	clear(s.y)
	sign := math.Copysign(1, excess)
	for _, slot := range s.rho.index {
		s.y[s.lu.rowOfSlot[slot]] = sign * s.rho.value[slot]
	}
	var noise float64
	for _, x := range s.x {
		noise = max(noise, min(primalNoise*math.Abs(x), 100*primalTolerance))
	}
	switch {
	case s.lagrangean(nil, 1e-12) > max(s.primalTolerance, noise):
		return lp.Infeasible, true
	case !fresh:
		return "", false
	case math.Abs(excess) <= noise:
		s.primalTolerance = noise
		return "", false
	case s.lagrangean(nil, pivotTolerance) > 0:
		return lp.Infeasible, true
	}
	return lp.Failed, true
}

// dualBound leaves in y the multipliers of the true or of the working costs, whichever prove more, and
// returns their bound. The first are exact on the basis; the second have the right signs off it.
func (s *simplex) dualBound() float64 {
	s.computeMultipliers(s.cost, 1)
	working := s.lagrangean(s.trueCost, s.dualTolerance)
	s.computeMultipliers(s.trueCost, 2)
	if exact := s.lagrangean(s.trueCost, s.dualTolerance); exact >= working {
		return exact
	}
	s.computeMultipliers(s.cost, 1)
	return working
}

// passedCutoff reports whether the true costs, and not only the perturbed ones, give a bound above the
// cutoff. If so, y and objective hold the proof.
func (s *simplex) passedCutoff() bool {
	if s.objective <= s.cutoff || s.iterations < s.nextCutoffCheck {
		return false
	}
	if bound := s.dualBound(); bound > s.cutoff+1e-9*(1+math.Abs(s.cutoff)) {
		s.objective = bound
		return true
	}
	s.nextCutoffCheck = s.iterations + 10 + s.iterations/16
	return false
}
