package certificate

// change is a cell of the state with what it held before.
type change struct {
	cell *int64
	old  int64
}

// set changes the state in a way that undo can take back.
func (s *stage) set(cell *int64, value int64) {
	s.trail = append(s.trail, change{cell, *cell})
	*cell = value
}

// undo goes back to the moment when the trail had that length.
func (s *stage) undo(mark int) {
	for i := len(s.trail) - 1; i >= mark; i-- {
		*s.trail[i].cell = s.trail[i].old
	}
	s.trail = s.trail[:mark]
}

// scopedVertex returns a vertex of the task's subtree or of its separator.
func (s *stage) scopedVertex(number int64) *vertex {
	v, t := s.vertices[s.index(number, len(s.vertices))], s.task.subtree
	s.require(t.has(v) || t.borders(v), "the vertex is outside the search")
	return v
}

// scopedArc returns an arc with an end in the task's subtree.
func (s *stage) scopedArc(number int64) *arc {
	e := s.arcs[s.index(number, len(s.arcs))]
	s.require(s.task.subtree.touches(e), "the edge is outside the search")
	return e
}

// move carries out a step that moves costs or removes values. Each keeps the cost of every live value in
// [0, ceiling] and each shift within four ceilings of 0, so the sums here cannot overflow.
func (s *stage) move() {
	switch number := (s.code - firstMove) / 4; {
	case s.code == stepShare:
		s.share()
	case s.code == stepProbe:
		s.probe(s.scopedVertex(s.natural()))
	case s.code < firstMove:
		s.misplaced()
	case s.code%4 == moveProject:
		s.project(s.scopedArc(number), false)
	case s.code%4 == movePull:
		// The first projection may leave a pair below 0, by at most the cost of the tail's value. The second repairs it.
		e := s.scopedArc(number)
		s.project(e, true)
		s.project(e.back, false)
	case s.code%4 == moveNormalise:
		s.normalise(s.scopedVertex(number))
	case s.code%4 == movePrune:
		v := s.scopedVertex(number)
		s.prune(v, s.base, v.cost)
	}
}

// transfer moves an amount from the pairs of an arc with value a of the head to that value.
func (s *stage) transfer(e *arc, a int, amount int64) {
	if amount != 0 {
		s.set(&e.shift[a], e.shift[a]-amount)
		s.set(&e.head.cost[a], e.head.cost[a]+amount)
	}
}

// project moves to each live value of the head the least that it pays on the edge, counting the costs of the
// tail's values if withTail is set.
func (s *stage) project(e *arc, withTail bool) {
	live, weights := e.tail.live(), s.weigh(e, withTail)
	for _, a := range e.head.live() {
		s.transfer(e, a, min(least(e.row(a), weights, live)+e.shift[a], s.ceiling-e.head.cost[a], e.shift[a]+4*s.ceiling))
	}
}

// weigh returns what each live value of the tail adds to the given cost of a pair.
func (s *stage) weigh(e *arc, withTail bool) []int64 {
	s.spend(int(e.head.size * e.tail.size))
	if !withTail {
		return e.back.shift
	}
	s.scratch = append(s.scratch[:0], e.back.shift...)
	for _, b := range e.tail.live() {
		s.scratch[b] += e.tail.cost[b]
	}
	return s.scratch
}

// least returns the least row[b] + weights[b] over the live values b. A check spends most of its time here, so it
// takes four at a time, and stays a function of its own to have the registers to itself.
//
//go:noinline
func least(row, weights []int64, live []int) int64 {
	low, weights := int64(huge), weights[:len(row)]
	for ; len(live) >= 4; live = live[4:] {
		a, b, c, d := live[0], live[1], live[2], live[3]
		low = min(low, min(min(row[a]+weights[a], row[b]+weights[b]), min(row[c]+weights[c], row[d]+weights[d])))
	}
	for _, b := range live {
		low = min(low, row[b]+weights[b])
	}
	return low
}

// share moves an equal part of the cost of each live value of a vertex to some of its edges.
func (s *stage) share() {
	v, divisor, count := s.scopedVertex(s.natural()), s.natural(), s.natural()
	s.require(0 < divisor && count <= divisor, "more is shared than there is")
	parts := s.scratch[:0]
	for _, a := range v.live() {
		parts = append(parts, v.cost[a]/divisor)
	}
	s.scratch = parts
	for range count {
		e := s.scopedArc(s.natural())
		s.require(e.head == v, "the arc has another head")
		s.spend(len(parts))
		for i, a := range v.live() {
			s.transfer(e, a, -min(parts[i], 4*s.ceiling-e.shift[a]))
		}
	}
}

// normalise moves the least cost of a live value to the base.
func (s *stage) normalise(v *vertex) {
	low := s.ceiling
	for _, a := range v.live() {
		low = min(low, v.cost[a])
	}
	for _, a := range v.live() {
		s.set(&v.cost[a], v.cost[a]-low)
	}
	s.set(&v.gathered, s.add(v.gathered, low))
	s.set(&s.base, s.add(s.base, low))
}

// prune removes the values of v whose price brings a bound to the target.
func (s *stage) prune(v *vertex, bound int64, prices []int64) {
	s.keepOnly(v, func(a int) bool { return bound+prices[a] < s.task.target })
}

// probe prunes by the cost of a value together with the least that it makes each earlier neighbour with a choice pay.
func (s *stage) probe(v *vertex) {
	prices := append([]int64(nil), v.cost...)
	for _, e := range v.arcs {
		if e.tail.number < v.number && e.tail.size > 1 && s.task.subtree.touches(e) {
			weights := s.weigh(e, true)
			for _, a := range v.live() {
				prices[a] = min(prices[a]+least(e.row(a), weights, e.tail.live())+e.shift[a], s.ceiling)
			}
		}
	}
	s.prune(v, s.base, prices)
}

// keepOnly removes the live values of v that are not wanted. They go behind the others in its list, so that
// taking back the size brings them back.
func (s *stage) keepOnly(v *vertex, wanted func(a int) bool) {
	s.spend(int(v.size))
	kept := 0
	for i, a := range v.live() {
		if wanted(a) {
			v.list[i], v.list[kept] = v.list[kept], a
			kept++
		}
	}
	s.require(kept > 0, "no value is left")
	s.set(&v.size, int64(kept))
}
