package formulations

import (
	"context"
	"fmt"
	"math"

	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// absent is the column of a value or pair that is forbidden.
const absent lp.Var = -1

// maxColumns keeps a model within a few gigabytes, and within the 32-bit indexes of LP engines.
const maxColumns = 20_000_000

// bytesPerColumn covers the model and an engine's copy of it, and bytesPerCell the smoothed dual.
const bytesPerColumn, bytesPerCell = 250, 24

// Standard is the model (3.1)-(3.5) of a problem. Forbidden values and pairs have no column. The y
// columns come first and are binary; the z columns are continuous, since they follow from those.
type Standard struct {
	Model *lp.Model

	problem *model.Problem
	y       [][]lp.Var // by vertex and value
	z       [][]lp.Var // by edge and pair, row after row
}

// NewStandard builds the model of a problem, without names. It returns ctx.Err() if ctx ends first.
func NewStandard(ctx context.Context, p *model.Problem) (*Standard, error) {
	columns, err := countColumns(p)
	if err != nil {
		return nil, err
	}
	if err := limits.Reserve(ctx, "the linear model", bytesPerColumn*int64(columns)); err != nil {
		return nil, err
	}
	s := &Standard{Model: lp.NewModel("pcsp"), problem: p, y: make([][]lp.Var, p.Len()), z: make([][]lp.Var, len(p.Edges()))}
	s.Model.Columns = make([]lp.Column, 0, columns)
	for v := range s.y {
		s.addVertex(v)
	}
	for i := range s.z {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.addEdge(i)
	}
	if p.Constant() < model.Forbidden {
		s.Model.Offset = floatBelow(p.Constant())
	} else {
		s.Model.Add(lp.Sum().AtLeast(1).Named("forbidden"))
	}
	return s, nil
}

// countColumns returns the number of values and pairs, and refuses a problem that has too many.
func countColumns(p *model.Problem) (int, error) {
	columns := 0
	for v := range p.Len() {
		columns += p.Size(v)
	}
	for _, e := range p.Edges() {
		columns += p.Size(e.U) * p.Size(e.V)
	}
	if columns > maxColumns {
		return 0, Refuse(PCSP{}, fmt.Sprintf("its model would have %d columns, and the limit is %d", columns, maxColumns))
	}
	return columns, nil
}

func (s *Standard) addColumn(cost model.Cost, integer bool) lp.Var {
	if cost >= model.Forbidden {
		return absent
	}
	return s.Model.AddColumn(lp.Column{Upper: 1, Cost: floatBelow(cost), Integer: integer})
}

func (s *Standard) addVertex(v int) {
	for _, cost := range s.problem.Unary(v) {
		s.y[v] = append(s.y[v], s.addColumn(cost, true))
	}
	s.Model.Add(lp.Row{Terms: appendPresent(nil, s.y[v], 1), Lower: 1, Upper: 1})
}

// appendPresent appends every stride-th column that is not absent, with the coefficient 1.
func appendPresent(terms []lp.Term, columns []lp.Var, stride int) []lp.Term {
	for i := 0; i < len(columns); i += stride {
		if columns[i] != absent {
			terms = append(terms, lp.Term{Var: columns[i], Coef: 1})
		}
	}
	return terms
}

func (s *Standard) addEdge(i int) {
	e := s.problem.Edges()[i]
	atU, atV := s.y[e.U], s.y[e.V]
	z := make([]lp.Var, 0, len(atU)*len(atV))
	scratch := make([]model.Cost, len(atV))
	for a := range atU {
		for b, cost := range e.Penalty.Row(a, scratch) {
			if atU[a] == absent || atV[b] == absent {
				cost = model.Forbidden
			}
			z = append(z, s.addColumn(cost, false))
		}
	}
	s.z[i] = z
	marginal := func(y lp.Var, pairs []lp.Var, stride int) {
		if y != absent {
			terms := append(make([]lp.Term, 0, 2+len(pairs)/stride), lp.Term{Var: y, Coef: -1})
			s.Model.Add(lp.Row{Terms: appendPresent(terms, pairs, stride)})
		}
	}
	for a, y := range atU {
		marginal(y, z[a*len(atV):][:len(atV)], 1)
	}
	for b, y := range atV {
		marginal(y, z[b:], len(atV))
	}
}

// Label names the columns y(v,d) and z(u,a,v,b), and the rows one(v) and pair(u,a,v). It returns
// ctx.Err() if ctx ends first.
func (s *Standard) Label(ctx context.Context, vertex func(v int) string, value func(v, d int) string) error {
	columns, rows := s.Model.Columns, s.Model.Rows
	vertices, choices := make([]string, len(s.y)), make([][]string, len(s.y))
	for v := range s.y {
		vertices[v] = vertex(v)
		rows[v].Name = "one(" + vertices[v] + ")"
		for d, y := range s.y[v] {
			if choices[v] = append(choices[v], vertices[v]+","+value(v, d)); y != absent {
				columns[y].Name = "y(" + choices[v][d] + ")"
			}
		}
	}
	rows = rows[len(s.y):]
	for i, e := range s.problem.Edges() {
		if err := ctx.Err(); err != nil {
			return err
		}
		for k, z := range s.z[i] {
			if n := len(s.y[e.V]); z != absent {
				columns[z].Name = "z(" + choices[e.U][k/n] + "," + choices[e.V][k%n] + ")"
			}
		}
		for _, ends := range [2][2]int{{e.U, e.V}, {e.V, e.U}} {
			for d, y := range s.y[ends[0]] {
				if y != absent {
					rows[0].Name, rows = "pair("+choices[ends[0]][d]+","+vertices[ends[1]]+")", rows[1:]
				}
			}
		}
	}
	return nil
}

// Assignment gives each vertex the value whose y is largest in x.
func (s *Standard) Assignment(x []float64) model.Assignment {
	a := make(model.Assignment, len(s.y))
	for v, columns := range s.y {
		largest := math.Inf(-1)
		for d, y := range columns {
			if y != absent && x[y] > largest {
				a[v], largest = d, x[y]
			}
		}
	}
	return a
}

// Solution returns the solution of the model that stands for an assignment, or nil if that is infeasible.
func (s *Standard) Solution(a model.Assignment) []float64 {
	if s.problem.Score(a) >= model.Forbidden {
		return nil
	}
	x := make([]float64, len(s.Model.Columns))
	for v, d := range a {
		x[s.y[v][d]] = 1
	}
	for i, e := range s.problem.Edges() {
		x[s.z[i][a[e.U]*len(s.y[e.V])+a[e.V]]] = 1
	}
	return x
}

// Row returns an inequality as a row of the model, in its sparsest form. It fails if the inequality does
// not fit the problem.
func (s *Standard) Row(q separation.Inequality) (lp.Row, error) {
	if err := q.Fits(s.problem); err != nil {
		return lp.Row{}, err
	}
	return s.row(q.Sparse(s.problem)), nil
}

// row expands an inequality that is already sparse: its terms are disjoint, and have U < V.
func (s *Standard) row(q separation.Inequality) lp.Row {
	size := 0
	for _, t := range q.Terms {
		size += len(t.A) * max(len(t.B), 1)
	}
	terms := make([]lp.Term, 0, size)
	add := func(columns []lp.Var, values separation.Set, coef int) {
		for _, d := range values {
			if columns[d] != absent {
				terms = append(terms, lp.Term{Var: columns[d], Coef: float64(coef)})
			}
		}
	}
	for _, t := range q.Terms {
		if t.IsY() {
			add(s.y[t.U], t.A, t.Coef)
			continue
		}
		arc, _ := s.problem.Arc(t.U, t.V)
		for _, a := range t.A {
			add(s.z[arc.Edge][a*len(s.y[t.V]):], t.B, t.Coef)
		}
	}
	return lp.Row{Terms: terms, Lower: float64(q.Lower), Upper: math.Inf(1)}
}

// gather sets each of values to the entry of x for its column, or to 0, and allocates values if it is nil.
func gather(values [][]float64, columns [][]lp.Var, x []float64) [][]float64 {
	if values == nil {
		values = make([][]float64, len(columns))
		for i := range values {
			values[i] = make([]float64, len(columns[i]))
		}
	}
	for i := range columns {
		for k, column := range columns[i] {
			if column != absent {
				values[i][k] = max(x[column], 0)
			}
		}
	}
	return values
}

// floatBelow rounds a cost down, so that the model's bounds are valid.
func floatBelow(c model.Cost) float64 { return min(ascent.Below(c), float64(c)) }
