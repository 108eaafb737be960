package region

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/fastmath"
	"github.com/freqcut/freqcut/model"
)

const (
	// likelyReach is how many temperatures above its region's least an assignment still counts as likely.
	likelyReach = 12
	// deepest caps the exponent of a stand-in belief, far from underflow.
	deepest = 100
	// longestLeap caps an extrapolation, in temperatures, at what a few steps can take back.
	longestLeap = 20
)

// evaluate returns a lower bound on all assignments that cost less than the cutoff, which is +Inf if it
// finds that there are none. It rules out the values and cells that none of them uses, and prepares for
// sweeps at a temperature. If ctx ends it reports false, and no sweep may follow.
func (d *Dual) evaluate(ctx context.Context, temperature, momentum float64, cutoff model.Cost) (float64, bool) {
	if d.settle(ctx, momentum); ctx.Err() != nil {
		return 0, false
	}
	d.temperature = max(temperature, d.grid)
	for _, w := range d.workers {
		w.scan.ctx, w.scan.d, w.scan.reach, w.scan.stopped = ctx, d, likelyReach*d.temperature, false
	}
	if !d.each(ctx, func(w *worker, r *region) { w.scan.run(r) }) {
		return 0, false
	}
	d.bound = d.onGrid(floats(nil, []model.Cost{d.p.Constant()})[0])
	for _, r := range d.regions {
		d.bound += r.least
	}
	if d.bound == infinity {
		return d.bound, true
	}
	// Costs are whole numbers, so one below the cutoff is at most cutoff − 1.
	limit := math.Nextafter(float64(cutoff-1), infinity)
	if !d.each(ctx, func(w *worker, r *region) { d.sortCells(w, r, limit) }) {
		return 0, false
	}
	for v := range d.alive {
		d.alive[v] = slices.DeleteFunc(d.alive[v], func(a int) bool { return d.regions[v].cost[a] == infinity })
	}
	return d.bound, true
}

func (d *Dual) onGrid(x float64) float64 { return math.Floor(x/d.grid) * d.grid }

// settle writes the ascent's moves into the tables, and rounds them so that the shares of each cell add up
// exactly to at most its cost. No sum of entries from different tables passes 2^53 grid steps.
func (d *Dual) settle(ctx context.Context, momentum float64) {
	d.each(ctx, func(w *worker, r *region) {
		for _, s := range r.members[min(1, len(r.members)):] {
			for k, moved := range s.moved {
				s.table[r.live[k]] -= moved * d.temperature
			}
			s.moved = s.moved[:0]
			s.extrapolate(momentum, longestLeap*d.temperature)
			w.sum += 2 * largestFinite(s.table)
		}
	})
	total := float64(d.p.MaxCost()) + 1
	for _, w := range d.workers {
		total, w.sum = total+w.sum, 0
	}
	if ctx.Err() != nil {
		return
	}
	_, exponent := math.Frexp(total)
	d.grid = math.Ldexp(1, exponent-50)
	d.each(ctx, func(_ *worker, r *region) {
		if d.grid > 1 {
			for c, cost := range r.cost {
				r.cost[c] = d.onGrid(cost)
			}
		}
		if len(r.members) > 1 {
			d.divide(r)
		}
	})
}

// divide leaves r with the part of its cost that its parents do not hold.
func (d *Dual) divide(r *region) {
	own := r.members[0].table
	copy(own, r.cost)
	for _, s := range r.members[1:] {
		for c, cost := range r.cost {
			switch {
			case cost == infinity:
				s.table[c] = infinity
			case math.Abs(s.table[c]) < infinity:
				s.table[c] = d.onGrid(s.table[c])
				own[c] -= s.table[c]
			default: // No overflow in the ascent may reach the bound.
				s.table[c] = 0
			}
		}
	}
}

func largestFinite(table []float64) float64 {
	largest := 0.0
	for _, x := range table {
		if x = math.Abs(x); x > largest && x < infinity {
			largest = x
		}
	}
	return largest
}

// sortCells sorts the cells of r into those whose bound passes the limit, which are ruled out; those that
// no member finds likely, whose slacks are evened out here; and the live ones, which are left to the sweeps.
func (d *Dual) sortCells(w *worker, r *region, limit float64) {
	if len(r.members) <= 1 {
		return
	}
	r.live = r.live[:0]
	w.slot = slices.Grow(w.slot[:0], len(r.cost))[:len(r.cost)]
	widest := 0
	for _, s := range r.members {
		widest = max(widest, len(s.holder.shares))
	}
	for c := range r.cost {
		sum, least := 0.0, infinity
		for _, s := range r.members {
			sum, least = sum+s.slack[c], min(least, s.slack[c])
		}
		if d.bound+sum > limit {
			r.cost[c] = infinity
		}
		if least < w.scan.reach {
			w.slot[c], r.live = int32(len(r.live)), append(r.live, int32(c))
		} else if r.cost[c] < infinity {
			// A holder moves all its shares at once, so each may go only part of the way.
			for _, s := range r.members {
				s.table[c] += (sum/float64(len(r.members)) - s.slack[c]) / float64(widest)
			}
		}
	}
	for _, s := range r.members {
		d.prepare(s, w.slot)
	}
}

func (d *Dual) prepare(s *share, slot []int32) {
	for k, c := range s.index {
		s.index[k] = slot[c]
	}
	s.rest, s.moved, s.mass = s.rest[:0], s.moved[:0], s.mass[:0]
	for _, c := range s.child.live {
		rest := fastmath.Exp(-deepest)
		if depth := s.slack[c] / d.temperature; depth >= likelyReach && depth < deepest {
			rest = fastmath.Exp(-depth)
		}
		s.rest, s.moved, s.mass = append(s.rest, rest*s.holder.peak), append(s.moved, 0), append(s.mass, 0)
	}
}

// extrapolate repeats a part of the table's last change. The smoothed optimum is nearly linear in the
// temperature, so this predicts the next one; it also gathers speed along slopes that sweeps climb slowly.
func (s *share) extrapolate(momentum, limit float64) {
	if s.previous == nil {
		s.previous = slices.Clone(s.table)
	}
	for c, now := range s.table {
		if now < infinity {
			s.table[c], s.previous[c] = now+min(max(momentum*(now-s.previous[c]), -limit), limit), now
		}
	}
}
