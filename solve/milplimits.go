package solve

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/lp"
)

// milpProgress has the best solution and bound of a MILP so far, for when its method does not come back with them.
type milpProgress struct {
	mu    sync.Mutex
	x     []float64
	bound float64
}

func (p *milpProgress) offer(x []float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.x = slices.Clone(x)
}

func (p *milpProgress) raise(bound float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.bound = bound
}

// withinLimits runs a method on a copy of the result, as [run.supervise] does for an instance.
func (r *MILPResult) withinLimits(ctx context.Context, settings Settings, method func(*MILPResult, context.Context, Settings, *milpProgress) error) error {
	worst := math.Inf(1)
	if r.Model.Sense == lp.Maximize {
		worst = -worst
	}
	if settings.Log != nil {
		log := &gate{w: settings.Log}
		defer log.shut()
		settings.Log = log
	}
	own, progress, results := *r, &milpProgress{bound: -worst}, make(chan *MILPResult, 1)
	_, err := limits.Run(ctx, "the search", func(ctx context.Context) error {
		err := method(&own, ctx, settings, progress)
		if err == nil {
			results <- &own
		}
		return err
	})
	select {
	case result := <-results:
		*r = *result
	default:
		progress.mu.Lock()
		defer progress.mu.Unlock()
		if r.Status, r.X, r.Objective, r.Bound = Unknown, progress.x, worst, progress.bound; r.X != nil {
			r.Status, r.Objective = Feasible, r.Model.Objective(r.X)
		}
	}
	if errors.Is(err, limits.ErrMemory) {
		r.Stats.MemoryFull, err = true, nil
	}
	return err
}
