package branchcut

import (
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/freqcut/freqcut/lp"
)

// maxDynamism is the largest ratio between two coefficients of a derived cut.
const maxDynamism = 1e6

// rowSum is the exact relation Σ coefs × x + Σ slacks ≤ limit. Its numbers are never changed in place.
type rowSum struct {
	coefs  map[lp.Var]*big.Rat // none is 0
	slacks []slackTerm
	limit  *big.Rat
}

// slackTerm is a multiple of the slack of a side, which is not negative.
type slackTerm struct {
	side int
	coef *big.Rat
}

func rational(x float64) *big.Rat  { return new(big.Rat).SetFloat64(x) }
func plus(a, b *big.Rat) *big.Rat  { return new(big.Rat).Add(a, b) }
func minus(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) }
func times(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }
func over(a, b *big.Rat) *big.Rat  { return new(big.Rat).Quo(a, b) }

func approximate(a *big.Rat) float64 {
	x, _ := a.Float64()
	return x
}

// wholeAndFraction returns ⌊a⌋ and a − ⌊a⌋.
func wholeAndFraction(a *big.Rat) (whole, fraction *big.Rat) {
	whole = new(big.Rat).SetInt(new(big.Int).Div(a.Num(), a.Denom()))
	return whole, minus(a, whole)
}

// towards returns the float64 next to a in the direction of the sign, or a itself if it is one.
func towards(a *big.Rat, sign int) float64 {
	x := approximate(a)
	if !notFinite(x) && a.Cmp(rational(x)) == sign {
		return math.Nextafter(x, math.Inf(sign))
	}
	return x
}

func newRowSum() *rowSum { return &rowSum{coefs: map[lp.Var]*big.Rat{}, limit: new(big.Rat)} }

func (r *rowSum) clone() *rowSum {
	return &rowSum{maps.Clone(r.coefs), slices.Clone(r.slacks), r.limit}
}

func (r *rowSum) columns() []lp.Var { return slices.Sorted(maps.Keys(r.coefs)) }

func (r *rowSum) addTerm(v lp.Var, coef *big.Rat) {
	if old := r.coefs[v]; old != nil {
		coef = plus(old, coef)
	}
	if r.coefs[v] = coef; coef.Sign() == 0 {
		delete(r.coefs, v)
	}
}

// add adds any multiple of the equation that a side and its slack make.
func (r *rowSum) add(sides []side, k int, factor *big.Rat) {
	s := sides[k]
	for _, t := range s.terms {
		r.addTerm(t.Var, times(factor, rational(s.sign*t.Coef)))
	}
	r.limit = plus(r.limit, times(factor, rational(s.sign*s.limit)))
	if !s.equation {
		r.slacks = append(r.slacks, slackTerm{k, factor})
	}
}

// cancel adds the multiple of a side that removes a column.
func (r *rowSum) cancel(sides []side, k int, v lp.Var) {
	r.add(sides, k, over(r.coefs[v], rational(-sides[k].coef(v))))
}

// rounded returns the mixed-integer rounding of the sum over the divisor, in columns alone. The items must be
// all its columns.
func (r *rowSum) rounded(sides []side, items []item, divisor float64) *rowSum {
	d, limit := rational(divisor), r.limit
	for _, it := range items {
		bound, _ := it.origin()
		limit = minus(limit, times(r.coefs[it.column], rational(bound)))
	}
	cut := newRowSum()
	var f *big.Rat
	cut.limit, f = wholeAndFraction(over(limit, d))
	rest := minus(rational(1), f)
	for _, it := range items {
		bound, sign := it.origin()
		coef, fraction := wholeAndFraction(over(r.coefs[it.column], rational(sign*divisor)))
		if fraction.Cmp(f) > 0 {
			coef = plus(coef, over(minus(fraction, f), rest))
		}
		coef = times(coef, rational(sign))
		cut.addTerm(it.column, coef)
		cut.limit = plus(cut.limit, times(coef, rational(bound)))
	}
	// The cut has the term −w × slack. Adding w times the side's equation puts columns in its place.
	for _, s := range r.slacks {
		if s.coef.Sign() < 0 {
			cut.add(sides, s.side, over(s.coef, times(rational(-divisor), rest)))
		}
	}
	cut.slacks = nil
	return cut
}

// toRow returns a floating-point row that the sum implies, given the columns' bounds, and false if there is no
// well-scaled one. A coefficient changed by e moves the limit by the most that e × x can be.
func (r *rowSum) toRow(columns []lp.Column) (lp.Row, bool) {
	largest := 0.0
	for _, coef := range r.coefs {
		largest = max(largest, math.Abs(approximate(coef)))
	}
	if largest > 1e9 || largest < 1e-6 {
		return lp.Row{}, false
	}
	row, limit := lp.Row{Lower: math.Inf(-1)}, r.limit
	for _, v := range r.columns() {
		c, coef := columns[v], towards(r.coefs[v], -1)
		if notFinite(c.Lower) {
			coef = towards(r.coefs[v], 1)
		}
		if math.Abs(coef) < largest/maxDynamism {
			coef = 0
		} else {
			row.Terms = append(row.Terms, lp.Term{Var: v, Coef: coef})
		}
		change, worst := minus(rational(coef), r.coefs[v]), c.Lower
		if change.Sign() == 0 {
			continue
		}
		if change.Sign() > 0 {
			worst = c.Upper
		}
		if notFinite(worst) {
			return lp.Row{}, false
		}
		limit = plus(limit, times(change, rational(worst)))
	}
	row.Upper = towards(limit, 1)
	return row, math.Abs(row.Upper) < 1e12
}
