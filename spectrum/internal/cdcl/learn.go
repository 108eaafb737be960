package cdcl

import (
	"cmp"
	"slices"
)

const (
	// A clause is stored as its length, its number of decision levels (LBD), the conflict at which it was last of use,
	// and its literals.
	header = 3
	// Clauses of at most keptLevels are never dropped.
	keptLevels = 3
	// firstCleaning is the number of conflicts before clauses are first dropped.
	firstCleaning = 2000
	// decay is what an activity keeps at each conflict. A restart is due when the recent clauses have restartMargin
	// times the usual number of levels.
	decay, restartMargin = 0.95, 1.1
)

// The marks of conflict analysis.
const (
	inClause = 1 + iota
	needed
)

// learning is the learnt clauses, and what steers decisions and restarts.
type learning struct {
	clauses []literal
	order   order
	bump    float64
	// recent and usual are moving averages of the number of levels in a learnt clause.
	recent, usual                                   float64
	conflicts, lastRestart, cleanings, nextCleaning int

	seen            []uint8
	learnt, touched []literal
	levels          []int
}

func (s *Solver) clause(at int32) []literal { return s.clauses[at+header:][:s.clauses[at]] }

func (s *Solver) use(at int32) { s.clauses[at+2] = literal(s.conflicts % (1 << 31)) }

// others returns the false literals of the reason for a Boolean, with pair as the memory for two.
func (s *Solver) others(v literal, pair *[2]literal) []literal {
	why := &s.reasons[v]
	if why.clause != 0 {
		return s.clause(why.clause)[1:]
	}
	*pair = [2]literal{why.a, why.b}
	return pair[:]
}

func (s *Solver) activate(v literal) {
	activity := s.order.activity
	if activity[v] += s.bump; activity[v] > 1e100 {
		for w := range activity {
			activity[w] *= 1e-100
		}
		s.bump *= 1e-100
	}
	if s.order.place[v] >= 0 {
		s.order.raise(int32(v))
	}
}

// analyse resolves the conflict back to the first unique implication point, which becomes learnt[0].
func (s *Solver) analyse() {
	var pair [2]literal
	s.learnt, s.touched = append(s.learnt[:0], 0), s.touched[:0]
	for clause, pending, i := s.conflict, 0, len(s.trail); ; {
		s.steps += 10 * len(clause)
		for _, l := range clause {
			if v := l >> 1; s.seen[v] == 0 && s.level[v] > 0 {
				s.seen[v] = inClause
				if s.activate(v); int(s.level[v]) == len(s.marks) {
					pending++
				} else {
					s.learnt, s.touched = append(s.learnt, l), append(s.touched, v)
				}
			}
		}
		for i--; s.seen[s.trail[i]>>1] == 0; {
			i--
		}
		v := s.trail[i] >> 1
		if s.seen[v], pending = 0, pending-1; pending == 0 {
			s.learnt[0] = s.trail[i] ^ 1
			return
		}
		if clause = s.others(v, &pair); s.reasons[v].clause != 0 {
			s.use(s.reasons[v].clause)
		}
	}
}

// follows reports whether a Boolean's value follows from the other literals of the learnt clause.
func (s *Solver) follows(v literal, depth int) bool {
	if s.reasons[v] == (reason{}) || depth > 60 || s.levels[s.level[v]] != s.conflicts {
		return false
	}
	var pair [2]literal
	for _, l := range s.others(v, &pair) {
		w := l >> 1
		if s.steps += 4; s.level[w] > 0 && s.seen[w] == 0 {
			mark := uint8(needed)
			if s.follows(w, depth+1) {
				mark = inClause
			}
			s.seen[w], s.touched = mark, append(s.touched, w)
		}
		if s.seen[w] == needed {
			return false
		}
	}
	return true
}

// learn adds a clause that rules the conflict out, and goes back to where that clause implies a literal.
func (s *Solver) learn() {
	s.conflicts++
	s.analyse()
	for len(s.levels) <= len(s.marks) {
		s.levels = append(s.levels, 0)
	}
	levels := 1
	for _, l := range s.learnt[1:] {
		if level := s.level[l>>1]; s.levels[level] != s.conflicts {
			s.levels[level] = s.conflicts
			levels++
		}
	}
	clause, back := s.learnt[:1], int32(0)
	for _, l := range s.learnt[1:] {
		if !s.follows(l>>1, 0) {
			if clause = append(clause, l); s.level[l>>1] > back {
				back, clause[1], clause[len(clause)-1] = s.level[l>>1], l, clause[1]
			}
		}
	}
	for _, v := range s.touched {
		s.seen[v] = 0
	}
	s.bump /= decay
	s.recent += (float64(levels) - s.recent) / 32
	s.usual += (float64(levels) - s.usual) / float64(min(s.conflicts, 8192))
	if s.backtrack(int(back)); len(clause) == 1 {
		s.imply(clause[0], reason{})
	} else {
		s.imply(clause[0], reason{clause: s.store(clause, literal(levels), literal(s.conflicts%(1<<31)))})
	}
}

func (s *Solver) store(clause []literal, levels, used literal) int32 {
	at := int32(len(s.clauses))
	s.clauses = append(append(s.clauses, literal(len(clause)), levels, used), clause...)
	s.watches[clause[0]] = append(s.watches[clause[0]], watch{at, clause[1]})
	s.watches[clause[1]] = append(s.watches[clause[1]], watch{at, clause[0]})
	return at
}

func (s *Solver) restartIsDue() bool {
	return s.conflicts >= s.nextCleaning || s.conflicts > s.lastRestart+20 && s.recent > restartMargin*s.usual
}

// restart goes back to the root. When it is time, it drops the half of the clauses that has been idle longest.
func (s *Solver) restart() {
	s.backtrack(0)
	if s.lastRestart = s.conflicts; s.conflicts < s.nextCleaning {
		return
	}
	s.cleanings++
	s.nextCleaning = s.conflicts + min(firstCleaning+100*s.cleanings, 30*firstCleaning)
	old := s.clauses
	var kept, doubtful []int
	for at := 1; at < len(old); at += header + int(old[at]) {
		if old[at+1] <= keptLevels {
			kept = append(kept, at)
		} else {
			doubtful = append(doubtful, at)
		}
	}
	slices.SortStableFunc(doubtful, func(a, b int) int { return cmp.Compare(old[b+2], old[a+2]) })
	s.clauses, s.steps = make([]literal, 1, len(old)), s.steps+4*len(old)
	for l := range s.watches {
		s.watches[l] = s.watches[l][:0]
	}
	for _, at := range append(kept, doubtful[:len(doubtful)/2]...) {
		// At the root's fixed point, a clause that is not true has two open literals.
		clause := slices.DeleteFunc(old[at+header:][:old[at]], func(l literal) bool { return s.value[l] == no })
		if !slices.ContainsFunc(clause, func(l literal) bool { return s.value[l] == yes }) {
			s.store(clause, old[at+1], old[at+2])
		}
	}
}
