package separation

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/freqcut/freqcut/internal/sdp"
)

// maxOrder limits the matrix of one clique. Beyond it, only the values with the largest y take part.
const maxOrder = 100

// PSD is the family of eigenvector cuts. On a clique of the graph, any integers w give the linearisation of
//
//	(w₀ + Σ w(v,d) y(v,d))² ≥ 0,
//
// and together these say that the clique's part of the matrix X of (6.5) is positive semidefinite. The search
// rounds the eigenvectors with negative eigenvalues on each maximal clique.
type PSD struct{}

// Name returns "psd".
func (PSD) Name() string { return "psd" }

func (PSD) proved() {}

// Separate returns violated inequalities: a few for each maximal clique.
func (PSD) Separate(ctx context.Context, p *Point) []Inequality {
	return p.sweep(ctx, p.sample(p.MaximalCliques(ctx), 2000), func(clique []int, _ *rand.Rand) []Inequality {
		values := p.moments(clique)
		var found []Inequality
		for _, w := range sdp.Squares(values.matrix(p), 3, Tolerance/10) {
			if q := values.square(w); q.Violation(p) > Tolerance {
				found = append(found, q)
			}
		}
		return found
	})
}

// moment is a value of a vertex, as a set of one.
type moment struct {
	vertex int
	value  Set
}

// moments lists the values that stand for the rows of X from 1 on.
type moments []moment

// moments leaves out the value with the largest y at each vertex, whose row of X follows from the others.
func (p *Point) moments(clique []int) moments {
	var m moments
	for _, v := range clique[:min(len(clique), maxOrder)] {
		values := slices.Clone(p.support[v])
		slices.SortStableFunc(values, func(a, b int) int { return cmp.Compare(p.y[v][b], p.y[v][a]) })
		for _, d := range values[1:min(len(values), 1+max(maxOrder/len(clique), 1))] {
			m = append(m, moment{v, Set{d}})
		}
	}
	return m
}

func (m moments) matrix(p *Point) *mat.SymDense {
	x := mat.NewSymDense(len(m)+1, nil)
	x.SetSym(0, 0, 1)
	for i, a := range m {
		x.SetSym(0, i+1, p.Y(a.vertex, a.value))
		x.SetSym(i+1, i+1, p.Y(a.vertex, a.value))
		for j, b := range m[:i] {
			if a.vertex != b.vertex {
				x.SetSym(j+1, i+1, p.Z(a.vertex, a.value, b.vertex, b.value))
			}
		}
	}
	return x
}

// square returns w'Xw ≥ 0. The product of two values of one vertex is 0.
func (m moments) square(w []int) Inequality {
	var terms Expr
	for i, a := range m {
		weight := w[i+1]
		if coef := weight * (weight + 2*w[0]); coef != 0 {
			terms = append(terms, Term{coef, a.vertex, a.value, -1, nil})
		}
		for j, b := range m[:i] {
			if coef := 2 * weight * w[j+1]; coef != 0 && a.vertex != b.vertex {
				terms = append(terms, Term{coef, b.vertex, b.value, a.vertex, a.value})
			}
		}
	}
	return terms.AtLeast(-w[0] * w[0])
}
