package solve

import (
	"cmp"
	"context"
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
	// hugeCells is the size of the tables from which no proof is in reach, and plans matter most.
	hugeCells = 20_000_000
	// hugeMemory is what refinement may take there, unless the settings have a limit.
	hugeMemory = 100 << 20
)

// auto is the method Auto. The search opens on every component and closes most. On each that is left, the
// method that suits its structure takes turns with the search and local search, and all share plans and bounds.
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
	share := p.sharer(own)
	var err error
	switch size := sizeOf(problem, 1); {
	case cells(problem) >= hugeCells:
		err = p.planAndBound(ctx, s)
	case decomposition.DPWork(ctx, problem) < dpWork:
		err = p.dp(ctx, s)
	case size.Values >= manyValues*size.Vertices:
		err = p.refine(ctx, s, share)
	default:
		err = p.branchCutSharing(ctx, s, share)
	}
	if err == nil {
		err = p.searchFor(ctx, own, 1<<62)
	}
	if err == nil {
		err = untilStale(ctx, s, func() error { return p.warmUp(ctx, s) }) // Nothing exact fits the memory.
	}
	return err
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

// sharer returns what to do after the other method has done some work: the search gets three times as much
// if it was the last to raise the bound, and a quarter as much if not. Other components get a turn too.
func (p *portfolio) sharer(own *turns) sharer {
	s := own.stage
	seen, leads := s.Bound(), false
	var credit int64
	return func(ctx context.Context, work int64) error {
		leads = leads && s.Bound() == seen
		if err := p.feed(ctx, &own.feeder, work); err != nil {
			return err
		}
		if credit += work / 4; leads {
			credit += 3 * work
		}
		var err error
		if seen = s.Bound(); credit > minTurn(s.Problem()) {
			err = p.searchFor(ctx, own, credit*int64(p.Threads))
			if err == nil && len(p.waiting) > 0 {
				p.next++
				err = p.searchFor(ctx, p.waiting[p.next%len(p.waiting)], credit)
			}
			credit, leads, seen = 0, leads || s.Bound() > seen, s.Bound()
		}
		return err
	}
}
