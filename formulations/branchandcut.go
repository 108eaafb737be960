package formulations

import (
	"context"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// Report describes a run of [BranchAndCut].
type Report struct {
	Stats branchcut.Stats
	// Caveats is empty if the bound holds in exact arithmetic.
	Caveats []branchcut.Caveat
	// Cuts has the inequalities that the bound at the root rests on, for [Settings].Cuts of a related problem.
	Cuts []separation.Inequality
}

// BranchAndCut works on the problem of best as a [model.Method] does: it offers assignments, prunes
// against best's cost as that falls, and raises the bound until best is closed, ctx ends or the node
// limit is reached.
func BranchAndCut(ctx context.Context, best *model.Incumbent, settings Settings) (*Report, error) {
	p := best.Problem()
	err := settings.verify(ctx, p, "initial", settings.Cuts)
	if err != nil || best.Closed() {
		return &Report{}, unlessStopped(ctx, err)
	}
	standard, err := NewStandard(ctx, p)
	if err != nil {
		return &Report{}, unlessStopped(ctx, err)
	}
	b := newBinding(standard, settings)
	plugins := b.pluginsWith(settings.Cuts)
	plugins.Cutoff = func() (branchcut.Value, bool) { return cutoff(best.Cost()) }
	plugins.OnSolution = func(x []float64, _ branchcut.Value) { best.Offer(standard.Assignment(x)) }
	plugins.OnBound = func(bound branchcut.Value) { best.Raise(costAbove(bound)) }
	result, err := settings.search(ctx, standard.Model, plugins)
	if err != nil {
		return &Report{}, err
	}
	plugins.OnBound(result.Bound)
	return &Report{result.Stats, result.Caveats, b.inequalities(result.Cuts)}, nil
}

// RootBound is [Bound] for the formulation "pcsp" of a bare problem, such as one that presolve has
// reduced. An empty list of families gives the linear relaxation. Rows fit the model of [NewStandard].
func RootBound(ctx context.Context, p *model.Problem, settings Settings) (*Root, error) {
	if err := settings.verify(ctx, p, "initial", settings.Cuts); err != nil {
		return &Root{}, unlessStopped(ctx, err)
	}
	standard, err := NewStandard(ctx, p)
	if err != nil {
		return &Root{}, unlessStopped(ctx, err)
	}
	b := newBinding(standard, settings)
	root, err := settings.root(ctx, standard.Model, b.pluginsWith(settings.Cuts))
	if err != nil {
		return &Root{}, err
	}
	root.Cuts = b.inequalities(root.Rows)
	return root, nil
}
