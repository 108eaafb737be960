package search

import (
	"context"
	"errors"
	"fmt"

	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/internal/prooflog"
)

// A recorded search can be split. What it has written by then is the opening, and a recorded search that resumes a
// part writes a sequel: dives from the part's nodes, in the opening's last stage. One checker follows all sequels, so
// in each it has the targets and kept bounds of the others too. If that made it remove more values, its moves would
// no longer be those of the search. So a sequel keeps to three rules.
//
//   - It changes no doll and never rewinds.
//   - A dive keeps its first target, so that the dives of all sequels can be sorted by target.
//   - It removes no value on the strength of a bound that another sequel may have raised.

// Marks ties a snapshot to the proof of its search. The bounds of its open nodes are then just those of the proof.
type Marks struct {
	// Root is the checksum of the stage's steps at the root, and LastNumber that of the last node that was opened.
	Root       uint32
	LastNumber int
}

var errOtherRoot = errors.New("the steps of this part would not fit those of its split: " +
	"use the release of freqcut that made the split, or split again in another folder")

// opening reports whether the search writes a proof from its start.
func (s *Search) opening() bool { return s.settings.Proof != nil && !s.sequel }

// seal makes sure, even after ctx's deadline, that an opening ends in a decomposed stage that is the last of its log.
func (s *Search) seal(ctx context.Context) error {
	const attempts = 3 // A start, a widening that is declined, and a promotion.
	for i := 0; !s.best.Closed() && (!s.decomposed() || s.torn); i++ {
		switch {
		case errors.Is(ctx.Err(), context.Canceled):
			return ctx.Err()
		case i == attempts:
			return fmt.Errorf("the search does not fit %w", limits.ErrMemory)
		case s.stage == nil:
			s.start(context.WithoutCancel(ctx))
		default:
			s.promote(context.WithoutCancel(ctx))
		}
	}
	return nil
}

// joinsOpening reports whether a sequel has built the very root of its opening, whose steps it need not keep.
func (s *Search) joinsOpening(ctx context.Context, st *stage) bool {
	if st.proof.Discard(); ctx.Err() == nil && st.proof.Root() != s.resumed.Marks.Root {
		s.err = errOtherRoot
	}
	return s.err == nil && ctx.Err() == nil
}

// beginSequel gives the tasks of a restored stage the numbers and dolls of the proof.
func beginSequel(tasks []*task, snap *Snapshot) {
	tasks[0].lastNumber, tasks[0].rewound = snap.Marks.LastNumber, true
	for i, t := range tasks[1:] {
		if doll := snap.Groups[i+1].Doll; doll != nil {
			t.subtree.raiseDoll(doll.Bound)
		}
		t.open = nil
	}
}

// endDive adds the dive that has just ended to a sequel.
func (w *worker) endDive() {
	opened := len(w.reopened)
	w.proof.EndDive(prooflog.Dive{Node: w.from.number, First: w.task.lastNumber - opened + 1, Opened: opened, Target: w.task.target})
}

// proveLeaf ends a leaf. One that is below the target of a sequel's dive stays open, for a later dive to close.
func (w *worker) proveLeaf(f *frame, bound int64) {
	w.proof.Leaf()
	if !w.sequel || f.task == nil || f.upper == f.target+f.step-1 {
		w.proveClosed(f)
		return
	}
	w.reopen(f, max(bound, f.goal()))
	f.upper, w.pause = f.target+f.step-1, 0
}

// firmSurvey returns the total of a survey that values may be pruned with. In a sequel that leaves out the separated
// subtrees whose least cost is not known exactly. The full survey still bounds the node.
func (w *worker) firmSurvey(f *frame, total int64) int64 {
	if !w.sequel || !w.inexact {
		return total
	}
	w.proveSurvey(f, total)
	w.endSurvey(total)
	w.onlyExact = true
	total = w.survey(f.subtree)
	w.onlyExact = false
	return total
}
