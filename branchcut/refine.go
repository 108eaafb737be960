package branchcut

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/freqcut/freqcut/lp"
)

// refine improves an optimal outcome by one step of iterative refinement, for costs so far apart that the
// small ones drown in the engine's tolerances.
//
// The multipliers y0 of the equations, and of the rows whose multiplier exceeds small (which are made
// equations), move into the costs: c − A'y0. Reduced costs beyond ±small are cut down to that. What is left
// has small costs only, so the engine finds its duals y1 to a much finer absolute precision. The safe bound
// of y0 + y1 is taken with the true costs and rows, so none of these liberties can make it invalid.
func (r *relaxation) refine(ctx context.Context, out outcome, small float64) (outcome, error) {
	if r.dual == nil {
		return out, nil
	}
	moved := slices.Clone(r.dual)
	var tight, original []lp.Bounds
	for i, row := range r.rows {
		side := row.Lower
		if moved[i] < 0 {
			side = row.Upper
		}
		switch {
		case row.Lower == row.Upper:
		case math.Abs(moved[i]) > small && !notFinite(side):
			tight = append(tight, lp.Bounds{Index: i, Lower: side, Upper: side})
			original = append(original, lp.Bounds{Index: i, Lower: row.Lower, Upper: row.Upper})
		default:
			moved[i] = 0
		}
	}
	var refined lp.SafeBound
	refined.FromDual(r.domain.columns, r.rows, moved)
	residual, costs := make([]lp.Term, len(r.present)), make([]lp.Term, len(r.present))
	for k, j := range r.present {
		cost, reduced := refined.Reduced[j], r.safe.Reduced[j]
		if math.Abs(reduced) > small {
			cost += math.Copysign(small, reduced) - reduced
		}
		if notFinite(cost) {
			return out, nil
		}
		residual[k], costs[k] = lp.Term{Var: lp.Var(k), Coef: cost}, lp.Term{Var: lp.Var(k), Coef: r.domain.columns[j].Cost}
	}
	if err := errors.Join(r.solver.SetCosts(residual), r.solver.SetRowBounds(tight)); err != nil {
		return out, err
	}
	correction, err := r.unlocked(func() (*lp.Solution, error) { return r.solver.Solve(ctx, lp.Limits{}) })
	if err := errors.Join(err, r.solver.SetCosts(costs), r.solver.SetRowBounds(original)); err != nil {
		return out, err
	}
	if correction.Status != lp.Optimal {
		return out, nil
	}
	refined.FromDual(r.domain.columns, r.rows, moved, correction.Dual)
	if bound := exactSum(refined.Value, refined.Tail); out.bound.less(bound) && r.readPrimal(correction.Primal) {
		out.bound, out.approximate, r.safe = bound, refined.Approximate, refined
	}
	return out, nil
}
