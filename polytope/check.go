package polytope

import (
	"context"
	"iter"
	"math/big"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// Verdict says what an inequality is to a polytope.
type Verdict struct {
	Valid bool
	Facet bool
	// Dimension is that of the polytope.
	Dimension int
	// FaceDimension is that of the points at which a valid inequality is tight. It is -1 if there are
	// none, or if the inequality is not valid.
	FaceDimension int
	// Slack is the least value of the left side minus the right, in the integer form that String prints.
	// It is negative if the inequality is not valid.
	Slack *big.Rat
	// Witness is an assignment that violates the inequality most, or nil. For a [Hull] it has one
	// element, the index of the point.
	Witness model.Assignment
}

// Check decides by enumeration whether the inequality is valid, and by rank whether it is a facet.
func (q *Inequality) Check(ctx context.Context) (Verdict, error) {
	least, witness, err := q.minimum(ctx)
	if err != nil {
		return Verdict{}, err
	}
	c := q.on.chart()
	v := Verdict{Valid: least.sign() >= 0, Dimension: c.width() - 1, FaceDimension: -1, Slack: new(big.Rat).SetInt(least.big())}
	f := c.project(q.slack)
	switch {
	case !v.Valid:
		v.Witness = witness
	case f.terms() == 0:
		v.FaceDimension = v.Dimension
	case least.isZero():
		spanned, err := rank(ctx, c.zerosOf(ctx, f), c.width(), v.Dimension)
		if err != nil {
			return Verdict{}, err
		}
		v.FaceDimension, v.Facet = spanned-1, spanned == v.Dimension
	}
	return v, nil
}

// zerosOf yields the points at which f vanishes, all in one slice, until the context ends.
func (c *chart) zerosOf(ctx context.Context, f vector) iter.Seq[point] {
	return func(yield func(point) bool) {
		var x point
		for a := range c.on.assignments() {
			if x = c.point(x, a); ctx.Err() != nil || f.at(x).isZero() && !yield(x) {
				return
			}
		}
	}
}

// minimum returns the least slack and the first assignment that attains it.
func (q *Inequality) minimum(ctx context.Context) (least integer, witness model.Assignment, err error) {
	if q.on.points() > maxCheckPoints {
		return least, nil, tooLarge("it has more than %d assignments, the limit for checking an inequality", maxCheckPoints)
	}
	var x point
	for a := range q.on.assignments() {
		if err := ctx.Err(); err != nil {
			return least, nil, err
		}
		x = q.on.appendPoint(x[:0], a)
		if slack := q.slack.at(x); witness == nil || slack.cmp(least) < 0 {
			least, witness = slack, slices.Clone(a)
		}
	}
	return least, witness, nil
}
