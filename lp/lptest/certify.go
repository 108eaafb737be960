package lptest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freqcut/freqcut/lp"
)

// tolerance is the relative error that a certificate may have.
const tolerance = 1e-6

func near(a, b float64) bool { return math.Abs(a-b) <= tolerance*(1+math.Abs(b)) && !math.IsInf(b, 0) }

// certify returns what is wrong with a solution of the mirrored program.
func (m *mirror) certify(s *lp.Solution, limits lp.Limits) error {
	if s.Iterations < 0 || limits.Iterations > 0 && s.Iterations > limits.Iterations {
		return fmt.Errorf("%d iterations with a limit of %d", s.Iterations, limits.Iterations)
	}
	if s.Dual != nil && len(s.Dual) != len(m.model.Rows) || s.Ray != nil && len(s.Ray) != len(m.model.Rows) {
		return fmt.Errorf("%d duals and a ray of %d for %d rows", len(s.Dual), len(s.Ray), len(m.model.Rows))
	}
	switch {
	case s.Status == lp.Optimal:
		return certifyOptimal(&m.model, s)
	case s.Status == lp.Infeasible:
		return m.certifyInfeasible(s.Ray)
	case s.Status == lp.Unbounded:
		return m.certifyUnbounded()
	case s.Status == lp.CutOff && limits.Cutoff != nil:
		return m.certifyCutOff(*limits.Cutoff)
	case s.Status == lp.IterationLimit && limits.Iterations > 0:
		return nil
	}
	return errors.New("nothing calls for this status")
}

func certifyOptimal(model *lp.Model, s *lp.Solution) error {
	if len(s.Primal) != len(model.Columns) || len(s.Dual) != len(model.Rows) {
		return fmt.Errorf("%d primal and %d dual values", len(s.Primal), len(s.Dual))
	}
	for j, c := range model.Columns {
		if x := s.Primal[j]; !near(x, min(max(x, c.Lower), c.Upper)) {
			return fmt.Errorf("column %d is %v, outside [%v, %v]", j, x, c.Lower, c.Upper)
		}
	}
	for i, r := range model.Rows {
		size := 1.0
		for _, t := range r.Terms {
			size += math.Abs(t.Coef * s.Primal[t.Var])
		}
		if v := r.Violation(s.Primal); v > tolerance*size {
			return fmt.Errorf("row %d is violated by %v", i, v)
		}
	}
	if value := model.Objective(s.Primal); !near(s.Objective, value) {
		return fmt.Errorf("the objective is %v but c'x is %v", s.Objective, value)
	}
	if bound, size := lagrangean(model, s.Dual, 1); !near(bound, s.Objective) && !(math.Abs(bound-s.Objective) <= 1e-12*size) {
		return fmt.Errorf("the objective is %v but the duals prove %v", s.Objective, bound)
	}
	return nil
}

// lagrangean returns L(y, weight × c) and the size of the terms that went into it. A coefficient within
// the tolerance of zero may meet an infinite bound.
func lagrangean(model *lp.Model, y []float64, weight float64) (bound, size float64) {
	add := func(coef, scale, lower, upper float64) {
		x := lower
		if coef < 0 {
			x = upper
		}
		if !math.IsInf(x, 0) {
			bound, size = bound+coef*x, size+scale*(1+math.Abs(x))
		} else if !(math.Abs(coef) <= tolerance+1e-9*scale) {
			bound = math.Inf(-1)
		}
	}
	reduced, scale := make([]float64, len(model.Columns)), make([]float64, len(model.Columns))
	for i, r := range model.Rows {
		add(y[i], math.Abs(y[i]), r.Lower, r.Upper)
		for _, t := range r.Terms {
			reduced[t.Var] -= y[i] * t.Coef
			scale[t.Var] += math.Abs(y[i] * t.Coef)
		}
	}
	for j, c := range model.Columns {
		add(reduced[j]+weight*c.Cost, scale[j], c.Lower, c.Upper)
	}
	return bound, size
}

func (m *mirror) certifyInfeasible(ray []float64) error {
	if slices.ContainsFunc(m.model.Columns, func(c lp.Column) bool { return c.Lower > c.Upper }) ||
		slices.ContainsFunc(m.model.Rows, func(r lp.Row) bool { return r.Lower > r.Upper }) {
		return nil
	}
	if ray == nil {
		if violation := m.optimum(elastic(&m.model)); violation <= 0 {
			return errors.New("the rows can all be met")
		}
		return nil
	}
	if bound, size := lagrangean(&m.model, ray, 0); !(bound > 1e-12*size) {
		return fmt.Errorf("the ray's bound is %v", bound)
	}
	return nil
}

func (m *mirror) certifyUnbounded() error {
	if violation := m.optimum(elastic(&m.model)); violation > tolerance {
		return fmt.Errorf("the rows are violated by at least %v", violation)
	}
	if slope := m.optimum(recession(&m.model)); slope > -1e-9 {
		return errors.New("no direction lowers the objective for ever")
	}
	return nil
}

func (m *mirror) certifyCutOff(cutoff float64) error {
	fresh := loaded(m.t, m.engine, &m.model)
	defer fresh.close()
	s := fresh.solve()
	if s.Status == lp.Unbounded || s.Status == lp.Optimal && s.Objective < cutoff && !near(s.Objective, cutoff) {
		return fmt.Errorf("the program is %s at %v, below the cutoff %v", s.Status, s.Objective, cutoff)
	}
	return nil
}

// optimum returns the certified optimum of an auxiliary program that is known to have one.
func (m *mirror) optimum(model *lp.Model) float64 {
	m.t.Helper()
	fresh := loaded(m.t, m.engine, model)
	defer fresh.close()
	s, err := fresh.solver.Solve(m.t.Context(), lp.Limits{})
	if err != nil || s.Status != lp.Optimal {
		m.t.Fatalf("a feasible and bounded program ends with %+v, %v", s, err)
	}
	if err := certifyOptimal(model, s); err != nil {
		m.t.Fatalf("auxiliary program: %v", err)
	}
	return s.Objective
}

// elastic returns the program that minimises the total violation of the rows.
func elastic(model *lp.Model) *lp.Model {
	e := &lp.Model{Columns: slices.Clone(model.Columns), Rows: cloneRows(model.Rows)}
	e.Minimize(lp.Expr{})
	for i := range e.Rows {
		for _, sign := range []float64{1, -1} {
			v := e.AddColumn(lp.Column{Upper: inf, Cost: 1})
			e.Rows[i].Terms = append(e.Rows[i].Terms, lp.Term{Var: v, Coef: sign})
		}
	}
	return e
}

// recession returns the program over the directions in the unit box that no bound ever stops.
func recession(model *lp.Model) *lp.Model {
	side := func(bound float64) float64 {
		if math.IsInf(bound, 0) {
			return bound
		}
		return 0
	}
	r := &lp.Model{Columns: slices.Clone(model.Columns), Rows: cloneRows(model.Rows)}
	for j, c := range r.Columns {
		r.Columns[j].Lower, r.Columns[j].Upper = max(side(c.Lower), -1), min(side(c.Upper), 1)
	}
	for i, row := range r.Rows {
		r.Rows[i].Lower, r.Rows[i].Upper = side(row.Lower), side(row.Upper)
	}
	return r
}
