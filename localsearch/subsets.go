package localsearch

import (
	"cmp"
	"context"
	"slices"
)

// subsets is the descent of section 5.3, which reassigns a few connected vertices at a time. It walks
// through the sets that contain a pending vertex, as paths that start there.
//
// A set with another pending member is left to that member. Every move makes a member of each set that it
// affects pending, so when none is pending, no set can be improved.
type subsets struct {
	*state
	block *block
	// cycles chooses chordless cycles and not cliques. Single vertices and edges count as both.
	cycles bool
	size   int
	// next[k] is the arc of path[k] to try next.
	path, next []int
}

func newTwoOpt(s *state, settings Settings) heuristic { return newSubsets(s, settings, false, 2) }

func newCycleOpt(s *state, settings Settings) heuristic {
	return newSubsets(s, settings, true, cmp.Or(settings.Size, 3))
}

func newCliqueOpt(s *state, settings Settings) heuristic {
	return newSubsets(s, settings, false, cmp.Or(settings.Size, 4))
}

func newSubsets(s *state, settings Settings, cycles bool, size int) heuristic {
	walk := &subsets{state: s, block: &block{state: s}, cycles: cycles, size: size}
	return newIterated(s, settings, walk.step)
}

// step tries one way to extend the path.
func (s *subsets) step(ctx context.Context) (bool, error) {
	last := len(s.path) - 1
	if last < 0 || s.pending.holds[s.path[0]] {
		if s.pending.empty() {
			return true, nil
		}
		s.path, s.next = append(s.path[:0], s.pending.pop()), append(s.next[:0], 0)
		s.block.improve(ctx, s.path)
		return false, nil
	}
	arcs := s.problem.Arcs(s.path[last])
	if len(s.path) >= s.size || s.next[last] == len(arcs) {
		s.path, s.next = s.path[:last], s.next[:last]
		return false, nil
	}
	w := arcs[s.next[last]].To
	s.next[last]++
	if s.pending.holds[w] || slices.Contains(s.path, w) {
		return false, nil
	}
	member, extends := s.classify(w)
	s.path = append(s.path, w)
	if member {
		s.block.improve(ctx, s.path)
	}
	if extends {
		s.next = append(s.next, 0)
	} else {
		s.path = s.path[:last+1]
	}
	return false, nil
}

// classify reports whether the path with w added is a set of the neighbourhood, and whether it may lead to
// larger ones. Of the orders in which a set can be walked from its first vertex, it accepts one.
func (s *subsets) classify(w int) (member, extends bool) {
	last := len(s.path) - 1
	adjacent := func(v int) bool {
		_, found := s.problem.Arc(v, w)
		return found
	}
	switch {
	case last == 0:
		return true, true
	case !s.cycles:
		clique := w > s.path[last] && !slices.ContainsFunc(s.path, func(v int) bool { return !adjacent(v) })
		return clique, clique
	case slices.ContainsFunc(s.path[1:last], adjacent):
		return false, false
	case adjacent(s.path[0]):
		return w > s.path[1], false
	}
	return false, true
}
