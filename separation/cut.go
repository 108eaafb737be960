package separation

import "context"

// Cut is the family of cut inequalities (3.32). On a clique S ∪ T with |S| ≥ 1 and |T| ≥ 2:
//
//	Σ_S y(v,B) + Σ_{E[S]} z(v,B,w,B) + Σ_{E[T]} z(v,B,w,B) ≥ Σ_{δ(S,T)} z(v,B,w,B).
//
// Exchanging A and B on S gives the clique-cycle inequality with γ = |S|, so the two families describe
// the same facets and share their searches.
type Cut struct{ Mode Mode }

// Name returns "cut".
func (Cut) Name() string { return "cut" }

// Smooth returns the heuristic search, unless the mode is Exact.
func (f Cut) Smooth() Family { return f.Mode.smooth(Cut{}) }

func (Cut) proved() {}

// Separate returns violated inequalities in the form (3.32).
func (f Cut) Separate(ctx context.Context, p *Point) []Inequality {
	return separateCliques(ctx, p, f.Mode, func(s split) Inequality { return s.exchanged(p, s.gamma).square(s.gamma) })
}
