package lp

import (
	"math"
	"slices"
)

// Var is a variable: the number of its column, from 0.
type Var int

// Term is a coefficient times a variable.
type Term struct {
	Var  Var
	Coef float64
}

// Expr is a linear expression. The zero value is 0. A variable may occur in several terms.
type Expr struct {
	Terms    []Term
	Constant float64
}

// Linear is a Var or an Expr.
type Linear interface{ Expr() Expr }

// Constant returns the expression with the given value.
func Constant(value float64) Expr { return Expr{Constant: value} }

// Sum returns the sum of the variables.
func Sum(vars ...Var) Expr {
	var e Expr
	e.Add(1, vars...)
	return e
}

// Expr returns the variable as an expression.
func (v Var) Expr() Expr { return v.Times(1) }

// Times returns coef × v.
func (v Var) Times(coef float64) Expr { return Expr{Terms: []Term{{v, coef}}} }

// Plus returns v + other.
func (v Var) Plus(other Linear) Expr { return v.Expr().Plus(other) }

// Minus returns v − other.
func (v Var) Minus(other Linear) Expr { return v.Expr().Minus(other) }

// Expr returns the expression itself.
func (e Expr) Expr() Expr { return e }

// Add adds coef times each variable to e in place. It is the way to build a long expression in a loop.
func (e *Expr) Add(coef float64, vars ...Var) {
	for _, v := range vars {
		e.Terms = append(e.Terms, Term{v, coef})
	}
}

// Plus returns e + other.
func (e Expr) Plus(other Linear) Expr {
	o := other.Expr()
	return Expr{slices.Concat(e.Terms, o.Terms), e.Constant + o.Constant}
}

// Minus returns e − other.
func (e Expr) Minus(other Linear) Expr { return e.Plus(other.Expr().Times(-1)) }

// Times returns factor × e.
func (e Expr) Times(factor float64) Expr {
	terms := slices.Clone(e.Terms)
	for i := range terms {
		terms[i].Coef *= factor
	}
	return Expr{terms, e.Constant * factor}
}

// Value evaluates the expression at x, which has a value for each column.
func (e Expr) Value(x []float64) float64 {
	value := e.Constant
	for _, t := range e.Terms {
		value += t.Coef * x[t.Var]
	}
	return value
}

// AtMost returns the row e ≤ upper.
func (e Expr) AtMost(upper float64) Row { return e.Between(math.Inf(-1), upper) }

// AtLeast returns the row e ≥ lower.
func (e Expr) AtLeast(lower float64) Row { return e.Between(lower, math.Inf(1)) }

// Equals returns the row e = value.
func (e Expr) Equals(value float64) Row { return e.Between(value, value) }

// Between returns the row lower ≤ e ≤ upper, with the terms of each variable summed.
func (e Expr) Between(lower, upper float64) Row {
	return Row{Terms: collect(e.Terms), Lower: lower - e.Constant, Upper: upper - e.Constant}
}

// collect returns the terms sorted by variable, with each variable once and no zero coefficient.
func collect(terms []Term) []Term {
	sorted := slices.Clone(terms)
	slices.SortStableFunc(sorted, func(a, b Term) int { return int(a.Var - b.Var) })
	merged := sorted[:0]
	for _, t := range sorted {
		if last := len(merged) - 1; last >= 0 && merged[last].Var == t.Var {
			merged[last].Coef += t.Coef
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t Term) bool { return t.Coef == 0 })
}

// Row is the constraint Lower ≤ Σ Terms ≤ Upper, with each variable at most once. An absent side is infinite.
type Row struct {
	Name         string
	Terms        []Term
	Lower, Upper float64
}

// Named returns the row with a name, for exported files and messages.
func (r Row) Named(name string) Row {
	r.Name = name
	return r
}

// Violation returns how far x lies outside the row's range, and 0 if it is within.
func (r Row) Violation(x []float64) float64 {
	activity := Expr{Terms: r.Terms}.Value(x)
	return max(r.Lower-activity, activity-r.Upper, 0)
}
