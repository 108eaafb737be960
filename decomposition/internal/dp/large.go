package dp

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// estimateRest bounds all that is not finished, eliminating towards a bag whose vertices come last, in the
// reverse of the given order. It spends about as much as listing a few of so many assignments would.
func (s *solver) estimateRest(ctx context.Context, root int, last []int, assignments float64) *estimate {
	var factors []factor
	for i := range s.bags {
		factors = append(factors, s.bags[i].factors...)
	}
	isLast := make([]bool, s.p.Len())
	for _, v := range last {
		isLast[v] = true
	}
	order := slices.DeleteFunc(s.tree.Reroot(root).Order(), func(v int) bool { return isLast[v] || s.bags[s.home[v]].done })
	for _, v := range slices.Backward(last) {
		order = append(order, v)
	}
	count := float64(len(factors) + 1)
	e := s.estimate(ctx, factors, order, min(s.settings.EstimateCells, assignments/count, float64(s.free())/(16*count)))
	if e != nil {
		s.best.Raise(e.bound)
	}
	return e
}

// dive searches briefly for a plan, as upper bounding needs one. It runs before any bag has a list.
func (s *solver) dive(ctx context.Context) {
	var rest []int
	for _, b := range s.bags {
		if !b.done {
			rest = append(rest, b.own...)
		}
	}
	e := s.estimateRest(ctx, 0, rest, s.count(s.tree.Bags[0]))
	if e == nil || s.best.Closed() {
		return
	}
	out, end := &list{own: rest}, s.stats.Visited+s.settings.DiveLength
	j := s.newJoin(ctx, out, nil, nil, e)
	j.pause = func() bool { return s.stats.Visited < end }
	if j.descend(0, e.bound); len(out.costs) > 0 {
		out.extend(s.values)
		s.offer()
	}
}

// listBag finds the non-redundant assignments of a bag. It reports whether it came to the end.
func (s *solver) listBag(ctx context.Context, i int) bool {
	b := &s.bags[i]
	e := s.estimateRest(ctx, i, slices.Concat(b.separator, b.own), s.count(s.tree.Bags[i]))
	if e == nil || s.best.Closed() {
		return false
	}
	out := &list{separator: b.separator, own: b.own}
	sieve, due := s.newSieve(i, out), pauseEvery
	j := s.newJoin(ctx, out, b.factors, b.tries, e)
	j.pause = func() bool {
		if len(out.costs) >= due {
			sieve.run(ctx)
			due = 2*len(out.costs) + pauseEvery
		}
		s.stats.MemoryFull = out.bytes() > s.free()
		return !s.stats.MemoryFull && !s.spent()
	}
	j.descend(0, e.bound)
	if i == 0 && len(out.costs) > 0 {
		out.extend(s.values)
		s.offer()
	}
	if j.stopped {
		return false
	}
	if sieve.run(ctx); ctx.Err() != nil || !s.reserve(out.bytes()) {
		return false
	}
	s.publish(i, out)
	return true
}

// publish hands a list to the parent as factors, with a trie for what those do not hold.
func (s *solver) publish(i int, out *list) {
	floors := out.floors(s.domains, min(s.settings.EstimateCells/8, float64(s.free())/1024))
	for _, f := range floors {
		s.stats.Bytes += 8 * int64(len(f.cells))
	}
	if len(out.costs) == 0 {
		s.best.Raise(model.Forbidden)
	} else if len(floors) > 1 {
		parent := &s.bags[s.tree.Parent[i]]
		parent.tries = append(parent.tries, out.trie())
	}
	s.bags[i].list = out
	s.finish(i, len(out.costs), floors...)
}
