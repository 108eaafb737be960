package polytope

import (
	"context"
	"encoding/binary"
	"slices"
)

// leaf records what the continuous variables can be, now that the integer ones are fixed.
func (s *pointSearch) leaf(ctx context.Context) (bool, error) {
	if len(s.late) == 0 && len(s.order) == len(s.lower)-1 {
		return true, s.record(vector{whole(1)}, nil)
	}
	rows, place, width, feasible := s.slice()
	if !feasible {
		return false, nil
	}
	s.work += len(rows) * width
	if s.budget > 0 && s.work > s.budget {
		return false, errBudget
	}
	if !slices.ContainsFunc(s.kept, func(j int) bool { return place[j] > 0 }) {
		if infeasible, err := implies(ctx, rows, point{{0, whole(-1)}}, width); infeasible || err != nil {
			return false, err
		}
		return true, s.record(vector{whole(1)}, nil)
	}
	return s.recordVertices(ctx, rows, place, width)
}

// slice returns the late rows in the variables that are not fixed, the place of each variable among those
// (0 if it is fixed), and their number plus 1. It reports false if a row without any fails.
func (s *pointSearch) slice() (rows []constraint, place []int, width int, feasible bool) {
	place, width = make([]int, len(s.lower)), 1
	for j := 1; j < len(place); j++ {
		if s.lower[j] != s.upper[j] {
			place[j] = width
			width++
		}
	}
	for _, r := range s.late {
		constant, terms := r.parts()
		left := point{{}}
		for _, e := range terms {
			if place[e.index] > 0 {
				left = append(left, entry{place[e.index], e.value})
			} else {
				constant = constant.add(e.value.mul(whole(s.lower[e.index])))
			}
		}
		if left[0].value = constant; len(left) > 1 {
			rows = append(rows, constraint{terms: left, equation: r.equation})
		} else if constant.sign() < 0 || r.equation && constant.sign() > 0 {
			return nil, nil, 0, false
		}
	}
	return rows, place, width, true
}

// recordVertices describes a slice by its vertices, rays and lines: double description with rows for points.
func (s *pointSearch) recordVertices(ctx context.Context, rows []constraint, place []int, width int) (bool, error) {
	slices.SortStableFunc(rows, func(a, b constraint) int { return rowRank(a) - rowRank(b) })
	functions := []point{{{0, whole(1)}}}
	for _, r := range halves(rows) {
		functions = append(functions, r.terms)
	}
	bounded, stop := context.WithCancel(ctx)
	defer stop()
	c, err := describe(bounded, functions, width, func(_, rays int) {
		if rays > s.limit/8+width {
			stop()
		}
	})
	if err != nil && ctx.Err() == nil {
		return false, tooLarge("its continuous variables leave more than %d vertices; project some out", s.limit/8)
	} else if err != nil {
		return false, err
	}
	if !slices.ContainsFunc(c.rays, func(v vector) bool { return v[0].sign() > 0 }) {
		return false, nil
	}
	generators := c.rays
	for _, line := range c.equations.basis {
		generators = append(generators, line, line.negated())
	}
	for _, v := range generators {
		if err := s.record(v, place); err != nil {
			return false, err
		}
	}
	return true, nil
}

// record adds a vertex or ray of a slice, as the kept variables see it, unless it is known.
func (s *pointSearch) record(v vector, place []int) error {
	p, divisor := s.scratch[:0], v[0]
	if !v[0].isZero() {
		p = append(p, entry{0, v[0]})
	}
	for k, j := range s.kept[1:] {
		var value integer
		if place != nil && place[j] > 0 {
			value = v[place[j]]
			divisor = gcd(divisor, value)
		} else if s.lower[j] != 0 {
			value = v[0].mul(whole(s.lower[j]))
		}
		if !value.isZero() {
			p = append(p, entry{k + 1, value})
		}
	}
	key := s.key[:0]
	for i := range p {
		e := &p[i]
		if !divisor.isOne() {
			e.value = e.value.quo(divisor)
		}
		if key = binary.AppendVarint(binary.AppendUvarint(key, uint64(e.index)), e.value.small); e.value.large != nil {
			key = append(e.value.large.Append(key, 16), ' ')
		}
	}
	if s.scratch, s.key = p, key; len(p) == 0 || s.seen[string(key)] {
		return nil
	}
	if s.seen[string(key)] = true; v[0].isZero() {
		s.rays = append(s.rays, slices.Clone(p))
	} else {
		s.points = append(s.points, slices.Clone(p))
	}
	if s.entries += len(p); len(s.seen) > s.limit {
		return tooLarge("the model has more than %d points; take a smaller instance, or fewer variables", s.limit)
	} else if s.entries > maxPointEntries {
		return tooLarge("the points of the model have more than %d coordinates other than 0; take a smaller instance, or fewer variables", maxPointEntries)
	}
	return nil
}
