package polytope

import (
	"context"
	"fmt"
	"iter"
	"slices"
)

// Description is the list of the facets of a polytope, which is complete unless Partial is set.
type Description struct {
	Polytope  *Polytope
	Dimension int
	// Facets counts the members of the classes.
	Facets int
	// Classes has the trivial ones first, and then those whose facets hold most assignments. A sample has
	// those with most hits first.
	Classes []Class
	// Partial says that there may be further classes, because the work stopped early or was a sample.
	Partial bool
	// Rays counts the random rays of a sample.
	Rays int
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
	// Hits counts the rays of a sample that left through a member.
	Hits int

	group *symmetries
	zeros bitset
}

// Members yields every facet of the class.
func (c Class) Members() iter.Seq[*Inequality] {
	return func(yield func(*Inequality) bool) {
		if c.group == nil {
			return
		}
		number := 0
		for _, slack := range c.group.members(c.Inequality.slack, c.zeros) {
			if number++; !yield(&Inequality{Name: fmt.Sprintf("%s.%d", c.Inequality.Name, number), on: c.Inequality.on, slack: slack}) {
				return
			}
		}
	}
}

// Facets lists all facets by recursive adjacency decomposition. If the context ends or a limit is passed
// after some classes were found, it returns them as a partial description, together with the error.
func (p *Polytope) Facets(ctx context.Context, settings Settings) (*Description, error) {
	c := p.chart()
	if err := p.checkReach(c.width()-1, settings); err != nil {
		return nil, err
	}
	group, err := p.symmetries(ctx)
	if err != nil {
		return nil, err
	}
	var points []point
	for a := range p.assignments() {
		points = append(points, c.point(nil, a))
	}
	e := newEnumeration(settings, points, c.width(), group.chain)
	// The last coordinate is a z, whose bound is a facet by Theorem 3.4, or else a y of a product of simplices.
	e.first = make(vector, c.width())
	e.first[c.width()-1] = whole(1)
	e.present = func(_ context.Context, class *facetClass, thorough bool) (form, error) {
		q := (&Inequality{on: p, slack: c.expand(class.facet)}).thinned(walkLength(thorough))
		family, name := q.recognise()
		return form{function: q.slack, zeros: class.zeros, family: family, name: name}, nil
	}
	e.interim = func() Interim { return Interim{Description: p.description(e, group)} }
	if err = e.run(ctx); !e.keepsResult(err) {
		return nil, err
	}
	return p.description(e, group), err
}

func walkLength(thorough bool) int {
	if thorough {
		return thoroughWalk
	}
	return thoroughWalk / 20
}

func (p *Polytope) checkReach(dimension int, settings Settings) error {
	if err := settings.check(); err != nil {
		return err
	}
	if err := checkEnumerable(p.points(), dimension); err != nil {
		return err
	}
	partly := settings.OpenEnded || settings.Sample > 0 || settings.Checkpoint != ""
	if !partly && p.points() > fewPoints && dimension > wholeListDimension {
		return tooLarge("with more than %d points, the whole list of facets is out of reach past dimension %d; "+
			"ask for a part of it with a sample, a time limit or a checkpoint", fewPoints, wholeListDimension)
	}
	return nil
}

func (p *Polytope) description(e *enumeration, group *symmetries) *Description {
	d := &Description{Polytope: p, Dimension: e.root.width - 1, Facets: e.facets, Partial: !e.complete, Rays: e.shot}
	var trivial, others []Class
	for _, c := range e.sorted() {
		class := Class{
			Inequality: &Inequality{Name: c.form.name, on: p, slack: c.form.function},
			Size:       c.size, Family: c.form.family, Points: c.points, Hits: c.hits, group: group, zeros: c.zeros,
		}
		if class.Family == "trivial" && d.Rays == 0 {
			trivial = append(trivial, class)
		} else {
			others = append(others, class)
		}
	}
	d.Classes = slices.Concat(trivial, others)
	d.nameClasses()
	return d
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
