package benchmarks

import (
	"context"
	"errors"
	"math"
	"strconv"
	"sync"
	"time"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/reduce"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

const (
	// worthwhile is the part of the gap that a round must be able to close, to be solved exactly.
	worthwhile = 0.25
	// bottomUpVisits is the work of bottom-up dynamic programming over all rounds: [decomposition.DPStats].Visited.
	bottomUpVisits = 40_000_000
)

// errMemoryFull ends a refinement, whose later rounds would only be larger.
var errMemoryFull = errors.New("the memory limit is reached")

// refinement is the iterative algorithm of section 4.5 on what presolve has left.
type refinement struct {
	*trial
	rest   *model.Incumbent
	rounds int
}

// refinementRow returns a row of Table 4.6 or 4.7.
func refinementRow(name string, classes int, subsolver func(*refinement) decomposition.Subsolver, thesis []float64) experiment {
	return row(calma(name), strconv.Itoa(classes), func(ctx context.Context, t *trial) error {
		p, err := t.presolve(ctx)
		if err != nil {
			return err
		}
		started := time.Now()
		t.Bounds = []rise{{0, t.Rows[0]["fixed"]}}
		err = p.run(ctx, func(ctx context.Context, rest *model.Incumbent) error {
			r := &refinement{trial: t, rest: rest}
			rest.Raise(p.whole.Bound())
			r.watchBound(started)
			return t.traced(func(write func(solve.Round)) error { return r.run(ctx, classes, subsolver(r), write) })
		})
		if errors.Is(err, errMemoryFull) {
			t.runOutOfMemory()
		} else if err != nil {
			return err
		}
		t.setTime("seconds", started)
		return errors.Join(t.recordProof(p.whole, started), t.recordBounds(p.whole))
	}, thesis...)
}

// watchBound keeps the bound at the end of each second in which it has risen.
func (r *refinement) watchBound(started time.Time) {
	var mu sync.Mutex
	r.rest.Watch(func() {
		mu.Lock()
		defer mu.Unlock()
		now := rise{math.Ceil(time.Since(started).Seconds()), r.instance.CostUnits().Value(r.rest.Bound())}
		switch last := &r.Bounds[len(r.Bounds)-1]; {
		case now.Bound <= last.Bound:
		case now.Seconds == last.Seconds:
			*last = now
		default:
			r.Bounds = append(r.Bounds, now)
		}
	})
}

func (r *refinement) run(ctx context.Context, classes int, subsolver decomposition.Subsolver, trace func(solve.Round)) error {
	started := time.Now()
	stats, err := decomposition.Refine(ctx, r.rest, decomposition.RefineSettings{
		Subsolver: subsolver, Rule: decomposition.SplitDeltaPi, Classes: classes,
		Threads: r.Threads, MemoryLimit: r.MemoryLimit, Seed: r.Seed,
		Report: func(round decomposition.RefineRound) {
			if r.rounds = round.Number; trace != nil {
				bound := r.instance.CostUnits().Value(r.rest.Bound())
				trace(solve.Round{Loop: 1, Round: round.Number - 1, Bound: bound, Time: time.Since(started), Presolved: true})
			}
		},
	})
	if r.set("rounds", float64(r.rounds)); err == nil && stats.MemoryFull {
		return errMemoryFull
	}
	return err
}

// promising runs a heuristic on a coarse problem, and reports whether its optimum may be far enough above the
// bound to be worth a proof. If not, the heuristic's plan alone says where to split.
func (r *refinement) promising(ctx context.Context, coarse *model.Incumbent) (bool, error) {
	err := r.heuristic(ctx, coarse, heuristicRuns, r.seedOf(r.rounds))
	gain, gap := coarse.Cost()-r.rest.Bound(), r.rest.Cost()-r.rest.Bound()
	return err == nil && float64(gain) >= worthwhile*float64(gap), err
}

// byDP solves the rounds over a tree decomposition. It fills the tables of the separators from the leaves up, as
// section 4.6.4 does, until that has had its work. Search then fills them from the root down, and so only for the
// assignments that its bounds let through.
func (r *refinement) byDP() decomposition.Subsolver {
	visits := int64(bottomUpVisits)
	bottomUp := func(ctx context.Context, best *model.Incumbent) error {
		stats, err := decomposition.DP(ctx, best, decomposition.DPSettings{Seed: r.Seed, MemoryLimit: r.MemoryLimit, VisitLimit: visits})
		if visits -= stats.Visited; !best.Closed() {
			visits = 0
		}
		return err
	}
	topDown := func(ctx context.Context, best *model.Incumbent) error {
		_, err := decomposition.Search(ctx, best, decomposition.SearchSettings{Seed: r.Seed, Threads: r.Threads, MemoryLimit: r.MemoryLimit})
		return err
	}
	return func(ctx context.Context, coarse *model.Incumbent, _ [][]int) error {
		if promising, err := r.promising(ctx, coarse); !promising {
			return err
		}
		p := presolved{coarse, reduce.Presolve(ctx, coarse, reduce.Settings{})}
		if visits > 0 {
			if err := p.run(ctx, bottomUp); err != nil {
				return err
			}
			r.setCost("bottom_up", r.rest.Bound())
		}
		err := p.run(ctx, topDown)
		if err == nil && !coarse.Closed() && ctx.Err() == nil {
			return errMemoryFull
		}
		return err
	}
}

// byIP solves the rounds by branch-and-cut, each from the cuts of the one before.
func (r *refinement) byIP() decomposition.Subsolver {
	var cuts []separation.Inequality
	return func(ctx context.Context, coarse *model.Incumbent, parents [][]int) error {
		for i, q := range cuts {
			cuts[i] = q.Lift(parents)
		}
		if promising, err := r.promising(ctx, coarse); !promising {
			return err
		}
		report, err := formulations.BranchAndCut(ctx, coarse, formulations.Settings{Engine: r.Engine, Seed: r.Seed, Threads: r.Threads, Cuts: cuts})
		cuts = report.Cuts
		note(r.trial, report.Caveats)
		return err
	}
}
