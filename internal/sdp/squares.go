package sdp

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// maxWeight limits the integers of a square.
const maxWeight = 1 << 10

// Squares returns integer vectors w with w'Xw < 0: at most limit, from the eigenvectors of X whose eigenvalues are
// below −tolerance, the least first. Whatever w is, w'Xw ≥ 0 is the linearisation of a square and so exactly valid.
// Each has the smallest power of two for its largest integer that keeps nearly all of the eigenvalue.
func Squares(x *mat.SymDense, limit int, tolerance float64) [][]int {
	var eigen mat.EigenSym
	if !eigen.Factorize(x, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	var squares [][]int
	for k, value := range eigen.RawValues() {
		if !(value < -tolerance) || len(squares) == limit {
			break
		}
		if w := roundVector(x, vectors.ColView(k), value); w != nil {
			squares = append(squares, w)
		}
	}
	return squares
}

func roundVector(x *mat.SymDense, vector mat.Vector, value float64) []int {
	largest, rounded := mat.Norm(vector, math.Inf(1)), mat.NewVecDense(vector.Len(), nil)
	w := make([]int, vector.Len())
	for scale := 1; scale <= maxWeight; scale *= 2 {
		for i := range w {
			w[i] = int(math.Round(vector.AtVec(i) / largest * float64(scale)))
			rounded.SetVec(i, float64(w[i]))
		}
		if kept := mat.Inner(rounded, x, rounded) / mat.Dot(rounded, rounded) / value; kept > 0.9 || scale == maxWeight && kept > 0 {
			return w
		}
	}
	return nil
}
