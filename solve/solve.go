package solve

import (
	"context"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/lp/highs"
	"github.com/freqcut/freqcut/model"
)

// Solve minimises the objective of an instance. When ctx ends it returns the best plan and bound so
// far, and no error.
func Solve(ctx context.Context, in *model.Instance, settings Settings) (*Result, error) {
	r, err := newRun(in, settings)
	if err != nil {
		return nil, err
	}
	if err := r.checkUse(); err != nil {
		return nil, err
	}
	if r.Method == MIP {
		if _, err := highs.Find(); err != nil {
			return nil, err
		}
	}
	if r.Start != nil {
		r.offer(r.Start)
	}
	switch {
	case objectiveOf(in) != model.Interference:
		err = r.solveSpectrum(ctx)
	case r.ownFormulation():
		err = r.solveOwnFormulation(ctx)
	default:
		err = r.withPCSP(ctx, r.solvePCSP)
	}
	if err != nil {
		return nil, err
	}
	return r.finish()
}

// ownFormulation reports whether the settings ask for a model other than the PCSP formulation.
func (r *run) ownFormulation() bool {
	_, standard := r.Formulation.(formulations.PCSP)
	return r.Formulation != nil && !standard
}

// withPCSP runs a method on the instance's PCSP, from the start if there is one, and hands its plan and
// bound to the run.
func (r *run) withPCSP(ctx context.Context, method func(context.Context, *stage) error) error {
	encoding, err := r.instance.PCSP()
	if err != nil {
		return &input.Error{File: r.instance.Name, Err: err}
	}
	limit := r.instance.Limit()
	top := &stage{Incumbent: model.NewIncumbent(encoding.Problem, limit)}
	top.Watch(func() {
		// At the instance's limit, the cost belongs to no plan and the bound shows that there is none.
		cost, bound := top.Cost(), top.Bound()
		if cost >= limit {
			cost = model.Forbidden
		}
		if bound >= limit {
			bound = model.Forbidden
		}
		r.report(cost, bound)
	})
	if r.Start != nil {
		top.start = encoding.Nearest(r.Start)
		top.Offer(top.start)
	}
	if limit <= 0 {
		r.raise(model.Forbidden)
		return nil
	}
	err = method(ctx, top)
	if a, found := top.Best(); found {
		r.offer(encoding.Plan(a))
	}
	return err
}
