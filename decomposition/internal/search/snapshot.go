package search

import (
	"maps"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// Snapshot is the state of a search as plain statements about the problem, in the problem's own numbers.
// All of them concern only the assignments that cost less than Cutoff.
type Snapshot struct {
	// Cutoff is the cost to beat, and Best an assignment of that cost or more, if one is known.
	Cutoff model.Cost
	Best   model.Assignment
	// Open is the work that is left: if an assignment is below Cutoff, it lies in one of these. In a part
	// of a split, that holds for the parts together.
	Open []Subproblem
	// Allowed, if set, has for each vertex the values that such an assignment can have.
	Allowed [][]int
	// Groups, if set, is a tree that partitions the vertices, in preorder. Each edge joins a group to itself
	// or to an ancestor.
	Groups []Group
	// Ceiling is the cost at which the search cut off penalties, and Conflicts how often each edge failed.
	// They are hints, which keep the search as it was.
	Ceiling   model.Cost
	Conflicts []int64
	// Orders, if set, has one for each vertex. It is a hint that spares each part most of its setting up.
	Orders []Order
	// Marks is set if the search is recorded.
	Marks *Marks
}

// Order has the allowed values of a vertex with similar ones adjacent. Heights[a] says how unlike the two
// groups are that meet between places a−1 and a.
type Order struct {
	Values  []int
	Heights []float32
}

// Subproblem is the assignments that meet some restrictions. None of them costs less than Bound.
type Subproblem struct {
	Bound        model.Cost
	Restrictions []Restriction
	// Number is the node's in a proof.
	Number int
}

// Restriction has the values that a vertex may still take.
type Restriction struct {
	Vertex int
	Values []int
}

// Group is a node of the tree, with what is known of the cost F of its subtree: that of the vertices of
// the group and its descendants, and of all their edges.
type Group struct {
	Vertices []int
	// Parent is −1 for the first group.
	Parent int
	// Separator has the neighbours of the subtree, in the order in which the groups list them.
	Separator []int
	Facts     []Fact
	Doll      *Doll
}

// Fact says that F ≥ Bound when the separator has these values.
type Fact struct {
	Values []int
	Bound  model.Cost
}

// Doll says that G = Scale·F − Σ Shifts[i][value of Separator[i]] is at least Bound. If the search for a
// better bound is not over, every assignment with G < Upper lies in one of Open, whose bounds are on G.
type Doll struct {
	Scale  int64
	Shifts [][]int64
	Bound  int64
	Upper  int64
	Open   []Subproblem
}

// Bound returns a bound on the assignments that the snapshot covers, which is at most Cutoff.
func (snap *Snapshot) Bound() model.Cost {
	bound := snap.Cutoff
	for _, sub := range snap.Open {
		bound = min(bound, sub.Bound)
	}
	return bound
}

// Snapshot returns the state of the search. It may be called during a run, which then waits for it; the
// dives that are under way count as not begun. A recorded search must be at rest.
func (s *Search) Snapshot() *Snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	// A node is dropped only against a cost that the incumbent already has, so the cost is read last.
	bound, snap := s.best.Bound(), &Snapshot{Open: []Subproblem{{}}}
	if s.resumed != nil {
		*snap = *s.resumed
		snap.Open = slices.Clone(snap.Open)
	} else if s.decomposed() {
		snap = s.stage.export(s.tasks)
	}
	snap.Cutoff = s.best.Cost()
	if snap.Best, _ = s.best.Best(); snap.Best != nil {
		snap.Cutoff = min(snap.Cutoff, s.best.Problem().Score(snap.Best))
	}
	for i := 0; i < len(snap.Open) && snap.Marks == nil; i++ {
		snap.Open[i].Bound = max(snap.Open[i].Bound, bound)
	}
	snap.Open = slices.DeleteFunc(snap.Open, func(sub Subproblem) bool { return sub.Bound >= snap.Cutoff })
	return snap
}

func (st *stage) export(tasks []*task) *Snapshot {
	snap := &Snapshot{Allowed: st.given, Ceiling: st.top, Open: st.exportNodes(tasks[0])}
	for i := range snap.Open {
		snap.Open[i].Bound = st.unscaled(int64(snap.Open[i].Bound))
	}
	if st.proof != nil {
		snap.Marks = &Marks{st.proof.Root(), tasks[0].lastNumber}
	}
	for _, v := range st.position {
		snap.Orders = append(snap.Orders, Order{st.values[v], st.heights[v]})
	}
	for i := range st.conflicts {
		snap.Conflicts = append(snap.Conflicts, st.conflicts[i].Load())
	}
	for i, t := range st.subtrees {
		g := Group{Vertices: slices.Clone(st.order[t.first:t.own]), Parent: -1, Separator: st.originals(t.separator)}
		if i > 0 {
			g.Parent, g.Facts = t.parent.index, st.exportFacts(t)
			g.Doll = &Doll{st.scale, st.shifts(t), t.doll.Load(), tasks[i].upper.Load(), st.exportNodes(tasks[i])}
		}
		snap.Groups = append(snap.Groups, g)
	}
	return snap
}

func (st *stage) originals(vertices []int32) []int {
	var originals []int
	for _, v := range vertices {
		originals = append(originals, st.order[v])
	}
	return originals
}

// shifts returns the outflow of a subtree by the problem's numbers of the values.
func (st *stage) shifts(t *subtree) [][]int64 {
	shifts := make([][]int64, len(t.separator))
	for i, v := range t.separator {
		shifts[i] = make([]int64, st.problem.Size(st.order[v]))
		for a, value := range st.values[v] {
			shifts[i][value] = t.border.Outflow[i][a]
		}
	}
	return shifts
}

func (st *stage) exportFacts(t *subtree) []Fact {
	t.mu.Lock()
	defer t.mu.Unlock()
	var facts []Fact
	for _, key := range slices.Sorted(maps.Keys(t.cache)) {
		fact := Fact{make([]int, len(t.separator)), t.cache[key].bound()}
		for i, v := range slices.Backward(t.separator) {
			size := uint64(len(st.values[v]))
			fact.Values[i], key = st.values[v][key%size], key/size
		}
		facts = append(facts, fact)
	}
	return facts
}

// exportNodes leaves the bounds scaled.
func (st *stage) exportNodes(t *task) []Subproblem {
	var open []Subproblem
	for _, n := range slices.Concat(t.active, t.open) {
		excluded := map[int32][]bool{}
		for d := n.decisions; d != nil; d = d.previous {
			if excluded[d.vertex] == nil {
				excluded[d.vertex] = make([]bool, len(st.values[d.vertex]))
			}
			for a := d.low; a < d.high; a++ {
				excluded[d.vertex][a] = true
			}
		}
		sub := Subproblem{Bound: model.Cost(n.bound), Number: n.number}
		for _, v := range slices.Sorted(maps.Keys(excluded)) {
			r := Restriction{Vertex: st.order[v]}
			for a, value := range st.values[v] {
				if !excluded[v][a] {
					r.Values = append(r.Values, value)
				}
			}
			slices.Sort(r.Values)
			sub.Restrictions = append(sub.Restrictions, r)
		}
		open = append(open, sub)
	}
	return open
}
