package bnb

import "math"

// tighten propagates, and adds what is known about the subtrees below the frame. It returns the bound on
// the objective, and whether the node is still of use.
func (w *worker) tighten(f *frame) (int64, bool) {
	e, limit := w.engine, f.limit()
	for e.Propagate(limit) {
		var total, most int64
		var decisive *subtree
		for _, child := range f.children {
			surplus := w.surplus(child)
			if surplus > most {
				decisive, most = child, surplus
			}
			if total += surplus; e.Bound()+total >= limit {
				if w.separated(decisive) {
					w.charge(decisive, nodeWork)
				}
				return 0, false
			}
		}
		// The surplus holds for the present shifts only, so it may not be used while costs move.
		if total == 0 || !e.Prune(limit-total) {
			return e.Bound() + total - f.base, true
		}
	}
	return 0, false
}

// surplus returns how much more a subtree must cost than it has given to the engine's bound.
func (w *worker) surplus(t *subtree) int64 {
	var below int64
	if t.merged.Load() {
		for _, child := range t.children {
			below += w.surplus(child)
		}
	}
	if w.separated(t) {
		p := w.assess(t)
		return max(below, w.scaled(p.known.bound())-p.given)
	}
	doll := t.doll.Load()
	if doll == t.gathered {
		return below
	}
	doll -= w.engine.Gathered(t.first, t.end)
	for i, v := range t.separator {
		live, least := w.outflowNow(t, v), int64(math.MaxInt64)
		for _, a := range live {
			least = min(least, t.outflow[i][a]-w.sums[a])
		}
		doll += least
	}
	return max(below, doll)
}

// outflowNow puts in w.sums what has moved from a subtree to the live values of v, and returns those.
func (w *worker) outflowNow(t *subtree, v int32) []int32 {
	live := w.engine.Live(int(v))
	for _, a := range live {
		w.sums[a] = 0
	}
	w.engine.Outflow(int(v), t.first, t.end, w.sums)
	return live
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
		a := w.outflowNow(t, v)[0]
		p.key = p.key*uint64(len(w.values[v])) + uint64(a)
		p.given, doll = p.given+w.sums[a], doll+t.outflow[i][a]
	}
	p.known = max(t.recall(p.key), know(w.unscaled(max(p.given, doll)), false))
	if t.merged.Load() { // The assignment that attains the bound may have been excluded.
		p.known = know(p.known.bound(), false)
	}
	return p
}
