package reduce

import (
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/internal/wire"
	"github.com/freqcut/freqcut/model"
)

// binaryVersion is the first number of a stored reduction. Checkpoints hold reductions, so every version
// must stay readable, and a new kind of step needs a new one.
const binaryVersion = 1

// MarshalBinary encodes the reduced problem and the way back, in a form that later releases read.
func (r *Reduction) MarshalBinary() ([]byte, error) {
	w := &wire.Writer{}
	w.Int(binaryVersion)
	w.Problem(r.Problem)
	w.Cost(r.Cutoff)
	w.Ints(r.Vertices)
	wire.WriteList(w, r.Values, w.Ints)
	wire.WriteList(w, r.eliminated, func(e eliminated) {
		w.Int(e.vertex)
		w.Ints(e.values)
		w.Costs(e.unary)
		wire.WriteList(w, e.links, func(l link) {
			w.Int(l.vertex)
			w.Ints(l.values)
			w.Matrix(l.penalty)
		})
	})
	return w.Data, nil
}

// UnmarshalBinary reads what MarshalBinary wrote. A reduction that refuted its problem comes back with
// nothing to restore.
func (r *Reduction) UnmarshalBinary(data []byte) error {
	in := wire.NewReader(data)
	if version := in.Int(); version != binaryVersion {
		return fmt.Errorf("a reduction has version %d, and this release reads %d", version, binaryVersion)
	}
	read := Reduction{Problem: in.Problem(), Cutoff: in.Cost(), Vertices: in.Ints(), Values: wire.ReadList(in, in.Ints)}
	read.eliminated = wire.ReadList(in, func() eliminated {
		return eliminated{in.Int(), in.Ints(), in.Costs(), wire.ReadList(in, func() link { return link{in.Int(), in.Ints(), in.Matrix()} })}
	})
	read.size = len(read.Vertices) + len(read.eliminated)
	in.Require(in.Err() == nil && read.restorable(), "the way back from a reduction is broken")
	if err := in.Finish(); err != nil {
		return err
	}
	*r = read
	return nil
}

// restorable reports whether Restore gives each vertex one value, and finds each column that it needs.
func (r *Reduction) restorable() bool {
	if len(r.Vertices) != r.Problem.Len() || len(r.Values) != r.Problem.Len() {
		return false
	}
	restored := make([][]int, r.size) // the values that each vertex may have been given so far
	give := func(v int, values []int, size int) bool {
		if v < 0 || v >= r.size || restored[v] != nil || size == 0 || len(values) != size {
			return false
		}
		restored[v] = values
		return true
	}
	for i, v := range r.Vertices {
		if !give(v, r.Values[i], r.Problem.Size(i)) {
			return false
		}
	}
	for _, e := range slices.Backward(r.eliminated) {
		for _, l := range e.links {
			if l.vertex < 0 || l.vertex >= r.size || !l.covers(restored[l.vertex], e.unary) {
				return false
			}
		}
		if !give(e.vertex, e.values, len(e.unary)) {
			return false
		}
	}
	return true
}

// covers reports whether the link has a row for each cost and a column for each of the values.
func (l link) covers(values []int, costs []model.Cost) bool {
	for _, d := range values {
		if _, found := slices.BinarySearch(l.values, d); !found {
			return false
		}
	}
	return values != nil && l.penalty.Rows() == len(costs) && l.penalty.Cols() == len(l.values)
}
