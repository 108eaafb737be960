package model

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/freqcut/freqcut/internal/lists"
)

// Term is a rule applied to two domains: it charges Rule.At(RowChannels[a] − ColChannels[b]) for the
// values a and b.
type Term struct {
	RowChannels, ColChannels []int
	Rule                     Rule
}

// Matrix is the penalty function of an edge: a table, or a sum of terms whose table is built only when
// [Matrix.Cells] asks for it. It never changes, is safe for concurrent use, and may serve many edges.
type Matrix struct {
	rows, cols int
	terms      []Term
	table      atomic.Pointer[[]Cost]
	transposed *Matrix
	// ceiling is at least every finite penalty, and Forbidden if one is out of range.
	ceiling Cost
}

// NewTable returns the matrix with the given cells, row after row, and keeps the slice. It panics if
// there are not rows × cols of them.
func NewTable(rows, cols int, cells []Cost) *Matrix {
	if rows < 0 || cols < 0 || len(cells) != rows*cols {
		panic(fmt.Sprintf("model: a %d×%d table cannot have %d cells", rows, cols, len(cells)))
	}
	m := newMatrix(rows, cols, largestFinite(cells))
	m.table.Store(&cells)
	return m
}

// NewRuleMatrix returns the sum of the terms, and keeps their slices. It panics if their sizes differ.
func NewRuleMatrix(first Term, more ...Term) *Matrix {
	terms := append([]Term{first}, more...)
	reversed := make([]Term, len(terms))
	var ceiling Cost
	for i, t := range terms {
		if len(t.RowChannels) != len(first.RowChannels) || len(t.ColChannels) != len(first.ColChannels) {
			panic("model: the terms of a matrix must have equal sizes")
		}
		reversed[i] = Term{t.ColChannels, t.RowChannels, t.Rule.Reversed()}
		ceiling = Add(ceiling, t.Rule.softTotal())
	}
	m := newMatrix(len(first.RowChannels), len(first.ColChannels), ceiling)
	m.terms, m.transposed.terms = terms, reversed
	return m
}

func newMatrix(rows, cols int, ceiling Cost) *Matrix {
	m := &Matrix{rows: rows, cols: cols, ceiling: ceiling}
	m.transposed = &Matrix{rows: cols, cols: rows, ceiling: ceiling, transposed: m}
	return m
}

func largestFinite(costs []Cost) Cost {
	var largest Cost
	for _, c := range costs {
		if c != Forbidden {
			largest = max(largest, checked(c))
		}
	}
	return largest
}

// Rows returns the number of rows.
func (m *Matrix) Rows() int { return m.rows }

// Cols returns the number of columns.
func (m *Matrix) Cols() int { return m.cols }

// T returns the transpose.
func (m *Matrix) T() *Matrix { return m.transposed }

// Terms returns the terms that the matrix sums, or nil for a plain table. Do not change them.
func (m *Matrix) Terms() []Term { return m.terms }

// At returns the penalty in row a and column b, without building a table.
func (m *Matrix) At(a, b int) Cost {
	if cells := m.table.Load(); cells != nil {
		return (*cells)[a*m.cols+b]
	}
	if cells := m.transposed.table.Load(); cells != nil {
		return (*cells)[b*m.rows+a]
	}
	var total Cost
	for _, t := range m.terms {
		total = Add(total, t.Rule.At(t.RowChannels[a]-t.ColChannels[b]))
	}
	return total
}

// Row returns row a without building a table. The result is part of the table if there is one, and
// otherwise written into scratch, which grows as needed. Do not change it, or pass it as scratch later.
func (m *Matrix) Row(a int, scratch []Cost) []Cost {
	if cells := m.table.Load(); cells != nil {
		return (*cells)[a*m.cols : (a+1)*m.cols : (a+1)*m.cols]
	}
	row := slices.Grow(scratch[:0], m.cols)[:m.cols]
	m.fillRow(a, row)
	return row
}

func (m *Matrix) fillRow(a int, row []Cost) {
	if cells := m.transposed.table.Load(); cells != nil {
		for b := range row {
			row[b] = (*cells)[b*m.rows+a]
		}
		return
	}
	clear(row)
	for _, t := range m.terms {
		for _, band := range t.Rule {
			low, high := int64(t.RowChannels[a])-int64(band.High), int64(t.RowChannels[a])-int64(band.Low)
			for b, g := range t.ColChannels {
				if low <= int64(g) && int64(g) <= high {
					row[b] = Add(row[b], band.Cost)
				}
			}
		}
	}
}

// Cells returns the table, row after row, building and keeping it on the first call. Do not change it.
func (m *Matrix) Cells() []Cost {
	if cells := m.table.Load(); cells != nil {
		return *cells
	}
	cells := make([]Cost, m.rows*m.cols)
	for a := range m.rows {
		m.fillRow(a, cells[a*m.cols:(a+1)*m.cols])
	}
	m.table.CompareAndSwap(nil, &cells)
	return *m.table.Load()
}

// Plus returns the sum of two matrices of equal size. The sum of two rule matrices is a rule matrix.
func (m *Matrix) Plus(other *Matrix) *Matrix {
	if m.terms != nil && other.terms != nil {
		return NewRuleMatrix(m.terms[0], slices.Concat(m.terms[1:], other.terms)...)
	}
	cells := slices.Clone(m.Cells())
	for i, c := range other.Cells() {
		cells[i] = Add(cells[i], c)
	}
	return NewTable(m.rows, m.cols, cells)
}

// submatrix returns the given rows and columns, in their order. The pickers choose the channels of its terms,
// and a rule matrix passes on its table only if copyTable is set.
func (m *Matrix) submatrix(rows, cols []int, rowPicker, colPicker *picker, copyTable bool) *Matrix {
	if len(rows) == m.rows && len(cols) == m.cols && slices.Equal(rows, lists.UpTo(m.rows)) && slices.Equal(cols, lists.UpTo(m.cols)) {
		return m
	}
	if m.terms == nil {
		return NewTable(len(rows), len(cols), m.selectCells(rows, cols))
	}
	terms := make([]Term, len(m.terms))
	for i, t := range m.terms {
		terms[i] = Term{rowPicker.pick(t.RowChannels, rows), colPicker.pick(t.ColChannels, cols), t.Rule}
	}
	selected := NewRuleMatrix(terms[0], terms[1:]...)
	if copyTable && m.table.Load() != nil { // Copying cells is much cheaper than applying the rules again.
		cells := m.selectCells(rows, cols)
		selected.table.Store(&cells)
	}
	return selected
}

func (m *Matrix) selectCells(rows, cols []int) []Cost {
	cells := make([]Cost, 0, len(rows)*len(cols))
	scratch := make([]Cost, m.cols)
	for _, a := range rows {
		row := m.Row(a, scratch)
		for _, b := range cols {
			cells = append(cells, row[b])
		}
	}
	return cells
}

func pick[T int | Cost](from []T, indexes []int) []T {
	picked := make([]T, len(indexes))
	for i, index := range indexes {
		picked[i] = from[index]
	}
	return picked
}
