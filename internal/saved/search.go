package saved

import (
	"math"

	"github.com/freqcut/freqcut/internal/bnb"
	"github.com/freqcut/freqcut/internal/wire"
	"github.com/freqcut/freqcut/model"
)

// writeSearch writes the state of a search, which may be nil. Whether one that is read fits its problem
// is checked when it is resumed.
func writeSearch(w *wire.Writer, s *bnb.Snapshot) {
	if !w.Bool(s != nil) {
		return
	}
	w.Cost(s.Cutoff)
	w.Ints(s.Best)
	writeOpen(w, s.Open)
	wire.WriteList(w, s.Allowed, w.Ints)
	wire.WriteList(w, s.Groups, func(g bnb.Group) { writeGroup(w, g) })
	w.Cost(s.Ceiling)
	wire.WriteList(w, s.Conflicts, w.Int64)
	wire.WriteList(w, s.Orders, func(o bnb.Order) {
		w.Ints(o.Values)
		wire.WriteList(w, o.Heights, func(h float32) { w.Int64(int64(math.Float32bits(h))) })
	})
}

func readSearch(r *wire.Reader) *bnb.Snapshot {
	if !r.Bool() {
		return nil
	}
	return &bnb.Snapshot{
		Cutoff: r.Cost(), Best: r.Ints(), Open: readOpen(r), Allowed: wire.ReadList(r, r.Ints),
		Groups:  wire.ReadList(r, func() bnb.Group { return readGroup(r) }),
		Ceiling: r.Cost(), Conflicts: wire.ReadList(r, r.Int64),
		Orders: wire.ReadList(r, func() bnb.Order {
			return bnb.Order{Values: r.Ints(), Heights: wire.ReadList(r, func() float32 { return math.Float32frombits(uint32(r.Int64())) })}
		}),
	}
}

// writeOpen writes the bounds as plain numbers, since those of a doll are scaled.
func writeOpen(w *wire.Writer, open []bnb.Subproblem) {
	wire.WriteList(w, open, func(sub bnb.Subproblem) {
		w.Int64(int64(sub.Bound))
		wire.WriteList(w, sub.Restrictions, func(restriction bnb.Restriction) {
			w.Int(restriction.Vertex)
			w.Ints(restriction.Values)
		})
	})
}

func readOpen(r *wire.Reader) []bnb.Subproblem {
	return wire.ReadList(r, func() bnb.Subproblem {
		return bnb.Subproblem{
			Bound:        model.Cost(r.Int64()),
			Restrictions: wire.ReadList(r, func() bnb.Restriction { return bnb.Restriction{Vertex: r.Int(), Values: r.Ints()} }),
		}
	})
}

func writeGroup(w *wire.Writer, g bnb.Group) {
	w.Ints(g.Vertices)
	w.Int(g.Parent)
	w.Ints(g.Separator)
	wire.WriteList(w, g.Facts, func(f bnb.Fact) {
		w.Ints(f.Values)
		w.Cost(f.Bound)
	})
	if w.Bool(g.Doll != nil) {
		w.Int64(g.Doll.Scale)
		wire.WriteList(w, g.Doll.Shifts, func(shifts []int64) { wire.WriteList(w, shifts, w.Int64) })
		w.Int64(g.Doll.Bound)
		w.Int64(g.Doll.Upper)
		writeOpen(w, g.Doll.Open)
	}
}

func readGroup(r *wire.Reader) bnb.Group {
	g := bnb.Group{
		Vertices: r.Ints(), Parent: r.Int(), Separator: r.Ints(),
		Facts: wire.ReadList(r, func() bnb.Fact { return bnb.Fact{Values: r.Ints(), Bound: r.Cost()} }),
	}
	if r.Bool() {
		g.Doll = &bnb.Doll{
			Scale: r.Int64(), Shifts: wire.ReadList(r, func() []int64 { return wire.ReadList(r, r.Int64) }),
			Bound: r.Int64(), Upper: r.Int64(), Open: readOpen(r),
		}
	}
	return g
}
