package polytope

import (
	"cmp"
	"context"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
)

// Hull is the convex hull of any rational points, as a PORTA .poi file lists them.
type Hull struct {
	width  int
	points []point
}

// ReadHullFile reads a PORTA .poi file. It must have points and no rays.
func ReadHullFile(path string) (*Hull, error) {
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	return parseHull(file)
}

func parseHull(file *input.File) (*Hull, error) {
	variables, rows, err := parsePorta(file, pointSection)
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, file.Errorf(file.LastLine(), "the file holds no point")
	}
	h := &Hull{width: variables + 1}
	for _, r := range rows {
		h.points = append(h.points, r.values.sparse())
	}
	return h, nil
}

// Dimension computes the dimension by rank.
func (h *Hull) Dimension(ctx context.Context) (int, error) {
	spanned, err := rank(ctx, slices.Values(h.points), h.width, h.width)
	return spanned - 1, err
}

// System is a least set of equations and inequalities that describes a [Hull].
type System struct {
	Dimension int
	Facets    int

	hull *Hull
	cone *cone
}

// Facets finds the equations and all facets by double description, without the use of symmetry.
func (h *Hull) Facets(ctx context.Context, settings Settings) (*System, error) {
	spanned, err := rank(ctx, slices.Values(h.points), h.width, fewPoints) // Any more is past the limits.
	if err = cmp.Or(err, checkEnumerable(len(h.points), spanned-1)); err != nil {
		return nil, err
	}
	c, err := describe(ctx, h.sorted(), h.width, func(added, rays int) {
		if settings.Progress != nil {
			settings.Progress(Progress{Added: added, Points: len(h.points), Rays: rays})
		}
	})
	if err != nil {
		return nil, err
	}
	if spanned == 1 { // A single point has no facets.
		c.rays = nil
	}
	return &System{spanned - 1, len(c.rays), h, c}, nil
}

// sorted returns the points in falling lexicographic order.
func (h *Hull) sorted() []point {
	return slices.SortedStableFunc(slices.Values(h.points), func(a, b point) int {
		for i := 1; i < max(len(a), len(b)); i++ {
			switch {
			case i == len(b) || i < len(a) && a[i].index < b[i].index:
				return -a[i].value.sign()
			case i == len(a) || b[i].index < a[i].index:
				return b[i].value.sign()
			}
			if order := b[i].value.mul(a[0].value).cmp(a[i].value.mul(b[0].value)); order != 0 {
				return order
			}
		}
		return 0
	})
}

// WriteIEQ writes the system in PORTA's .ieq format.
func (s *System) WriteIEQ(w io.Writer) error {
	first, valid := s.hull.points[0], slices.Repeat([]string{"0"}, s.hull.width)
	for _, e := range first {
		valid[e.index] = ratio(e.value, first[0].value).RatString()
	}
	out := &printer{w: w}
	out.openIEQ(s.hull.width-1, strings.Join(valid[1:], " "))
	for _, equation := range s.cone.equations.basis {
		out.printf("%s\n", spellPorta(equation, "=="))
	}
	for _, facet := range s.cone.rays {
		out.printf("%s\n", spellPorta(facet, "<="))
	}
	out.printf("END\n")
	return out.err
}

func ratio(a, b integer) *big.Rat { return new(big.Rat).SetFrac(a.big(), b.big()) }

// CheckedRow is an inequality of a PORTA file, with what it is to a [Hull].
type CheckedRow struct {
	Line       int
	Inequality string
	Verdict
}

// CheckFile checks each inequality of a PORTA .ieq file. An equation is left out if all points satisfy it,
// and is otherwise checked as two inequalities.
func (h *Hull) CheckFile(ctx context.Context, path string) ([]CheckedRow, error) {
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	rows, err := parsePortaRows(file, h.width-1, func(f vector) bool { return len(h.zerosOf(f)) == len(h.points) })
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, file.Errorf(file.LastLine(), "the file holds no inequality")
	}
	dimension, err := h.Dimension(ctx)
	checked := make([]CheckedRow, len(rows))
	for i := 0; err == nil && i < len(rows); i++ {
		checked[i] = CheckedRow{Line: rows[i].line, Inequality: spellPorta(rows[i].values, "<=")}
		checked[i].Verdict, err = h.check(ctx, rows[i].values, dimension)
	}
	return checked, err
}

func (h *Hull) zerosOf(f vector) []point {
	return slices.DeleteFunc(slices.Clone(h.points), func(x point) bool { return !f.at(x).isZero() })
}

func (h *Hull) check(ctx context.Context, f vector, dimension int) (Verdict, error) {
	v := Verdict{Dimension: dimension, FaceDimension: -1}
	for i, x := range h.points {
		if slack := ratio(f.at(x), x[0].value); i == 0 || slack.Cmp(v.Slack) < 0 {
			v.Slack, v.Witness = slack, []int{i}
		}
	}
	if v.Slack.Sign() < 0 {
		return v, ctx.Err()
	}
	spanned, err := rank(ctx, slices.Values(h.zerosOf(f)), h.width, dimension+1)
	v.Valid, v.Witness, v.FaceDimension, v.Facet = true, nil, spanned-1, spanned == dimension && spanned > 0
	return v, err
}
