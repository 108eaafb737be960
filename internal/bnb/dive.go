package bnb

import (
	"github.com/freqcut/freqcut/internal/softac"
)

// worker searches with an engine of its own, which is at the root between dives.
type worker struct {
	*stage
	search *Search
	engine softac.Engine
	sizes  []int32
	// done is closed when the search must stop.
	done <-chan struct{}

	// The present dive.
	task     *task
	from     *node
	path     []decision
	reopened []*node
	// After the engine's work passes pause, the dive leaves its nodes open. A search of a subtree is
	// abandoned at deadline.
	pause, deadline int64
	backtracked     bool
	abandoned       bool

	nodes        int64
	lastConflict int32
	assignment   []int
	sums         []int64
	pending      []pending
	err          error
}

// decision is a step of the path. Its link is made once an open node needs it.
type decision struct {
	vertex, low, high int32
	link              *exclusion
}

// frame is the search of one subtree for the least value of an objective.
type frame struct {
	*subtree
	// free are the vertices to branch on.
	free []int32
	// The objective is at least the engine's bound less base.
	base int64
	// The search is for values of at most upper − step, and ends when upper reaches floor.
	upper, step, floor int64
	// task is nil for the depth-first search under one assignment of the separator.
	task *task
	// record is set if the best assignment is wanted, and not only its cost.
	record bool
}

func newWorker(s *Search) *worker {
	w := &worker{stage: s.stage, search: s, engine: s.stage.root.Clone(), lastConflict: -1}
	w.sizes, w.assignment = w.engine.Sizes(), make([]int, len(w.order))
	for _, values := range w.values {
		if len(values) > len(w.sums) {
			w.sums = make([]int64, len(values))
		}
	}
	return w
}

// firstAllowance is the work that a dive may at first spend on the subtrees under one leaf.
const firstAllowance = 1 << 16

// dive searches depth-first from an open node, for a multiple of the work that it takes to get there, or
// for the given work if that is less. What is left of the node is then in w.reopened.
func (w *worker) dive(t *task, n *node, work int64, depthFirst bool) {
	e, tree := w.engine, t.subtree
	start, mark := e.Work(), e.Mark()
	w.task, w.from, w.reopened, w.backtracked, w.abandoned = t, n, w.reopened[:0], false, false
	f := frame{subtree: tree, free: tree.vertices, step: w.scale, task: t, record: !t.isDoll()}
	if t.isDoll() {
		e.Isolate(tree.separator, tree.first, tree.end)
		defer e.Rejoin(tree.separator)
		f.base, f.step, f.floor = e.Bound()-tree.gathered, 1, tree.doll.Load()
	}
	defer e.Undo(mark)
	e.Focus(f.free)
	for d := n.decisions; d != nil; d = d.previous {
		if !e.Exclude(int(d.vertex), d.low, d.high) {
			return
		}
	}
	if !e.Propagate(w.limit(&f)) {
		return
	}
	if !depthFirst {
		work = min(work, int64(tDive)*(e.Work()-start)+int64(4*len(f.free)))
	}
	w.pause = start + work
	w.explore(&f, n.bound)
}

// limit returns the engine's bound at which a node of the frame fails.
func (w *worker) limit(f *frame) int64 {
	if f.task != nil {
		if f.task.isDoll() {
			f.upper = f.task.upper.Load()
		} else {
			f.upper, f.floor = w.scaled(w.search.best.Cost()), w.scaled(w.search.best.Bound())
		}
	}
	return f.base + f.upper - f.step + 1
}

// explore searches the node that the engine holds, whose objective is known to be at least bound.
func (w *worker) explore(f *frame, bound int64) {
	w.nodes++
	if w.stopped(f) {
		w.reopen(f, bound)
		return
	}
	tightened, ok := w.tighten(f)
	if !ok {
		w.conflicts0()
		return
	}
	if bound = max(bound, tightened); bound > f.upper-f.step {
		return
	}
	if f.task != nil && w.backtracked && w.engine.Work() > w.pause {
		w.reopen(f, bound)
		return
	}
	v := w.choose(f)
	if v < 0 {
		if w.leaf(f); w.abandoned {
			w.reopen(f, bound)
		}
		return
	}
	size := int32(len(w.values[v]))
	cut := cutPoint(w.engine.Live(int(v)), w.heights[v])
	first, second := decision{vertex: v, low: cut, high: size}, decision{vertex: v, high: cut}
	if w.engine.Preferred(int(v)) >= cut {
		first, second = second, first
	}
	w.branch(f, first, bound)
	w.backtracked = true
	if w.limit(f); max(bound, f.floor) <= f.upper-f.step {
		w.branch(f, second, bound)
	}
}

func (w *worker) conflicts0() {
	if len(w.conflicts) > 0 {
		w.conflicts[w.engine.Culprit()].Add(1)
	}
	if len(w.path) > 0 && tLC > 0 {
		w.lastConflict = w.path[len(w.path)-1].vertex
	}
}

func (w *worker) branch(f *frame, d decision, bound int64) {
	mark := w.engine.Mark()
	w.path = append(w.path, d)
	w.engine.Exclude(int(d.vertex), d.low, d.high)
	w.explore(f, bound)
	w.path = w.path[:len(w.path)-1]
	w.engine.Undo(mark)
}

// stopped reports whether the dive has been abandoned.
func (w *worker) stopped(f *frame) bool {
	if f.task == nil && w.engine.Work() > w.deadline {
		w.abandoned = true
	}
	select {
	case <-w.done:
		w.abandoned = true
	default:
	}
	return w.abandoned
}

// reopen leaves the present node of a task for later.
func (w *worker) reopen(f *frame, bound int64) {
	if f.task == nil {
		return
	}
	last := w.from.decisions
	for i := range w.path {
		d := &w.path[i]
		if d.link == nil {
			d.link = &exclusion{last, d.vertex, d.low, d.high}
		}
		last = d.link
	}
	n := &node{decisions: last, bound: bound, depth: w.from.depth + int32(len(w.path)), retries: w.from.retries}
	if w.abandoned && w.engine.Work() > w.deadline {
		n.retries++
	}
	w.reopened = append(w.reopened, n)
}

// choose returns the vertex to branch on, or −1 if all have one value: that of the last conflict, or else
// the one with the heaviest edges to undecided vertices for each of its values.
func (w *worker) choose(f *frame) int32 {
	chosen, most := int32(-1), float32(-1)
	for _, v := range f.free {
		if w.sizes[v] == 1 {
			continue
		}
		if v == w.lastConflict {
			return v
		}
		weight, inside := int64(1), int(v) >= f.first
		for _, l := range w.links[v] {
			if w.sizes[l.to] > 1 && (inside || int(l.to) >= f.first && int(l.to) < f.end) {
				weight += 1 + w.conflicts[l.edge].Load()
			}
		}
		if score := float32(weight) / float32(w.sizes[v]); score > most {
			chosen, most = v, score
		}
	}
	w.lastConflict = -1
	return chosen
}
