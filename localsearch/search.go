package localsearch

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/internal/parallel"
	"github.com/freqcut/freqcut/model"
)

// Settings chooses and limits a search. The zero value runs the default heuristic on all cores until the
// context ends or the incumbent is closed.
type Settings struct {
	// Heuristic is one of [Names]. Empty means the first.
	Heuristic string
	// Seed sets all random choices.
	Seed uint64
	// Threads is the number of searches that run side by side. 0 means one for each core.
	Threads int
	// Iterations limits the work of each thread in [Run], and 0 sets no limit. An iteration is a fixed
	// amount of work, about a thousand cells of a cost table, whatever the heuristic or the problem. A run
	// that it ends repeats exactly with the same settings, if nothing else offers to the incumbent.
	Iterations int64
	// Start, if not nil, is an assignment to begin from. It may break hard constraints.
	Start model.Assignment
	// Exact, if not nil, solves the two-value problems that are too wide for variable elimination. IP-OPT also
	// hands it the others, with the incumbent closed. It must be safe to call from several threads.
	Exact model.Method
	// Size is the most vertices in a cycle of CYCLE-OPT or a clique of CLIQUE-OPT. 0 means 3 and 4.
	Size int
	// Patience ends one of the thesis's local searches after this many disturbances in a row without a
	// gain. 0 sets no limit, and a negative number stops at the first local optimum.
	Patience int
	// Population is the size of each thread's population in the genetic algorithm. 0 means 150.
	Population int
}

// Stats describes the work of a search so far.
type Stats struct {
	// Iterations is the work of all threads together.
	Iterations int64 `json:"iterations"`
	// Improvements counts the assignments that the incumbent accepted.
	Improvements int `json:"improvements"`
}

// heuristic is one thread's search. It reports plans through the record of its state.
type heuristic interface {
	// step does a short piece of work, and reports whether any is left.
	step(ctx context.Context) (bool, error)
	// adopt takes in an assignment from outside.
	adopt(a model.Assignment)
}

type entry struct {
	name string
	make func(*state, Settings) heuristic
}

func heuristics() []entry {
	return []entry{
		{"memetic", newMemetic},
		{"1-opt", newOneOpt},
		{"2-opt", newTwoOpt},
		{"cycle-opt", newCycleOpt},
		{"clique-opt", newCliqueOpt},
		{"ip-opt-best-neighbor", newBestNeighbor},
		{"ip-opt-random", newRandomNeighbor},
		{"genetic", newGenetic},
	}
}

// Names lists the heuristics, the default first.
func Names() []string {
	var names []string
	for _, e := range heuristics() {
		names = append(names, e.name)
	}
	return names
}

const (
	workPerIteration = 1000
	// minEpoch is the least work between two exchanges with the incumbent.
	minEpoch = 1_000_000
)

// Run searches the problem of best. It offers best its improvements, and takes up those that others offer.
// It returns when ctx ends, best is closed, or a limit of the settings is reached; none of those is an error.
func Run(ctx context.Context, best *model.Incumbent, settings Settings) (Stats, error) {
	s, err := New(best, settings)
	if err != nil {
		return Stats{}, err
	}
	return s.Run(ctx, settings.Iterations)
}

// ShortRun returns a number of iterations that gives an exact method a good plan to start from, at a cost
// in proportion to the size of the problem.
func ShortRun(p *model.Problem) int64 {
	sweep := sweepWork(p)
	return 1 + min(150*sweep, 20_000_000+20*sweep)/workPerIteration // On a large problem, one quick annealing.
}

// sweepWork estimates the work of moving every vertex once.
func sweepWork(p *model.Problem) int64 {
	var work int64
	for v := range p.Len() {
		work += int64(16 + 2*p.Size(v) + min(p.Size(v), 16)*len(p.Arcs(v)))
	}
	return work
}

// Searcher is a search that runs in slices and keeps its population between them, so that one thread can
// take turns with an exact method. It is not safe for concurrent use.
type Searcher struct {
	best      *model.Incumbent
	settings  Settings
	make      func(*state, Settings) heuristic
	landscape *landscape
	threads   []*thread
	epoch     int64
}

// thread is a heuristic with its own state and random numbers.
type thread struct {
	number    int
	state     *state
	heuristic heuristic
	// granted is the work that the thread may have done by the end of the slice.
	granted      int64
	finished     bool
	seen         model.Cost // the incumbent's cost at the last look
	improvements int
}

// New checks the settings and prepares a search. It leaves all work to [Searcher.Run].
func New(best *model.Incumbent, settings Settings) (*Searcher, error) {
	index := slices.Index(Names(), cmp.Or(settings.Heuristic, Names()[0]))
	if index < 0 {
		return nil, fmt.Errorf("unknown heuristic %q: choose from %s", settings.Heuristic, strings.Join(Names(), ", "))
	}
	if err := settings.check(best.Problem()); err != nil {
		return nil, err
	}
	settings.Start = slices.Clone(settings.Start)
	s := &Searcher{best: best, settings: settings, make: heuristics()[index].make, epoch: max(minEpoch, 8*sweepWork(best.Problem()))}
	for number := range cmp.Or(settings.Threads, runtime.GOMAXPROCS(0)) {
		s.threads = append(s.threads, &thread{number: number, seen: model.Forbidden})
	}
	return s, nil
}

func (s Settings) check(p *model.Problem) error {
	switch {
	case s.Threads < 0 || s.Iterations < 0 || s.Size < 0:
		return fmt.Errorf("threads (%d), iterations (%d) and size (%d) must not be negative", s.Threads, s.Iterations, s.Size)
	case s.Population < 0 || s.Population == 1:
		return fmt.Errorf("a population needs at least 2 members, not %d", s.Population)
	case s.Start != nil && len(s.Start) != p.Len():
		return fmt.Errorf("the start has %d values for %d vertices", len(s.Start), p.Len())
	}
	for v, d := range s.Start {
		if d < 0 || d >= p.Size(v) {
			return fmt.Errorf("the start gives value %d to vertex %d, which has %d values", d, v, p.Size(v))
		}
	}
	return nil
}

// Run continues the search for that many more iterations on each thread, or without limit if iterations is
// not positive. It ends like the function [Run], and returns the totals of all slices.
func (s *Searcher) Run(ctx context.Context, iterations int64) (Stats, error) {
	if s.settings.Start != nil && s.landscape == nil {
		s.best.Offer(s.settings.Start)
	}
	ready, err := s.prepare(ctx)
	switch {
	case !ready:
	case iterations > 0:
		err = s.runInStep(ctx, min(iterations, 1<<50)*workPerIteration)
	default:
		err = s.runFreely(ctx)
	}
	var stats Stats
	for _, t := range s.threads {
		if t.state != nil {
			stats.Iterations += t.state.work / workPerIteration
			stats.Improvements += t.improvements
		}
	}
	return stats, err
}

func (s *Searcher) over(ctx context.Context) bool { return ctx.Err() != nil || s.best.Closed() }

// prepare builds the landscape, and reports whether there is anything to search. It drops the threads that the
// memory has no room for, and fails if that is all of them.
func (s *Searcher) prepare(ctx context.Context) (ready bool, err error) {
	p := s.best.Problem()
	switch {
	case s.over(ctx):
		return false, nil
	case p.Len() == 0:
		s.best.Offer(model.Assignment{})
		return false, nil
	case s.landscape != nil:
		return true, nil
	}
	shared, perThread := searchBytes(p)
	if err := limits.Reserve(ctx, "local search", shared+perThread); err != nil {
		return false, err
	}
	room := limits.Room(ctx) - shared
	s.threads = s.threads[:min(int64(len(s.threads)), max(room/perThread/2, 1))]
	s.landscape = newLandscape(ctx, p, int(min(maxTabulatedCells, max(room/64, 1<<16))))
	return s.landscape != nil, nil
}

// runInStep lets the threads meet the incumbent only between epochs, and in order, so that the run does
// not depend on their speeds.
func (s *Searcher) runInStep(ctx context.Context, work int64) error {
	ctx = parallel.WithCrew(ctx)
	unfinished, errs := func(t *thread) bool { return !t.finished }, make([]error, len(s.threads))
	for ; work > 0 && !s.over(ctx) && slices.ContainsFunc(s.threads, unfinished); work -= s.epoch {
		parallel.For(ctx, len(s.threads), len(s.threads), func(_, i int) {
			errs[i] = s.advance(ctx, s.threads[i], min(work, s.epoch))
		})
		for _, t := range s.threads {
			s.offer(t)
		}
		if err := cmp.Or(errs...); err != nil {
			return err
		}
	}
	return nil
}

// runFreely lets no thread wait for another. The first error cancels the others.
func (s *Searcher) runFreely(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, t := range s.threads {
		group.Go(func() (err error) {
			for err == nil && !s.over(ctx) && !t.finished {
				err = s.advance(ctx, t, s.epoch)
				s.offer(t)
			}
			return err
		})
	}
	return group.Wait()
}

// advance runs one epoch of a thread. A step that overruns it is paid for out of the next.
func (s *Searcher) advance(ctx context.Context, t *thread, work int64) error {
	fresh := t.state == nil
	if fresh {
		t.state = newState(s.landscape, rand.New(rand.NewPCG(s.settings.Seed, uint64(t.number))))
	}
	if t.state.done = ctx.Done(); fresh {
		t.heuristic = s.make(t.state, s.settings)
		if s.settings.Start != nil {
			t.heuristic.adopt(s.settings.Start)
		}
	}
	if cost := s.best.Cost(); cost < t.seen && int64(cost) < t.state.record.price.soft {
		t.seen = cost
		if a, found := s.best.Best(); found {
			t.heuristic.adopt(a)
		}
	}
	t.granted = min(t.granted, t.state.work, math.MaxInt64-work) + work
	for t.state.work < t.granted && !t.finished && ctx.Err() == nil && t.state.record.price.soft > int64(s.best.Bound()) {
		more, err := t.heuristic.step(ctx)
		if err != nil {
			return err
		}
		t.state.work += 16
		t.finished = !more
	}
	return nil
}

func (s *Searcher) offer(t *thread) {
	if t.state == nil {
		return
	}
	if record := t.state.record; record.price.soft < int64(s.best.Cost()) && s.best.Offer(record.values) {
		t.improvements++
	}
}
