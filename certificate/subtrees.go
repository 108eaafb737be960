package certificate

import (
	"encoding/binary"
	"slices"
)

// subtree is a group of vertices with the groups below it. Its cost F is the given cost of its vertices and of
// all their edges, and so depends only on its vertices and on their neighbours outside, the separator.
type subtree struct {
	// The group has the vertices [first, own), and the whole subtree [first, end).
	first, own, end int
	parent          *subtree
	children        []*subtree
	separator       []border

	// rootGathered is what its vertices had gathered at the root.
	rootGathered int64
	// doll is at most F plus the separator's rootShifts, for all values that are alive at the root. task is the
	// search for that bound.
	doll int64
	task *task
	// kept has bounds on F by the values of the separator. They hold for all values that are alive at the root.
	kept map[string]int64
	// solved is a bound on F for the values that are alive now.
	solved int64
}

// border is a vertex of a separator, with its arcs from the subtree.
type border struct {
	vertex     *vertex
	arcs       []*arc
	rootShifts []int64
}

func (t *subtree) has(v *vertex) bool  { return t.first <= v.number && v.number < t.end }
func (t *subtree) touches(e *arc) bool { return t.has(e.head) || t.has(e.tail) }

func (t *subtree) borders(v *vertex) bool {
	return slices.ContainsFunc(t.separator, func(b border) bool { return b.vertex == v })
}

// separated reports whether each vertex of the separator has one live value.
func (t *subtree) separated() bool {
	return !slices.ContainsFunc(t.separator, func(b border) bool { return b.vertex.size > 1 })
}

// key names the values of a separated subtree's separator.
func (t *subtree) key() string {
	var key []byte
	for _, b := range t.separator {
		key = binary.AppendUvarint(key, uint64(b.vertex.list[0]))
	}
	return string(key)
}

// addSubtree begins a group. Its parent must end where it begins, so that every subtree is a run of vertices.
func (s *stage) addSubtree() *subtree {
	t := &subtree{first: len(s.vertices), kept: map[string]int64{}}
	if len(s.subtrees) > 0 {
		t.parent = s.subtree()
		s.require(t.parent.end == t.first, "the groups are not in preorder")
		t.parent.children = append(t.parent.children, t)
	}
	s.subtrees = append(s.subtrees, t)
	return t
}

// maxSeparator keeps the memory for the separators in proportion to the number of groups.
const maxSeparator = 128

// addToSeparators puts v in the separator of each subtree below its group that has a neighbour of it.
func (s *stage) addToSeparators(v *vertex) {
	for i, e := range v.arcs {
		if e.tail.number < v.number {
			continue
		}
		s.require(v.group.has(e.tail), "an edge joins two branches of the tree")
		for t := e.tail.group; t != v.group; t = t.parent {
			s.spend(1)
			if n := len(t.separator); n == 0 || t.separator[n-1].vertex != v {
				s.require(n < maxSeparator, "a separator is too large")
				t.separator = append(t.separator, border{vertex: v, arcs: v.arcs[i:i]})
			}
			b := &t.separator[len(t.separator)-1]
			b.arcs = b.arcs[:len(b.arcs)+1] // The arcs from a subtree follow one another.
		}
	}
}

// freeze records the state at the root, where F plus the shifts is what was gathered plus costs that are not negative.
func (s *stage) freeze(t *subtree) {
	for i, b := range t.separator {
		t.separator[i].rootShifts = make([]int64, len(b.vertex.values))
		for _, a := range b.vertex.live() {
			t.separator[i].rootShifts[a] = s.shifts(b, a)
		}
	}
	t.rootGathered = s.gathered(t)
	t.doll, t.task = t.rootGathered, &task{subtree: t, target: huge}
	t.task.open(nil, t.doll)
}

// shifts adds up the shifts of a value of a separator on its arcs from the subtree.
func (s *stage) shifts(b border, a int) (total int64) {
	for _, e := range b.arcs {
		total = s.add(total, e.shift[a])
	}
	return total
}

func (s *stage) gathered(t *subtree) (total int64) {
	s.spend(t.end - t.first)
	for _, v := range s.vertices[t.first:t.end] {
		total = s.add(total, v.gathered)
	}
	return total
}

func (s *stage) subtree() *subtree { return s.subtrees[s.below(len(s.subtrees))] }

// inner returns a subtree that lies strictly within that of the task.
func (s *stage) inner(number int64) *subtree {
	t, outer := s.subtrees[s.index(number, len(s.subtrees))], s.task.subtree
	s.require(outer.own <= t.first && t.first < outer.end, "the subtree is outside the search")
	return t
}

// raise records a bound on a doll, from its own task or from the dolls of its children.
func (s *stage) raise() {
	t, claimed := s.subtree(), s.integer()
	sum := t.rootGathered
	s.spend(len(t.children))
	for _, child := range t.children {
		sum = s.add(sum, child.doll-child.rootGathered)
	}
	s.atLeast(max(t.task.bound(), sum), claimed, "the doll's bound is not proved")
	t.doll = max(t.doll, claimed)
}

// assess returns, for a separated subtree, the best bound on F and the part of F that has moved out of it.
func (s *stage) assess(t *subtree) (known, moved int64) {
	s.require(t.separated(), "the separator is not assigned")
	moved, doll := s.gathered(t), t.doll
	for _, b := range t.separator {
		a := b.vertex.list[0]
		moved, doll = s.add(moved, -s.shifts(b, a)), s.add(doll, -b.rootShifts[a])
	}
	return max(s.roundUp(max(moved, doll)), t.kept[t.key()], t.solved), moved
}

// surplus returns a bound on the costs that are now on a subtree's values and on the pairs of their edges.
func (s *stage) surplus(t *subtree) int64 {
	if t.separated() {
		known, moved := s.assess(t)
		return s.add(known, -moved)
	}
	total := s.add(t.doll, -s.gathered(t))
	for _, b := range t.separator {
		low := int64(huge)
		s.spend(len(b.arcs) * int(b.vertex.size))
		for _, a := range b.vertex.live() {
			low = min(low, s.add(s.shifts(b, a), -b.rootShifts[a]))
		}
		total = s.add(total, low)
	}
	return total
}

// survey adds the surpluses of some subtrees to the base, and prunes some vertices with that. Inner subtrees come
// first, and one around them is credited only with what it has more.
func (s *stage) survey() {
	var listed []*subtree
	var credits []int64
	total := s.base
	for number := s.natural(); number > 0; number = s.natural() {
		t := s.inner(number)
		s.require(len(listed) == 0 || t.first < listed[len(listed)-1].first, "the subtrees are not in falling order")
		credit := max(s.surplus(t), 0)
		for i := len(listed) - 1; i >= 0 && listed[i].first < t.end; i-- {
			credit = max(credit-credits[i], 0)
		}
		listed, credits, total = append(listed, t), append(credits, credit), s.add(total, credit)
	}
	s.raiseFloor(total)
	for number := s.natural(); number > 0; number = s.natural() {
		v, bound := s.scopedVertex(number-1), total
		s.spend(len(listed))
		for i, t := range listed {
			if t.has(v) { // Its surplus may count the cost of the value already.
				bound -= credits[i]
			}
		}
		s.prune(v, bound, v.cost)
	}
}

// solve follows a search of a separated subtree, whose objective is F.
func (s *stage) solve() {
	t := s.inner(s.natural())
	known, moved := s.assess(t)
	nested := &task{subtree: t, target: huge}
	s.search(nested, moved, &node{bound: known})
	s.set(&t.solved, max(known, s.roundUp(nested.bound())))
}

// keep stores a bound on F for whenever the separator has these values again.
func (s *stage) keep() {
	t, claimed := s.inner(s.natural()), s.times(s.natural(), s.scale)
	known, _ := s.assess(t)
	for _, v := range s.vertices[t.first:t.end] {
		s.require(v.size == v.rootSize, "the subtree has lost values since the root")
	}
	s.atLeast(known, claimed, "the subtree's bound is not proved")
	t.kept[t.key()] = max(t.kept[t.key()], claimed)
}

// leaf bounds a node at which the task's group and separator are assigned, by the costs that are left on them.
func (s *stage) leaf() {
	t, total := s.task.subtree, s.base
	s.require(t.separated(), "the separator of the leaf is not assigned")
	for _, child := range t.children {
		total = s.add(total, s.surplus(child))
	}
	// What follows is not negative, so the sum may stop short.
	pay := func(cost int64) { total = min(total+cost, huge-1) }
	for _, b := range t.separator {
		pay(b.vertex.cost[b.vertex.list[0]])
	}
	for _, v := range s.vertices[t.first:t.own] {
		s.require(v.size == 1, "a vertex of the leaf is not assigned")
		s.spend(1 + len(v.arcs))
		a := v.list[0]
		pay(v.cost[a])
		for _, e := range v.arcs {
			if b := e.tail.list[0]; e.tail.number < v.number {
				pay(e.row(a)[b] + e.shift[a] + e.back.shift[b])
			}
		}
	}
	s.raiseFloor(total)
}
