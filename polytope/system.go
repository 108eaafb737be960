package polytope

import (
	"context"
	"fmt"
	"io"
	"iter"
	"maps"
	"math/big"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
)

// System is a least set of equations and inequalities that describes a [Hull], or with Partial a part of one.
type System struct {
	Dimension int
	// Facets counts the members of the classes.
	Facets int
	// Partial says that there may be further classes, because the work stopped early or was a sample.
	Partial bool
	// Rays counts the random rays of a sample.
	Rays int

	*listing
}

// listing is the part of a [System] that cannot be compared.
type listing struct {
	hull      *Hull
	group     *symmetries
	cutShort  bool // whether the search for symmetries gave up somewhere
	equations []Equation
	classes   []HullClass
}

// Equation is one that all points of a [Hull] satisfy.
type Equation struct {
	*Linear
	// Row names the row of the model that it is, if there is one.
	Row string
	// Missing says that the hull has a model, whose equations do not imply this one.
	Missing bool
}

// HullClass is an orbit of facets under the symmetries of a [Hull]. Inequalities that differ by the
// equations are the same facet.
type HullClass struct {
	// Name is unique within the system.
	Name string
	// Inequality is one member in a sparse form. If the model lacks any member, it is such a one.
	Inequality *Linear
	Size       int
	// Points counts those that lie on one member.
	Points int
	// Rows names, for each member that the model has, its first row or bound.
	Rows []string
	// Implied says that Inequality is no row, and yet holds for the model's linear relaxation with the
	// hull's equations, through variables that are projected out.
	Implied bool
	// Hits counts the rays of a sample that left through a member.
	Hits int

	group *symmetries
	zeros bitset
}

// Members yields every facet of the class, starting with Inequality.
func (c HullClass) Members() iter.Seq[*Linear] {
	return func(yield func(*Linear) bool) {
		for _, f := range c.group.members(c.Inequality.slack, c.zeros) {
			if !yield(&Linear{names: c.Inequality.names, slack: f}) {
				return
			}
		}
	}
}

// Hull returns the hull that the system describes.
func (s *System) Hull() *Hull { return s.hull }

// Classes returns the classes: those whose facets hold most points first, or in a sample those with most hits.
func (s *System) Classes() []HullClass { return slices.Clone(s.classes) }

// Equations returns independent equations of the affine hull, those of the model first.
func (s *System) Equations() []Equation { return slices.Clone(s.equations) }

// Symmetries returns the order of the group that makes the classes. All is false if the search for
// symmetries gave up somewhere, so that some classes may be parts of larger ones.
func (s *System) Symmetries() (order *big.Int, all bool) { return s.group.order(), !s.cutShort }

// Facets finds the equations and all facets, in classes, by recursive adjacency decomposition. If the context
// ends or a limit is passed after some classes were found, it returns them as a partial system, together
// with the error.
func (h *Hull) Facets(ctx context.Context, settings Settings) (*System, error) {
	if err := settings.check(); err != nil {
		return nil, err
	}
	l := &lister{listing: listing{hull: h}, points: distinct(h.points)}
	spanning, err := independent(ctx, l.points, h.width, maxFacetDimension+2)
	if err == nil {
		err = checkEnumerable(len(l.points), len(spanning)-1)
	}
	if err == nil {
		l.affine, err = newAffineHull(ctx, spanning, h.width)
	}
	if err == nil {
		l.group, l.cutShort, err = h.symmetries(ctx, l.points)
	}
	if err == nil {
		err = l.sortRows(ctx)
	}
	if err != nil {
		return nil, err
	}
	l.listEquations()
	e := newEnumeration(settings, withoutCoordinates(l.points, h.width, l.affine.dependent...), len(spanning), l.group.chain)
	e.present, e.interim = l.present, func() Interim { return Interim{System: l.system(e)} }
	if err = e.run(ctx); !e.keepsResult(err) {
		return nil, err
	}
	return l.system(e), err
}

// lister turns the classes of an enumeration into those of a system.
type lister struct {
	listing
	points []point
	affine *affineHull
	rows   map[string][]rowFace // by the key of their class
	moves  []point              // equations for the search for sparse forms
}

func (l *lister) sortRows(ctx context.Context) error {
	faces, err := l.hull.facesOfRows(ctx, l.points)
	if err != nil {
		return err
	}
	l.rows = map[string][]rowFace{}
	for _, face := range slices.SortedFunc(maps.Values(faces), func(a, b rowFace) int { return a.place - b.place }) {
		if face.zeros.count() < l.affine.dimension() {
			continue
		}
		key, err := l.group.classKey(ctx, face.zeros)
		if err != nil {
			return err
		}
		l.rows[key] = append(l.rows[key], face)
	}
	return nil
}

func (l *lister) listEquations() {
	spanned := newKernel(l.hull.width)
	add := func(r constraint, missing bool) {
		f, written := r.terms.dense(l.hull.width), !r.derived && r.name != ""
		if spanned.add(r.terms) != nil {
			e := Equation{Row: r.name, Missing: missing}
			if !written {
				f, e.Row = thin(f, l.moves, walkLength(false)).makePrimitive(), ""
			}
			e.Linear = l.hull.linear(f, true)
			l.equations, l.moves = append(l.equations, e), append(l.moves, f.sparse())
		} else if written {
			l.moves = append(l.moves, r.terms)
		}
	}
	for _, r := range l.hull.rows {
		if r.equation {
			add(r, false)
		}
	}
	for _, f := range l.affine.equations {
		add(constraint{terms: f.sparse()}, l.hull.source != nil)
	}
}

// present chooses the member to show: a row as the model writes it if all are rows, and else a missing one.
func (l *lister) present(ctx context.Context, c *facetClass, thorough bool) (shown form, err error) {
	rows := l.rows[c.key]
	if len(rows) == c.size {
		return form{function: rows[0].terms.dense(l.hull.width).makePrimitive(), zeros: rows[0].zeros}, nil
	}
	const tried = 8 // The chart favours some members, whose sparse forms are easier to find.
	left := 1
	if thorough && len(l.moves) > 0 {
		left = tried
	}
	for zeros, f := range l.group.members(l.affine.expand(c.facet), c.zeros) {
		if slices.ContainsFunc(rows, func(r rowFace) bool { return slices.Equal(r.zeros, zeros) }) {
			continue
		}
		if f = thin(f, l.moves, walkLength(thorough)/2).makePrimitive(); shown.function == nil || plainer(f, shown.function) {
			shown = form{function: f, zeros: zeros}
		}
		if left--; left == 0 || ctx.Err() != nil {
			break
		}
	}
	if thorough {
		shown.implied, err = l.hull.relaxationImplies(ctx, shown.function, l.affine.equations)
	}
	return shown, err
}

// plainer reports whether f has fewer terms than g, or as many with fewer changes of sign.
func plainer(f, g vector) bool {
	minority := func(v vector) int {
		negative := 0
		for _, c := range v[1:] {
			negative -= min(c.sign(), 0)
		}
		return min(negative, v[1:].terms()-negative)
	}
	return clutter(f)+minority(f) < clutter(g)+minority(g)
}

func (l *lister) system(e *enumeration) *System {
	listed := l.listing
	for i, c := range e.sorted() {
		class := HullClass{
			Name: fmt.Sprint("class", i+1), Inequality: l.hull.linear(c.form.function, false),
			Size: c.size, Points: c.points, Implied: c.form.implied, Hits: c.hits, group: l.group, zeros: c.form.zeros,
		}
		for _, r := range l.rows[c.key] {
			class.Rows = append(class.Rows, r.name)
		}
		listed.classes = append(listed.classes, class)
	}
	return &System{Dimension: l.affine.dimension(), Facets: e.facets, Partial: !e.complete, Rays: e.shot, listing: &listed}
}

func (s *System) counts() string {
	return countsText(s.Dimension, s.Facets, len(s.classes), s.Rays, s.Partial)
}

// Standing says in words which members of the class the hull's model has.
func (c HullClass) Standing() string {
	var text string
	switch {
	case len(c.Rows) == 0:
		text = "missing from the model"
	case c.Size == 1:
		return "in the model as " + c.Rows[0]
	case len(c.Rows) == c.Size:
		return "all in the model, such as " + c.Rows[0]
	default:
		text = fmt.Sprintf("%d missing and %d in the model, such as %s", c.Size-len(c.Rows), len(c.Rows), c.Rows[0])
	}
	if c.Implied {
		text += "; its relaxation implies the one shown"
	}
	return text
}

// WriteText writes the equations and one member of each class in the names of the variables, with the counts
// as comments. [Hull.CheckFile] reads it.
func (s *System) WriteText(w io.Writer) error { return s.writeText(w, false) }

// WriteAllText is [System.WriteText] with every member of each class, unless the system is partial.
func (s *System) WriteAllText(w io.Writer) error { return s.writeText(w, !s.Partial) }

func (s *System) writeText(w io.Writer, all bool) error {
	out, modelled := &printer{w: w}, s.hull.source != nil
	out.printf("%s %s\n# %s\n", rowsSignature, rowsVersion, s.counts())
	out.printf("# %s, a group of order %v\n", input.Count(s.hull.Len(), "point"), s.group.order())
	if s.cutShort {
		out.printf("# The search for symmetries gave up, so some classes may be parts of larger ones.\n")
	}
	for i, e := range s.equations {
		if i == 0 {
			out.printf("\n")
		}
		switch out.printf("equation%d: %v", i+1, e); {
		case e.Row != "":
			out.printf("  # in the model as %s", e.Row)
		case e.Missing:
			out.printf("  # no equation of the model")
		case modelled:
			out.printf("  # from the model's equations")
		}
		out.printf("\n")
	}
	for _, c := range s.classes {
		standing, number := "", 0
		if modelled {
			standing = c.Standing()
		}
		if out.printf("\n# %s\n", classText(c.Size, standing, c.Hits)); !all {
			out.printf("%s: %v\n", c.Name, c.Inequality)
			continue
		}
		for member := range c.Members() {
			number++
			if out.printf("%s.%d: %v\n", c.Name, number, member); out.err != nil {
				return out.err
			}
		}
	}
	return out.err
}

// WriteIEQ writes the equations and every facet in PORTA's .ieq format. Of a partial system it writes one
// member of each class, under a comment that says so.
func (s *System) WriteIEQ(w io.Writer) error {
	out := &printer{w: w}
	out.openIEQ(s.hull.width-1, partialComment(s.Partial, s.counts())+s.hull.legend(), s.hull.portaPoint(0))
	for _, e := range s.equations {
		out.printf("%s\n", spellPorta(e.slack, "=="))
	}
	for _, c := range s.classes {
		for member := range c.Members() {
			if out.printf("%s\n", spellPorta(member.slack, "<=")); out.err != nil || s.Partial {
				break
			}
		}
	}
	out.printf("END\n")
	return out.err
}
