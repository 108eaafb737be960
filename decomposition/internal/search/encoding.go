package search

import (
	"math"

	"github.com/freqcut/freqcut/internal/wire"
	"github.com/freqcut/freqcut/model"
)

// Archive writes or reads snapshots one after another, and stores once what they have in common beside their
// open subproblems, which is most of each. A nil Archive stores each whole. Users keep these bytes in their
// checkpoints, so they must not change. Whether a snapshot fits its problem is checked when it is resumed.
type Archive struct {
	numbers map[string]int
	shared  []*Snapshot
}

// Write writes a snapshot, which may be nil if the archive is.
func (a *Archive) Write(w *wire.Writer, s *Snapshot) {
	if a == nil {
		writeSearch(w, s)
		return
	}
	if a.numbers == nil {
		a.numbers = map[string]int{}
	}
	rest, encoded := *s, &wire.Writer{}
	rest.Open = nil
	writeSearch(encoded, &rest)
	if number, known := a.numbers[string(encoded.Data)]; w.Bool(known) {
		w.Int(number)
	} else {
		a.numbers[string(encoded.Data)] = len(a.numbers)
		w.Data = append(w.Data, encoded.Data...)
	}
	writeOpen(w, s.Open)
	writeNumbers(w, s)
}

// Read reads what Write wrote.
func (a *Archive) Read(r *wire.Reader) *Snapshot {
	if a == nil {
		return readSearch(r)
	}
	number := len(a.shared)
	if r.Bool() {
		number = r.Index(len(a.shared))
	} else {
		a.shared = append(a.shared, readSearch(r))
	}
	if r.Err() != nil || !r.Require(a.shared[number] != nil, "a part has no search") {
		return nil
	}
	s := *a.shared[number]
	s.Open = readOpen(r)
	readNumbers(r, &s)
	return &s
}

// A snapshot begins with its kind. One with marks ends with them, and with the numbers of its open nodes.
const (
	noSnapshot = iota
	plainSnapshot
	markedSnapshot
	snapshotKinds
)

func writeNumbers(w *wire.Writer, s *Snapshot) {
	for i := 0; s.Marks != nil && i < len(s.Open); i++ {
		w.Int(s.Open[i].Number)
	}
}

func readNumbers(r *wire.Reader, s *Snapshot) {
	for i := 0; s.Marks != nil && i < len(s.Open); i++ {
		s.Open[i].Number = r.Index(s.Marks.LastNumber + 1)
	}
}

func writeSearch(w *wire.Writer, s *Snapshot) {
	switch {
	case s == nil:
		w.Int(noSnapshot)
		return
	case s.Marks == nil:
		w.Int(plainSnapshot)
	default:
		w.Int(markedSnapshot)
	}
	w.Cost(s.Cutoff)
	w.Ints(s.Best)
	writeOpen(w, s.Open)
	wire.WriteList(w, s.Allowed, w.Ints)
	wire.WriteList(w, s.Groups, func(g Group) { writeGroup(w, g) })
	w.Cost(s.Ceiling)
	wire.WriteList(w, s.Conflicts, w.Int64)
	wire.WriteList(w, s.Orders, func(o Order) {
		w.Ints(o.Values)
		wire.WriteList(w, o.Heights, func(h float32) { w.Int64(int64(math.Float32bits(h))) })
	})
	if s.Marks != nil {
		w.Int64(int64(s.Marks.Root))
		w.Int(s.Marks.LastNumber)
		writeNumbers(w, s)
	}
}

func readSearch(r *wire.Reader) *Snapshot {
	kind := r.Index(snapshotKinds)
	if kind == noSnapshot {
		return nil
	}
	s := &Snapshot{
		Cutoff: r.Cost(), Best: r.Ints(), Open: readOpen(r), Allowed: wire.ReadList(r, r.Ints),
		Groups:  wire.ReadList(r, func() Group { return readGroup(r) }),
		Ceiling: r.Cost(), Conflicts: wire.ReadList(r, r.Int64),
		Orders: wire.ReadList(r, func() Order {
			return Order{Values: r.Ints(), Heights: wire.ReadList(r, func() float32 { return math.Float32frombits(uint32(r.Int64())) })}
		}),
	}
	if kind == markedSnapshot {
		s.Marks = &Marks{uint32(r.Int64()), r.Int()}
		readNumbers(r, s)
	}
	return s
}

// writeOpen writes the bounds as plain numbers, since those of a doll are scaled.
func writeOpen(w *wire.Writer, open []Subproblem) {
	wire.WriteList(w, open, func(sub Subproblem) {
		w.Int64(int64(sub.Bound))
		wire.WriteList(w, sub.Restrictions, func(restriction Restriction) {
			w.Int(restriction.Vertex)
			w.Ints(restriction.Values)
		})
	})
}

func readOpen(r *wire.Reader) []Subproblem {
	return wire.ReadList(r, func() Subproblem {
		return Subproblem{
			Bound:        model.Cost(r.Int64()),
			Restrictions: wire.ReadList(r, func() Restriction { return Restriction{Vertex: r.Int(), Values: r.Ints()} }),
		}
	})
}

func writeGroup(w *wire.Writer, g Group) {
	w.Ints(g.Vertices)
	w.Int(g.Parent)
	w.Ints(g.Separator)
	wire.WriteList(w, g.Facts, func(f Fact) {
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

func readGroup(r *wire.Reader) Group {
	g := Group{
		Vertices: r.Ints(), Parent: r.Int(), Separator: r.Ints(),
		Facts: wire.ReadList(r, func() Fact { return Fact{Values: r.Ints(), Bound: r.Cost()} }),
	}
	if r.Bool() {
		g.Doll = &Doll{
			Scale: r.Int64(), Shifts: wire.ReadList(r, func() []int64 { return wire.ReadList(r, r.Int64) }),
			Bound: r.Int64(), Upper: r.Int64(), Open: readOpen(r),
		}
	}
	return g
}
