package lp

import (
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/twofold"
)

// SafeBound is a lower bound on min c'x that holds whatever an engine's tolerances. For any row
// multipliers y, with b the row bound that the sign of y selects and d = c − A'y,
//
//	c'x ≥ b'y + Σ_j min { d_j x_j : lower_j ≤ x_j ≤ upper_j }.
//
// The right side is summed in twice the working precision and lowered by a bound on the rounding error.
// The zero value is ready for use, and using one again saves its memory.
type SafeBound struct {
	// Value is the bound, rounded down. It is −Inf if the multipliers prove nothing.
	Value float64
	// Tail is what that rounding took off: the exact sum Value + Tail is a bound too. It matters beyond 2^53.
	Tail float64
	// Approximate says that the bound rests on tolerances: a reduced cost the size of an engine's
	// noise pointed to an infinite column bound, and was taken for zero.
	Approximate bool
	// Reduced has d, rounded towards zero. The bound rises by at least |d_j| for each unit by which x_j
	// is kept above its lower bound (d_j > 0) or below its upper bound (d_j < 0), if that bound is finite.
	Reduced []float64

	sums []twofold.Sum
}

// FromDual sets b to the bound for the columns' costs. The multipliers are the exact sum of the given
// vectors, each signed like [Solution.Dual], so that a correction is not lost beside a large first
// estimate. A vector that is too short counts as padded with zeros. A multiplier that is not finite, or
// that selects an infinite row bound, counts as zero.
func (b *SafeBound) FromDual(columns []Column, rows []Row, duals ...[]float64) {
	b.reset(len(columns))
	scale := 0.0
	for j := range columns {
		b.sums[j].Add(columns[j].Cost)
		scale = max(scale, math.Abs(columns[j].Cost))
	}
	total, largest := b.combine(rows, duals)
	b.finish(total, columns, 1e-6*min(1, scale)+1e-13*max(scale, largest))
}

// FromRay sets b to the bound for zero costs, and reports whether it is positive, which proves that no x
// satisfies the rows and the column bounds. That proof rests on tolerances if b.Approximate is set.
func (b *SafeBound) FromRay(columns []Column, rows []Row, ray []float64) bool {
	b.reset(len(columns))
	total, largest := b.combine(rows, [][]float64{ray})
	noise := 1e-9 * largest
	b.finish(total, columns, noise)
	if b.Approximate {
		return b.Value > noise
	}
	return b.Value > 0
}

func (b *SafeBound) reset(columns int) {
	b.sums = slices.Grow(b.sums[:0], columns)[:columns]
	b.Reduced = slices.Grow(b.Reduced[:0], columns)[:columns]
	clear(b.sums)
	b.Approximate = false
}

// combine subtracts A'y from the sums, and returns b'y and the largest multiplier.
func (b *SafeBound) combine(rows []Row, duals [][]float64) (total twofold.Sum, largest float64) {
	for i := range rows {
		// Any multiplier gives a bound, so the error of this sum needs no margin.
		var multiplier twofold.Sum
		for _, dual := range duals {
			if i < len(dual) {
				multiplier.Add(dual[i])
			}
		}
		head, tail, _ := multiplier.Value()
		side := rows[i].Lower
		if head < 0 {
			side = rows[i].Upper
		}
		if head == 0 || !finite(head) || !finite(side) {
			continue
		}
		largest = max(largest, math.Abs(head))
		for _, y := range [2]float64{head, tail} {
			if y == 0 {
				continue
			}
			total.AddProduct(y, side)
			for _, t := range rows[i].Terms {
				b.sums[t.Var].AddProduct(-y, t.Coef)
			}
		}
	}
	return total, largest
}

// finish adds the least value of each d_j x_j to the total. Reduced costs up to noise may be ignored.
func (b *SafeBound) finish(total twofold.Sum, columns []Column, noise float64) {
	unbounded := false
	for j := range columns {
		lower, upper := columns[j].Lower, columns[j].Upper
		head, tail, margin := b.sums[j].Value()
		size := math.Abs(head)
		at := lower
		if head < 0 {
			at = upper
		}
		b.Reduced[j] = 0
		signKnown := size > 2*margin
		if signKnown {
			b.Reduced[j] = math.Copysign((size-margin)*(1-0x1p-50), head)
		}
		switch reach := max(math.Abs(lower), math.Abs(upper)); {
		case reach == 0, size == 0 && margin == 0, signKnown && at == 0:
		case signKnown && finite(at):
			total.AddProduct(head, at)
			total.AddProduct(tail, at)
			total.AddProduct(-margin, math.Abs(at))
		case finite(reach):
			total.AddProduct(-4*margin, reach) // |d_j| ≤ |head| + |tail| + margin
		case size+margin <= noise:
			b.Approximate = true
		default:
			unbounded = true
		}
	}
	b.Value, b.Tail = total.Below()
	switch {
	case unbounded:
		b.Value, b.Tail, b.Approximate = math.Inf(-1), 0, false
	case b.Tail < 0:
		below := math.Nextafter(b.Value, math.Inf(-1))
		b.Value, b.Tail = below, math.Nextafter((b.Value-below)+b.Tail, 0)
	}
}
