package separation

import (
	"context"
	"iter"
	"math/rand/v2"
	"slices"
)

// Cycle is the family of k-cycle inequalities (3.11). In the form (3.20), halved:
//
//	Σ_{1<i<k} y(v_i,B) − Σ_{i<k} z(v_i,B,v_{i+1},B) + z(v_1,B,v_k,B) ≥ 0.
//
// The heuristic finds cycles of any length as shortest paths over a few splits of each support, and
// improves the splits by the moves of section 3.5.1. A path may pass a vertex twice, with different
// splits; that inequality is valid too. The exact search takes every chordless cycle, short ones first,
// and enumerates if all supports have two values, or else uses minimum cuts (Corollary 3.18).
type Cycle struct{ Mode Mode }

// Name returns "cycle".
func (Cycle) Name() string { return "cycle" }

// Smooth returns the heuristic search, unless the mode is Exact.
func (f Cycle) Smooth() Family { return f.Mode.smooth(Cycle{}) }

func (Cycle) proved() {}

// Separate returns violated inequalities.
func (f Cycle) Separate(ctx context.Context, p *Point) []Inequality {
	return f.Mode.run(func() []Inequality { return shortestCycles(ctx, p) },
		func() []Inequality { return allCycles(ctx, p) })
}

// cycleInequality states the inequality of a closed walk with the set B at each step.
func cycleInequality(vertices []int, sets []Set) Inequality {
	last := len(vertices) - 1
	terms := append(make(Expr, 0, 2*last), Term{1, vertices[0], sets[0], vertices[last], sets[last]})
	for i := range last {
		terms = append(terms, Term{-1, vertices[i], sets[i], vertices[i+1], sets[i+1]})
		if i > 0 {
			terms = append(terms, Term{1, vertices[i], sets[i], -1, nil})
		}
	}
	return terms.AtLeast(0)
}

// shortestCycles looks for short cycles from a sample of the splits, and failing that for any from all.
func shortestCycles(ctx context.Context, p *Point) []Inequality {
	g := newSplitGraph(ctx, p)
	search := func(sources iter.Seq[[]int], toll float64) []Inequality {
		return p.sweep(ctx, sources, func(source []int, _ *rand.Rand) (found []Inequality) {
			for i, w := range g.oddWalks(source[0], toll, 4) {
				found = append(found, cycleInequality(w.vertices, w.sets))
				if i == 0 && p.worthImproving(w.vertices) {
					r := newRing(p, w.vertices)
					found = append(found, r.improve(ctx, w.sets[slices.Index(w.vertices, r.vertices[0])])...)
				}
			}
			return slices.DeleteFunc(found, func(q Inequality) bool { return q.Violation(p) <= Tolerance })
		})
	}
	if found := search(p.sample(g.sources(), 1000), 0.02); len(found) > 0 {
		return found
	}
	return search(g.sources(), 1e-8)
}

// worthImproving reports whether a walk is a cycle that has other splits, and so few supported values that
// a minimum cut for each move is cheap.
func (p *Point) worthImproving(vertices []int) bool {
	values := 0
	for _, v := range vertices {
		values += len(p.support[v])
	}
	return values <= 24 && p.anyWide(vertices) && len(Set(vertices).ordered()) == len(vertices)
}

// anyWide reports whether one of the vertices has more than two supported values.
func (p *Point) anyWide(vertices []int) bool {
	return slices.ContainsFunc(vertices, func(v int) bool { return len(p.support[v]) > 2 })
}

func allCycles(ctx context.Context, p *Point) []Inequality {
	twoValued := !p.anyWide(p.Fractional())
	var found []Inequality
	for done, length := 0, 4; done < len(p.Fractional()) && len(found) == 0 && ctx.Err() == nil; done, length = length, 2*length {
		if twoValued && done > 0 {
			return shortestCycles(ctx, p) // Each support has one split, so shortest paths miss nothing.
		}
		found = p.sweep(ctx, p.ChordlessCycles(ctx, length), func(cycle []int, _ *rand.Rand) []Inequality {
			if len(cycle) <= done {
				return nil
			}
			return newRing(p, cycle).solve(ctx)
		})
	}
	return found
}
