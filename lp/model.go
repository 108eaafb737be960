package lp

import (
	"errors"
	"fmt"
	"math"
)

// Column describes a variable. An absent bound is infinite.
type Column struct {
	Name         string
	Lower, Upper float64
	Cost         float64
	Integer      bool
}

// Sense is the direction of an objective.
type Sense int

// The two senses.
const (
	Minimize Sense = iota
	Maximize
)

// Model is a mixed-integer linear program with the objective Offset + Σ Cost × x.
type Model struct {
	Name    string
	Columns []Column
	Rows    []Row
	Sense   Sense
	Offset  float64
	// Notes says what a reader assumed or left out.
	Notes []string
}

// NewModel returns an empty minimisation model.
func NewModel(name string) *Model { return &Model{Name: name} }

// AddColumn adds a variable.
func (m *Model) AddColumn(c Column) Var {
	m.Columns = append(m.Columns, c)
	return Var(len(m.Columns) - 1)
}

// Continuous adds a variable in [lower, upper].
func (m *Model) Continuous(name string, lower, upper float64) Var {
	return m.AddColumn(Column{Name: name, Lower: lower, Upper: upper})
}

// Integer adds an integer variable in [lower, upper].
func (m *Model) Integer(name string, lower, upper float64) Var {
	return m.AddColumn(Column{Name: name, Lower: lower, Upper: upper, Integer: true})
}

// Binary adds a variable that is 0 or 1.
func (m *Model) Binary(name string) Var { return m.Integer(name, 0, 1) }

// Add adds rows.
func (m *Model) Add(rows ...Row) { m.Rows = append(m.Rows, rows...) }

// Minimize replaces the objective.
func (m *Model) Minimize(objective Linear) { m.setObjective(Minimize, objective.Expr()) }

// Maximize replaces the objective.
func (m *Model) Maximize(objective Linear) { m.setObjective(Maximize, objective.Expr()) }

func (m *Model) setObjective(sense Sense, e Expr) {
	m.Sense, m.Offset = sense, e.Constant
	for j := range m.Columns {
		m.Columns[j].Cost = 0
	}
	for _, t := range e.Terms {
		m.Columns[t.Var].Cost += t.Coef
	}
}

// Objective returns the objective value at x.
func (m *Model) Objective(x []float64) float64 {
	value := m.Offset
	for j, c := range m.Columns {
		value += c.Cost * x[j]
	}
	return value
}

// Validate returns the first malformed column or row, or nil. Crossed bounds are not malformed: they
// make the model infeasible.
func (m *Model) Validate() error {
	if !finite(m.Offset) {
		return errors.New("the objective constant is not finite")
	}
	for j, c := range m.Columns {
		if !finite(c.Cost) || !validRange(c.Lower, c.Upper) {
			return fmt.Errorf("column %d %q: cost %v or bounds [%v, %v] are not usable", j, c.Name, c.Cost, c.Lower, c.Upper)
		}
	}
	return CheckRows(m.Rows, len(m.Columns))
}

// CheckRows returns the first row that a model with the given number of columns cannot take, or nil.
// An engine calls it before it changes anything.
func CheckRows(rows []Row, columns int) error {
	lastRow := make([]int32, columns)
	for i, r := range rows {
		if !validRange(r.Lower, r.Upper) {
			return fmt.Errorf("row %d %q: bounds [%v, %v] are not usable", i, r.Name, r.Lower, r.Upper)
		}
		for _, t := range r.Terms {
			switch {
			case t.Var < 0 || int(t.Var) >= columns:
				return fmt.Errorf("row %d %q: there is no column %d", i, r.Name, t.Var)
			case lastRow[t.Var] == int32(i+1):
				return fmt.Errorf("row %d %q: column %d occurs twice", i, r.Name, t.Var)
			case !finite(t.Coef):
				return fmt.Errorf("row %d %q: column %d has the coefficient %v", i, r.Name, t.Var, t.Coef)
			}
			lastRow[t.Var] = int32(i + 1)
		}
	}
	return nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func validRange(lower, upper float64) bool { return lower < math.Inf(1) && upper > math.Inf(-1) }
