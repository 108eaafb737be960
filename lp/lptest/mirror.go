package lptest

import (
	"slices"
	"testing"

	"github.com/freqcut/freqcut/lp"
)

// mirror applies each edit to a solver and to a plain copy of its program. It overwrites the slices that
// it has passed, so a solver that keeps one goes wrong.
type mirror struct {
	t      *testing.T
	engine lp.Engine
	solver lp.Solver
	model  lp.Model
}

func newMirror(t *testing.T, engine lp.Engine) *mirror {
	t.Helper()
	solver, err := engine.New()
	if err != nil {
		t.Fatalf("New: %v", err)
	}
	return &mirror{t: t, engine: engine, solver: solver}
}

// loaded returns a mirror of a minimisation model, to be closed by the caller.
func loaded(t *testing.T, engine lp.Engine, model *lp.Model) *mirror {
	t.Helper()
	m := newMirror(t, engine)
	m.load(model)
	return m
}

func (m *mirror) load(model *lp.Model) {
	m.t.Helper()
	m.addColumns(model.Columns, nil)
	m.addRows(model.Rows...)
}

func (m *mirror) close() {
	if err := m.solver.Close(); err != nil {
		m.t.Errorf("Close: %v", err)
	}
}

// accepted checks the outcome of a valid edit.
func (m *mirror) accepted(call string, err error) {
	m.t.Helper()
	if err != nil {
		m.t.Fatalf("%s: %v", call, err)
	}
	if rows, columns := m.solver.Size(); rows != len(m.model.Rows) || columns != len(m.model.Columns) {
		m.t.Fatalf("after %s the size is %d × %d, want %d × %d", call, rows, columns, len(m.model.Rows), len(m.model.Columns))
	}
}

// lend passes a copy of items to a call and wipes it afterwards.
func lend[T any](items []T, call func([]T) error) error {
	items = slices.Clone(items)
	defer clear(items)
	return call(items)
}

func cloneRows(rows []lp.Row) []lp.Row {
	rows = slices.Clone(rows)
	for i := range rows {
		rows[i].Terms = slices.Clone(rows[i].Terms)
	}
	return rows
}

func (m *mirror) addColumns(columns []lp.Column, entries [][]lp.Entry) {
	m.t.Helper()
	entries = slices.Clone(entries)
	for j, column := range entries {
		entries[j] = slices.Clone(column)
		defer clear(entries[j])
		for _, e := range column {
			row := &m.model.Rows[e.Row]
			row.Terms = append(row.Terms, lp.Term{Var: lp.Var(len(m.model.Columns) + j), Coef: e.Coef})
		}
	}
	m.model.Columns = append(m.model.Columns, columns...)
	m.accepted("AddColumns", lend(columns, func(c []lp.Column) error { return m.solver.AddColumns(c, entries) }))
}

func (m *mirror) addRows(rows ...lp.Row) {
	m.t.Helper()
	m.model.Add(cloneRows(rows)...)
	rows = cloneRows(rows)
	m.accepted("AddRows", lend(rows, m.solver.AddRows))
	for _, r := range rows {
		clear(r.Terms)
	}
}

func (m *mirror) deleteColumns(indexes ...int) {
	m.t.Helper()
	for _, j := range slices.Backward(indexes) {
		m.model.Columns = slices.Delete(m.model.Columns, j, j+1)
		for i := range m.model.Rows {
			row := &m.model.Rows[i]
			row.Terms = slices.DeleteFunc(row.Terms, func(t lp.Term) bool { return int(t.Var) == j })
			for k, t := range row.Terms {
				if int(t.Var) > j {
					row.Terms[k].Var--
				}
			}
		}
	}
	m.accepted("DeleteColumns", lend(indexes, m.solver.DeleteColumns))
}

func (m *mirror) deleteRows(indexes ...int) {
	m.t.Helper()
	for _, i := range slices.Backward(indexes) {
		m.model.Rows = slices.Delete(m.model.Rows, i, i+1)
	}
	m.accepted("DeleteRows", lend(indexes, m.solver.DeleteRows))
}

func (m *mirror) setColumnBounds(changes ...lp.Bounds) {
	m.t.Helper()
	for _, c := range changes {
		m.model.Columns[c.Index].Lower, m.model.Columns[c.Index].Upper = c.Lower, c.Upper
	}
	m.accepted("SetColumnBounds", lend(changes, m.solver.SetColumnBounds))
}

func (m *mirror) setRowBounds(changes ...lp.Bounds) {
	m.t.Helper()
	for _, c := range changes {
		m.model.Rows[c.Index].Lower, m.model.Rows[c.Index].Upper = c.Lower, c.Upper
	}
	m.accepted("SetRowBounds", lend(changes, m.solver.SetRowBounds))
}

func (m *mirror) setCosts(costs ...lp.Term) {
	m.t.Helper()
	for _, c := range costs {
		m.model.Columns[c.Var].Cost = c.Coef
	}
	m.accepted("SetCosts", lend(costs, m.solver.SetCosts))
}

func (m *mirror) setBasis(basis lp.Basis) {
	m.t.Helper()
	basis = lp.Basis{Columns: slices.Clone(basis.Columns), Rows: slices.Clone(basis.Rows)}
	m.accepted("SetBasis", m.solver.SetBasis(basis))
	clear(basis.Columns)
	clear(basis.Rows)
}

func (m *mirror) basis() lp.Basis {
	m.t.Helper()
	basis, ok := m.solver.Basis()
	if !ok || len(basis.Columns) != len(m.model.Columns) || len(basis.Rows) != len(m.model.Rows) {
		m.t.Fatalf("Basis returns %d columns, %d rows and %v", len(basis.Columns), len(basis.Rows), ok)
	}
	return basis
}

// solve solves to the end and checks the certificate.
func (m *mirror) solve() *lp.Solution {
	m.t.Helper()
	return m.solveWithin(lp.Limits{})
}

func (m *mirror) solveWithin(limits lp.Limits) *lp.Solution {
	m.t.Helper()
	solution, err := m.solver.Solve(m.t.Context(), limits)
	if err != nil {
		m.t.Fatalf("Solve: %v", err)
	}
	if err := m.certify(solution, limits); err != nil {
		m.t.Fatalf("%s ends %s: %v", m.engine.Name, solution.Status, err)
	}
	return solution
}

// expect solves to the end and checks the status as well.
func (m *mirror) expect(status lp.Status) *lp.Solution {
	m.t.Helper()
	solution := m.solve()
	if solution.Status != status {
		m.t.Fatalf("status %s, want %s", solution.Status, status)
	}
	return solution
}

func (m *mirror) expectOptimum(value float64) {
	m.t.Helper()
	if got := m.expect(lp.Optimal).Objective; !near(got, value) {
		m.t.Fatalf("optimum %v, want %v", got, value)
	}
}
