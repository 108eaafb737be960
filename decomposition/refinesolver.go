package decomposition

import (
	"context"
	"math/rand/v2"

	"github.com/freqcut/freqcut/decomposition/internal/region"
	"github.com/freqcut/freqcut/decomposition/internal/search"
	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/reduce"
)

const (
	// quickWork is the search's work before the heuristic is called.
	quickWork = 1_000_000
	// firstWork is the search's work in a round, until one is not finished.
	firstWork = 8_000_000
	// triangleBytes limits the triangles' tables, and so the time of a round on a dense graph.
	triangleBytes     = 128 << 20
	relaxationSamples = 30
)

// hints is what the default subsolver learns about a coarse problem besides its incumbent.
type hints struct {
	// alive, if not nil, lists the classes that a plan below the best one may use.
	alive func(v int) []int
	// samples are assignments that the relaxation finds likely.
	samples []model.Assignment
}

// effort is what the default subsolver spends on a round. It grows with each round that is not finished.
type effort struct {
	work, spent int64
	// The relaxation is left out of the next pause such rounds, and backoff doubles while it does not help.
	pause, backoff int
	random         *rand.Rand
}

func newEffort(seed uint64) effort {
	return effort{work: firstWork, pause: 2, backoff: 2, random: rand.New(rand.NewPCG(seed, 0x726566696e65))}
}

// run continues a search, and returns the work that it did.
func (e *effort) run(ctx context.Context, searcher *Searcher, work int64) (int64, error) {
	before := searcher.Stats().Work
	err := searcher.RunFor(ctx, work)
	done := searcher.Stats().Work - before
	e.spent += done
	return done, err
}

// solveByDefault searches the coarse problem. Search proves most when the graph is narrow or the gap small,
// and the relaxation with triangles when there are many loosely joined dense parts, so they take turns.
func (r *refinement) solveByDefault(ctx context.Context, coarse *model.Incumbent, parents [][]int) (hints, error) {
	var searcher *Searcher
	reported := r.effort.spent
	if r.settings.CarryBounds {
		// Later rounds have higher optima than this one, so the bounds must hold up to the original's cost.
		r.last = search.NewLasting(coarse, r.searchSettings().inner(), r.best.Cost(), r.last, parents)
		searcher = &Searcher{search: r.last}
	} else {
		searcher = r.newSearcher(ctx, coarse)
	}
	if _, err := r.effort.run(ctx, searcher, quickWork); err != nil {
		return hints{}, err
	}
	for !coarse.Closed() && ctx.Err() == nil {
		if cost := coarse.Cost(); r.settings.Heuristic != nil {
			if err := r.settings.Heuristic(ctx, coarse); err != nil {
				return hints{}, err
			}
			if coarse.Cost() < cost && !r.settings.CarryBounds {
				searcher = r.newSearcher(ctx, coarse) // A new search is guided by the plan from its start.
			}
		}
		done, err := r.effort.run(ctx, searcher, r.effort.work)
		if err != nil || coarse.Closed() || ctx.Err() != nil {
			return hints{}, err
		}
		r.effort.work = min(r.effort.work+r.effort.work/3, 1<<60)
		// A search that is stuck often stays so, while that of a finer problem may end at once.
		if r.settings.Rule != SplitDeltaPi && !r.refiner.Finest() {
			return r.relaxIfDue(ctx, coarse), nil
		}
		if done == 0 {
			break // The search has no memory to work in.
		}
		if r.settings.Pause != nil {
			r.settings.Pause(r.effort.spent - reported)
			reported = r.effort.spent
		}
	}
	return hints{}, nil
}

// newSearcher presolves the coarse problem, and returns a search of the rest that reports to coarse.
func (r *refinement) newSearcher(ctx context.Context, coarse *model.Incumbent) *Searcher {
	reduction := reduce.Presolve(ctx, coarse, reduce.Settings{})
	reduced := model.NewIncumbent(reduction.Problem, coarse.Cost())
	reduced.Raise(coarse.Bound())
	if plan, found := coarse.Best(); found {
		reduced.Offer(reduction.Project(plan))
	}
	passUp := func() {
		if plan, found := reduced.Best(); found && reduced.Cost() < coarse.Cost() {
			coarse.Offer(reduction.Restore(plan))
		}
		coarse.Raise(reduced.Bound())
	}
	passUp()
	reduced.Watch(passUp)
	coarse.Watch(func() { reduced.Tighten(coarse.Cost()) })
	return NewSearcher(reduced, r.searchSettings())
}

func (r *refinement) searchSettings() SearchSettings {
	return SearchSettings{Threads: r.settings.Threads, Seed: r.settings.Seed, MemoryLimit: r.settings.MemoryLimit / 2}
}

// relaxIfDue bounds the coarse problem by the relaxation with triangles. It draws samples only if that has
// narrowed the gap by a tenth, since only then is it worth splitting for the relaxation's sake.
func (r *refinement) relaxIfDue(ctx context.Context, coarse *model.Incumbent) hints {
	e, problem := &r.effort, coarse.Problem()
	room := float64(r.settings.MemoryLimit/2) - region.PlainBytes(problem)
	if e.pause--; e.pause >= 0 || room < 0 {
		return hints{}
	}
	dual := region.New(ctx, problem, r.settings.Threads)
	if dual == nil {
		return hints{}
	}
	dual.AddTriangles(ctx, min(room, triangleBytes))
	before := coarse.Bound()
	gap := float64(min(r.best.Cost(), problem.MaxCost()+1) - before)
	schedule := region.Schedule{Loss: max(gap/50, 0.5), Steps: 8}
	dual.Anneal(ctx, schedule, r.best.Cost, func(bound float64) bool {
		coarse.Raise(ascent.Ceil(bound))
		return !coarse.Closed()
	})
	e.spent += 2 * dual.Work() / readsPerWork
	learnt := hints{alive: dual.Alive}
	if float64(coarse.Bound()-before) < gap/10 || coarse.Closed() || ctx.Err() != nil {
		e.pause, e.backoff = e.backoff, 2*e.backoff
		return learnt
	}
	for range relaxationSamples {
		if ctx.Err() == nil {
			learnt.samples = append(learnt.samples, dual.Sample(e.random, 5*dual.Temperature()))
		}
	}
	e.backoff = 2
	return learnt
}
