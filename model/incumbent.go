package model

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
)

// Method works on the problem of an Incumbent: it offers assignments and, if it is exact, raises the
// bound until the Incumbent is closed. When ctx ends, or the method reaches a limit of its own, it
// returns nil promptly with what it has; an error means that it could not work.
type Method func(ctx context.Context, best *Incumbent) error

// Incumbent holds the best assignment and the best lower bound known for one problem. Any number of
// methods may share it at the same time.
//
// Its invariant: no assignment costs less than Bound, and Bound ≤ Cost. A method need only look for
// assignments below Cost, and calls Raise(Cost()) once it has shown that there are none.
type Incumbent struct {
	problem     *Problem
	cost, bound atomic.Int64

	mu       sync.Mutex
	best     Assignment
	watchers []func()
}

// NewIncumbent starts a search for assignments that cost strictly less than cutoff. Pass Forbidden to
// accept any feasible one.
func NewIncumbent(p *Problem, cutoff Cost) *Incumbent {
	in := &Incumbent{problem: p}
	in.cost.Store(int64(min(cutoff, Forbidden)))
	return in
}

// Problem returns the problem.
func (in *Incumbent) Problem() *Problem { return in.problem }

// Cost returns the cost to beat: that of the best assignment, or the cutoff if that is lower. It never
// rises, and is cheap enough for an inner loop.
func (in *Incumbent) Cost() Cost { return Cost(in.cost.Load()) }

// Bound returns the proved lower bound, which is at most Cost.
func (in *Incumbent) Bound() Cost { return min(Cost(in.bound.Load()), in.Cost()) }

// Closed reports whether it is proved that no assignment costs less than Cost.
func (in *Incumbent) Closed() bool { return in.bound.Load() >= in.cost.Load() }

// Best returns a copy of the best assignment offered below the cutoff, and whether there is one.
func (in *Incumbent) Best() (Assignment, bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.best), in.best != nil
}

// Offer scores an assignment exactly and keeps a copy if it beats Cost. It reports whether it did.
func (in *Incumbent) Offer(a Assignment) bool {
	cost := in.problem.Score(a)
	return in.update(func() bool {
		if cost >= in.Cost() {
			return false
		}
		in.best = append(Assignment{}, a...)
		in.cost.Store(int64(cost))
		return true
	})
}

// Tighten lowers the cutoff, for a caller who holds a plan of that cost outside this problem.
func (in *Incumbent) Tighten(cutoff Cost) {
	in.update(func() bool {
		if cutoff >= in.Cost() {
			return false
		}
		in.cost.Store(int64(cutoff))
		return true
	})
}

// Raise records a proof that no assignment costs less than the lower of bound and Cost.
func (in *Incumbent) Raise(bound Cost) {
	if int64(bound) <= in.bound.Load() {
		return
	}
	in.update(func() bool {
		bound = min(bound, in.Cost())
		if int64(bound) <= in.bound.Load() {
			return false
		}
		in.bound.Store(int64(bound))
		return true
	})
}

// Watch calls changed after every later change of Cost or Bound, on the goroutine that made it and
// with no lock held. Calls may overlap.
func (in *Incumbent) Watch(changed func()) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.watchers = append(in.watchers, changed)
}

func (in *Incumbent) update(change func() bool) bool {
	in.mu.Lock()
	changed, watchers := change(), in.watchers
	in.mu.Unlock()
	if changed {
		for _, watcher := range watchers {
			watcher()
		}
	}
	return changed
}
