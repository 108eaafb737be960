package search

import (
	"slices"

	"github.com/freqcut/freqcut/internal/prooflog"
)

// This file has what the search adds to a proof, beside the engine's moves. Each function does nothing unless the
// search is recorded. A checker replays the moves and works out their amounts itself, so it must hold the same
// targets, dolls and cached bounds as the search whenever values are pruned.

// recordTo begins a stage in a log, which may be nil.
func (st *stage) recordTo(log *prooflog.Log, o outline) {
	if st.proof = log; log != nil {
		log.Stage(st.top, st.scale, o.groups, o.parents, st.values)
		st.root.Record(log)
	}
}

// goal returns the least value of the objective that the frame does not admit.
func (f *frame) goal() int64 { return f.upper - f.step + 1 }

func (w *worker) proveDive(f *frame, n *node) {
	if w.proof != nil {
		f.target, f.task.target = f.goal(), f.goal()
	}
	if w.proof != nil && !w.sequel { // The dives of a sequel get their nodes' numbers when they are joined.
		w.proof.Dive(f.index, n.number, f.target)
	}
}

func (w *worker) proveSolve(f *frame) {
	if w.proof != nil {
		f.target = f.goal()
		w.proof.Solve(f.index, f.target)
	}
}

func (w *worker) proveTarget(f *frame) {
	if w.proof == nil || f.goal() >= f.target {
		return
	}
	if f.target = f.goal(); f.task != nil {
		f.task.target = f.target
	}
	w.proof.Target(f.target)
}

// proveClosed ends a node whose bound the frame does not admit.
func (w *worker) proveClosed(f *frame) {
	if w.proof != nil {
		w.proveTarget(f)
		w.proof.Close()
	}
}

// provePostponed ends a node by leaving it open, and returns its number.
func (w *worker) provePostponed(f *frame) int {
	if w.proof == nil {
		return 0
	}
	if w.proof.Postpone(); f.task == nil {
		return 0
	}
	f.task.lastNumber++
	return f.task.lastNumber
}

// proveUseless ends a node that the search drops. If that is because of the frame's floor, the task has no more to
// prove, and the node stays open in the proof.
func (w *worker) proveUseless(f *frame, bound int64) {
	if f.admits(bound) {
		w.provePostponed(f)
	} else {
		w.proveClosed(f)
	}
}

// proveSurvey names the subtrees that have added to a survey's total. Until endSurvey, pruning counts on them.
func (w *worker) proveSurvey(f *frame, total int64) {
	if w.proof != nil && total > 0 {
		w.credited = w.credited[:0]
		w.listCredited(f.subtree)
		w.proof.Survey(w.credited)
	}
}

func (w *worker) listCredited(t *subtree) {
	for _, child := range slices.Backward(t.children) {
		s := w.surpluses[child.index]
		if s.surveyed {
			w.listCredited(child)
		}
		if s.whole > s.below {
			w.credited = append(w.credited, child.index)
		}
	}
}

func (w *worker) endSurvey(total int64) {
	if w.proof != nil && total > 0 {
		w.proof.EndSurvey()
	}
}

// concede lowers a doll's aim to the bound of a leaf that was dropped because a part of it costs top or more. No
// plan of interest has that leaf, but a checker knows only the doll's own objective.
func (w *worker) concede(f *frame, bound int64) {
	if w.proof != nil && !w.abandoned && f.task != nil && f.task.isDoll() && f.admits(bound) {
		w.improve(f, bound)
	}
}

// claim claims and returns the bound of the main search.
func (s *Search) claim(whole *task) int64 {
	st, bound := s.stage, min(whole.least(), whole.target)
	if !s.best.Closed() && st.unscaled(bound) > st.unscaled(whole.claimed) {
		whole.claimed = bound
		st.proof.Raise(0, bound)
	}
	return whole.claimed
}

// claimDolls claims the bounds of a task's doll and of those around it.
func (s *Search) claimDolls(t *task) {
	for ; s.stage.proof != nil && t != nil; t = t.parent {
		if doll := t.subtree.doll.Load(); doll > max(t.claimed, t.subtree.gathered) {
			t.claimed = doll
			s.stage.proof.Raise(t.subtree.index, doll)
		}
	}
}
