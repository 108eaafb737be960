package solve

import (
	"context"
	"errors"

	"github.com/freqcut/freqcut/localsearch"
	"github.com/freqcut/freqcut/model"
)

// Methods take turns by counts of work and never by the clock, so that one thread repeats exactly. The
// unit is that of [decomposition.SearchStats], about 0.1 µs.
const (
	// workPerIteration is the work of one iteration of local search.
	workPerIteration = 40
	// maxLead is how many times more work the exact methods get than a local search that finds nothing.
	maxLead = 12
	// hopelessWork, about 3 s, is when a bound below a tenth of the plan's cost shows that no proof is near.
	hopelessWork = 30_000_000
)

// localShare gives a stage's local search its share of the work that other methods do. The share is a half
// after a gain, and then falls, unless no proof is near: then it is three quarters.
type localShare struct {
	stage *stage
	// credit is the work that local search has earned, and lead what others do for each unit of it.
	credit, lead int64
	// others is the work of the other methods so far.
	others int64
}

func (r *run) feed(ctx context.Context, f *localShare, work int64) error {
	if f.stage.accompanied.Load() {
		return nil
	}
	f.lead = max(f.lead, 1)
	earned := work / f.lead
	if f.others += work; f.others > hopelessWork && f.stage.Bound() < f.stage.Cost()/10 && f.stage.Cost() < model.Forbidden {
		earned = 3 * work
	}
	if f.credit += earned; f.credit < minTurn(f.stage.Problem()) {
		return nil
	}
	before := f.stage.Cost()
	err := r.improve(ctx, f.stage, f.credit/workPerIteration)
	if f.credit, f.lead = 0, min(f.lead+1, maxLead); f.stage.Cost() < before {
		f.lead = 1
	}
	return err
}

// minTurn is the least work worth stopping for: that of a short run of local search.
func minTurn(p *model.Problem) int64 { return workPerIteration * localsearch.ShortRun(p) }

// yieldFunc lets other methods work in proportion to what one has just done.
type yieldFunc func(ctx context.Context, work int64) error

// sharing returns a context that ends when the stage is closed or share fails, and a step that calls share.
// The method calls step as it goes, and passes its own error through finish.
func sharing(ctx context.Context, s *stage, share yieldFunc) (_ context.Context, step func(work int64), finish func(error) error) {
	ctx, stop := context.WithCancel(ctx)
	var failed error
	step = func(work int64) {
		if failed == nil {
			failed = share(ctx, work)
		}
		if failed != nil || s.Closed() {
			stop()
		}
	}
	return ctx, step, func(err error) error {
		stop()
		return errors.Join(failed, err)
	}
}

// feeding returns the yieldFunc that gives only local search a turn.
func (r *run) feeding(s *stage) yieldFunc {
	f := &localShare{stage: s, lead: maxLead / 3}
	return func(ctx context.Context, work int64) error { return r.feed(ctx, f, work) }
}
