package discover

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/polytope"
	"github.com/freqcut/freqcut/separation"
)

// catalogue has what all instances share.
type catalogue struct {
	Settings
	outcomes []Outcome
	// classes has those to report, in the order in which they were found.
	classes []*class
	// byKey also has the classes of the chosen families. A pattern that failed its proof is there as nil.
	byKey map[string]*class
	began time.Time
}

type class struct {
	Class
	pattern *separation.Pattern
	// chosen says that one of the chosen families has these inequalities.
	chosen bool
}

func newCatalogue(settings Settings, instances []*model.Instance) *catalogue {
	c := &catalogue{Settings: settings, byKey: map[string]*class{}, began: time.Now()}
	for _, in := range instances {
		c.outcomes = append(c.outcomes, Outcome{Instance: in, Linear: math.NaN(), Stall: math.NaN(), Cost: model.Forbidden, Stopped: Interrupted})
	}
	return c
}

// file opens the class of an inequality, and returns it. That is nil unless the inequality is proved to be a facet
// which the linear relaxation lacks.
func (c *catalogue) file(ctx context.Context, key string, q *polytope.Inequality) (*class, error) {
	q, err := q.Canonical(ctx)
	if err != nil {
		return nil, err
	}
	verdict, err := q.Check(ctx)
	if err != nil || !verdict.Facet {
		c.byKey[key] = nil
		return nil, err
	}
	for slices.ContainsFunc(c.classes, func(old *class) bool { return old.Inequality.Name == q.Name }) {
		q.Name += "'" // The hashes of two classes begin alike.
	}
	pattern, err := q.Pattern(ctx)
	if err != nil || pattern == nil {
		c.byKey[key] = nil
		return nil, err
	}
	filed := &class{Class: Class{Inequality: q, Family: q.Family(), Gains: make([]float64, len(c.outcomes))}, pattern: pattern}
	if filed.chosen = slices.ContainsFunc(c.Families, filed.belongsTo); !filed.chosen {
		c.classes = append(c.classes, filed)
	}
	c.byKey[key] = filed
	return filed, nil
}

func (c *class) belongsTo(family separation.Family) bool {
	triangle := c.Family == "cycle" && len(c.Inequality.Polytope().Domains()) == 3
	switch f := family.(type) {
	case separation.Triangle:
		return triangle
	case separation.Cycle:
		return c.Family == "cycle"
	case separation.CliqueCycle, separation.Cut, separation.GeneralizedCut:
		return triangle || c.Family == "clique-cycle"
	case *separation.Pattern:
		return f.Equivalent(c.pattern)
	}
	return false
}

// result returns a copy of all that is known, with the classes in their order.
func (c *catalogue) result() *Result {
	r := &Result{Outcomes: slices.Clone(c.outcomes), LP: c.Engine.Name, Time: time.Since(c.began)}
	for _, filed := range c.classes {
		copied := filed.Class
		copied.Gains = slices.Clone(filed.Gains)
		r.Classes = append(r.Classes, copied)
	}
	slices.SortStableFunc(r.Classes, func(a, b Class) int { return cmp.Or(cmp.Compare(r.merit(b), r.merit(a)), b.Violated-a.Violated) })
	return r
}

// merit adds up a class's shares of the gaps, since the instances' costs cannot be compared. Where an instance has
// no gap, it takes the share of the gain.
func (r *Result) merit(c Class) float64 {
	sum := 0.0
	for i, o := range r.Outcomes {
		share := o.GapClosed(c.Gains[i])
		if math.IsNaN(share) {
			share = c.Gains[i] / (o.Bound - o.Stall)
		}
		if share > 0 {
			sum += share
		}
	}
	return sum
}
