package simplex

// sweepAdvantage is the number of entries that a sweep passes in the time that a sparse solve spends on
// one nonzero of its result.
const sweepAdvantage = 10

// element is an entry of a matrix that knows both its coordinates.
type element struct {
	row, column int32
	value       float64
}

// flatten appends a column of U to uFlat.
func (f *lu) flatten(slot int32) {
	for _, e := range f.uColumns.line(slot) {
		f.uFlat = append(f.uFlat, element{e.index, slot, e.value * f.inverse[slot]})
	}
}

// sweepU solves with U for two vectors in one pass over all its entries. U's columns hold two or three
// entries each, so a solve that skips zeros spends its time on mispredicted branches; this has none.
// Only u gets its index. The result is the number of nonzeros in both.
func (f *lu) sweepU(u, v *vector) int {
	x := u.value[:len(f.inverse)]
	y := v.value[:len(x)]
	flat := f.uFlat
	for k := len(flat) - 1; k >= 0; k-- {
		e := flat[k]
		a, b := x[e.column], y[e.column]
		x[e.row] -= e.value * a
		y[e.row] -= e.value * b
	}
	index := u.index[:len(x)]
	inU, inV := 0, 0
	for i, inverse := range f.inverse {
		a, b := x[i]*inverse, y[i]*inverse
		x[i], y[i] = a, b
		index[inU] = int32(i)
		inU += exceeds(a*a, dropTolerance*dropTolerance)
		inV += exceeds(b*b, dropTolerance*dropTolerance)
	}
	u.index, u.swept, v.swept = index[:inU], true, true
	clear(u.pattern)
	clear(v.pattern)
	return inU + inV
}
