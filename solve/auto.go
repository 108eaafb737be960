package solve

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/localsearch"
)

const (
	// openingWork is what the search may spend on a component, for each of its pairs of values, before
	// another method joins in: about what that method's first rounds would cost.
	openingWork = 30
	// maxOpeningWork caps that at about a second.
	maxOpeningWork = 8_000_000
	// dpWork is the size of the dynamic programme's tables up to which it is sure to finish within seconds.
	dpWork = 1e9
	// manyValues is the mean domain size from which classes of values pay better than cutting planes.
	manyValues = 12
	// lateCutsWork, about 15 s, is when cutting planes join in on a component with many values, if it has
	// fewer pairs of them than lateCutsCells.
	lateCutsWork  = 150_000_000
	lateCutsCells = 4_000_000
	// hugeCells is the size of the tables from which no proof is in reach, and plans matter most.
	hugeCells = 20_000_000
	// hugeMemory is what refinement may take there, unless the settings have a limit.
	hugeMemory = 100 << 20
)

// auto is the method Auto. The search opens on every component and closes most. On each that is left, the
// methods that suit its structure take turns with the search and local search, and all share plans and bounds.
func (r *run) auto(ctx context.Context, sp *split) error {
	p := &portfolio{run: r}
	if err := sp.each(ctx, func(part *stage) error { return p.open(ctx, part) }); err != nil {
		return err
	}
	return sp.each(ctx, func(part *stage) error { return p.close(ctx, part) })
}

// portfolio has the components that the opening left unsolved.
type portfolio struct {
	*run
	waiting []*turns
	// next rotates through waiting, so that a hard component cannot starve the others.
	next int
}

func (p *portfolio) open(ctx context.Context, s *stage) error {
	t := p.newTurns(s)
	var err error
	if size := cells(s.Problem()); size < hugeCells {
		err = p.searchFor(ctx, t, min(max(openingWork*size, 200_000), maxOpeningWork))
	}
	if !s.Closed() {
		p.waiting = append(p.waiting, t)
	}
	return err
}

func (p *portfolio) close(ctx context.Context, s *stage) error {
	i := slices.IndexFunc(p.waiting, func(t *turns) bool { return t.stage == s })
	own, problem := p.waiting[i], s.Problem()
	p.waiting = slices.Delete(p.waiting, i, i+1)
	var err error
	if cells(problem) >= hugeCells {
		err = p.planAndBound(ctx, s)
	} else if decomposition.DPWork(ctx, problem) < dpWork {
		err = p.dp(ctx, s)
	}
	if err != nil {
		return err
	}
	if err := rotate(ctx, s, p.players(ctx, own)); err != nil {
		return err
	}
	return untilStale(ctx, s, func() error { return p.warmUp(ctx, s) }) // Nothing exact fits the memory.
}

// players returns the methods for a component, the one that suits it best first.
func (p *portfolio) players(ctx context.Context, own *turns) []*player {
	s := own.stage
	feeding := func(method func(context.Context, *stage, sharer) error, from int64) *player {
		return pausable(func(pause sharer) error {
			return method(ctx, s, func(ctx context.Context, work int64) error {
				return errors.Join(p.feed(ctx, &own.feeder, work), pause(ctx, work))
			})
		}, from)
	}
	search := &player{turn: func() (int64, bool, error) {
		work := max(2*minTurn(s.Problem()), own.done.Work/int64(8*p.Threads))
		err := p.searchFor(ctx, own, work*int64(p.Threads))
		if p.next++; err == nil && len(p.waiting) > 0 {
			err = p.searchFor(ctx, p.waiting[p.next%len(p.waiting)], work)
		}
		return work, !own.stuck(), err
	}}
	size := sizeOf(s.Problem(), 1)
	switch {
	case cells(s.Problem()) >= hugeCells:
		return []*player{search}
	case size.Values < manyValues*size.Vertices:
		return []*player{feeding(p.branchCutSharing, 0), search}
	case cells(s.Problem()) < lateCutsCells:
		return []*player{feeding(p.refine, 0), search, feeding(p.branchCutSharing, lateCutsWork)}
	}
	return []*player{feeding(p.refine, 0), search}
}

// planAndBound gives local search most of the time, and refinement in modest memory the rest.
func (p *portfolio) planAndBound(ctx context.Context, s *stage) error {
	plan := func(ctx context.Context, work int64) error {
		return p.improve(ctx, s, max(maxLead*work/workPerIteration, 10*localsearch.ShortRun(s.Problem())))
	}
	if err := plan(ctx, 0); err != nil {
		return err
	}
	if err := p.refineWithin(ctx, s, plan, cmp.Or(p.MemoryLimit, hugeMemory)); err != nil {
		return err
	}
	return untilStale(ctx, s, func() error { return plan(ctx, 0) })
}
