package certificate

import "slices"

// cut is the inequality Σ terms ≥ lower, which holds for every assignment of the stage's values.
type cut struct {
	terms []term
	lower int64
}

// term is worth coefficient if each of its two ends has a value in its set. The ends are those of an edge, or the
// same vertex twice.
type term struct {
	coefficient int64
	// edge is the place of the edge in the part, and −1 for a term on one vertex.
	edge int
	ends [2]*vertex
	sets [2][]bool
}

func (s *stage) readTerm() term {
	t := term{coefficient: s.integer(), edge: -1}
	if place := s.below(len(s.vertices) + len(s.edges)); place < len(s.vertices) {
		v := s.vertices[place]
		set := s.readSet(v)
		t.ends, t.sets = [2]*vertex{v, v}, [2][]bool{set, set}
	} else {
		t.edge = place - len(s.vertices)
		e := s.arcs[2*t.edge]
		t.ends, t.sets = [2]*vertex{e.head, e.tail}, [2][]bool{s.readSet(e.head), s.readSet(e.tail)}
	}
	return t
}

// readSet reads a set of values of v, seven to a number.
func (s *stage) readSet(v *vertex) []bool {
	set, bits := make([]bool, len(v.values)), 0
	for a := range set {
		if a%7 == 0 {
			bits = s.below(128)
		}
		set[a] = bits>>(a%7)&1 == 1
	}
	return set
}

// addCut reads an inequality, and proves it by working out the least that its terms can be worth.
func (s *stage) addCut() {
	e := enumeration{reader: s.reader, levels: map[*vertex]*level{}}
	for i := range s.count(min(len(s.vertices), maxCutVertices)) {
		v := s.vertices[s.below(len(s.vertices))]
		s.require(e.levels[v] == nil, "a vertex of the cut is listed twice")
		e.levels[v] = &level{place: i, last: i, signatures: make([][]bool, len(v.values))}
		e.order = append(e.order, e.levels[v])
	}
	c := cut{lower: s.integer()}
	for range s.natural() {
		t := s.readTerm()
		e.addTerm(t)
		c.terms = append(c.terms, t)
	}
	e.prepare()
	s.atLeast(e.least(0), c.lower, "the cut is not valid")
	s.cuts = append(s.cuts, c)
}

const (
	maxCutVertices = 1 << 12
	// maxStates limits the table of one enumeration.
	maxStates = 1 << 20
)

// enumeration finds the least worth of some terms by dynamic programming. It gives values to the vertices in order.
// What the later ones can do depends only on those earlier ones that share a term with them, the frontier.
type enumeration struct {
	*reader
	order  []*level
	levels map[*vertex]*level
	known  map[[2]int]int64
}

// level is a vertex of an enumeration.
type level struct {
	// place is its own, and last the latest of any vertex with which it shares a term.
	place, last int
	// terms has those that have no later end.
	terms []term
	// signatures says of each value which of the sets at this vertex have it. choices has one value for each
	// different signature, since the terms cannot tell the others from it.
	signatures [][]bool
	choices    []int
	chosen     int
	frontier   []*level
}

func (e *enumeration) addTerm(t term) {
	first, second := e.levels[t.ends[0]], e.levels[t.ends[1]]
	e.require(first != nil && second != nil, "a term has a vertex that is not listed")
	later := e.order[max(first.place, second.place)]
	later.terms = append(later.terms, t)
	for end, l := range []*level{first, second} {
		l.last = max(l.last, later.place)
		for a, member := range t.sets[end] {
			l.signatures[a] = append(l.signatures[a], member)
		}
	}
}

func (e *enumeration) prepare() {
	e.known = map[[2]int]int64{}
	var frontier []*level
	total := 0
	for _, l := range e.order {
		for a, signature := range l.signatures {
			e.spend(len(l.choices) * len(signature))
			if !slices.ContainsFunc(l.choices, func(b int) bool { return slices.Equal(signature, l.signatures[b]) }) {
				l.choices = append(l.choices, a)
			}
		}
		l.frontier = slices.DeleteFunc(slices.Clone(frontier), func(f *level) bool { return f.last < l.place || len(f.choices) == 1 })
		states := int64(1)
		for _, f := range l.frontier {
			states = min(states*int64(len(f.choices)), maxStates+1)
		}
		total += int(states)
		e.require(total <= maxStates, "the cut is too hard to prove")
		frontier = append(slices.Clip(l.frontier), l)
	}
}

// least returns the least worth of the terms that end at the i-th vertex or later, given the choices before it.
func (e *enumeration) least(i int) int64 {
	if i == len(e.order) {
		return 0
	}
	l, key := e.order[i], [2]int{i, 0}
	for _, f := range l.frontier {
		key[1] = key[1]*len(f.choices) + f.chosen
	}
	if low, found := e.known[key]; found {
		return low
	}
	holds := func(t term, end int) bool {
		at := e.levels[t.ends[end]]
		return t.sets[end][at.choices[at.chosen]]
	}
	low := int64(huge)
	for l.chosen = range l.choices {
		e.spend(16 * (1 + len(l.terms)))
		var worth int64
		for _, t := range l.terms {
			if holds(t, 0) && holds(t, 1) {
				worth = e.add(worth, t.coefficient)
			}
		}
		low = min(low, e.add(worth, e.least(i+1)))
	}
	e.known[key] = low
	return low
}

// dual bounds the whole part by a Lagrangean relaxation. It starts from the given costs, takes off μ × (Σ terms − lower)
// for some cuts, which is not negative, shifts costs between edges and their ends, and adds up the minima.
func (s *stage) dual() {
	s.require(s.task.subtree == s.subtrees[0], "cuts bound only the whole part")
	var total int64
	values, pairs := make([][]int64, len(s.vertices)), make([][]int64, len(s.edges))
	for i, v := range s.vertices {
		values[i] = slices.Clone(v.given)
	}
	for i := range pairs {
		pairs[i] = slices.Clone(s.arcs[2*i].cells)
	}
	// eachPair visits the cells of an edge's live pairs.
	eachPair := func(edge int, visit func(a, b int, cell *int64)) {
		e := s.arcs[2*edge]
		s.spend(int(e.head.size * e.tail.size))
		for _, a := range e.head.live() {
			for _, b := range e.tail.live() {
				visit(a, b, &pairs[edge][a*len(e.tail.values)+b])
			}
		}
	}
	for range s.natural() {
		c, multiplier := s.cuts[s.below(len(s.cuts))], s.natural()
		total = s.add(total, s.times(multiplier, c.lower))
		for _, t := range c.terms {
			amount := s.times(multiplier, t.coefficient)
			charge := func(a, b int, cell *int64) {
				if t.sets[0][a] && t.sets[1][b] {
					*cell = s.add(*cell, -amount)
				}
			}
			if t.edge >= 0 {
				eachPair(t.edge, charge)
				continue
			}
			s.spend(len(t.sets[0]))
			for _, a := range t.ends[0].live() {
				charge(a, a, &values[t.ends[0].number][a])
			}
		}
	}
	for i := range pairs {
		atHead, atTail := s.readShifts(s.arcs[2*i].head, values), s.readShifts(s.arcs[2*i].tail, values)
		low := int64(huge)
		eachPair(i, func(a, b int, cell *int64) { low = min(low, s.add(*cell, s.add(atHead[a], atTail[b]))) })
		total = s.add(total, low)
	}
	for i, v := range s.vertices {
		low := int64(huge)
		for _, a := range v.live() {
			low = min(low, values[i][a])
		}
		total = s.add(total, low)
	}
	s.raiseFloor(total)
}

// readShifts reads what each value of v gives to one of its edges, and takes it off the value's cost.
func (s *stage) readShifts(v *vertex, values [][]int64) []int64 {
	shifts := make([]int64, len(v.values))
	for a := range shifts {
		shifts[a] = s.integer()
		values[v.number][a] = s.add(values[v.number][a], -shifts[a])
	}
	return shifts
}
