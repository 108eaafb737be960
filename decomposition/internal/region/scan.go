package region

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/internal/fastmath"
)

// scanner visits all assignments of one region. It sets the least cost and the slacks, and lists the
// assignments within reach of the least.
type scanner struct {
	ctx    context.Context
	d      *Dual
	r      *region
	reach  float64
	offset []int // of the assigned vertices, in each share's table
	// inner has the shares that depend on the last vertex, and outer the others.
	inner, outer []int
	row          []float64
	rows         int
	stopped      bool
	work         int64
}

func (s *scanner) run(r *region) {
	s.r, r.least, r.belief = r, infinity, r.belief[:0]
	s.offset = append(s.offset[:0], make([]int, len(r.shares))...)
	s.inner, s.outer = s.inner[:0], s.outer[:0]
	for i, sh := range r.shares {
		sh.index = sh.index[:0]
		for c := range sh.slack {
			sh.slack[c] = infinity
		}
		if sh.stride[len(r.scope)-1] == 0 {
			s.outer = append(s.outer, i)
		} else {
			s.inner = append(s.inner, i)
		}
	}
	s.descend(0)
	s.keepLikely()
}

func (s *scanner) descend(depth int) {
	values := s.d.alive[s.r.scope[depth]]
	if depth == len(s.r.scope)-1 {
		s.scanRow(values)
		return
	}
	for _, a := range values {
		if s.rows++; s.rows%4096 == 0 && s.ctx.Err() != nil {
			s.stopped = true
		}
		if s.stopped {
			return
		}
		s.shift(depth, a)
		s.descend(depth + 1)
		s.shift(depth, -a)
	}
}

func (s *scanner) shift(depth, by int) {
	for i, sh := range s.r.shares {
		s.offset[i] += by * sh.stride[depth]
	}
}

// scanRow visits the values of the last vertex.
func (s *scanner) scanRow(values []int) {
	r, base := s.r, 0.0
	for _, i := range s.outer {
		base += r.shares[i].table[s.offset[i]]
	}
	if base == infinity {
		return
	}
	s.work += int64(len(values) * len(s.inner))
	s.row = slices.Grow(s.row[:0], len(values))
	row := s.row[:len(values)]
	for k := range row {
		row[k] = base
	}
	for _, i := range s.inner {
		table := r.shares[i].table[s.offset[i]:]
		for k, a := range values {
			row[k] += table[a]
		}
	}
	least := infinity
	for _, cost := range row {
		if cost < least {
			least = cost
		}
	}
	s.lowerSlacks(values, row, least)
	if r.least = min(r.least, least); least < r.least+s.reach {
		s.collect(values, row)
	}
}

func (s *scanner) lowerSlacks(values []int, row []float64, least float64) {
	for _, i := range s.outer {
		if slack := s.r.shares[i].slack; least < slack[s.offset[i]] {
			slack[s.offset[i]] = least
		}
	}
	for _, i := range s.inner {
		if s.r.shares[i].slack == nil {
			continue
		}
		slack := s.r.shares[i].slack[s.offset[i]:]
		for k, a := range values {
			if row[k] < slack[a] {
				slack[a] = row[k]
			}
		}
	}
}

func (s *scanner) collect(values []int, row []float64) {
	r := s.r
	last, limit := len(r.scope)-1, r.least+s.reach
	for k, cost := range row {
		if cost >= limit {
			continue
		}
		r.belief = append(r.belief, cost)
		for i, sh := range r.shares {
			if sh.slack != nil {
				sh.index = append(sh.index, int32(s.offset[i]+values[k]*sh.stride[last]))
			}
		}
	}
}

// keepLikely drops what was collected before the least cost was known, and turns costs into beliefs.
func (s *scanner) keepLikely() {
	r, kept, total := s.r, 0, 0.0
	if r.least == infinity {
		return
	}
	for k, cost := range r.belief {
		if cost >= r.least+s.reach {
			continue
		}
		r.belief[kept] = fastmath.Exp((r.least - cost) / s.d.temperature)
		for _, sh := range r.shares {
			if sh.slack != nil {
				sh.index[kept] = sh.index[k]
			}
		}
		total += r.belief[kept]
		kept++
	}
	r.belief, r.peak = r.belief[:kept], 1/total
	for k := range r.belief {
		r.belief[k] *= r.peak
	}
	for _, sh := range r.shares {
		if sh.slack != nil {
			sh.index = sh.index[:kept]
		}
		for c := range sh.slack {
			sh.slack[c] -= r.least
		}
	}
}
