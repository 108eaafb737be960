package cdcl

// literal is twice the number of a Boolean, plus 1 for its negation.
type literal int32

// always is true from the start.
const always literal = 0

// The values of a literal.
const (
	open int8 = iota
	yes
	no
)

// meaning is the bound that a literal states, or with the scale −1 the index of its side.
type meaning struct{ scale, index int32 }

// reason has the other literals of the clause that made a literal true: a and b, or those of a learnt clause if that
// is not 0. It is all 0 for a decision.
type reason struct {
	clause int32
	a, b   literal
}

type watch struct {
	clause  int32
	blocker literal
}

// Solver holds a problem and what has been learnt about it.
type Solver struct {
	scales []scale
	// floor has the lower bound of each scale.
	floor []int32
	sides []arc
	queue []int32

	// value, meanings and watches are by literal, and the rest by Boolean.
	value    []int8
	meanings []meaning
	watches  [][]watch
	level    []int32
	reasons  []reason
	phase    []literal
	trail    []literal
	// marks has the length of the trail at each decision, and done is how much of it is propagated.
	marks []int
	done  int

	learning
	conflict []literal
	solution []int
	refuted  bool
	steps    int
}

// New returns a solver without variables.
func New() *Solver {
	s := &Solver{learning: learning{clauses: []literal{0}, bump: 1, nextCleaning: firstCleaning}}
	s.assign(s.addBoolean(meaning{-1, 0}, meaning{-1, 0}), reason{})
	s.done = 1
	return s
}

func (s *Solver) addBoolean(holds, fails meaning) literal {
	l := literal(len(s.value))
	s.value, s.meanings, s.watches = append(s.value, open, open), append(s.meanings, holds, fails), append(s.watches, nil, nil)
	s.level, s.reasons, s.phase = append(s.level, 0), append(s.reasons, reason{}), append(s.phase, l^1)
	s.seen, s.order.activity, s.order.place = append(s.seen, 0), append(s.order.activity, 0), append(s.order.place, -1)
	s.order.insert(int32(l / 2))
	return l
}

func (s *Solver) assign(l literal, why reason) {
	s.value[l], s.value[l^1], s.level[l>>1], s.reasons[l>>1] = yes, no, int32(len(s.marks)), why
	s.trail = append(s.trail, l)
}

func (s *Solver) require(l literal) {
	if s.backtrack(0); s.value[l] == open {
		s.imply(l, reason{})
	}
	s.refuted = s.refuted || s.value[l] == no
}

func (s *Solver) backtrack(level int) {
	if level >= len(s.marks) {
		return
	}
	for _, l := range s.trail[s.marks[level]:] {
		s.value[l], s.value[l^1], s.phase[l>>1] = open, open, l
		if m := s.meanings[l]; m.scale >= 0 && m.index <= s.scales[m.scale].least {
			x := &s.scales[m.scale]
			x.least, s.floor[m.scale] = m.index-1, x.values[m.index-1]
		}
		s.order.insert(int32(l / 2))
	}
	s.steps += 8 * (len(s.trail) - s.marks[level])
	s.trail, s.done, s.marks = s.trail[:s.marks[level]], s.marks[level], s.marks[:level]
	for _, x := range s.queue {
		s.scales[x].queued = false
	}
	s.queue = s.queue[:0]
}

// propagate returns false with the conflict set, or true at a fixed point. Clauses come before arcs.
func (s *Solver) propagate() bool {
	for next := 0; ; next++ {
		for ; s.done < len(s.trail); s.done++ {
			l := s.trail[s.done]
			if m := s.meanings[l]; m.scale < 0 {
				if a := s.sides[m.index]; !s.push(a) || !s.push(arc{a.when, a.to ^ 1, a.from ^ 1, a.gap}) {
					return false
				}
			}
			if !s.visit(l ^ 1) {
				return false
			}
		}
		if next == len(s.queue) {
			s.queue = s.queue[:0]
			return true
		}
		if s.scales[s.queue[next]].queued = false; !s.scan(s.queue[next]) {
			return false
		}
	}
}

// visit looks at the clauses that watch a literal that has become false.
func (s *Solver) visit(failed literal) bool {
	watches, kept := s.watches[failed], 0
	s.steps += 2 + 2*len(watches)
next:
	for i, w := range watches {
		if s.value[w.blocker] != yes {
			clause := s.clause(w.clause)
			if clause[0] == failed {
				clause[0], clause[1] = clause[1], failed
			}
			w.blocker = clause[0]
			s.steps += 8
			if s.value[clause[0]] != yes {
				for k, l := range clause[2:] {
					if s.value[l] != no {
						clause[1], clause[k+2], s.watches[l] = l, failed, append(s.watches[l], w)
						continue next
					}
				}
				if s.value[clause[0]] == no {
					s.conflict, s.watches[failed] = append(s.conflict[:0], clause...), append(watches[:kept], watches[i:]...)
					s.use(w.clause)
					return false
				}
				s.imply(clause[0], reason{clause: w.clause})
			}
		}
		watches[kept] = w
		kept++
	}
	s.watches[failed] = watches[:kept]
	return true
}

// Solve continues the search. It hands spend the steps that it takes, each about a table entry read, and stops
// undecided when that returns false.
func (s *Solver) Solve(spend func(steps int) bool) (solvable, decided bool) {
	for !s.refuted {
		if !s.propagate() {
			if s.refuted = len(s.marks) == 0; !s.refuted {
				s.learn()
			}
			continue
		}
		steps := s.steps + 1
		if s.steps = 0; !spend(steps) {
			return false, false
		}
		if s.restartIsDue() {
			s.restart()
		} else if !s.decide() {
			// Every side is chosen and every arc holds at the lower bounds.
			s.solution = s.solution[:0]
			for v := 0; v < len(s.floor); v += 2 {
				s.solution = append(s.solution, int(s.floor[v]))
			}
			return true, true
		}
	}
	return false, true
}

func (s *Solver) decide() bool {
	for len(s.order.heap) > 0 {
		if l := s.phase[s.order.pop()]; s.value[l] == open {
			s.marks = append(s.marks, len(s.trail))
			s.imply(l, reason{})
			return true
		}
		s.steps += 20
	}
	return false
}
