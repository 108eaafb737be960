package polytope

import (
	"fmt"
	"math/big"
	"slices"
)

// quadricChart returns the chart, which with two values a vertex has the coordinates of the Boolean quadric
// polytope. It checks that there are as many numbers as coordinates, or as variables if full is set.
func (p *Polytope) quadricChart(numbers []*big.Rat, full bool) (*chart, error) {
	c := p.chart()
	want := c.width() - 1
	if full {
		want = p.Variables()
	}
	if err := p.checkBinary(); err != nil {
		return nil, err
	}
	if len(numbers) != want || slices.Contains(numbers, nil) {
		return nil, fmt.Errorf("%v needs a vector of %d numbers, none of them nil", p, want)
	}
	return c, nil
}

func (p *Polytope) checkBinary() error {
	if slices.Min(p.sizes) != 2 || slices.Max(p.sizes) != 2 {
		return fmt.Errorf("the Boolean quadric polytope needs two values at each vertex, not %s", p.domainList())
	}
	return nil
}

// QuadricPoint maps a point (y, z) of a polytope with two values a vertex to the Boolean quadric polytope
// (Proposition 3.26). The coordinates there are x_v = y(v, 1) for each vertex, then x_u·x_v = z(u, 1, v, 1)
// for each edge of [Polytope.Graph].
func (p *Polytope) QuadricPoint(yz []*big.Rat) ([]*big.Rat, error) {
	c, err := p.quadricChart(yz, true)
	if err != nil {
		return nil, err
	}
	var x []*big.Rat
	for _, j := range c.variables[1:] {
		x = append(x, new(big.Rat).Set(yz[j-1]))
	}
	return x, nil
}

// PointFromQuadric is the inverse of [Polytope.QuadricPoint].
func (p *Polytope) PointFromQuadric(x []*big.Rat) ([]*big.Rat, error) {
	c, err := p.quadricChart(x, false)
	if err != nil {
		return nil, err
	}
	homogeneous := clearDenominators(append([]*big.Rat{big.NewRat(1, 1)}, x...))
	yz := make([]*big.Rat, p.Variables())
	for j := range yz {
		variable := make(vector, p.width)
		variable[j+1] = whole(1)
		yz[j] = new(big.Rat).SetFrac(c.project(variable).at(homogeneous.sparse()).big(), homogeneous[0].big())
	}
	return yz, nil
}

// FromQuadric returns the inequality that a·x ≤ bound on the Boolean quadric polytope becomes. Facets
// correspond to facets (Corollary 3.27). The coordinates are those of [Polytope.QuadricPoint].
func (p *Polytope) FromQuadric(a []*big.Rat, bound *big.Rat) (*Inequality, error) {
	c, err := p.quadricChart(a, false)
	if err != nil {
		return nil, err
	}
	f := clearDenominators(append([]*big.Rat{bound}, a...)).negated()
	f[0] = f[0].neg()
	return &Inequality{on: p, slack: c.expand(f)}, nil
}

// Quadric returns the inequality as a·x ≤ bound on the Boolean quadric polytope. It is the inverse of
// [Polytope.FromQuadric], up to a positive factor.
func (q *Inequality) Quadric() (a []*big.Rat, bound *big.Rat, err error) {
	if err := q.on.checkBinary(); err != nil {
		return nil, nil, err
	}
	f := q.on.chart().project(q.slack)
	for _, coefficient := range f[1:] {
		a = append(a, new(big.Rat).SetInt(coefficient.neg().big()))
	}
	return a, new(big.Rat).SetInt(f[0].big()), nil
}
