package bnb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/freqcut/freqcut/internal/softac"
	"github.com/freqcut/freqcut/model"
)

// Settings are described where they are exported, at decomposition.SearchSettings.
type Settings struct {
	Threads     int
	Seed        uint64
	MemoryLimit int64
	// Eager skips the search without a decomposition, so that small tests reach the rest.
	Eager bool
}

// Stats counts what a search has done.
type Stats struct {
	Nodes, Work            int64
	Subtrees, Cached, Open int
	MemoryFull             bool
}

// The bytes that are reckoned for a cached bound and for an open node with its decisions.
const (
	cachedBytes = 48
	nodeBytes   = 96
)

const sweeps = 200

// Search is a branch-and-bound search that can be run in slices.
type Search struct {
	best     *model.Incumbent
	settings Settings

	// The number of cached bounds and of open nodes, and the bytes that they may take.
	cached, open atomic.Int64
	room         int64
	full         atomic.Bool

	mu   sync.Mutex
	wake *sync.Cond
	// stage is nil until the first run, and is replaced once, when the work reaches promotion.
	stage     *stage
	promotion int64
	workers   []*worker
	whole     *task
	// dolls has the tasks whose inner dolls are solved.
	dolls                          []*task
	nodes, work, dollWork, ownWork int64
	diving                         int
	err                            error
}

// New prepares a search. The work starts with the first Run.
func New(best *model.Incumbent, settings Settings) *Search {
	s := &Search{best: best, settings: settings}
	s.wake = sync.NewCond(&s.mu)
	return s
}

// Run searches until the incumbent is closed, ctx ends, or about the given work has been done.
func (s *Search) Run(ctx context.Context, work int64) error {
	end := s.work + min(work, math.MaxInt64/2)
	for s.err == nil && !s.best.Closed() && ctx.Err() == nil && s.work < end {
		switch {
		case s.stage == nil:
			if !s.start(ctx) {
				return nil
			}
		case s.work >= s.promotion:
			s.promote(ctx)
		default:
			s.runWorkers(ctx, min(end, s.promotion))
		}
	}
	return s.err
}

func (s *Search) top() model.Cost { return min(s.best.Cost(), s.best.Problem().MaxCost()+1) }

// start sets up the search without a decomposition. That settles easy problems at little cost, and shows
// which edges matter in the others.
func (s *Search) start(ctx context.Context) bool {
	p := s.best.Problem()
	allowed := make([][]int, p.Len())
	for v := range allowed {
		for a := range p.Size(v) {
			allowed[v] = append(allowed[v], a)
		}
	}
	o := flatOutline(p)
	o.sortGroups(p, slices.Repeat([]float64{1}, len(p.Edges())))
	st := s.prepare(ctx, o, allowed, s.top())
	if st == nil {
		return false
	}
	s.install(st, []*node{{bound: st.root.Bound()}})
	if !s.settings.Eager {
		s.promotion = s.work + int64(tFlat)*int64(len(p.Edges())+p.Len())
	}
	return true
}

// prepare builds a stage and propagates its root. It returns nil if there is nothing to search, or no
// time or memory for it.
func (s *Search) prepare(ctx context.Context, o outline, allowed [][]int, top model.Cost) *stage {
	if top <= 0 {
		return nil
	}
	p := s.best.Problem()
	if softac.Size(p, allowed, top) > s.settings.MemoryLimit {
		s.full.Store(true)
		return nil
	}
	st := newStage(ctx, p, o, allowed, top)
	if st == nil {
		return nil
	}
	open := st.propagate(ctx, sweeps)
	s.mu.Lock()
	s.work += st.root.Work()
	s.mu.Unlock()
	if !open {
		s.best.Raise(s.best.Cost())
		return nil
	}
	s.room = s.settings.MemoryLimit - softac.Size(p, allowed, top)
	s.best.Raise(st.unscaled(st.root.Bound()))
	return st
}

// promote starts again along a tree decomposition, with what has been learnt.
func (s *Search) promote(ctx context.Context) {
	p, old, top := s.best.Problem(), s.stage, s.top()
	allowed, weights := old.allowed(), old.weights()
	o := flatOutline(p)
	if top <= mostSeparable {
		o = decompose(ctx, p, allowed, weights, s.settings.Seed)
	}
	o.sortGroups(p, weights)
	st := s.prepare(ctx, o, allowed, top)
	if ctx.Err() != nil {
		return
	}
	s.promotion = math.MaxInt64
	if st == nil {
		return
	}
	for i := range st.conflicts {
		st.conflicts[i].Store(old.conflicts[i].Load())
	}
	if tV > 0 {
		fmt.Println("promote", s.work, s.nodes, s.best.Bound(), s.best.Cost(), "root", st.unscaled(st.root.Bound()), len(st.subtrees), "own", st.subtrees[0].own)
	}
	s.install(st, []*node{{bound: st.root.Bound()}})
}

// install makes a stage the present one.
func (s *Search) install(st *stage, open []*node) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stage, s.workers, s.dolls, s.dollWork, s.ownWork = st, nil, nil, 0, 0
	s.whole = &task{subtree: st.subtrees[0]}
	for _, n := range open {
		s.whole.push(n)
	}
	s.open.Store(int64(len(open)))
	if tDoll > 0 {
		s.addDolls(s.whole)
	}
}

func (s *Search) addDolls(outer *task) {
	st := s.stage
	for _, t := range outer.subtree.children {
		doll := &task{subtree: t, parent: outer}
		// A doll that gains the whole gap closes the problem.
		doll.upper.Store(t.gathered + st.scaled(st.top) - st.root.Bound())
		doll.push(&node{bound: t.gathered})
		s.open.Add(1)
		outer.waiting++
		if s.addDolls(doll); doll.waiting == 0 {
			s.dolls = append(s.dolls, doll)
		}
	}
}

func (s *Search) runWorkers(ctx context.Context, end int64) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	for len(s.workers) < s.settings.Threads {
		s.workers = append(s.workers, newWorker(s))
	}
	var group sync.WaitGroup
	for i, w := range s.workers {
		w.done = ctx.Done()
		work := func() {
			for t, n, left := s.next(ctx, end); t != nil; t, n, left = s.next(ctx, end) {
				before := w.engine.Work()
				w.dive(t, n, left, s.crowded())
				if s.finish(w, w.engine.Work()-before+1); w.err != nil || s.best.Closed() {
					cancel()
				}
			}
		}
		if i < len(s.workers)-1 {
			group.Go(work)
		} else {
			work()
		}
	}
	group.Wait()
}

// next waits for a node to dive from, and returns it with the work that is left. The dolls get most of the
// work while there are any, since their bounds shorten the rest.
func (s *Search) next(ctx context.Context, end int64) (*task, *node, int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.work < end && ctx.Err() == nil && !s.best.Closed() {
		var t *task
		if i := slices.IndexFunc(s.dolls, func(t *task) bool { return len(t.open) > 0 }); i >= 0 {
			t = s.dolls[i]
		}
		if len(s.whole.open) > 0 && (len(s.dolls) == 0 || s.dollWork > int64(tDoll)*s.ownWork+firstAllowance) {
			t = s.whole
		}
		if t != nil {
			s.diving++
			return t, t.take(), end - s.work
		}
		if s.diving == 0 {
			s.err = errors.New("the search has no open node, but is not finished")
			break
		}
		s.wake.Wait()
	}
	return nil, nil, 0
}

// finish replaces the node of a dive by what is left of it, and raises the bounds.
func (s *Search) finish(w *worker, work int64) {
	t, st := w.task, w.stage
	s.mu.Lock()
	t.active = slices.DeleteFunc(t.active, func(n *node) bool { return n == w.from })
	for _, n := range w.reopened {
		t.push(n)
	}
	s.open.Add(int64(len(w.reopened) - 1))
	s.work, s.nodes, w.nodes = s.work+work, s.nodes+w.nodes, 0
	s.err = cmp.Or(s.err, w.err)
	var bound model.Cost
	if t.isDoll() {
		s.dollWork += work
		bound = st.unscaled(s.advanceDoll(t))
	} else {
		s.ownWork += work
		bound = st.unscaled(min(t.least(), st.scaled(st.top)))
	}
	s.mu.Unlock()
	s.raise(bound)
	s.mu.Lock()
	s.diving--
	s.wake.Broadcast()
	s.mu.Unlock()
}

// raise passes on a bound. One that reaches top leaves no assignment below the incumbent's cost.
func (s *Search) raise(bound model.Cost) {
	if bound >= s.stage.top {
		bound = model.Forbidden
	}
	s.best.Raise(bound)
}

// advanceDoll records the progress of a doll, and returns the bound that follows for the whole problem.
func (s *Search) advanceDoll(t *task) int64 {
	upper := t.upper.Load()
	bound := s.stage.raiseDoll(t.subtree, min(t.least(), upper))
	if t.subtree.doll.Load() >= upper {
		s.open.Add(-int64(len(t.open)))
		t.open = nil
	}
	if t.done() {
		if tV > 1 {
			fmt.Println("doll", t.subtree.first, t.subtree.own, t.subtree.end, "sep", len(t.subtree.separator), s.stage.unscaled(t.subtree.gathered), s.stage.unscaled(upper), "work", s.work, s.nodes, s.stage.unscaled(bound))
		}
		s.dolls = slices.DeleteFunc(s.dolls, func(other *task) bool { return other == t })
		if t.parent.waiting--; t.parent.waiting == 0 && t.parent.isDoll() {
			s.dolls = append(s.dolls, t.parent)
		}
	}
	return bound
}

// crowded reports whether the memory is used up. Then no bound is added to the caches, and dives run to
// their end.
func (s *Search) crowded() bool {
	crowded := s.cached.Load()*cachedBytes+s.open.Load()*nodeBytes >= s.room
	if crowded {
		s.full.Store(true)
	}
	return crowded
}

func (s *Search) learn(t *subtree, key uint64, k knowledge) {
	if t.learn(key, k, !s.crowded()) {
		s.cached.Add(1)
	}
}

// Stats returns the counts so far.
func (s *Search) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := Stats{Nodes: s.nodes, Work: s.work, Cached: int(s.cached.Load()), MemoryFull: s.full.Load()}
	if s.stage != nil {
		stats.Subtrees = len(s.stage.subtrees) - 1
		if !s.best.Closed() {
			stats.Open = len(s.whole.open) + len(s.whole.active)
		}
	}
	return stats
}
