package polytope

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/lp"
)

const (
	// maxCoefficient keeps a row usable in floating point.
	maxCoefficient = 1_000_000
	// minViolation is in units of a row's largest coefficient.
	minViolation = 1e-4
)

// partHull is the convex hull of a part of a model, plus the cone of its rays. Listing its points costs far
// more than separating from them, so one that has given a row is kept for later rounds.
type partHull struct {
	model     *linearModel // the whole
	part      []string
	variables []int // for each index here, that in the model
	points    int
	rays      []point
	affine    *affineHull
	equations []point
	list      *pointList // nil for a single point
	misses    int        // the rounds since it last gave a row
}

// hull lists the points of a part. It returns nil if there are too many, or none.
func (p *partFinder) hull(ctx context.Context, part []int, x []float64, a attempt) *partHull {
	s := &pointSearch{model: p.relaxation(part, a.coarse), kept: []int{0}, limit: a.points, budget: workPerPoint * a.points}
	h, reach := &partHull{model: p.model, part: s.model.names[1:], variables: []int{0}}, 1.0
	for k, j := range part {
		if p.allowed[j] {
			s.kept, h.variables, reach = append(s.kept, k+1), append(h.variables, j), max(reach, math.Abs(x[j]))
		}
	}
	if err := s.run(ctx); err != nil || len(s.points) == 0 || len(s.points)*len(s.rays) > 3*a.points {
		return nil
	}
	// Far along each ray, a copy of every point stands in for it.
	width, all, far := len(h.variables), s.points, whole(int64(min(4*reach, maxBound)))
	for _, ray := range s.rays {
		for _, original := range s.points {
			copied := original.dense(width)
			for _, e := range ray {
				copied[e.index] = copied[e.index].add(e.value.mul(far).mul(copied[0]))
			}
			all = append(all, copied.sparse())
		}
	}
	var err error
	if h.affine, err = newAffineHull(ctx, all, width); err != nil {
		return nil
	}
	for _, e := range h.affine.equations {
		h.equations = append(h.equations, e.sparse())
	}
	if h.points, h.rays = len(s.points), s.rays; h.affine.dimension() > 0 {
		h.list = newPointList(withoutCoordinates(all, width, h.affine.dependent...), h.affine.dimension()+1)
	}
	return h
}

// separate returns a row of the hull that a solution of the model's relaxation violates, or nil.
func (h *partHull) separate(ctx context.Context, x []float64) *MissingRow {
	local := make([]float64, len(h.variables))
	for k, j := range h.variables {
		local[k] = x[j]
	}
	f, equation := h.violated(ctx, local)
	if f == nil || slices.ContainsFunc(f[1:], func(c integer) bool { return c.abs().cmp(whole(maxCoefficient)) > 0 }) || f[0].abs().cmp(whole(1<<53)) > 0 {
		return nil
	}
	row := &MissingRow{Linear: &Linear{names: []string{""}, slack: vector{f[0]}, equation: equation}, Part: slices.Clone(h.part)}
	if row.Row.Lower, row.Row.Upper = f[0].neg().float(), math.Inf(1); equation {
		row.Row.Upper = row.Row.Lower
	}
	for _, e := range f[1:].sparse() {
		j := h.variables[e.index+1]
		row.names, row.slack = append(row.names, h.model.names[j]), append(row.slack, e.value)
		row.Row.Terms = append(row.Row.Terms, lp.Term{Var: lp.Var(j - 1), Coef: e.value.float()})
	}
	return row
}

// violated returns an equation or a facet that x violates, or nil.
func (h *partHull) violated(ctx context.Context, x []float64) (f vector, equation bool) {
	for i, e := range h.equations {
		if math.Abs(scaledSlack(e, x)) > minViolation {
			return h.affine.equations[i], true
		}
	}
	if h.list == nil {
		return nil, false
	}
	var inChart []float64
	for j, value := range x {
		if !slices.Contains(h.affine.dependent, j) {
			inChart = append(inChart, value)
		}
	}
	if f, _ = h.list.shoot(ctx, h.list.directionTo(inChart)); f == nil {
		return nil, false
	}
	f = h.affine.expand(f)
	if scaledSlack(f.sparse(), x) > -minViolation || slices.ContainsFunc(h.rays, func(ray point) bool { return f.at(ray).sign() < 0 }) {
		return nil, false
	}
	return thin(f, h.equations, thoroughWalk/4).makePrimitive(), false
}
