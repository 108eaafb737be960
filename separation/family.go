package separation

import "context"

// Family finds violated inequalities of one kind.
type Family interface {
	// Name identifies the family in statistics and messages.
	Name() string
	// Separate returns inequalities that no feasible assignment of p.Problem() violates, and returns
	// promptly once ctx ends. Their sets need only mention supported values. They may repeat, and need
	// not all be violated at p: the caller completes, rewrites and selects them.
	Separate(ctx context.Context, p *Point) []Inequality
}
