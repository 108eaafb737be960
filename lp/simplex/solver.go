package simplex

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/lp"
)

// Engine returns the embedded engine, whose name is "builtin".
func Engine() lp.Engine {
	return lp.Engine{Name: "builtin", New: func() (lp.Solver, error) { return &solver{reshaped: true}, nil }}
}

var errClosed = errors.New("simplex: the solver is closed")

// variable is a column or the activity of a row, in the caller's units, with what outlasts a solve.
type variable struct {
	lower, upper, cost float64
	scale              float64 // the caller's value over the scaled one; 0 until chosen
	weight             float64 // the squared norm of its row of B⁻¹ if basic; 0 if not known
	status             lp.BasisStatus
}

// solver holds the program as the caller gave it and applies the edits. The arithmetic is in simplex.
type solver struct {
	columns, rows []variable
	coefficients  [][]entry // by row
	hasBasis      bool
	reshaped      bool // rows or columns have come or gone since the last solve
	rebased       bool // the set of basic variables is not the one that work has factorised
	closed        bool
	work          simplex
}

func (s *solver) Size() (rows, columns int) { return len(s.rows), len(s.columns) }

func (s *solver) AddColumns(columns []lp.Column, entries [][]lp.Entry) error {
	if err := s.checkColumns(columns, entries); err != nil {
		return err
	}
	for j, column := range entries {
		for _, e := range column {
			if e.Coef != 0 {
				s.coefficients[e.Row] = append(s.coefficients[e.Row], entry{int32(len(s.columns) + j), e.Coef})
			}
		}
	}
	for _, c := range columns {
		s.columns = append(s.columns, variable{lower: c.Lower, upper: c.Upper, cost: c.Cost, status: lp.AtLower})
		s.reshaped = true
	}
	return nil
}

func (s *solver) checkColumns(columns []lp.Column, entries [][]lp.Entry) error {
	if s.closed {
		return errClosed
	}
	if entries != nil && len(entries) != len(columns) {
		return fmt.Errorf("simplex: %d lists of entries for %d columns", len(entries), len(columns))
	}
	if err := (&lp.Model{Columns: columns}).Validate(); err != nil {
		return fmt.Errorf("simplex: %w", err)
	}
	lastColumn := make([]int, len(s.rows))
	for j, column := range entries {
		for _, e := range column {
			if e.Row < 0 || e.Row >= len(s.rows) || lastColumn[e.Row] == j+1 || !finite(e.Coef) {
				return fmt.Errorf("simplex: column %d: the entry %v in row %d is repeated or out of range", j, e.Coef, e.Row)
			}
			lastColumn[e.Row] = j + 1
		}
	}
	return nil
}

func (s *solver) AddRows(rows []lp.Row) error {
	if s.closed {
		return errClosed
	}
	if err := lp.CheckRows(rows, len(s.columns)); err != nil {
		return fmt.Errorf("simplex: %w", err)
	}
	for _, r := range rows {
		line := make([]entry, 0, len(r.Terms))
		for _, t := range r.Terms {
			if t.Coef != 0 {
				line = append(line, entry{int32(t.Var), t.Coef})
			}
		}
		s.coefficients = append(s.coefficients, line)
		s.rows = append(s.rows, variable{lower: r.Lower, upper: r.Upper, status: lp.Basic})
		s.reshaped = true
	}
	return nil
}

func (s *solver) DeleteColumns(indexes []int) error {
	if err := s.checkIncreasing("column", indexes, len(s.columns)); err != nil || len(indexes) == 0 {
		return err
	}
	renumbered := make([]int32, len(s.columns))
	for j, gone := 0, 0; j < len(renumbered); j++ {
		renumbered[j] = int32(j - gone)
		if gone < len(indexes) && indexes[gone] == j {
			renumbered[j] = -1
			gone++
		}
	}
	for i, line := range s.coefficients {
		kept := line[:0]
		for _, e := range line {
			if j := renumbered[e.index]; j >= 0 {
				kept = append(kept, entry{j, e.value})
			}
		}
		s.coefficients[i] = kept
	}
	s.columns, s.reshaped = lists.Without(s.columns, indexes), true
	return nil
}

func (s *solver) DeleteRows(indexes []int) error {
	if err := s.checkIncreasing("row", indexes, len(s.rows)); err != nil || len(indexes) == 0 {
		return err
	}
	s.rows, s.coefficients, s.reshaped = lists.Without(s.rows, indexes), lists.Without(s.coefficients, indexes), true
	return nil
}

func (s *solver) checkIncreasing(kind string, indexes []int, size int) error {
	if s.closed {
		return errClosed
	}
	previous := -1
	for _, i := range indexes {
		if i <= previous || i >= size {
			return fmt.Errorf("simplex: %s %d is out of order or out of range", kind, i)
		}
		previous = i
	}
	return nil
}

func (s *solver) SetColumnBounds(changes []lp.Bounds) error {
	return s.setBounds("column", s.columns, changes)
}

func (s *solver) SetRowBounds(changes []lp.Bounds) error { return s.setBounds("row", s.rows, changes) }

func (s *solver) setBounds(kind string, variables []variable, changes []lp.Bounds) error {
	if s.closed {
		return errClosed
	}
	for _, c := range changes {
		if c.Index < 0 || c.Index >= len(variables) {
			return fmt.Errorf("simplex: there is no %s %d", kind, c.Index)
		}
		if usable := c.Lower < math.Inf(1) && c.Upper > math.Inf(-1); !usable {
			return fmt.Errorf("simplex: %s %d: bounds [%v, %v] are not usable", kind, c.Index, c.Lower, c.Upper)
		}
	}
	for _, c := range changes {
		variables[c.Index].lower, variables[c.Index].upper = c.Lower, c.Upper
	}
	return nil
}

func (s *solver) SetCosts(costs []lp.Term) error {
	if s.closed {
		return errClosed
	}
	for _, c := range costs {
		if c.Var < 0 || int(c.Var) >= len(s.columns) || !finite(c.Coef) {
			return fmt.Errorf("simplex: column %d or its cost %v is out of range", c.Var, c.Coef)
		}
	}
	for _, c := range costs {
		s.columns[c.Var].cost = c.Coef
	}
	return nil
}

func (s *solver) Basis() (lp.Basis, bool) {
	if !s.hasBasis {
		return lp.Basis{}, false
	}
	return lp.Basis{Columns: statuses(s.columns), Rows: statuses(s.rows)}, true
}

func statuses(variables []variable) []lp.BasisStatus {
	list := make([]lp.BasisStatus, len(variables))
	for i, v := range variables {
		list[i] = v.status
	}
	return list
}

func (s *solver) SetBasis(basis lp.Basis) error {
	if s.closed {
		return errClosed
	}
	if len(basis.Rows) != len(s.rows) || len(basis.Columns) != len(s.columns) {
		return fmt.Errorf("simplex: a basis of %d rows and %d columns for a program of %d and %d",
			len(basis.Rows), len(basis.Columns), len(s.rows), len(s.columns))
	}
	unknown := func(status lp.BasisStatus) bool { return status < lp.Basic || status > lp.AtZero }
	if slices.ContainsFunc(basis.Columns, unknown) || slices.ContainsFunc(basis.Rows, unknown) {
		return errors.New("simplex: the basis has an unknown status")
	}
	s.setStatuses(s.columns, basis.Columns)
	s.setStatuses(s.rows, basis.Rows)
	s.hasBasis = true
	return nil
}

// setStatuses keeps the weights of the variables that stay basic, as estimates.
func (s *solver) setStatuses(variables []variable, list []lp.BasisStatus) {
	for i, status := range list {
		v := &variables[i]
		if (v.status == lp.Basic) != (status == lp.Basic) {
			v.weight, s.rebased = 0, true
		}
		v.status = status
	}
}

func (s *solver) Solve(ctx context.Context, limits lp.Limits) (*lp.Solution, error) {
	crossed := func(v variable) bool { return v.lower > v.upper }
	switch {
	case s.closed:
		return nil, errClosed
	case ctx.Err() != nil:
		return &lp.Solution{Status: lp.Interrupted}, nil //nolint:nilerr // the interface asks for a status
	case slices.ContainsFunc(s.columns, crossed) || slices.ContainsFunc(s.rows, crossed):
		return &lp.Solution{Status: lp.Infeasible}, nil
	}
	s.load()
	solution := s.solution(s.work.solve(ctx, limits))
	s.keepBasis()
	return solution, nil
}

func (s *solver) Close() error {
	*s = solver{closed: true}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
