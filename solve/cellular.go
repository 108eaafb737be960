package solve

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/localsearch"
	"github.com/freqcut/freqcut/model"
)

const (
	// A network is cellular if no rule reaches further than cellularReach channels, and each carrier has on average
	// cellularDegree neighbours, with hugeCells pairs of values in all.
	cellularReach, cellularDegree = 8, 20
	// firstAnnealing is the iterations for each carrier of the annealing that comes before the bound.
	firstAnnealing = 100
)

// isCellular reports whether the instance is a crowded network of short rules, as in GSM. No proof is in reach there,
// and the methods that keep its cells whole give the better plans and bounds.
func (r *run) isCellular() bool {
	n := r.instance.Network
	if n == nil || r.Heuristic != "" || r.Method != Auto && r.Method != Local {
		return false
	}
	var pairs float64
	for _, c := range n.Constraints {
		for _, b := range c.Rule {
			if max(-b.Low, b.High) > cellularReach {
				return false
			}
		}
		from, to := &n.Transmitters[c.From], &n.Transmitters[c.To]
		pairs += float64(from.Demand) * float64(len(from.Channels)) * float64(to.Demand) * float64(len(to.Channels))
	}
	vertices, edges := n.EncodedSize()
	return pairs >= hugeCells && 2*edges >= cellularDegree*vertices && localsearch.CanAnneal(n)
}

// solveCellular anneals briefly, bounds, and anneals for the rest of the time. It reports whether that leaves
// nothing for the methods of the PCSP to do.
func (r *run) solveCellular(ctx context.Context, maxChanges *int) (done bool, err error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	settings := localsearch.CellSettings{Seed: r.Seed, Threads: r.Threads, Start: r.Start, MaxChanges: maxChanges}
	anneal := func(iterations int64) error {
		r.use(Local)
		settings.Iterations = iterations
		stats, err := localsearch.AnnealCells(ctx, r.instance.Network, settings, func(plan model.Plan) {
			// Annealing counts by cells, which is too few where the start gives one carrier the channels of several.
			if maxChanges != nil && len(changesOf(r.instance, r.Start, plan)) > *maxChanges {
				return
			}
			if r.offer(plan); r.closed() {
				stop()
			}
		})
		r.count(func(total *Stats) { total.LocalIterations += stats.Iterations })
		return err
	}
	if r.Method == Local {
		return true, anneal(r.Iterations)
	}
	carriers, _ := r.instance.Network.EncodedSize()
	if err := anneal(firstAnnealing * int64(carriers)); err != nil || r.closed() {
		return true, err
	}
	if err := r.boundCellular(ctx); err != nil || r.closed() {
		return true, err
	}
	// Without a plan so far, it is the search that may find one, or show that there is none.
	if plan, _ := r.best(); plan != nil || maxChanges != nil {
		settings.Seed++
		err = anneal(0)
		_, limited := ctx.Deadline()
		return limited || r.closed(), err
	}
	return false, nil
}

// boundCellular gives the circle relaxation at most a third of the time.
func (r *run) boundCellular(ctx context.Context) error {
	if end, limited := ctx.Deadline(); limited {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(end)/3)
		defer cancel()
	}
	if _, err := r.relaxAveraged(ctx, Circle); !errors.Is(err, formulations.ErrNotApplicable) {
		return err
	}
	return nil
}

// relaxAveraged computes the relaxation Partition or Circle, and raises the run's bound as it goes.
func (r *run) relaxAveraged(ctx context.Context, relaxation Relaxation) (relaxed, error) {
	form := formulations.Averaged{Circle: relaxation == Circle, Rows: r.CountingRows, OnBound: func(bound model.Cost) {
		if bound >= r.instance.Limit() {
			bound = model.Forbidden
		}
		r.raise(bound)
	}}
	root, err := form.Bound(ctx, r.instance.Network, formulations.Settings{Seed: r.Seed, Threads: r.Threads, Log: r.Log})
	if err != nil {
		return relaxed{}, err
	}
	// The multipliers have a limited rank, so an end of the ascent is no proof that the relaxation has no more to give.
	return relaxed{bound: root.Bound, linear: math.NaN(), complete: root.Complete, stopped: StopStalled}, nil
}
