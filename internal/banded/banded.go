// Package banded works on an edge through its rule, in time that grows with the sum of the two domains and not
// with their product.
//
// It applies where one rule joins two sorted lists of channels. The columns that a piece of the rule charges in
// a row are then an interval, which moves to the right from row to row.
package banded

import (
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

const (
	// maxReadCells is the size up to which a rule matrix may be read cell by cell, in about a tenth of a second.
	maxReadCells = 1 << 25
	// cellsPerSlide is about how many cells are read in the time that a window takes to move by one value.
	cellsPerSlide = 8
)

// Cells returns the number of cells of a matrix.
func Cells(m *model.Matrix) int64 { return int64(m.Rows()) * int64(m.Cols()) }

// Readable reports whether a matrix is a table, or small enough to be read like one.
func Readable(m *model.Matrix) bool { return m.Terms() == nil || Cells(m) <= maxReadCells }

// Edge charges, for row a and column b, the piece that holds rows[a] − cols[b].
type Edge struct {
	rows, cols []int
	pieces     model.Rule
	finder     *Finder
}

// Finder recognises such edges. The zero value works, for one goroutine.
type Finder struct {
	sorted map[lists.Identity[int]]bool
	// window is the scratch of MinPlus.
	window []int
}

// Of returns a matrix as an Edge, if it is one.
func (f *Finder) Of(m *model.Matrix) (Edge, bool) {
	if !f.applies(m) {
		return Edge{}, false
	}
	t := m.Terms()[0]
	return Edge{t.RowChannels, t.ColChannels, t.Rule.Pieces(), f}, true
}

// Wide is Of for the matrices on which [MinPlus] is faster than a table.
func (f *Finder) Wide(m *model.Matrix) (Edge, bool) {
	if !wide(m) {
		return Edge{}, false
	}
	return f.Of(m)
}

// Quick reports whether a matrix is [Readable] or [Finder.Wide].
func (f *Finder) Quick(m *model.Matrix) bool { return Readable(m) || wide(m) && f.applies(m) }

func wide(m *model.Matrix) bool {
	terms := m.Terms()
	return len(terms) == 1 && Cells(m) > cellsPerSlide*int64(2*len(terms[0].Rule)+1)*int64(m.Rows()+m.Cols())
}

func (f *Finder) applies(m *model.Matrix) bool {
	terms := m.Terms()
	return len(terms) == 1 && f.isSorted(terms[0].RowChannels) && f.isSorted(terms[0].ColChannels)
}

func (f *Finder) isSorted(channels []int) bool {
	sorted, known := f.sorted[lists.IdentityOf(channels)]
	if !known {
		if f.sorted == nil {
			f.sorted = map[lists.Identity[int]]bool{}
		}
		sorted = slices.IsSorted(channels) && channels[0] >= -model.MaxChannel && channels[len(channels)-1] <= model.MaxChannel
		f.sorted[lists.IdentityOf(channels)] = sorted
	}
	return sorted
}

// Constant reports whether one piece holds all the differences from the least to the greatest.
func (e Edge) Constant() bool {
	low, high := e.rows[0]-e.cols[len(e.cols)-1], e.rows[len(e.rows)-1]-e.cols[0]
	return slices.ContainsFunc(e.pieces, func(b model.Band) bool { return b.Low <= low && high <= b.High })
}

// MinPlus sets out[a] to the least of Forbidden and scale(e(a, b)) + in[b], for the listed rows a and over the
// listed columns b. Both lists increase.
func MinPlus[T ~int64](e Edge, rows, cols []int, scale func(model.Cost) T, in, out []T) {
	for _, a := range rows {
		out[a] = T(model.Forbidden)
	}
	// From head on, window has those columns of the piece that no later one undercuts: the first is the cheapest.
	e.finder.window = slices.Grow(e.finder.window, len(cols))
	window := e.finder.window
	for _, piece := range e.pieces {
		cost, head, next := scale(piece.Cost), 0, 0
		window = window[:0]
		for _, a := range rows {
			for ; next < len(cols) && e.rows[a]-e.cols[cols[next]] >= piece.Low; next++ {
				for len(window) > head && in[window[len(window)-1]] >= in[cols[next]] {
					window = window[:len(window)-1]
				}
				window = append(window, cols[next])
			}
			for head < len(window) && e.rows[a]-e.cols[window[head]] > piece.High {
				head++
			}
			if head < len(window) {
				out[a] = min(out[a], cost+in[window[head]])
			}
		}
	}
}

// Pieces returns the number of pieces, which the work of [Edge.Rise] is in proportion to.
func (e Edge) Pieces() int { return len(e.pieces) }

// Rise returns the most of e(to, b) − e(from, b), over the columns b that row from allows. It is Forbidden if row
// to forbids one of those, and −Forbidden if there are none.
func (e Edge) Rise(from, to int) model.Cost {
	most, f, g := -model.Forbidden, e.rows[from], e.rows[to]
	// The two rows' pieces are walked together, from the highest channel of a column down.
	for i, j := 0, 0; i < len(e.pieces) && j < len(e.pieces); {
		before, after := e.pieces[i], e.pieces[j]
		low, high := max(f-before.High, g-after.High), min(f-before.Low, g-after.Low)
		if rise := Rise(before.Cost, after.Cost); rise > most && low <= high {
			if e.hasColumn(low, high) {
				most = rise
			}
		}
		if low == f-before.High {
			i++
		} else {
			j++
		}
	}
	return most
}

// hasColumn reports whether some column's channel lies from low to high.
func (e Edge) hasColumn(low, high int) bool {
	// Where the channels have no gaps, the place of one is its distance from the first.
	if guess := max(low, e.cols[0]) - e.cols[0]; guess < len(e.cols) && low <= e.cols[guess] && e.cols[guess] <= high {
		return true
	}
	if low > e.cols[len(e.cols)-1] || high < e.cols[0] {
		return false
	}
	b, _ := slices.BinarySearch(e.cols, low)
	return e.cols[b] <= high
}

// Rise is [Edge.Rise] for one column.
func Rise(before, after model.Cost) model.Cost {
	switch {
	case before == model.Forbidden:
		return -model.Forbidden
	case after == model.Forbidden:
		return model.Forbidden
	}
	return after - before
}
