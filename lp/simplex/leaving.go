package simplex

import (
	"context"
	"math"
	"math/bits"
)

// checkBounds must follow each change to a basic variable's value or weight. An unknown weight makes the
// steepness infinite, so that the next search computes it.
func (s *simplex) checkBounds(slot int32, b *basicVariable) {
	if excess := b.excess(s.primalTolerance); excess != 0 {
		s.infeasible.add(slot)
		if score := excess * excess / b.weight; score > s.steepness[slot>>6] {
			s.steepness[slot>>6] = score
		}
	}
}

// checkAll is checkBounds for many slots, without unpredictable branches.
func (s *simplex) checkAll(slots []int32) {
	basics, infeasible, steepness, tolerance := s.basics, s.infeasible, s.steepness, s.primalTolerance
	for _, slot := range slots {
		b, w := &basics[slot], slot>>6
		// Floats that are not negative compare like their bits, and negative ones are negative as integers.
		excess := math.Float64frombits(uint64(max(int64(math.Float64bits(b.lower-b.x)), int64(math.Float64bits(b.x-b.upper)))))
		out := uint64(exceeds(excess, tolerance))
		infeasible[w] |= out << (slot & 63)
		score := math.Float64bits(excess*excess/b.weight) & -out
		steepness[w] = math.Float64frombits(max(score, math.Float64bits(steepness[w])))
	}
}

// excess returns how far the variable is above its upper bound, or minus how far below its lower, or 0.
func (b *basicVariable) excess(tolerance float64) float64 {
	if below := b.x - b.lower; below < -tolerance {
		return below
	}
	if above := b.x - b.upper; above > tolerance {
		return above
	}
	return 0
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
	s.checkBounds(slot, &s.basics[slot])
}

// steepestEdge maximises excess² / weight. It looks only into the words of slots whose steepness could
// beat the best so far, beginning with the most promising, and tightens that bound as it goes.
func (s *simplex) steepestEdge(ctx context.Context) (int32, float64) {
	first, most := 0, 0.0
	for w, steepness := range s.steepness {
		if steepness > most {
			first, most = w, steepness
		}
	}
	best, score := s.steepestInWord(ctx, first)
	for w := 0; w < len(s.steepness) && score < most; w++ {
		if s.steepness[w] > score {
			if slot, found := s.steepestInWord(ctx, w); found > score {
				best, score = slot, found
			}
		}
	}
	if best < 0 || ctx.Err() != nil {
		return -1, 0
	}
	return best, s.basics[best].excess(s.primalTolerance)
}

func (s *simplex) steepestInWord(ctx context.Context, w int) (best int32, score float64) {
	best = -1
	for word := s.infeasible[w]; word != 0; word &= word - 1 {
		slot := int32(w<<6 + bits.TrailingZeros64(word))
		b := &s.basics[slot]
		excess := b.excess(s.primalTolerance)
		if excess == 0 {
			s.infeasible.remove(slot)
			continue
		}
		if b.weight == 0 && ctx.Err() == nil {
			s.measureEdge(slot)
		}
		if found := excess * excess / b.weight; found > score {
			best, score = slot, found
		}
	}
	s.steepness[w] = score
	return best, score
}
