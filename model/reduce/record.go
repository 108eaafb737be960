package reduce

import (
	"context"
	"maps"
	"slices"

	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// Recorder hears each step of [Record]. Vertices have their original numbers, and the values of a vertex are
// numbered from 0 again after each Drop.
type Recorder interface {
	// Fold says that an edge has become costs of its ends, with the least of each row going to u.
	Fold(u, v int)
	// Eliminate says that a vertex has gone, and its neighbours pay for its best answer to them.
	Eliminate(v int, neighbours []int)
	// Drop says that the first value of each pair has gone, since the second can always take its place.
	Drop(v int, pairs [][2]int)
}

// Record is the part of [Presolve] that a certificate can follow: elimination and the dominance of values. It
// keeps the optimum, and the values of the assignment spared, which may be nil. If ctx ends, it returns what it
// has reduced so far.
func Record(ctx context.Context, p *model.Problem, spared model.Assignment, recorder Recorder) *Reduction {
	r := identity(p)
	for round := 0; round < maxRounds && ctx.Err() == nil && limits.Fits(ctx, workingBytes(r)); round++ {
		r.recordEliminations(ctx, recorder)
		values := countValues(r.Values)
		if r.recordDominance(ctx, spared, recorder); float64(countValues(r.Values)) >= (1-minShrink)*float64(values) {
			break
		}
	}
	return r
}

// recordEliminations is eliminate, step by step.
func (r *Reduction) recordEliminations(ctx context.Context, recorder Recorder) {
	p := r.Problem
	g := &graph{constant: p.Constant(), inseparable: map[*model.Matrix]bool{}}
	for v := range p.Len() {
		g.unary, g.arcs = append(g.unary, slices.Clone(p.Unary(v))), append(g.arcs, map[int]*model.Matrix{})
	}
	noteFold := func(u, v int) {
		if g.arcs[u][v] == nil {
			recorder.Fold(r.Vertices[u], r.Vertices[v])
		}
	}
	for _, e := range p.Edges() {
		if ctx.Err() != nil { // The folds so far are recorded, so the graph must be completed.
			g.arcs[e.U][e.V], g.arcs[e.V][e.U] = e.Penalty, e.Penalty.T()
			continue
		}
		g.join(e.U, e.V, e.Penalty)
		noteFold(e.U, e.V)
	}
	for queue := lists.UpTo(p.Len()); len(queue) > 0 && ctx.Err() == nil; queue = queue[1:] {
		v := queue[0]
		if !g.removable(v) || !g.shrinksWithout(v) {
			continue
		}
		neighbours, single := slices.Sorted(maps.Keys(g.arcs[v])), len(g.unary[v]) == 1
		gone, answering := eliminated{vertex: r.Vertices[v], values: r.Values[v], unary: g.unary[v]}, []int(nil)
		for _, w := range neighbours {
			if gone.links = append(gone.links, link{r.Vertices[w], r.Values[w], g.arcs[v][w]}); single {
				recorder.Fold(r.Vertices[w], r.Vertices[v])
			} else {
				answering = append(answering, r.Vertices[w])
			}
		}
		recorder.Eliminate(r.Vertices[v], answering)
		if g.remove(v, neighbours); len(answering) == 2 {
			noteFold(neighbours[0], neighbours[1])
		}
		r.eliminated, queue = append(r.eliminated, gone), append(queue, neighbours...)
		g.full = g.tables > maxSeriesCells/2
	}
	if g.constant == model.Forbidden {
		r.refute()
	} else if g.changed {
		r.adopt(g)
	}
}

// shrinksWithout reports whether eliminating v makes no table that is much larger than those it replaces, which
// a checker would refuse.
func (g *graph) shrinksWithout(v int) bool {
	size, sum, product := int64(len(g.unary[v])), int64(0), int64(1)
	if size == 1 || len(g.arcs[v]) == 0 {
		return true
	}
	for w := range g.arcs[v] {
		sum, product = sum+int64(len(g.unary[w])), product*int64(len(g.unary[w]))
	}
	return product <= size*sum+4096 && size*sum <= maxSeriesCells
}

// recordDominance is removeDominated, with the value that replaces each.
func (r *Reduction) recordDominance(ctx context.Context, spared model.Assignment, recorder Recorder) {
	keep := identity(r.Problem).Values
	var s star
	for v := 0; v < len(keep) && ctx.Err() == nil; v++ {
		if r.Problem.Size(v) > maxStarValues || starCells(r.Problem, v) > maxStarCells {
			continue
		}
		s.load(r.Problem, v)
		values, pairs := slices.Clone(keep[v]), [][2]int(nil)
		for a := len(values) - 1; a >= 0 && ctx.Err() == nil; a-- {
			i := slices.IndexFunc(values, func(b int) bool { return b != a && (s.low[a] == model.Forbidden || s.dominates(b, a)) })
			if i >= 0 && (spared == nil || spared[r.Vertices[v]] != r.Values[v][a]) {
				pairs = append(pairs, [2]int{a, values[i]})
				values = slices.Delete(values, a, a+1)
			}
		}
		if keep[v] = values; pairs != nil {
			recorder.Drop(r.Vertices[v], pairs)
		}
	}
	r.restrict(keep)
}
