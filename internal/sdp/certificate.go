package sdp

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/twofold"
)

// certifier turns multipliers into a bound. For any λ on the rows, not negative on inequalities, any μ on the
// conditions X[i,i] = X[0,i], and any feasible X,
//
//	objective ≥ constant + λ'side + <S, X>,  S = [0 b'; b B],  S = cost − Σ λ row − Σ μ_i (X[i,i] − X[0,i]).
//
// If a shift s ≥ 0 exceeds minus the least eigenvalue of B, then adding s to the diagonal of B and t = b'(B + sI)⁻¹b
// to the corner makes S semidefinite, so <S, X> ≥ −t − s × the number of groups. Running Cholesky's algorithm to its
// end proves that and gives t, but for rounding errors of known size.
type certifier struct {
	*Program
	position []int // of each index of X in the factorisation, with 0 last
	reduced  []twofold.Sum
	matrix   []float64
	pattern  []int
	shift    float64 // the best of the last search
}

func newCertifier(p *Program) *certifier {
	n := p.Size + 1
	c := &certifier{Program: p, position: make([]int, n), reduced: make([]twofold.Sum, len(p.Entries)), matrix: make([]float64, n*n)}
	c.position[0] = p.Size
	for k, i := range slices.Concat(p.Groups...) {
		c.position[i] = k
	}
	return c
}

// bound returns a lower bound on the program, which is −Inf if ctx ends first. diagonal has μ, from index 1. It
// tries no shift that costs less than negligible, which is positive.
func (c *certifier) bound(ctx context.Context, multipliers, diagonal []float64, negligible float64) float64 {
	least := negligible / float64(len(c.Groups)+1)
	base := c.reduce(multipliers, diagonal)
	at := func(shift float64) float64 {
		total := base
		if !c.factorise(ctx, diagonal, shift, &total) {
			return math.Inf(-1)
		}
		head, _ := total.Below()
		return math.Nextafter(head, math.Inf(-1))
	}
	// The bound is concave in the shift, so climb by ever smaller factors.
	c.shift = max(c.shift, least)
	best := at(c.shift)
	for math.IsInf(best, -1) {
		if c.shift *= 4; ctx.Err() != nil || !(c.shift < 1e100) {
			c.shift = 0
			return best
		}
		best = at(c.shift)
	}
	for _, factor := range []float64{0.25, 0.5, 1.4, 0.8} {
		for c.shift*factor >= least {
			value := at(c.shift * factor)
			if !(value > best) {
				break
			}
			best, c.shift = value, c.shift*factor
		}
	}
	return best
}

// reduce sets the coefficient of each entry in <S, X>, and returns constant + λ'side less what rounding those to a
// float64 can lose. No entry of a feasible X exceeds 1 in size.
func (c *certifier) reduce(multipliers, diagonal []float64) (base twofold.Sum) {
	base.Add(c.Constant)
	for k, cost := range c.Cost {
		c.reduced[k] = twofold.Sum{}
		if c.reduced[k].Add(cost); k < c.Size {
			c.reduced[k].Add(diagonal[k+1])
		}
	}
	for i, row := range c.Rows {
		if m := multipliers[i]; m > 0 || m < 0 && row.Equal {
			base.AddProduct(m, row.Side)
			for _, t := range row.Terms {
				c.reduced[t.Entry].AddProduct(-m, t.Coef)
			}
		}
	}
	for k := range c.reduced {
		_, tail, margin := c.reduced[k].Value()
		base.Add(-2 * (math.Abs(tail) + margin))
	}
	return base
}

// factorise adds a lower bound on <S, X> to total, unless the shift is too small or ctx ends.
func (c *certifier) factorise(ctx context.Context, diagonal []float64, shift float64, total *twofold.Sum) bool {
	n := c.Size + 1
	clear(c.matrix)
	for k, e := range c.Entries {
		i, j := c.position[e.I], c.position[e.J]
		coef, _, _ := c.reduced[k].Value()
		c.matrix[min(i, j)*n+max(i, j)] = coef / 2
	}
	trace := 0.0
	for i := 1; i < n; i++ {
		c.matrix[c.position[i]*(n+1)] = shift - diagonal[i]
		trace += math.Abs(shift - diagonal[i])
	}
	for k := range c.Size {
		if k%16 == 0 && ctx.Err() != nil || !c.eliminate(k, n) {
			return false
		}
	}
	corner := -c.matrix[n*n-1]
	// The computed factor L has LL' = A + E with |E| ≤ γ|L||L'| for γ about (n+1)2^-53, the usual backward error of the
	// algorithm, so the norm of E is at most about γ × trace(A). Eight times that also
	// covers the rounding of the diagonal, of the corner and of this line; the last term covers underflow.
	rounding := float64(n+1)*0x1p-50*(trace+corner) + 1e-200
	total.Add(-corner)
	total.AddProduct(-shift, float64(len(c.Groups)))
	total.AddProduct(-rounding, float64(len(c.Groups)+1))
	return true
}

// eliminate is step k of Cholesky's algorithm on the upper triangle. It skips zeros, so it costs only the fill.
func (c *certifier) eliminate(k, n int) bool {
	row := c.matrix[k*n:][:n]
	if !(row[k] > 0) {
		return false
	}
	root := math.Sqrt(row[k])
	c.pattern = c.pattern[:0]
	for j := k + 1; j < n; j++ {
		if row[j] != 0 {
			row[j] /= root
			c.pattern = append(c.pattern, j)
		}
	}
	for at, i := range c.pattern {
		target, factor := c.matrix[i*n:][:n], row[i]
		for _, j := range c.pattern[at:] {
			target[j] -= factor * row[j]
		}
	}
	return true
}
