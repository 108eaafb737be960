package simplex

import (
	"context"
	"math"

	"github.com/freqcut/freqcut/lp"
)

const (
	// maxRounds limits the alternations between the dual and the primal method.
	maxRounds = 12
	// maxSetbacks limits the iterations that one run of either method abandons as inaccurate.
	maxSetbacks = 1000
	// perturbation is the relative size of the first round's changes to the costs.
	perturbation = 1e-6
)

// solve optimises from the loaded basis.
func (s *simplex) solve(ctx context.Context, limits lp.Limits) lp.Status {
	// Even without a limit, a solve that cycles has to end.
	patience := 10000 + 200*(s.m+s.n)
	s.iterations, s.nextCutoffCheck, s.maxIterations = 0, 0, patience
	if limits.Iterations > 0 {
		s.maxIterations = limits.Iterations
	}
	s.cutoff = math.Inf(1)
	if limits.Cutoff != nil && !math.IsNaN(*limits.Cutoff) {
		s.cutoff = max(*limits.Cutoff/s.costScale, -math.MaxFloat64/2)
	}
	s.restoreBounds()
	if !s.factored && !s.refactor(ctx) {
		return lp.Interrupted
	}
	status := s.optimize(ctx)
	if status == lp.IterationLimit {
		if limits.Iterations <= 0 {
			return lp.Failed
		}
		if bound := s.dualBound(); finite(bound) {
			s.objective = bound
		}
	}
	return status
}

// optimize alternates between the dual method, which perturbs the costs and ends primal feasible, and the
// primal method, which perturbs the bounds and ends dual feasible, until one basis is both for the true data.
func (s *simplex) optimize(ctx context.Context) lp.Status {
	s.restoreCosts(1)
	if s.needsPhaseOne() {
		if status := s.phaseOne(ctx); status == lp.Interrupted || status == lp.IterationLimit {
			return status
		}
	}
	size := perturbation
	for range maxRounds {
		s.restoreDualFeasibility()
		s.perturbCosts(size)
		if status := s.dual(ctx); status != lp.Optimal {
			return status
		}
		if s.infeasible.count() > 0 {
			return lp.Failed // a weight has overflowed
		}
		s.restoreCosts(2)
		if s.dualFeasible() {
			return lp.Optimal
		}
		if status := s.primal(ctx); status != lp.Optimal {
			return status
		}
		s.restoreBounds()
		if s.computePrimal(2); s.infeasible.count() == 0 {
			return lp.Optimal
		}
		size /= 10
	}
	return lp.Failed
}

func (s *simplex) restoreBounds() {
	copy(s.bounds, s.trueBounds)
	s.settleAll()
}

func (s *simplex) restoreCosts(passes int) {
	copy(s.cost, s.trueCost)
	s.computeDual(passes)
}

func (s *simplex) dualFeasible() bool {
	for j := range s.place {
		if s.dualViolation(j) > s.dualTolerance {
			return false
		}
	}
	return true
}

// perturbCosts moves the reduced costs a random amount away from zero, so that dual steps have some
// length. The basic costs stay, and with them the multipliers.
func (s *simplex) perturbCosts(size float64) {
	unit := s.costUnit + s.dualTolerance/dualTolerance
	for j, p := range s.place {
		if direction := p.direction(); direction != 0 {
			change := direction * size * (unit + math.Abs(s.trueCost[j])) * s.uniform()
			s.cost[j] += change
			s.reduced[j] += change
		}
	}
}

// needsPhaseOne reports whether a reduced cost is wrong by more than a perturbation could explain,
// where no other bound can put that right.
func (s *simplex) needsPhaseOne() bool {
	for j := range s.place {
		if s.dualViolation(j) > 1e5*s.dualTolerance*s.costUnit && !finite(s.bounds[j].width()) {
			return true
		}
	}
	return false
}

// phaseOne minimises the sum of the dual infeasibilities. That is the dual of the same program with each
// finite bound at 0 and each infinite one at ±1, where every basis can be made dual feasible by flips.
// What infeasibility remains is shifted away later, and the primal method then finds the unbounded ray.
func (s *simplex) phaseOne(ctx context.Context) lp.Status {
	for j, b := range s.trueBounds {
		s.bounds[j] = interval{}
		if !finite(b.lower) {
			s.bounds[j].lower = -1
		}
		if !finite(b.upper) {
			s.bounds[j].upper = 1
		}
	}
	s.settleAll()
	s.restoreDualFeasibility()
	s.perturbCosts(perturbation)
	cutoff := s.cutoff
	s.cutoff = math.Inf(1)
	status := s.dual(ctx)
	s.cutoff = cutoff
	s.restoreBounds()
	if s.factored {
		s.restoreCosts(1)
	}
	return status
}
