package dp

import (
	"cmp"
	"context"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// join enumerates the assignments to a bag, separator first, and passes over every partial one whose
// lower bound on the whole problem reaches the cost to beat.
type join struct {
	*solver
	ctx    context.Context
	out    *list
	inside []factor
	levels []level
	// cursors[t][k] is the node that trie t has reached on its level k.
	cursors [][]int32
	tries   []*trie
	// least is the lowest bound of a full assignment with the present values of the separator, and cost
	// what the subtree pays in it.
	least, cost model.Cost
	chosen      model.Assignment
	// pause is called now and then, and stops the join by returning false.
	pause   func() bool
	stopped bool
}

// level has what changes the bound when one vertex is assigned.
type level struct {
	vertex int
	sent   []factor
	terms  []term
	// branches lists the tries that have the vertex, each with its place in their scope.
	branches   [][2]int
	bounds     []model.Cost
	candidates []int
}

// term is a factor seen as a row over one vertex.
type term struct {
	factor
	stride int
}

// pauseEvery is the number of partial assignments between pauses.
const pauseEvery = 1024

func (s *solver) newJoin(ctx context.Context, out *list, inside []factor, tries []*trie, e *estimate) *join {
	j := &join{solver: s, ctx: ctx, out: out, inside: inside, tries: tries, least: model.Forbidden}
	j.chosen = make(model.Assignment, len(s.values))
	for _, t := range tries {
		j.cursors = append(j.cursors, make([]int32, len(t.levels)))
	}
	for _, v := range slices.Concat(out.separator, out.own) {
		l := level{vertex: v, sent: e.sent[v], bounds: make([]model.Cost, s.domains[v])}
		for _, f := range e.received[v] {
			l.terms = append(l.terms, term{f, s.stride(f.scope, v)})
		}
		for i, t := range tries {
			if k := slices.Index(t.scope, v); k >= 0 {
				l.branches = append(l.branches, [2]int{i, k})
			}
		}
		j.levels = append(j.levels, l)
	}
	return j
}

// descend extends a partial assignment, and lists it if it is one to just the separator.
func (j *join) descend(depth int, bound model.Cost) {
	if depth < len(j.levels) {
		j.branch(depth, bound)
	} else {
		j.record(bound)
	}
	if depth == len(j.out.separator) && j.least < model.Forbidden {
		j.out.add(j.chosen, j.cost)
		j.least = model.Forbidden
	}
}

func (j *join) record(bound model.Cost) {
	j.least, j.cost = bound, 0
	for _, f := range j.inside {
		j.cost += f.cells[j.index(f.scope, j.values)]
	}
	for i, t := range j.tries {
		j.cost += t.levels[len(t.scope)][j.cursors[i][len(t.scope)]].least
	}
	for i := range j.levels {
		v := j.levels[i].vertex
		j.chosen[v] = j.values[v]
	}
}

func (j *join) branch(depth int, bound model.Cost) {
	if j.stats.Visited++; j.stats.Visited%pauseEvery == 0 && (j.ctx.Err() != nil || !j.pause()) {
		j.stopped = true
	}
	l := &j.levels[depth]
	j.score(l, bound)
	limit := min(j.best.Cost(), j.least)
	l.candidates = l.candidates[:0]
	for a, bound := range l.bounds {
		if bound < limit {
			l.candidates = append(l.candidates, a)
		}
	}
	if depth >= len(j.out.separator) {
		slices.SortFunc(l.candidates, func(a, b int) int { return cmp.Compare(l.bounds[a], l.bounds[b]) })
	}
	for _, a := range l.candidates {
		if j.stopped || l.bounds[a] >= j.least {
			return
		}
		j.values[l.vertex] = a
		for _, b := range l.branches {
			cursor, levels := j.cursors[b[0]][b[1]:], j.tries[b[0]].levels[b[1]:]
			for cursor[1] = levels[0][cursor[0]].first; int(levels[1][cursor[1]].value) != a; {
				cursor[1]++
			}
		}
		j.descend(depth+1, l.bounds[a])
	}
}

// score sets the bound of each value of a level's vertex.
func (j *join) score(l *level, bound model.Cost) {
	for _, f := range l.sent {
		bound -= f.cells[j.index(f.scope, j.values)]
	}
	bounds := l.bounds
	for a := range bounds {
		bounds[a] = bound
	}
	j.values[l.vertex] = 0
	for i := range l.terms {
		t := &l.terms[i]
		cells := t.cells[j.index(t.scope, j.values):]
		for a := range bounds {
			bounds[a] = model.Add(bounds[a], cells[a*t.stride])
		}
	}
	for _, b := range l.branches {
		levels, at := j.tries[b[0]].levels[b[1]:], j.cursors[b[0]][b[1]]
		parent, next := levels[0][at], 0
		for _, child := range levels[1][parent.first:levels[0][at+1].first] {
			for ; next < int(child.value); next++ {
				bounds[next] = model.Forbidden
			}
			bounds[next] = model.Add(bounds[next], child.least-parent.least)
			next++
		}
		for ; next < len(bounds); next++ {
			bounds[next] = model.Forbidden
		}
	}
}
