package polytope

import (
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// Inequality is a linear inequality in the y and z of one polytope, with whole coefficients of any size.
type Inequality struct {
	// Name may be empty.
	Name string
	// Line is where the inequality starts in the file it was read from, or 0.
	Line int

	on    *Polytope
	slack vector // the inequality is slack ≥ 0; never changed
}

// Inequality places an inequality, written as a family writes its cuts, on the polytope.
func (p *Polytope) Inequality(q separation.Inequality) (*Inequality, error) {
	slack := make(vector, p.width)
	slack[0] = whole(int64(q.Lower)).neg()
	for _, t := range q.Terms {
		variables, err := p.variablesOf(t, 0)
		if err != nil {
			return nil, err
		}
		for _, j := range variables {
			slack[j] = slack[j].add(whole(int64(t.Coef)))
		}
	}
	return &Inequality{on: p, slack: slack}, nil
}

// variablesOf lists the variables that a term sums. Its errors count vertices and values from base.
func (p *Polytope) variablesOf(t separation.Term, base int) ([]int, error) {
	if err := p.holds(t.U, t.A, base); err != nil {
		return nil, err
	}
	var variables []int
	if t.IsY() {
		for _, d := range t.A {
			variables = append(variables, p.y(t.U, d))
		}
		return variables, nil
	}
	if err := p.holds(t.V, t.B, base); err != nil {
		return nil, err
	}
	edge, found := p.graph.edge(t.U, t.V)
	if !found {
		return nil, fmt.Errorf("z needs an edge, and the graph has none between vertices %d and %d", t.U+base, t.V+base)
	}
	for _, d := range t.A {
		for _, f := range t.B {
			variables = append(variables, p.zFrom(edge, t.U, d, f))
		}
	}
	return variables, nil
}

func (p *Polytope) holds(v int, values []int, base int) error {
	if v < 0 || v >= len(p.sizes) {
		return fmt.Errorf("there is no vertex %d: the vertices are %d to %d", v+base, base, len(p.sizes)-1+base)
	}
	for _, d := range values {
		if d < 0 || d >= p.sizes[v] {
			return fmt.Errorf("vertex %d has no value %d: its values are %d to %d", v+base, d+base, base, p.sizes[v]-1+base)
		}
	}
	return nil
}

// Polytope returns the polytope in whose variables the inequality is written.
func (q *Inequality) Polytope() *Polytope { return q.on }

// Equivalent reports whether two inequalities on the same polytope differ only by a positive factor and
// the model's equations.
func (q *Inequality) Equivalent(other *Inequality) bool {
	first := make(model.Assignment, len(q.on.sizes))
	return q.on.same(other.on) &&
		q.on.without(q.slack, first).makePrimitive().equal(q.on.without(other.slack, first).makePrimitive())
}

// term is coefficient × z(u, a, v, b), or coefficient × y(u, a) if b is nil.
type term struct {
	coefficient integer
	u, v        int
	a, b        []int
}

// terms writes the left side over sets of values: in each table, the rows that have one coefficient in the
// same columns make one term. Positive terms come first.
func (q *Inequality) terms() []term {
	p := q.on
	var terms []term
	for v, size := range p.sizes {
		for _, t := range byCoefficient(q.slack[p.yStart[v]:][:size]) {
			terms = append(terms, term{t.coefficient, v, -1, t.b, nil})
		}
	}
	for i, e := range p.graph.Edges {
		start := len(terms)
		for d := range p.sizes[e[0]] {
			for _, t := range byCoefficient(q.slack[p.z(i, d, 0):][:p.sizes[e[1]]]) {
				k := slices.IndexFunc(terms[start:], func(old term) bool {
					return old.coefficient.equal(t.coefficient) && slices.Equal(old.b, t.b)
				})
				if k < 0 {
					terms = append(terms, term{t.coefficient, e[0], e[1], []int{d}, t.b})
				} else {
					terms[start+k].a = append(terms[start+k].a, d)
				}
			}
		}
	}
	slices.SortStableFunc(terms, func(s, t term) int { return t.coefficient.sign() - s.coefficient.sign() })
	return terms
}

// byCoefficient returns a term for each number in the row other than 0, with its positions in b.
func byCoefficient(row vector) []term {
	var terms []term
	for _, e := range row.sparse() {
		k := slices.IndexFunc(terms, func(t term) bool { return t.coefficient.equal(e.value) })
		if k < 0 {
			k, terms = len(terms), append(terms, term{coefficient: e.value})
		}
		terms[k].b = append(terms[k].b, e.index)
	}
	return terms
}
