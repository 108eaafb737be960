package separation

import "context"

// CliqueCycle is the family of (γ,k)-clique-cycle inequalities (3.13). On a clique of k ≥ 3 vertices,
// for γ from 1 to k − 2:
//
//	γ Σ y(v,A) + Σ z(v,B,w,B) ≥ γk − γ(γ+1)/2.
//
// The heuristic descends from random splits on 4-cliques and maximal cliques, over all γ. The exact
// search is a branch and bound on each maximal clique.
type CliqueCycle struct{ Mode Mode }

// Name returns "clique-cycle".
func (CliqueCycle) Name() string { return "clique-cycle" }

// Smooth returns the heuristic search, unless the mode is Exact.
func (f CliqueCycle) Smooth() Family { return f.Mode.smooth(CliqueCycle{}) }

func (CliqueCycle) proved() {}

// Separate returns violated inequalities, with y(v,A) written as 1 − y(v,B).
func (f CliqueCycle) Separate(ctx context.Context, p *Point) []Inequality {
	return separateCliques(ctx, p, f.Mode, func(s split) Inequality { return s.square(0) })
}
