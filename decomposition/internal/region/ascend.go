package region

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/fastmath"
)

const (
	// overshoot is how far beyond the optimum of its coordinates a small step goes. As in successive
	// over-relaxation, this carries changes through the graph in fewer sweeps.
	overshoot = 0.5
	// trust limits the logarithm of the factor that a cell may gain between evaluations, so that the
	// assignments which were left out as unlikely stay so.
	trust = 4
)

// sweep is one pass of smoothed coordinate ascent, after an evaluation with a finite bound.
func (d *Dual) sweep(ctx context.Context) {
	d.each(ctx, func(w *worker, r *region) {
		switch {
		case len(r.members) <= 1:
		case len(d.workers) == 1:
			w.equalise(r)
		case take(r.members):
			w.equalise(r)
			release(r.members)
		default:
			w.postponed = append(w.postponed, r)
		}
	})
	for _, w := range d.workers {
		for i := 0; i < len(w.postponed) && ctx.Err() == nil; i++ {
			w.equalise(w.postponed[i])
		}
		w.postponed = w.postponed[:0]
	}
}

// take reserves the holders of all the shares, or of none if another thread has one of them.
func take(shares []*share) bool {
	for i, s := range shares {
		if s.holder.taken.Swap(true) {
			release(shares[:i])
			return false
		}
	}
	return true
}

func release(shares []*share) {
	for _, s := range shares {
		s.holder.taken.Store(false)
	}
}

// equalise moves the marginals of all members of r to their geometric mean.
func (w *worker) equalise(r *region) {
	n := len(r.live)
	w.scratch = slices.Grow(w.scratch[:0], 2*n)[:2*n]
	mean, stretch := w.scratch[:n], w.scratch[n:]
	clear(mean)
	for _, s := range r.members {
		s.addLogMarginals(mean, 1/float64(len(r.members)))
		w.work += int64(len(s.index) + 4*n)
	}
	for k, target := range mean {
		largest := 0.0
		for _, s := range r.members {
			if step := math.Abs(target - s.mass[k]); step > largest {
				largest = step
			}
		}
		by := 1 + overshoot/(1+largest/2) // A long step that overshoots could lose more than it gains.
		for _, s := range r.members {
			if step := target - s.mass[k]; s.moved[k]+by*step > trust && step > 0 {
				by = max(trust-s.moved[k], 0) / step
			}
		}
		stretch[k] = by
	}
	for _, s := range r.members {
		s.step(mean, stretch)
	}
}

// addLogMarginals sets mass to the logarithms of the holder's marginals, and adds a part of them to mean.
func (s *share) addLogMarginals(mean []float64, part float64) {
	mass, belief := s.mass[:len(mean)], s.holder.belief[:len(s.index)]
	copy(mass, s.rest)
	for k, slot := range s.index {
		mass[slot] += belief[k]
	}
	total := 1e-100
	for _, m := range mass {
		total += m
	}
	s.scale = 1 / total
	for k, m := range mass {
		mass[k] = fastmath.Log(m*s.scale + 1e-100)
		mean[k] += part * mass[k]
	}
}

// step scales the holder's beliefs so that its log marginals go the given multiples of the way to mean.
func (s *share) step(mean, stretch []float64) {
	factor, moved, rest := s.mass[:len(mean)], s.moved[:len(mean)], s.rest[:len(mean)]
	for k, target := range mean {
		step := stretch[k] * (target - factor[k])
		moved[k] += step
		factor[k] = fastmath.Exp(step) * s.scale
		rest[k] *= factor[k]
	}
	belief := s.holder.belief[:len(s.index)]
	for k, slot := range s.index {
		belief[k] *= factor[slot]
	}
}
