package saved

import (
	"slices"
	"sync"

	"github.com/freqcut/freqcut/internal/wire"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/reduce"
)

// Reduced is the problem that a search works on, with the way back to the plans of its instance.
type Reduced struct {
	Problem *model.Problem
	// reductions lead from the instance's PCSP to Problem. There are none without presolve.
	reductions []*reduce.Reduction
	// slots has, for each vertex of that PCSP, what its values put in a plan of so many entries.
	slots   [][]slot
	entries int

	// A Reduced never changes and is written with every checkpoint, so it is encoded once.
	once    sync.Once
	encoded []byte
}

// slot adds labels[d] to an entry of the plan when its vertex has the value d.
type slot struct {
	entry  int
	labels []int
}

// NewReduced returns what the reductions, one after another, have left of an instance's PCSP.
func NewReduced(in *model.Instance, encoding *model.Encoding, reductions []*reduce.Reduction) *Reduced {
	red := &Reduced{Problem: encoding.Problem, reductions: reductions, slots: make([][]slot, encoding.Problem.Len()), entries: in.Len()}
	if len(reductions) > 0 {
		red.Problem = reductions[len(reductions)-1].Problem
	}
	for v := range red.slots {
		labels := encoding.Labels(v)
		for i, entry := range encoding.Entries(v) {
			red.slots[v] = append(red.slots[v], slot{entry, labels[i]})
		}
	}
	return red
}

// Presolved reports whether Problem is a reduction, and not the instance's own PCSP.
func (red *Reduced) Presolved() bool { return len(red.reductions) > 0 }

// Plan returns a plan that costs no more than an assignment of Problem. It is nil if the steps of the way
// back, as read from a file, do not fit together.
func (red *Reduced) Plan(a model.Assignment) model.Plan {
	for _, reduction := range slices.Backward(red.reductions) {
		if !Fits(a, reduction.Problem) {
			return nil
		}
		a = reduction.Restore(a)
	}
	if len(a) != len(red.slots) {
		return nil
	}
	plan := make(model.Plan, red.entries)
	for v, slots := range red.slots {
		for _, s := range slots {
			if a[v] < 0 || a[v] >= len(s.labels) {
				return nil
			}
			plan[s.entry] = append(plan[s.entry], s.labels[a[v]])
		}
	}
	for _, channels := range plan {
		slices.Sort(channels)
	}
	return plan
}

func (red *Reduced) write(to *wire.Writer) {
	red.once.Do(func() {
		w := &wire.Writer{}
		wire.WriteList(w, red.slots, func(slots []slot) {
			wire.WriteList(w, slots, func(s slot) {
				w.Int(s.entry)
				w.Ints(s.labels)
			})
		})
		wire.WriteList(w, red.reductions, func(reduction *reduce.Reduction) {
			data, _ := reduction.MarshalBinary() // It cannot fail.
			w.Bytes(data)
		})
		if !red.Presolved() {
			w.Problem(red.Problem)
		}
		red.encoded = w.Data
	})
	to.Bytes(red.encoded)
}

func readReduced(from *wire.Reader, in *model.Instance) *Reduced {
	red := &Reduced{entries: in.Len()}
	red.once.Do(func() { red.encoded = slices.Clone(from.Bytes()) })
	r := wire.NewReader(red.encoded)
	red.slots = wire.ReadList(r, func() []slot {
		return wire.ReadList(r, func() slot { return slot{r.Index(red.entries), r.Ints()} })
	})
	red.reductions = wire.ReadList(r, func() *reduce.Reduction {
		reduction := &reduce.Reduction{}
		r.Fail(reduction.UnmarshalBinary(r.Bytes()))
		return reduction
	})
	if red.Presolved() {
		red.Problem = red.reductions[len(red.reductions)-1].Problem
	} else {
		red.Problem = r.Problem()
	}
	from.Fail(r.Finish())
	return red
}

// Fits reports whether an assignment gives each vertex of a problem one of its values.
func Fits(a model.Assignment, p *model.Problem) bool {
	for v, d := range a {
		if v >= p.Len() || d < 0 || d >= p.Size(v) {
			return false
		}
	}
	return len(a) == p.Len()
}
