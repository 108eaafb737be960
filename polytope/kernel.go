package polytope

import (
	"context"
	"iter"
	"slices"
)

// kernel is a basis of the affine functions that vanish at all the points added so far. Elimination is
// free of fractions, so the rank is exact.
type kernel struct {
	basis []vector
	rank  int
}

func newKernel(width int) *kernel {
	k := &kernel{basis: make([]vector, width)}
	for j := range k.basis {
		k.basis[j] = make(vector, width)
		k.basis[j][j] = whole(1)
	}
	return k
}

// add restricts the kernel to the functions that vanish at p. If that raises the rank, it returns a
// function that is positive at p and zero at every earlier point; otherwise nil.
func (k *kernel) add(p point) vector {
	first := slices.IndexFunc(k.basis, func(v vector) bool { return !v.at(p).isZero() })
	if first < 0 {
		return nil
	}
	pivot := k.basis[first]
	if pivot.at(p).sign() < 0 {
		pivot = pivot.negated()
	}
	k.basis = slices.Delete(k.basis, first, first+1)
	k.rank++
	eliminate(k.basis[first:], pivot, p)
	return pivot
}

// eliminate makes each function vanish at p by adding a multiple of pivot, which is positive there.
func eliminate(functions []vector, pivot vector, p point) {
	atPivot := pivot.at(p)
	for _, v := range functions {
		if atV := v.at(p); !atV.isZero() {
			v.cancel(v, atV, pivot, atPivot)
		}
	}
}

// rank returns the rank of the points, which is their affine dimension plus 1. It stops early at a rank
// that the caller knows they cannot pass.
func rank(ctx context.Context, points iter.Seq[point], width, ceiling int) (int, error) {
	k := newKernel(width)
	for p := range points {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if k.add(p); k.rank >= ceiling {
			break
		}
	}
	return k.rank, ctx.Err()
}
