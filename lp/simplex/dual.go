package simplex

import (
	"context"
	"math"

	"github.com/freqcut/freqcut/lp"
)

// dual runs the dual simplex method on the working costs and bounds, from current reduced costs.
// It shifts costs where that is needed to stay dual feasible.
func (s *simplex) dual(ctx context.Context) lp.Status {
	s.restoreDualFeasibility()
	s.computePrimal(1)
	s.preparePricing()
	refined := false // the basic variables have been recomputed and refined since the last pivot
	for setbacks := 0; setbacks < maxSetbacks; {
		slot, excess := s.chooseLeaving(ctx)
		var accurate bool
		switch {
		case ctx.Err() != nil:
			return lp.Interrupted
		case slot < 0 && refined:
			return lp.Optimal
		case slot < 0:
			accurate, refined = s.computePrimal(2) < primalTolerance || s.lu.updates() == 0, true
		case s.passedCutoff():
			return lp.CutOff
		case s.iterations >= s.maxIterations:
			return lp.IterationLimit
		default:
			s.price()
			if entering := s.chooseEntering(excess); entering >= 0 {
				accurate = s.dualPivot(slot, entering, excess)
			} else if status, sure := s.judgeRay(excess, refined && s.lu.updates() == 0); sure {
				return status
			}
			refined = !accurate
		}
		if !accurate {
			setbacks++
		}
		if (!accurate || s.lu.worn()) && !s.rebuildDual(ctx, refined) {
			return lp.Interrupted
		}
	}
	return lp.Failed
}

// rebuildDual factorises and recomputes all that the iterations update. It returns false if ctx ends.
func (s *simplex) rebuildDual(ctx context.Context, refine bool) bool {
	if !s.refactor(ctx) {
		return false
	}
	s.computeDual(1)
	s.restoreDualFeasibility()
	if refine {
		s.computePrimal(2)
	} else {
		s.computePrimal(1)
	}
	s.preparePricing()
	return true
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
