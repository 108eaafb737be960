package bnb

import (
	"errors"
	"math"

	"github.com/freqcut/freqcut/model"
)

// tighten propagates, and adds what is known about the subtrees below the frame. It returns the bound on
// the objective, and whether the node is still of use.
func (w *worker) tighten(f *frame) (int64, bool) {
	e, limit := w.engine, w.limit(f)
	if !e.Propagate(limit) {
		return 0, false
	}
	for {
		var gain int64
		for _, child := range f.children {
			gain += w.gain(child)
			if e.Bound()+gain >= limit {
				return 0, false
			}
		}
		// The gain holds for the present shifts only, so it may not be used while costs move.
		if gain == 0 || !e.Prune(limit-gain) {
			return e.Bound() + gain - f.base, true
		}
		if !e.Propagate(limit) {
			return 0, false
		}
	}
}

// gain returns how much more a subtree must cost than it has given to the engine's bound.
func (w *worker) gain(t *subtree) int64 {
	if w.separated(t) {
		p := w.assess(t)
		return max(w.scaled(p.known.bound())-p.given, 0)
	}
	bound := t.doll.Load()
	if bound == t.gathered {
		return 0
	}
	bound -= w.engine.Gathered(t.first, t.end)
	for i, v := range t.separator {
		live, least := w.engine.Live(int(v)), int64(math.MaxInt64)
		for _, a := range live {
			w.sums[a] = 0
		}
		w.engine.Outflow(int(v), t.first, t.end, w.sums)
		for _, a := range live {
			least = min(least, t.outflow[i][a]-w.sums[a])
		}
		bound += least
	}
	return max(bound, 0)
}

func (w *worker) separated(t *subtree) bool {
	for _, v := range t.separator {
		if w.sizes[v] > 1 {
			return false
		}
	}
	return true
}

// pending is a subtree whose separator is assigned.
type pending struct {
	key   uint64
	known knowledge
	// given is the part of its cost that has moved to the bound or to the separator.
	given int64
}

func (w *worker) assess(t *subtree) pending {
	p, doll := pending{given: w.engine.Gathered(t.first, t.end)}, t.doll.Load()
	for i, v := range t.separator {
		a := w.engine.Live(int(v))[0]
		w.sums[a] = 0
		w.engine.Outflow(int(v), t.first, t.end, w.sums)
		p.key, p.given, doll = p.key*uint64(len(w.values[v]))+uint64(a), p.given+w.sums[a], doll+t.outflow[i][a]
	}
	p.known = max(t.recall(p.key), know(w.unscaled(max(p.given, doll)), false))
	return p
}

// leaf completes a node in which the frame's vertices are assigned, by solving the subtrees below. The
// costs come from the problem, because the engine's are only bounds.
func (w *worker) leaf(f *frame) {
	if f.task != nil {
		w.deadline = w.engine.Work() + firstAllowance<<min(w.from.retries, 40)
	}
	total, ok := w.ownCost(f)
	if !ok {
		return
	}
	at := len(w.pending)
	defer func() { w.pending = w.pending[:at] }()
	for _, child := range f.children {
		p := w.assess(child)
		w.pending, total = append(w.pending, p), total+w.scaled(p.known.bound())
	}
	for i, child := range f.children {
		p := w.pending[at+i]
		if total > f.upper-f.step {
			return
		}
		if p.known.exact() {
			continue
		}
		budget := min(p.known.bound()+model.Cost((f.upper-f.step-total)/w.scale)+1, w.top)
		cost := w.solve(f, child, p, budget, false)
		if w.abandoned {
			return
		}
		w.pending[at+i].known = know(cost, cost < budget)
		w.search.learn(child, p.key, w.pending[at+i].known)
		if cost >= budget {
			return
		}
		total += w.scaled(cost) - w.scaled(p.known.bound())
	}
	if total <= f.upper-f.step && (!f.record || w.recordLeaf(f, at)) {
		w.improve(f, total)
	}
}

// ownCost returns the part of the objective that the frame's own vertices decide, or false if that alone
// reaches top.
func (w *worker) ownCost(f *frame) (int64, bool) {
	var cost model.Cost
	if f.parent == nil {
		cost = w.problem.Constant()
	}
	for v := f.first; v < f.own; v++ {
		a := w.value(v)
		cost = model.Add(cost, w.problem.Unary(w.order[v])[a])
		for _, arc := range w.problem.Arcs(w.order[v]) {
			if u := w.position[arc.To]; u < v {
				cost = model.Add(cost, arc.Penalty.At(a, w.value(u)))
			}
		}
	}
	total := w.scaled(cost)
	if f.task != nil {
		for i, v := range f.separator {
			total -= f.outflow[i][w.engine.Live(int(v))[0]]
		}
	}
	return total, cost < w.top
}

// value returns the one value of v, by the problem's numbers.
func (w *worker) value(v int) int { return w.values[v][w.engine.Live(v)[0]] }

// solve returns the least cost of a subtree whose separator is assigned, or budget if that is lower.
// Values are removed only from the group that is being searched, so the result does not depend on
// anything above the separator.
func (w *worker) solve(parent *frame, t *subtree, p pending, budget model.Cost, record bool) model.Cost {
	f := frame{
		subtree: t, free: t.vertices[len(t.separator):], base: w.engine.Bound() - p.given,
		upper: w.scaled(budget), step: w.scale, floor: w.scaled(p.known.bound()), record: record,
	}
	mark := w.engine.Mark()
	w.engine.Focus(f.free)
	w.explore(&f, f.floor)
	w.engine.Undo(mark)
	w.engine.Focus(parent.free)
	return model.Cost(f.upper / w.scale)
}

var errLost = errors.New("the search cannot find again an assignment whose cost it had recorded")

// recordLeaf writes out the assignment of a leaf. The caches hold only costs, so the subtrees are
// searched again, with their optimum known.
func (w *worker) recordLeaf(f *frame, at int) bool {
	for i, child := range f.children {
		p := w.pending[at+i]
		cost := w.solve(f, child, p, p.known.bound()+1, true)
		if w.abandoned {
			return false
		}
		if cost > p.known.bound() {
			w.abandoned, w.err = true, errLost
			return false
		}
	}
	for v := f.first; v < f.own; v++ {
		w.assignment[w.order[v]] = w.value(v)
	}
	return true
}

func (w *worker) improve(f *frame, value int64) {
	f.upper = value
	switch {
	case f.task == nil:
	case f.task.isDoll():
		f.task.lower(value)
	default:
		w.search.best.Offer(w.assignment)
		if w.scaled(w.search.best.Cost()) > value {
			w.abandoned, w.err = true, errLost
		}
	}
}
