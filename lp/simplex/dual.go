package simplex

import (
	"context"
	"math"
	"math/bits"

	"github.com/freqcut/freqcut/lp"
)

// dual runs the dual simplex method on the working costs and bounds, from current reduced costs.
// It shifts costs where that is needed to stay dual feasible.
func (s *simplex) dual(ctx context.Context) lp.Status {
	s.restoreDualFeasibility()
	s.computePrimal(1)
	s.preparePricing()
	verified := false // the basic variables have been recomputed and refined since the last pivot
	for setbacks := 0; setbacks < maxSetbacks; {
		slot, excess := s.chooseLeaving(ctx)
		switch {
		case ctx.Err() != nil:
			return lp.Interrupted
		case slot < 0 && verified:
			return lp.Optimal
		case slot < 0:
			s.computePrimal(2)
			verified = true
			continue
		case s.passedCutoff():
			return lp.CutOff
		case s.iterations >= s.maxIterations:
			return lp.IterationLimit
		}
		s.price()
		entering := s.chooseEntering(excess)
		if entering < 0 && (s.provesInfeasible(excess) || verified && s.lu.updates() == 0) {
			return lp.Infeasible
		}
		if verified = entering < 0 || !s.dualPivot(slot, entering, excess); verified {
			setbacks++
		}
		if verified || s.lu.worn() {
			if !s.refactor(ctx) {
				return lp.Interrupted
			}
			s.computeDual(1)
			s.restoreDualFeasibility()
			if verified {
				s.computePrimal(2)
			} else {
				s.computePrimal(1)
			}
			s.preparePricing()
		}
	}
	return lp.Failed
}

// chooseLeaving returns the slot of the steepest dual edge and how far its variable is beyond a bound,
// with rho set to its row of B⁻¹. The slot is −1 if the basis is primal feasible or ctx has ended.
func (s *simplex) chooseLeaving(ctx context.Context) (slot int32, excess float64) {
	for {
		if slot, excess = s.steepestEdge(ctx); slot < 0 {
			return slot, 0
		}
		// The row gives the true weight. If the estimate flattered it, choose again.
		estimate := s.basics[slot].weight
		if s.measureEdge(slot); estimate >= s.basics[slot].weight/4 {
			return slot, excess
		}
		if ctx.Err() != nil || !finite(s.basics[slot].weight) {
			return slot, excess
		}
	}
}

func (s *simplex) measureEdge(slot int32) {
	s.lu.inverseRow(&s.rho, slot)
	s.basics[slot].weight = s.rho.squaredNorm()
}

// steepestEdge maximises excess² / weight. A weight that is not known is computed when first needed.
func (s *simplex) steepestEdge(ctx context.Context) (best int32, bestExcess float64) {
	best = -1
	bestScore := 0.0
	for w, word := range s.infeasible {
		for ; word != 0; word &= word - 1 {
			slot := int32(w<<6 + bits.TrailingZeros64(word))
			b := &s.basics[slot]
			excess := b.x - b.upper
			if excess <= s.primalTolerance {
				if excess = b.x - b.lower; excess >= -s.primalTolerance {
					s.infeasible.remove(slot)
					continue
				}
			}
			if b.weight == 0 {
				if ctx.Err() != nil {
					return -1, 0
				}
				s.measureEdge(slot)
			}
			if excess*excess > bestScore*b.weight || best < 0 {
				best, bestExcess, bestScore = slot, excess, excess*excess/b.weight
			}
		}
	}
	return best, bestExcess
}

// dualPivot completes an iteration, or returns false if the factors are too inaccurate for it.
func (s *simplex) dualPivot(slot, entering int32, excess float64) bool {
	s.solveColumn(entering)
	if !s.pivotAgrees(slot, entering) {
		return false
	}
	side := atLower
	if excess > 0 {
		side = atUpper
	}
	// A reduced cost of the wrong sign would make the step go backwards.
	if s.reduced[entering]*s.alpha.value[slot]*excess < 0 {
		s.shiftCost(int(entering), 0)
	}
	s.flipBounds()
	s.pivot(slot, entering, side)
	return true
}

// pivotAgrees compares the pivot as computed by column and by row. Fresh factors cannot be bettered,
// so they only have to agree roughly.
func (s *simplex) pivotAgrees(slot, entering int32) bool {
	var byRow float64
	for _, e := range s.columns.line(entering) {
		byRow += e.value * s.rho.value[s.lu.slotOfRow[e.index]]
	}
	byColumn, tolerance := s.alpha.value[slot], 1e-8
	if s.lu.updates() == 0 {
		tolerance = 0.1
	} else if math.Abs(byColumn) < 1e-7 {
		return false
	}
	return math.Abs(byRow-byColumn) < tolerance*math.Abs(byColumn)
}

// shiftCost changes a nonbasic variable's working cost so that it has the given reduced cost.
func (s *simplex) shiftCost(j int, reduced float64) {
	change := reduced - s.reduced[j]
	s.cost[j] += change
	s.objective += change * s.x[j]
	s.reduced[j] = reduced
}

// restoreDualFeasibility flips or shifts each variable whose reduced cost has the wrong sign. The basic
// variables must be computed afterwards.
func (s *simplex) restoreDualFeasibility() {
	for j := range s.place {
		violation := s.dualViolation(j)
		switch {
		case violation <= s.dualTolerance:
		case violation > 10*s.dualTolerance && finite(s.bounds[j].width()):
			s.flip(int32(j))
		default:
			s.shiftCost(j, s.place[j].direction()*s.dualTolerance*s.uniform())
		}
	}
}
