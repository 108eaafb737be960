package softac

import (
	"context"

	"github.com/freqcut/freqcut/internal/prooflog"
)

// Ascend is sequential tree-reweighted message passing (Kolmogorov, 2006): each vertex in turn takes in
// the costs of its edges, and shares them out among the edges to the vertices that are still to come.
// It stops early once four sweeps close less than a thousandth of the gap.
func (s *state[C]) Ascend(ctx context.Context, limit int64, sweeps int) bool {
	s.Interrupt(ctx.Done())
	if !s.Propagate(limit) {
		return false
	}
	checked := s.bound
	for sweep := 1; sweep <= sweeps && ctx.Err() == nil; sweep++ {
		for v := range s.vertices {
			s.relay(int32(v), true)
		}
		for v := len(s.vertices) - 1; v >= 0; v-- {
			s.relay(int32(v), false)
		}
		if s.bound >= limit {
			return false
		}
		if sweep%4 == 0 {
			if s.bound-checked <= min(limit-s.bound, s.bound)/1000 {
				break
			}
			checked = s.bound
		}
	}
	for v := range s.vertices {
		s.noteShrunk(int32(v))
	}
	feasible := s.Propagate(limit)
	s.forget()
	return feasible
}

func (s *state[C]) relay(v int32, forward bool) {
	x := &s.vertices[v]
	if x.detached || s.bound >= s.limit || s.work >= s.poll && s.interrupted() {
		return
	}
	behind, ahead := s.arcs[x.first:x.later], s.arcs[x.later:x.end]
	if !forward {
		behind, ahead = ahead, behind
	}
	var incoming, outgoing C
	for _, a := range behind {
		if y := &s.vertices[a.to]; !y.detached {
			if s.project(x, y, a.near, a.far, zeros) != 0 && s.proof != nil {
				s.proof.Project(prooflog.Arc(a.edge, v, a.to))
			}
			incoming++
		}
	}
	for _, a := range ahead {
		if !s.vertices[a.to].detached {
			outgoing++
		}
	}
	s.normalize(v)
	s.prune(v, x.Costs)
	s.forget()
	if outgoing == 0 {
		return
	}
	live, costs, shares := s.live(x), s.Cells[x.Costs:], s.Cells[s.sum:]
	for _, value := range live {
		shares[value] = costs[value] / max(incoming, outgoing)
	}
	var shared []int
	for _, a := range ahead {
		if s.vertices[a.to].detached {
			continue
		}
		if s.proof != nil {
			shared = append(shared, prooflog.Arc(a.edge, v, a.to))
		}
		shifts := s.Cells[a.near.Shift:]
		for _, value := range live {
			share := min(shares[value], s.MaxShift()-shifts[value])
			shifts[value] += share
			costs[value] -= share
		}
	}
	if s.proof != nil {
		s.proof.Share(v, int(max(incoming, outgoing)), shared)
	}
}
