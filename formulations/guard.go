package formulations

import (
	"slices"
	"sync"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// guardedCuts is the number of cuts that a guard keeps for later assignments: the earliest, which are the root's.
const guardedCuts = 20_000

// guard tests the cuts of a search against its best assignment, whichever of the two comes first. It is safe for
// concurrent use, and a nil guard tests nothing.
type guard struct {
	best *model.Incumbent

	mu     sync.Mutex
	tested model.Assignment
	cuts   []familyCut
}

type familyCut struct {
	family string
	separation.Inequality
}

// admit returns an [*InvalidCutError] if the best assignment violates one of these cuts, or an earlier one.
func (g *guard) admit(family string, cuts []separation.Inequality) error {
	if g == nil {
		return nil
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	first := len(g.cuts)
	for _, q := range cuts {
		g.cuts = append(g.cuts, familyCut{family, q})
	}
	defer func() { g.cuts = g.cuts[:min(len(g.cuts), guardedCuts)] }()
	a, found := g.best.Best()
	if !found {
		return nil
	}
	if !slices.Equal(a, g.tested) {
		first, g.tested = 0, a
	}
	for _, c := range g.cuts[first:] {
		if c.Slack(a) < 0 {
			return &InvalidCutError{c.family, c.Inequality, a}
		}
	}
	return nil
}

// recheck tests the cuts so far against the best assignment.
func (g *guard) recheck() error { return g.admit("", nil) }

// removed returns one of the known assignments that is feasible and violates q, or nil.
func removed(p *model.Problem, q separation.Inequality, known []model.Assignment) model.Assignment {
	for _, a := range known {
		if len(a) == p.Len() && q.Slack(a) < 0 && p.Score(a) < model.Forbidden {
			return a
		}
	}
	return nil
}

// cheapest returns the best of the known assignments, or nil if none is feasible.
func cheapest(p *model.Problem, known []model.Assignment) (best model.Assignment) {
	least := model.Forbidden
	for _, a := range known {
		if len(a) == p.Len() && p.Score(a) < least {
			best, least = a, p.Score(a)
		}
	}
	return best
}

// known returns the solution that stands for a plan, if its cuts can be tested against it, or nil. With
// Evaluate, Encode may leave the continuous columns out, which the rows show unless they are lazy.
func (p *Program) known(plan model.Plan) []float64 {
	if plan == nil || p.Encode == nil || p.Plugins.Evaluate != nil && len(p.Plugins.Lazy) > 0 {
		return nil
	}
	x := p.Encode(plan)
	if len(x) != len(p.Model.Columns) || p.Model.Validate() != nil {
		return nil
	}
	for j, c := range p.Model.Columns {
		if x[j] < c.Lower || x[j] > c.Upper {
			return nil
		}
	}
	if slices.ContainsFunc(p.Model.Rows, func(row lp.Row) bool { return row.Violation(x) > 0 }) {
		return nil
	}
	return x
}
