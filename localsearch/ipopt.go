package localsearch

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// exactWork is the work that one call of [Settings.Exact] is taken to be, for each vertex and edge.
const exactWork = 500

// twoValues solves the two-value problems of section 5.2.
type twoValues struct {
	*state
	crossover *crossover
	exact     model.Method
	// width is the widest elimination whose tables cannot pass 2^24 cells together.
	width int
}

func newTwoValues(s *state, settings Settings) *twoValues {
	width := min(max(24-bits.Len(uint(len(s.values))), 2), 16)
	return &twoValues{state: s, crossover: newCrossover(s), exact: settings.Exact, width: width}
}

// bestChild crosses two assignments by elimination, and turns to the exact method if that is not sure.
func (t *twoValues) bestChild(ctx context.Context, first, second model.Assignment) (model.Assignment, error) {
	child, optimal := t.crossover.cross(first, second, t.width)
	if !optimal && t.exact != nil && ctx.Err() == nil {
		return t.solve(ctx, first, second, child, false)
	}
	return child, nil
}

// solve returns the exact method's child of two assignments, or the known one from elimination if it finds no better.
// The method is told if that is optimal, and otherwise gets a single value for each vertex that dominance decides.
func (t *twoValues) solve(ctx context.Context, first, second, known model.Assignment, optimal bool) (model.Assignment, error) {
	keep, start := make([][]int, len(first)), make(model.Assignment, len(first))
	fixed := !optimal && t.fixDominant(first, second)
	for v := range keep {
		keep[v] = slices.Compact([]int{first[v], second[v]})
		if fixed && len(keep[v]) == 2 && t.crossover.quadratic.x[t.crossover.variable[v]] != free {
			keep[v] = []int{known[v]}
		}
		start[v] = slices.Index(keep[v], known[v])
	}
	best := model.NewIncumbent(t.problem.Restrict(keep), model.Forbidden)
	if best.Offer(start); optimal {
		best.Raise(best.Cost())
	} else {
		t.work += int64(exactWork * (len(first) + len(t.problem.Edges())))
	}
	if err := t.exact(ctx, best); err != nil {
		return nil, fmt.Errorf("solving a two-value problem: %w", err)
	}
	child, found := best.Best()
	if !found {
		return known, nil
	}
	for v, i := range child {
		child[v] = keep[v][i]
	}
	return child, nil
}

// fixDominant takes the first step of elimination alone, and reports whether what that fixes is sure.
func (t *twoValues) fixDominant(first, second model.Assignment) bool {
	c := t.crossover
	if c.hard != nil && c.fine <= int64(c.problem.MaxCost()) || !c.build(first, second) {
		return false
	}
	c.quadratic.fixDominant()
	return true
}

// newBestNeighbor starts its second assignment close to the first. Steepest descent would keep it there, so it
// takes the first value that gains, which section 5.1 allows as well.
func newBestNeighbor(s *state, settings Settings) heuristic {
	return newIPOpt(s, settings, s.descendByFirstGain, func(v int) int { return s.cheapest(v, s.values[v]) })
}

func newRandomNeighbor(s *state, settings Settings) heuristic {
	return newIPOpt(s, settings, s.descend, func(v int) int {
		size := s.problem.Size(v)
		return (s.values[v] + 1 + s.random.IntN(max(size-1, 1))) % size
	})
}

// newIPOpt returns IP-OPT, where other gives each vertex its value in the second assignment. descend makes
// both assignments 1-optimal before they are crossed.
func newIPOpt(s *state, settings Settings, descend func(), other func(v int) int) heuristic {
	t := newTwoValues(s, settings)
	return newIterated(s, settings, func(ctx context.Context) (done bool, err error) {
		descend()
		first, second := s.snapshot(), make(model.Assignment, len(s.values))
		for v := range second {
			second[v] = other(v)
		}
		s.load(second)
		descend()
		child, optimal := t.crossover.cross(first.values, s.values, t.width)
		if t.exact != nil && ctx.Err() == nil {
			if child, err = t.solve(ctx, first.values, s.values, child, optimal); err != nil {
				return false, err
			}
		}
		if s.load(child); s.total.less(first.price) {
			s.note()
			return false, nil
		}
		s.load(first.values)
		return ctx.Err() == nil, nil
	})
}

// descendByFirstGain applies 1-OPT with the first better value of a vertex in place of the best.
func (s *state) descendByFirstGain() {
	for visits := 1; !s.pending.empty() && !s.interrupted(visits); visits++ {
		v := s.pending.pop()
		row := s.row(v)
		if d := slices.IndexFunc(row, func(p price) bool { return p.less(row[s.values[v]]) }); d >= 0 {
			s.move(v, d)
		}
	}
	s.note()
}
