package polytope

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
)

// Settings steer an enumeration of facets. The zero value works.
type Settings struct {
	// Plain runs one double description over all points, and uses symmetry only to group the facets.
	// It is slower, and serves to confirm a result by a second route.
	Plain bool
	// Progress, if not nil, is called often from the calling goroutine, and must be quick.
	Progress func(Progress)
}

// Progress is the state of an enumeration.
type Progress struct {
	// Facets and Classes count those found so far; the neighbours of Finished classes are all known.
	Facets, Classes, Finished int
	// The running double description has added Added of its Points points, and holds Rays inequalities.
	Added, Points, Rays int
}

// Description is the complete list of the facets of a polytope.
type Description struct {
	Polytope  *Polytope
	Dimension int
	Facets    int
	// Classes has the trivial ones first, and then those whose facets hold most assignments.
	Classes []Class
}

// Class is an orbit of facets under the automorphisms of the graph and the permutations of each domain.
// Inequalities that differ by the model's equations are the same facet.
type Class struct {
	// Inequality is one member in a sparse form. Its name is unique within the description.
	Inequality *Inequality
	Size       int
	// Family is as [Inequality.Family] returns.
	Family string
	// Points counts the assignments that lie on one member.
	Points int

	group *group
	steps []step
}

// Members yields every facet of the class.
func (c Class) Members() iter.Seq[*Inequality] {
	return func(yield func(*Inequality) bool) {
		p := c.Inequality.on
		var slack func(member int) vector
		slack = func(member int) vector {
			if member == 0 {
				return c.Inequality.slack
			}
			s := c.steps[member]
			return p.pullBack(c.group.generators[s.generator], p, slack(s.parent))
		}
		for member := range c.steps {
			if !yield(&Inequality{Name: fmt.Sprintf("%s.%d", c.Inequality.Name, member+1), on: p, slack: slack(member)}) {
				return
			}
		}
	}
}

// Facets lists all facets by adjacency decomposition (Christof and Reinelt): double description finds the
// ridges of one facet of each class, and turning about a ridge gives the facet beyond it. Facets are
// connected through ridges, so none is missed.
func (p *Polytope) Facets(ctx context.Context, settings Settings) (*Description, error) {
	c := p.chart()
	if err := checkEnumerable(p.points(), c.width()-1); err != nil {
		return nil, err
	}
	e := &enumeration{chart: c, group: p.group(), seen: map[string]struct{}{}, progress: settings.Progress}
	for a := range p.assignments() {
		e.points = append(e.points, c.point(nil, a))
	}
	run := e.decompose
	if settings.Plain {
		run = e.describeWhole
	}
	if c.width() > 1 { // A single point has no facets.
		if err := run(ctx); err != nil {
			return nil, err
		}
	}
	return e.description(ctx)
}

type enumeration struct {
	chart    *chart
	points   []point
	group    *group
	seen     map[string]struct{} // the points of each facet found
	found    []foundClass        // the finished ones first
	finished int
	progress func(Progress)
}

type foundClass struct {
	facet vector
	zeros bitset
	steps []step
}

func (e *enumeration) describe(ctx context.Context, points []point) (*cone, error) {
	return describe(ctx, points, e.chart.width(), func(added, rays int) {
		if e.progress != nil {
			e.progress(Progress{len(e.seen), len(e.found), e.finished, added, len(points), rays})
		}
	})
}

func (e *enumeration) describeWhole(ctx context.Context) error {
	c, err := e.describe(ctx, e.points)
	for i := 0; err == nil && i < len(c.rays); i++ {
		err = e.record(ctx, c.rays[i])
	}
	if err == nil && len(e.seen) != len(c.rays) {
		return fmt.Errorf("internal error: %d facets have orbits of %d in all", len(c.rays), len(e.seen))
	}
	return err
}

func (e *enumeration) decompose(ctx context.Context) error {
	err := e.record(ctx, e.firstFacet())
	for ; err == nil && e.finished < len(e.found); e.finished++ {
		// Facets with few points are the cheap ones, and reveal most classes early.
		slices.SortStableFunc(e.found[e.finished:], func(a, b foundClass) int { return a.zeros.count() - b.zeros.count() })
		err = e.recordNeighbours(ctx, e.found[e.finished])
	}
	return err
}

// firstFacet returns the bound on the last coordinate. That is a z, whose bound is a facet by Theorem 3.4,
// or else a y of a product of simplices.
func (e *enumeration) firstFacet() vector {
	facet := make(vector, e.chart.width())
	facet[len(facet)-1] = whole(1)
	return facet
}

func (e *enumeration) recordNeighbours(ctx context.Context, class foundClass) error {
	var on, off []point
	var heights []integer
	for i, x := range e.points {
		if class.zeros.has(i) {
			on = append(on, x)
		} else {
			off, heights = append(off, x), append(heights, class.facet.at(x))
		}
	}
	ridges, err := e.describe(ctx, on)
	for i := 0; err == nil && i < len(ridges.rays); i++ {
		// ridge − λ·facet stays valid up to the least ratio of the two over the points off the facet.
		ridge := ridges.rays[i]
		value, height := ridge.at(off[0]), heights[0]
		for k, x := range off {
			if v := ridge.at(x); v.mul(height).cmp(value.mul(heights[k])) < 0 {
				value, height = v, heights[k]
			}
		}
		err = e.record(ctx, ridge.cancel(ridge, value, class.facet, height))
	}
	return err
}

// record opens a class for a facet unless it belongs to a known one.
func (e *enumeration) record(ctx context.Context, facet vector) error {
	zeros := newBitset(len(e.points))
	for i, x := range e.points {
		if facet.at(x).isZero() {
			zeros.set(i)
		}
	}
	if _, found := e.seen[string(zeros.appendKey(nil))]; found {
		return ctx.Err()
	}
	steps, err := e.group.orbit(ctx, zeros, e.seen)
	e.found = append(e.found, foundClass{facet, zeros, steps})
	return err
}

func (e *enumeration) description(ctx context.Context) (*Description, error) {
	p := e.chart.on
	d := &Description{Polytope: p, Dimension: e.chart.width() - 1, Facets: len(e.seen)}
	slices.SortStableFunc(e.found, func(a, b foundClass) int {
		return cmp.Or(b.zeros.count()-a.zeros.count(), len(a.steps)-len(b.steps))
	})
	var trivial, others []Class
	for _, found := range e.found {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		q := (&Inequality{on: p, slack: e.chart.expand(found.facet)}).sparse()
		class := Class{Inequality: q, Size: len(found.steps), Points: found.zeros.count(), group: e.group, steps: found.steps}
		if class.Family, q.Name = q.recognise(); class.Family == "trivial" {
			trivial = append(trivial, class)
		} else {
			others = append(others, class)
		}
	}
	d.Classes = slices.Concat(trivial, others)
	d.nameClasses()
	return d, nil
}

// nameClasses numbers the classes of no family, and those that would repeat a name.
func (d *Description) nameClasses() {
	uses := map[string]int{}
	for i, class := range d.Classes {
		q := class.Inequality
		if uses[q.Name]++; q.Name == "" {
			q.Name = fmt.Sprint("class-", i+1)
		} else if uses[q.Name] > 1 {
			q.Name = fmt.Sprint(q.Name, "_", uses[q.Name])
		}
	}
}
