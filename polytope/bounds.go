package polytope

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
)

const (
	// maxBound is the greatest size of a bound that counts as one.
	maxBound = 1 << 40
	// unbounded, with its sign, is the bound of a variable that has none.
	unbounded = math.MaxInt64
)

// box has whole bounds for each variable, from index 1. Those of a continuous one are rounded outwards.
type box struct{ lower, upper []int64 }

// best returns the bound at which a term with a coefficient of this sign is greatest, and whether there is one.
func (b box) best(j, sign int) (int64, bool) {
	if sign > 0 {
		return b.upper[j], b.upper[j] != unbounded
	}
	return b.lower[j], b.lower[j] != -unbounded
}

func (b box) bounded(j int) bool { return b.lower[j] != -unbounded && b.upper[j] != unbounded }

// box returns bounds that every solution keeps, so far as single rows give them.
func (m *linearModel) box(ctx context.Context) (box, error) {
	b := box{slices.Repeat([]int64{-unbounded}, len(m.names)), slices.Repeat([]int64{unbounded}, len(m.names))}
	rows := halves(m.rows)
	for gained := true; gained; {
		gained = false
		for _, r := range rows {
			if gained = b.tighten(r, m.integral) || gained; ctx.Err() != nil {
				return b, ctx.Err()
			}
		}
	}
	return b, nil
}

// tighten applies a row to the bounds, and reports whether a variable got one that it lacked.
func (b box) tighten(r constraint, integral []bool) (gained bool) {
	most, terms := r.parts()
	open := 0 // the terms that can grow without limit
	for _, e := range terms {
		if bound, finite := b.best(e.index, e.value.sign()); finite {
			most = most.add(e.value.mul(whole(bound)))
		} else {
			open++
		}
	}
	for _, e := range terms {
		others, j := most, e.index
		if bound, finite := b.best(j, e.value.sign()); finite && open == 0 {
			others = most.sub(e.value.mul(whole(bound)))
		} else if finite || open > 1 {
			continue
		}
		// The term is at least −others, so −sign·x is at most others/|coefficient|.
		size := e.value.abs()
		if !integral[j] {
			others = others.add(size).sub(whole(1))
		}
		limit := others.quo(size)
		if limit.mul(size).cmp(others) > 0 {
			limit = limit.sub(whole(1))
		}
		switch {
		case limit.abs().cmp(whole(maxBound)) > 0:
		case e.value.sign() > 0:
			gained, b.lower[j] = gained || b.lower[j] == -unbounded, max(b.lower[j], -limit.small)
		default:
			gained, b.upper[j] = gained || b.upper[j] == unbounded, min(b.upper[j], limit.small)
		}
	}
	return gained
}

// integerBox is box with both bounds for every integer variable. Where single rows give none, it asks the
// linear relaxation about ever wider ones. It reports false if that is infeasible.
func (m *linearModel) integerBox(ctx context.Context) (b box, feasible bool, err error) {
	if b, err = m.box(ctx); err != nil {
		return b, false, err
	}
	width, asked := len(m.names), false
	for j := 1; j < width; j++ {
		if !m.integral[j] || b.bounded(j) {
			continue
		}
		if !asked {
			if infeasible, err := implies(ctx, m.rows, point{{0, whole(-1)}}, width); infeasible || err != nil {
				return b, false, err
			}
		}
		asked = true
		for sign, bound := range map[int64]*int64{1: &b.upper[j], -1: &b.lower[j]} {
			for limit := int64(1); *bound == sign*unbounded && limit <= maxBound; limit *= 16 {
				holds, err := implies(ctx, m.rows, point{{0, whole(limit)}, {j, whole(-sign)}}, width)
				if err != nil {
					return b, false, err
				}
				if holds {
					*bound = sign * limit
				}
			}
		}
		if !b.bounded(j) {
			return b, false, input.Usagef("the rows do not keep the integer variable %s within ±2^40, so its values cannot be listed: give it bounds", m.names[j])
		}
	}
	return b, true, nil
}
