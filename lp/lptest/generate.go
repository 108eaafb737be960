package lptest

import (
	"math"
	"math/rand/v2"

	"github.com/freqcut/freqcut/lp"
)

var inf = math.Inf(1)

// generator draws programs and edits from a seed. What it draws never depends on a solver's answers, so
// every engine sees the same sequence.
type generator struct {
	*rand.Rand
	// degenerate programs have 0/1 columns, ±1 coefficients, few costs and rows tight at one point.
	degenerate bool
}

func newGenerator(seed uint64) generator {
	return generator{rand.New(rand.NewPCG(seed, 1)), seed%2 == 0}
}

func (g generator) between(least, most int) float64 { return float64(least + g.IntN(most-least+1)) }

func (g generator) coefficient() float64 {
	sign := 2*g.between(0, 1) - 1
	if g.degenerate {
		return sign
	}
	return sign * g.between(1, 20) / 4
}

func (g generator) cost() float64 {
	if g.degenerate {
		return g.between(-1, 1)
	}
	return g.between(-9, 9)
}

// around returns a range near a value: mostly one that holds it, and of every kind.
func (g generator) around(value float64) (lower, upper float64) {
	if g.IntN(25) == 0 {
		value += g.between(-3, 3)
	}
	lower, upper = value, value
	if !g.degenerate {
		lower, upper = value-g.between(0, 4), value+g.between(0, 4)
	}
	switch g.IntN(12) {
	case 0:
		return -inf, inf
	case 1, 2:
		return value, value
	case 3, 4, 5:
		return lower, inf
	case 6, 7, 8:
		return -inf, upper
	}
	return lower, upper + 1
}

func (g generator) column() lp.Column {
	c := lp.Column{Upper: 1, Cost: g.cost()}
	if !g.degenerate || g.IntN(10) == 0 {
		c.Lower, c.Upper = g.around(g.between(0, 1))
	}
	return c
}

// anchor is a value of the column at which rows are drawn to hold, so that most programs are feasible.
func anchor(c lp.Column) float64 { return min(max(1-math.Abs(c.Cost), 0, c.Lower), c.Upper) }

func activity(terms []lp.Term, columns []lp.Column) float64 {
	var sum float64
	for _, t := range terms {
		sum += t.Coef * anchor(columns[t.Var])
	}
	return sum
}

func (g generator) row(model *lp.Model) lp.Row {
	var r lp.Row
	if len(model.Rows) > 0 && g.IntN(10) == 0 {
		r.Terms = model.Rows[g.IntN(len(model.Rows))].Terms
	} else {
		for _, j := range g.subset(len(model.Columns), 1+g.IntN(6)) {
			r.Terms = append(r.Terms, lp.Term{Var: lp.Var(j), Coef: g.coefficient()})
		}
	}
	r.Lower, r.Upper = g.around(activity(r.Terms, model.Columns))
	return r
}

// subset returns about the given number of increasing indexes below size.
func (g generator) subset(size, about int) []int {
	var indexes []int
	for i := range size {
		if g.IntN(size) < about {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

func (g generator) addColumns(m *mirror, count int) {
	columns, entries := make([]lp.Column, count), make([][]lp.Entry, count)
	for j := range columns {
		columns[j] = g.column()
		for _, i := range g.subset(len(m.model.Rows), 3) {
			entries[j] = append(entries[j], lp.Entry{Row: i, Coef: g.coefficient()})
		}
	}
	m.addColumns(columns, entries)
}

func (g generator) addRows(m *mirror, count int) {
	rows := make([]lp.Row, count)
	for i := range rows {
		rows[i] = g.row(&m.model)
	}
	m.addRows(rows...)
}

// statuses draws a part of a basis with no regard to the bounds or to the number of basic variables.
func (g generator) statuses(count int) []lp.BasisStatus {
	list := make([]lp.BasisStatus, count)
	for i := range list {
		list[i] = []lp.BasisStatus{lp.Basic, lp.Basic, lp.AtLower, lp.AtUpper, lp.AtZero}[g.IntN(5)]
	}
	return list
}

// edit makes one random call.
func (g generator) edit(m *mirror) {
	m.t.Helper()
	rows, columns := len(m.model.Rows), len(m.model.Columns)
	switch g.IntN(10) {
	case 0:
		g.addColumns(m, g.IntN(4))
	case 1, 2:
		g.addRows(m, g.IntN(5))
	case 3:
		m.deleteColumns(g.subset(columns, 1)...)
	case 4:
		m.deleteRows(g.subset(rows, 3)...)
	case 5, 6:
		var changes []lp.Bounds
		for _, j := range g.subset(columns, 2) {
			c := g.column()
			changes = append(changes, lp.Bounds{Index: j, Lower: c.Lower, Upper: c.Upper})
		}
		m.setColumnBounds(changes...)
	case 7:
		var changes []lp.Bounds
		for _, i := range g.subset(rows, 4) {
			lower, upper := g.around(activity(m.model.Rows[i].Terms, m.model.Columns))
			changes = append(changes, lp.Bounds{Index: i, Lower: lower, Upper: upper})
		}
		m.setRowBounds(changes...)
	case 8:
		var costs []lp.Term
		for _, j := range g.subset(columns, 3) {
			costs = append(costs, lp.Term{Var: lp.Var(j), Coef: g.cost()})
		}
		m.setCosts(costs...)
	case 9:
		m.setBasis(lp.Basis{Columns: g.statuses(columns), Rows: g.statuses(rows)})
	}
}

// play builds a program and solves it after each batch of edits. Some solves follow one that a limit ended.
func (g generator) play(m *mirror, size, solves int) []*lp.Solution {
	m.t.Helper()
	g.addColumns(m, 1+g.IntN(size))
	g.addRows(m, g.IntN(size))
	solutions := make([]*lp.Solution, solves)
	for k := range solutions {
		switch cutoff := g.between(-40, 10); g.IntN(8) {
		case 0:
			m.solveWithin(lp.Limits{Iterations: 1 + g.IntN(3)})
		case 1:
			m.solveWithin(lp.Limits{Cutoff: &cutoff})
		}
		solutions[k] = m.solve()
		for range 1 + g.IntN(3) {
			g.edit(m)
		}
	}
	return solutions
}

// assignment returns the relaxation of a size × size assignment problem, which is highly degenerate.
func assignment(size int, cost func() float64) *lp.Model {
	model := lp.NewModel("assignment")
	sums := make([]lp.Expr, 2*size)
	for i := range size {
		for j := range size {
			x := model.AddColumn(lp.Column{Upper: 1, Cost: cost()})
			sums[i].Add(1, x)
			sums[size+j].Add(1, x)
		}
	}
	for _, sum := range sums {
		model.Add(sum.Equals(1))
	}
	return model
}

// covering returns a feasible program that takes any method many pivots.
func (g generator) covering(rows, columns int) *lp.Model {
	model := lp.NewModel("covering")
	for range columns {
		model.AddColumn(lp.Column{Upper: 1, Cost: g.between(50, 100)})
	}
	for range rows {
		var sum lp.Expr
		for range 10 {
			sum.Add(g.between(1, 9), lp.Var(g.IntN(columns)))
		}
		model.Add(sum.AtLeast(g.between(5, 10)))
	}
	return model
}
