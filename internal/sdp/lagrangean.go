package sdp

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// lagrangean is the augmented Lagrangean as a function of a matrix u, whose row i points in the direction v_i.
// Rows are numbered like those of X, and row 0 is unused.
type lagrangean struct {
	*Program
	rank int
	u    []float64
	// multipliers and penalties are by row of the program.
	multipliers, penalties []float64

	// These describe the last point: R, the entries, the multipliers after an update and the reduced costs they give.
	factor, x, updated, reduced []float64
	// diagonal has the multipliers of X[i,i] = X[0,i].
	diagonal []float64
	lengths  []float64 // the reciprocal length of each row of u
}

func (l *lagrangean) row(matrix []float64, i int) []float64 { return matrix[i*l.rank:][:l.rank] }

// widen raises the rank. The new columns are random, and of the given size beside each row's length.
func (l *lagrangean) widen(rank int, size float64, random *rand.Rand) {
	u, old := make([]float64, (l.Size+1)*rank), l.rank
	for i := 1; i <= l.Size; i++ {
		copy(u[i*rank:], l.row(l.u, i))
	}
	l.u, l.rank, l.factor = u, rank, make([]float64, len(u))
	l.shake(old, size, random)
}

// shake adds noise to the columns of u from first on, of the given size beside each row's length.
func (l *lagrangean) shake(first int, size float64, random *rand.Rand) {
	for i := 1; i <= l.Size; i++ {
		own := l.row(l.u, i)
		scale := size * cmp.Or(floats.Norm(own, 2), 1) / math.Sqrt(float64(l.rank-first))
		for k := first; k < l.rank; k++ {
			own[k] += scale * random.NormFloat64()
		}
	}
}

// evaluate returns the function at u, less the constant, and sets its gradient.
func (l *lagrangean) evaluate(u, gradient []float64) float64 {
	l.setEntries(u)
	value := floats.Dot(l.Cost, l.x)
	copy(l.reduced, l.Cost)
	for k := range l.Rows {
		row, old, penalty := &l.Rows[k], l.multipliers[k], l.penalties[k]
		m := old - penalty*row.residual(l.x)
		if !row.Equal {
			m = max(m, 0)
		}
		l.updated[k] = m
		value += (m - old) * (m + old) / (2 * penalty)
		if m != 0 {
			for _, t := range row.Terms {
				l.reduced[t.Entry] -= m * t.Coef
			}
		}
	}
	l.setGradient(u, gradient)
	return value
}

func (l *lagrangean) setEntries(u []float64) {
	for i := 1; i <= l.Size; i++ {
		own, r := l.row(u, i), l.row(l.factor, i)
		l.lengths[i] = 1 / math.Sqrt(floats.Dot(own, own))
		floats.ScaleTo(r, l.lengths[i]/2, own)
		r[0] += 0.5
		l.x[i-1] = r[0]
	}
	for k := l.Size; k < len(l.Entries); k++ {
		l.x[k] = floats.Dot(l.row(l.factor, l.Entries[k].I), l.row(l.factor, l.Entries[k].J))
	}
}

// setGradient splits the gradient in each row of R into its part along v, which is the multiplier of the
// diagonal, and the rest.
func (l *lagrangean) setGradient(u, gradient []float64) {
	clear(gradient)
	for k := l.Size; k < len(l.Entries); k++ {
		if e, w := l.Entries[k], l.reduced[k]; w != 0 {
			floats.AddScaled(l.row(gradient, e.I), w, l.row(l.factor, e.J))
			floats.AddScaled(l.row(gradient, e.J), w, l.row(l.factor, e.I))
		}
	}
	for i := 1; i <= l.Size; i++ {
		own, g := l.row(u, i), l.row(gradient, i)
		g[0] += l.reduced[i-1]
		l.diagonal[i] = floats.Dot(g, own) * l.lengths[i]
		floats.AddScaled(g, -l.diagonal[i]*l.lengths[i], own)
		floats.Scale(l.lengths[i]/2, g)
	}
}

// precondition gives each row of u the length at which the curvature along it is about 1, by the last point.
// floor has a least curvature for each row.
func (l *lagrangean) precondition(floor []float64) {
	curvature := make([]float64, l.Size+1)
	for k, row := range l.Rows {
		if !row.Equal && l.updated[k] == 0 {
			continue
		}
		for _, t := range row.Terms {
			e, stiffness := l.Entries[t.Entry], l.penalties[k]*t.Coef*t.Coef
			if e.I == 0 {
				curvature[e.J] += stiffness * (l.x[e.J-1]*(1-l.x[e.J-1]) + 0.01)
			} else {
				curvature[e.I] += stiffness * (l.x[e.J-1] + 0.01) / 4
				curvature[e.J] += stiffness * (l.x[e.I-1] + 0.01) / 4
			}
		}
	}
	for i := 1; i <= l.Size; i++ {
		floats.Scale(l.lengths[i]*math.Sqrt(curvature[i]+math.Abs(l.diagonal[i])/2+floor[i]), l.row(l.u, i))
	}
}
