package simplex

import (
	"math"
	"math/bits"
)

const (
	// maxUpdates is the most pivots between two factorisations.
	maxUpdates = 500
	// dropTolerance is the size below which a computed entry counts as zero.
	dropTolerance = 1e-14
)

// lu holds the factors R L⁻¹ B = U of a basis B, where R is the product of the row transformations of
// Forrest and Tomlin's update.
//
// Rows and basic variables are both numbered by slot, the order of their pivots, so that L and U are
// triangular as stored. A solve keeps a bit for each slot that may be nonzero and visits the set bits in
// order: it costs its arithmetic plus a word for every 64 slots, however sparse the result is.
//
// An update retires the slot of the leaving variable and opens a new last one. Entries in a retired
// slot's row and column stay where they are, and its zero in inverse discards whatever they produce.
type lu struct {
	size      int     // rows of the basis
	slotOfRow []int32 // the slots below size, which index the input of ftran and the output of btran
	rowOfSlot []int32

	lColumns, lRows       matrix
	hasLColumn            bitset
	uColumns              matrix // without the diagonal
	uRows                 openMatrix
	inverse               []float64 // of U's diagonal
	etas                  matrix    // update k sets x[size+k] = x[retired[k]] + etas.line(k)·x
	retired               []int32
	spike, pivotRow       []entry // the partial results that the next update needs
	pattern               bitset  // of the vector being loaded or solved; empty between solves
	freshEntries          int     // in uColumns before any update
	buildWork, updateWork int     // operations in factorising, and those that updates have added to solves
}

// slots returns the number of slots that can come into use before the next factorisation.
func (f *lu) slots() int { return f.size + min(maxUpdates, 2*f.size+8) }

func (f *lu) updates() int { return len(f.retired) }

// worn reports whether to factorise again. The work that updates add to an iteration grows about
// linearly, so the mean cost of an iteration is least when their total equals that of a factorisation.
func (f *lu) worn() bool {
	return len(f.inverse) == f.slots() || f.updates() >= 20 && f.updateWork > f.buildWork
}

// add adds a value to a slot of the right-hand side v of the next solve.
func (f *lu) add(v *vector, slot int32, value float64) {
	v.value[slot] += value
	f.pattern.add(slot)
}

// addColumn adds a multiple of a column, indexed by row, to the right-hand side v of the next ftran.
func (f *lu) addColumn(v *vector, factor float64, column []entry) {
	for _, e := range column {
		f.add(v, f.slotOfRow[e.index], factor*e.value)
	}
}

// ftran replaces v by B⁻¹v.
func (f *lu) ftran(v *vector) {
	f.solveL(v.value)
	f.applyEtas(v.value)
	f.solveU(v)
}

// ftranEntering is ftran for the column that the next update brings in.
func (f *lu) ftranEntering(v *vector) {
	f.solveL(v.value)
	f.applyEtas(v.value)
	f.spike = f.pack(f.spike[:0], v.value)
	f.solveU(v)
}

// btran replaces v by B⁻ᵀv.
func (f *lu) btran(v *vector) {
	f.solveUTransposed(v.value)
	f.applyEtasTransposed(v.value)
	f.solveLTransposed(v)
}

// inverseRow sets v to a slot's row of B⁻¹, and prepares for an update in that slot.
func (f *lu) inverseRow(v *vector, slot int32) {
	v.clear()
	f.add(v, slot, 1)
	f.solveUTransposed(v.value)
	f.pivotRow = f.pack(f.pivotRow[:0], v.value)
	f.applyEtasTransposed(v.value)
	f.solveLTransposed(v)
}

// update replaces the column in the slot of the last inverseRow by that of the last ftranEntering, whose
// result had the given pivot there. It returns the new column's slot.
func (f *lu) update(slot int32, pivot float64) int32 {
	next, diagonal := int32(len(f.inverse)), 1/f.inverse[slot]
	for _, e := range f.pivotRow {
		if e.index != slot {
			f.etas.push(e.index, e.value*diagonal)
		}
	}
	f.etas.endLine()
	f.retired = append(f.retired, slot)
	for _, e := range f.spike {
		if e.index != slot {
			f.uColumns.push(e.index, e.value)
		}
	}
	f.uColumns.endLine()
	f.uRows.addColumn(next, f.uColumns.line(next))
	f.inverse[slot] = 0
	f.inverse = append(f.inverse, 1/(diagonal*pivot))
	f.updateWork += 2*len(f.etas.entries) + len(f.uColumns.entries) - f.freshEntries + 8*f.updates()
	return next
}

// pack appends the nonzeros of the vector being solved.
func (f *lu) pack(packed []entry, x []float64) []entry {
	for w, word := range f.pattern {
		for ; word != 0; word &= word - 1 {
			if i := int32(w<<6 + bits.TrailingZeros64(word)); math.Abs(x[i]) > dropTolerance {
				packed = append(packed, entry{i, x[i]})
			}
		}
	}
	return packed
}

func (f *lu) solveL(x []float64) {
	pattern := f.pattern
	for w, todo := range f.hasLColumn {
		for pattern[w]&todo != 0 {
			b := bits.TrailingZeros64(pattern[w]&todo) & 63
			todo &= ^uint64(1) << b
			if i := int32(w<<6 + b); math.Abs(x[i]) > dropTolerance {
				scatter(x, pattern, -x[i], f.lColumns.line(i))
			}
		}
	}
}

func (f *lu) applyEtas(x []float64) {
	for k, slot := range f.retired {
		value := x[slot] + dot(f.etas.line(int32(k)), x)
		x[slot] = 0
		if math.Abs(value) > dropTolerance {
			x[f.size+k] = value
			f.pattern.add(int32(f.size + k))
		}
	}
}

func (f *lu) solveU(v *vector) {
	x, index, pattern := v.value, v.index[:0], f.pattern
	for w := len(pattern) - 1; w >= 0; w-- {
		for pattern[w] != 0 {
			b := (bits.Len64(pattern[w]) - 1) & 63
			pattern[w] &^= 1 << b
			i := int32(w<<6 + b)
			value := x[i] * f.inverse[i]
			if math.Abs(value) <= dropTolerance {
				x[i] = 0
				continue
			}
			x[i] = value
			index = append(index, i)
			scatter(x, pattern, -value, f.uColumns.line(i))
		}
	}
	v.index = index
}

func (f *lu) solveUTransposed(x []float64) {
	pattern := f.pattern
	for w := range pattern {
		for todo := ^uint64(0); pattern[w]&todo != 0; {
			b := bits.TrailingZeros64(pattern[w]&todo) & 63
			todo = ^uint64(1) << b
			i := int32(w<<6 + b)
			value := x[i] * f.inverse[i]
			if math.Abs(value) <= dropTolerance {
				x[i] = 0
				pattern[w] &^= 1 << b
				continue
			}
			x[i] = value
			scatter(x, pattern, -value, f.uRows.line(i))
		}
	}
}

func (f *lu) applyEtasTransposed(x []float64) {
	for k := len(f.retired) - 1; k >= 0; k-- {
		value := x[f.size+k]
		x[f.size+k] = 0
		if math.Abs(value) > dropTolerance {
			x[f.retired[k]] = value
			f.pattern.add(f.retired[k])
			scatter(x, f.pattern, value, f.etas.line(int32(k)))
		}
	}
}

func (f *lu) solveLTransposed(v *vector) {
	x, index, pattern := v.value, v.index[:0], f.pattern
	for w := len(pattern) - 1; w >= 0; w-- {
		for pattern[w] != 0 {
			b := (bits.Len64(pattern[w]) - 1) & 63
			pattern[w] &^= 1 << b
			i := int32(w<<6 + b)
			if math.Abs(x[i]) <= dropTolerance {
				x[i] = 0
				continue
			}
			index = append(index, i)
			scatter(x, pattern, -x[i], f.lRows.line(i))
		}
	}
	v.index = index
}
