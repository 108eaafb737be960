package format

import (
	"fmt"
	"io"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// writeSolution writes the value indexes of the instance's PCSP, which is what its wcsp file holds.
func writeSolution(w io.Writer, in *model.Instance, plan model.Plan) error {
	encoding, err := in.PCSP()
	if err != nil {
		return err
	}
	a, err := encoding.Assignment(plan)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(w, joinInts(a))
	return err
}

// readSolution reads an index for each vertex of the PCSP. Their number tells whether duplex links are
// merged, and whether auxiliary vertices are left out.
func readSolution(f *input.File, in *model.Instance) (model.Plan, error) {
	count := 0
	for w := f.Words(); w.More(); w.Word("") {
		count++
	}
	encoding, err := in.PCSP()
	if err != nil {
		return nil, input.Wrap(f.Name, err)
	}
	if needed := encoding.Problem.Len(); count != needed && (in.Network != nil || count != in.Len()) {
		if encoding, err = in.UnmergedPCSP(); err != nil || count != encoding.Problem.Len() {
			return nil, f.Errorf(f.LastLine(), "the file has %d value indexes, and the instance needs %d", count, needed)
		}
	}
	w, a := f.Words(), make(model.Assignment, encoding.Problem.Len())
	for v := range count {
		a[v] = w.Int("the value index of "+encoding.VertexName(v), 0, encoding.Problem.Size(v)-1)
	}
	if w.Err() != nil {
		return nil, w.Err()
	}
	return encoding.Plan(a), nil
}
