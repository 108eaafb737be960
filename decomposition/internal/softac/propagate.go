package softac

import (
	"math"

	"github.com/freqcut/freqcut/decomposition/internal/minplus"
	"github.com/freqcut/freqcut/internal/prooflog"
	"github.com/freqcut/freqcut/model"
)

// zeros is the offset of the vector of zeros.
const zeros = 0

func (s *state[C]) Exclude(v int, low, high int32) bool {
	x := &s.vertices[v]
	live, hit := s.live(x), 0
	for _, a := range live {
		if low <= a && a < high {
			hit++
		}
	}
	if hit == 0 || hit == len(live) {
		return hit == 0
	}
	for i := len(live) - 1; i >= 0; i-- {
		if low <= live[i] && live[i] < high {
			s.remove(int32(v), i)
		}
	}
	s.noteShrunk(int32(v))
	s.normalize(int32(v))
	return true
}

func (s *state[C]) Propagate(limit int64) bool {
	s.limit = limit
	prunedAt := int64(math.MinInt64)
	// Existential consistency can take as many steps as the bound has units, so its effort is limited.
	patience := s.work + min(32*int64(len(s.arcs)), 1<<21)
	for s.bound < limit {
		if s.work >= s.poll && s.interrupted() {
			return true
		}
		if last := len(s.shrunk) - 1; last >= 0 {
			v := s.shrunk[last]
			s.shrunk = s.shrunk[:last]
			s.supportLater(v)
		} else if v := s.raised.pop(); v >= 0 {
			s.supportEarlier(v)
		} else if prunedAt < s.bound {
			prunedAt = s.bound
			s.Prune(s.focus, limit)
		} else if v := s.doubted.pop(); v < 0 {
			return true
		} else if s.work < patience {
			s.supportVertex(v)
		}
	}
	return false
}

func (s *state[C]) Interrupt(done <-chan struct{}) { s.done = done }

func (s *state[C]) interrupted() bool {
	select {
	case <-s.done:
		return true
	default:
		s.poll = s.work + 1024
		return false
	}
}

func (s *state[C]) Prune(vertices []int32, limit int64) bool {
	s.limit = limit
	before := len(s.changes)
	for _, v := range vertices {
		s.prune(v, s.vertices[v].Costs)
	}
	return len(s.changes) > before
}

// slack is the cost at which a value is of no use.
func (s *state[C]) slack() C { return C(max(min(s.limit-s.bound, int64(s.Ceiling)+1), 0)) }

// normalize moves the least cost of v to the bound.
func (s *state[C]) normalize(v int32) {
	x := &s.vertices[v]
	costs, least := s.Cells[x.Costs:], s.Ceiling
	for _, a := range s.live(x) {
		least = min(least, costs[a])
	}
	if least > 0 && s.bound < int64(model.Forbidden) { // No limit is that high, and the sum must not wrap.
		s.lower(v, least)
		s.changes = append(s.changes, change[C]{v, least})
		if s.proof != nil {
			s.proof.Normalise(v)
		}
	}
}

// prune removes the values of v that the given vector prices at the slack or more. One of them must be
// priced at 0.
func (s *state[C]) prune(v, vector int32) {
	x := &s.vertices[v]
	if !x.focused || s.bound >= s.limit {
		return
	}
	costs, live, slack := s.Cells[vector:], s.live(x), s.slack()
	for i := len(live) - 1; i >= 0; i-- {
		if costs[live[i]] >= slack {
			s.remove(v, i)
		}
	}
	if int(x.Live) == len(live) {
		return
	}
	s.noteShrunk(v)
	if s.proof != nil && vector == s.sum {
		s.proof.Probe(v)
	} else if s.proof != nil {
		s.proof.Prune(v)
	}
}

// project moves to x what it can from an edge to y, counting the given vector as costs of y.
func (s *state[C]) project(x, y *vertex, near, far minplus.Side, extra int32) minplus.Effect {
	s.work++
	s.reserve()
	effect := s.Project(&x.Vertex, &y.Vertex, near, far.Shift, extra, s.logged, s.slack())
	if effect != 0 {
		s.record(x, near.Shift)
	}
	return effect
}

// react follows up a projection from an edge to v.
func (s *state[C]) react(v, edge int32, effect minplus.Effect) {
	if effect&minplus.Raised != 0 {
		s.raised.add(v)
	}
	if effect&minplus.Unsupported != 0 {
		s.culprit = edge
		s.normalize(v)
	}
	if effect&minplus.Excess != 0 {
		s.prune(v, s.vertices[v].Costs)
	}
}

// supportLater gives each value of the later neighbours of v a value of v with which it pays nothing.
// If v has one value it serves the earlier neighbours too, and is done with its edges.
func (s *state[C]) supportLater(v int32) {
	x := &s.vertices[v]
	x.shrunk = false
	first := x.later
	if x.Live == 1 {
		x.detached, first = true, x.first
	} else {
		s.raised.add(v)
	}
	for i := first; i < x.end && s.bound < s.limit; i++ {
		a := &s.arcs[i]
		if y := &s.vertices[a.to]; !y.detached {
			effect := s.project(y, x, a.far, a.near, zeros)
			if s.proof != nil && effect != 0 {
				s.proof.Project(prooflog.Arc(a.edge, a.to, v))
			}
			if effect > minplus.Moved {
				s.react(a.to, a.edge, effect)
			}
		}
	}
}

// supportEarlier gives each value of the earlier neighbours of v a full support: a value of v that costs
// nothing and with which it pays nothing.
func (s *state[C]) supportEarlier(v int32) {
	x := &s.vertices[v]
	if x.detached {
		return
	}
	for i := x.first; i < x.later && s.bound < s.limit; i++ {
		a := &s.arcs[i]
		y := &s.vertices[a.to]
		if y.detached {
			continue
		}
		if effect := s.project(y, x, a.far, a.near, x.Costs); effect != 0 {
			if s.proof != nil {
				s.proof.Pull(prooflog.Arc(a.edge, a.to, v))
			}
			s.settle(v, a.edge, y, a.near, a.far)
			s.react(a.to, a.edge, effect)
		}
	}
	s.doubted.add(v)
	for i := x.later; i < x.end; i++ {
		s.doubted.add(s.arcs[i].to)
	}
}

// settle follows a projection to y that counted on the costs of v. That leaves negative penalties on the
// edge, and projecting those back takes from v just what is needed.
func (s *state[C]) settle(v, edge int32, y *vertex, near, far minplus.Side) {
	if effect := s.project(&s.vertices[v], y, near, far, zeros); effect > minplus.Moved {
		s.react(v, edge, effect)
	}
}

// supportVertex looks for a free value of v with a full support on every edge, and raises the bound if
// there is none. The edges to later vertices already have them.
func (s *state[C]) supportVertex(v int32) {
	x := &s.vertices[v]
	if x.detached || s.supported(x) {
		return
	}
	sums := s.Cells[s.sum:]
	copy(sums[x.Low:x.High], s.Cells[x.Costs+x.Low:])
	for i := x.first; i < x.later; i++ {
		a := &s.arcs[i]
		if y := &s.vertices[a.to]; !y.detached {
			s.work++
			s.Accumulate(&x.Vertex, &y.Vertex, a.near, a.far.Shift, y.Costs, s.sum)
		}
	}
	least := s.Ceiling + 1
	for _, a := range s.live(x) {
		if sums[a] < least {
			x.preferred, least = a, sums[a]
		}
	}
	if least == 0 {
		s.prune(v, s.sum)
	} else if int64(least)*4 >= s.scale {
		s.gather(v, x.first, x.later)
		s.raised.add(v)
		s.prune(v, x.Costs)
	}
}

// gather gives the values of v full supports on the given arcs, and normalizes v.
func (s *state[C]) gather(v, first, end int32) {
	x := &s.vertices[v]
	for i := first; i < end; i++ {
		a := &s.arcs[i]
		y := &s.vertices[a.to]
		if y.detached {
			continue
		}
		if effect := s.project(x, y, a.near, a.far, y.Costs); effect != 0 {
			if s.proof != nil {
				s.proof.Pull(prooflog.Arc(a.edge, v, a.to))
			}
			s.settle(a.to, a.edge, x, a.far, a.near)
			if effect&minplus.Raised != 0 {
				s.culprit = a.edge
			}
		}
	}
	s.normalize(v)
}

// supported reports whether the preferred value of x is free, and fully supported by the earlier vertices.
func (s *state[C]) supported(x *vertex) bool {
	cells, value := s.Cells, x.preferred
	if cells[x.Costs+value] != 0 {
		return false
	}
arcs:
	for i := x.first; i < x.later; i++ {
		a := &s.arcs[i]
		y := &s.vertices[a.to]
		if y.detached {
			continue
		}
		row, shift := s.Tables[a.far.Table+value*y.Size:], cells[a.near.Shift+value]
		if b := a.support; cells[y.Costs+b]|(row[b]+shift+cells[a.far.Shift+b]) == 0 {
			continue
		}
		for _, b := range s.live(y) {
			if cells[y.Costs+b]|(row[b]+shift+cells[a.far.Shift+b]) == 0 {
				a.support = b
				continue arcs
			}
		}
		return false
	}
	return true
}
