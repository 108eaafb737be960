package polytope

import (
	"context"
	"iter"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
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
	switch {
	case !v.Valid:
		v.Witness = witness
	case c.project(q.slack).terms() == 0:
		v.FaceDimension = v.Dimension
	case least.isZero():
		spanned, err := rank(ctx, q.face(ctx, c), c.width(), v.Dimension)
		if err != nil {
			return Verdict{}, err
		}
		v.FaceDimension, v.Facet = spanned-1, spanned == v.Dimension
	}
	return v, nil
}

// face yields the points at which the inequality is tight, all in one slice, until the context ends.
func (q *Inequality) face(ctx context.Context, c *chart) iter.Seq[point] {
	return func(yield func(point) bool) {
		var x point
		slack := q.evaluator()
		for a := range q.on.assignmentsAfter(q.on.sample()) {
			if ctx.Err() != nil {
				return
			}
			if slack(a).isZero() {
				if x = c.point(x, a); !yield(x) {
					return
				}
			}
		}
	}
}

// sample yields a fixed few random assignments. In lexicographic order the first vertex changes last, so
// that alone would reach its full rank only halfway.
func (p *Polytope) sample() iter.Seq[model.Assignment] {
	return func(yield func(model.Assignment) bool) {
		random, a := rand.New(rand.NewPCG(1, 1)), make(model.Assignment, len(p.sizes))
		for range p.points() / 256 {
			for v, size := range p.sizes {
				a[v] = random.IntN(size)
			}
			if !yield(a) {
				return
			}
		}
	}
}

// evaluator returns the slack as a function of the assignment, which visits only the edges with terms.
func (q *Inequality) evaluator() func(model.Assignment) integer {
	p := q.on
	edges := slices.DeleteFunc(lists.UpTo(len(p.graph.Edges)), func(i int) bool { return p.table(q.slack, i).terms() == 0 })
	return func(a model.Assignment) integer {
		slack := q.slack[0]
		for v, d := range a {
			slack = slack.add(q.slack[p.y(v, d)])
		}
		for _, i := range edges {
			e := p.graph.Edges[i]
			slack = slack.add(q.slack[p.z(i, a[e[0]], a[e[1]])])
		}
		return slack
	}
}

// minimum returns the least slack and the first assignment that attains it.
func (q *Inequality) minimum(ctx context.Context) (least integer, witness model.Assignment, err error) {
	if q.on.points() > maxCheckPoints {
		return least, nil, tooLarge("it has more than %d assignments, the limit for checking an inequality", maxCheckPoints)
	}
	slackAt := q.evaluator()
	for a := range q.on.assignments() {
		if err := ctx.Err(); err != nil {
			return least, nil, err
		}
		if slack := slackAt(a); witness == nil || slack.cmp(least) < 0 {
			least, witness = slack, slices.Clone(a)
		}
	}
	return least, witness, nil
}
