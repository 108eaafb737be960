package separation

import "context"

// GeneralizedCut is the family of generalised cut inequalities (3.34). On a clique S ∪ T with
// s = |S| ≥ 1 and t = |T| ≥ 2:
//
//	(t−s) Σ_S y(v,B) + (s−t+1) Σ_T y(v,B) + Σ_{E[S]} z + Σ_{E[T]} z − Σ_{δ(S,T)} z ≥ (t−s)(s−t+1)/2,
//
// with each z over the two sets B. Exchanging A and B on S gives the clique-cycle inequality with
// γ = t − 1, so the two families describe the same facets and share their searches.
type GeneralizedCut struct{ Mode Mode }

// Name returns "generalized-cut".
func (GeneralizedCut) Name() string { return "generalized-cut" }

// Smooth returns the heuristic search, unless the mode is Exact.
func (f GeneralizedCut) Smooth() Family { return f.Mode.smooth(GeneralizedCut{}) }

func (GeneralizedCut) proved() {}

// Separate returns violated inequalities in the form (3.34).
func (f GeneralizedCut) Separate(ctx context.Context, p *Point) []Inequality {
	return separateCliques(ctx, p, f.Mode, func(s split) Inequality {
		sizeOfS := len(s.vertices) - 1 - s.gamma
		return s.exchanged(p, sizeOfS).square(sizeOfS)
	})
}
