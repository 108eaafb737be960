package separation

import (
	"fmt"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/model"
)

// maxCoef limits coefficients and right-hand sides, so that every sum of them is exact in a float64.
const maxCoef = 1 << 30

// Term is Coef × z(U, A, V, B), or Coef × y(U, A) if V is negative.
type Term struct {
	Coef int
	U    int
	A    Set
	V    int
	B    Set
}

// IsY reports whether the term is over one vertex.
func (t Term) IsY() bool { return t.V < 0 }

// Expr is a sum of terms. The zero value is 0.
type Expr []Term

// Y returns y(v, a), which is 1 when v takes a value in a.
func Y(v int, a Set) Expr { return Expr{{1, v, a.ordered(), -1, nil}} }

// Z returns z(u, a, v, b), which is 1 when u takes a value in a and v one in b. The two must be adjacent.
func Z(u int, a Set, v int, b Set) Expr { return Expr{{1, u, a.ordered(), v, b.ordered()}} }

// Sum returns the sum of the expressions.
func Sum(parts ...Expr) Expr { return slices.Concat(parts...) }

// Plus returns e plus all the others.
func (e Expr) Plus(others ...Expr) Expr { return Sum(e, Sum(others...)) }

// Minus returns e minus all the others.
func (e Expr) Minus(others ...Expr) Expr { return Sum(e, Sum(others...).Times(-1)) }

// Times returns factor × e.
func (e Expr) Times(factor int) Expr {
	if factor == 0 {
		return nil
	}
	product := slices.Clone(e)
	for i := range product {
		product[i].Coef *= factor
	}
	return product
}

// AtLeast returns the inequality e ≥ lower.
func (e Expr) AtLeast(lower int) Inequality { return Inequality{e, lower} }

// AtMost returns the inequality e ≤ upper, which is kept as −e ≥ −upper.
func (e Expr) AtMost(upper int) Inequality { return Inequality{e.Times(-1), -upper} }

// Inequality is Σ Terms ≥ Lower.
type Inequality struct {
	Terms Expr
	Lower int
}

// Violation returns Lower minus the left-hand side at a point: positive if the point is cut off.
func (q Inequality) Violation(p *Point) float64 {
	violation := float64(q.Lower)
	for _, t := range q.Terms {
		if t.IsY() {
			violation -= float64(t.Coef) * p.Y(t.U, t.A)
		} else {
			violation -= float64(t.Coef) * p.Z(t.U, t.A, t.V, t.B)
		}
	}
	return violation
}

// Slack returns the left-hand side minus Lower at an assignment: negative if the assignment is cut off.
func (q Inequality) Slack(a model.Assignment) int {
	slack := -q.Lower
	for _, t := range q.Terms {
		if t.A.Has(a[t.U]) && (t.IsY() || t.B.Has(a[t.V])) {
			slack += t.Coef
		}
	}
	return slack
}

// Vertices returns the vertices that the terms name, in increasing order.
func (q Inequality) Vertices() []int {
	vertices := make([]int, 0, 2*len(q.Terms))
	for _, t := range q.Terms {
		vertices = append(vertices, t.U)
		if !t.IsY() {
			vertices = append(vertices, t.V)
		}
	}
	slices.Sort(vertices)
	return slices.Compact(vertices)
}

// Lift carries the inequality to a problem on the same graph in which value d of vertex v is a copy of
// the old value parent[v][d] (Theorem 3.8). A nil parent[v] leaves v as it is. Values may be copied
// many times, as in a refinement, or not at all, as in a restriction; validity is kept either way.
func (q Inequality) Lift(parent [][]int) Inequality {
	return q.mapSets(func(v int, s Set) Set {
		if parent[v] == nil {
			return s
		}
		return s.preimage(parent[v])
	})
}

// mapSets replaces every set, and drops the terms that become empty.
func (q Inequality) mapSets(replace func(v int, s Set) Set) Inequality {
	terms := make(Expr, 0, len(q.Terms))
	for _, t := range q.Terms {
		t.A = replace(t.U, t.A)
		if !t.IsY() {
			t.B = replace(t.V, t.B)
		}
		if len(t.A) > 0 && (t.IsY() || len(t.B) > 0) {
			terms = append(terms, t)
		}
	}
	return terms.AtLeast(q.Lower)
}

// Fits returns an error if a term names a vertex, value or edge that the problem lacks, or if a number
// exceeds 2^30 in magnitude.
func (q Inequality) Fits(p *model.Problem) error {
	if q.Lower < -maxCoef || q.Lower > maxCoef {
		return fmt.Errorf("the right-hand side %d is too large", q.Lower)
	}
	fits := func(v int, s Set) bool { return v >= 0 && v < p.Len() && s.within(p.Size(v)) }
	for _, t := range q.Terms {
		if t.Coef < -maxCoef || t.Coef > maxCoef {
			return fmt.Errorf("%s: the coefficient %d is too large", t.variable(), t.Coef)
		}
		if !fits(t.U, t.A) || !t.IsY() && !fits(t.V, t.B) {
			return fmt.Errorf("%s: not increasing values of a vertex of the problem", t.variable())
		}
		if _, adjacent := p.Arc(t.U, t.V); !t.IsY() && !adjacent {
			return fmt.Errorf("%s: vertices %d and %d are not adjacent", t.variable(), t.U, t.V)
		}
	}
	return nil
}

func (t Term) variable() string {
	if t.IsY() {
		return fmt.Sprintf("y(%d,%v)", t.U, t.A)
	}
	return fmt.Sprintf("z(%d,%v,%d,%v)", t.U, t.A, t.V, t.B)
}

// String writes the inequality as "y(0,{1}) - 2 z(0,{1},3,{0,2}) >= -1".
func (q Inequality) String() string {
	var text strings.Builder
	for i, t := range q.Terms {
		switch {
		case t.Coef < 0 && i == 0:
			text.WriteString("-")
		case t.Coef < 0:
			text.WriteString(" - ")
		case i > 0:
			text.WriteString(" + ")
		}
		if size := max(t.Coef, -t.Coef); size != 1 {
			fmt.Fprint(&text, size, " ")
		}
		text.WriteString(t.variable())
	}
	if len(q.Terms) == 0 {
		text.WriteString("0")
	}
	return fmt.Sprintf("%s >= %d", text.String(), q.Lower)
}
