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

// Hull is the convex hull of any rational points: those that a PORTA .poi file lists, or those of a model.
// It never changes, so goroutines may share it.
type Hull struct {
	width  int
	points []point
	names  []string // of the variables, from index 1

	// These are set for the hull of a model only.
	source *linearModel
	kept   []int        // for each index here, that in the source
	rows   []constraint // those of the source that can be written in the variables here

	// given replaces the search for symmetries, unless it is nil.
	given []Symmetry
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
	h := &Hull{width: variables + 1, names: portaNames(variables)}
	for _, r := range rows {
		h.points = append(h.points, r.values.sparse())
	}
	return h, nil
}

// Variables returns the names of the variables. Those of a PORTA file are x1, x2 and so on.
func (h *Hull) Variables() []string { return slices.Clone(h.names[1:]) }

// Len returns the number of points.
func (h *Hull) Len() int { return len(h.points) }

// Point returns the coordinates of the point with an index below [Hull.Len].
func (h *Hull) Point(i int) []*big.Rat {
	coordinates := make([]*big.Rat, h.width)
	for j, c := range h.points[i].dense(h.width) {
		coordinates[j] = ratio(c, h.points[i][0].value)
	}
	return coordinates[1:]
}

// WritePOI writes the points in PORTA's .poi format.
func (h *Hull) WritePOI(ctx context.Context, w io.Writer) error {
	out := &printer{w: w}
	out.openPorta(h.width-1, h.legend())
	out.printf("%s\n", pointSection)
	for i := range h.points {
		if err := cmp.Or(ctx.Err(), out.err); err != nil {
			return err
		}
		out.printf("%s\n", h.portaPoint(i))
	}
	out.printf("END\n")
	return out.err
}

func (h *Hull) portaPoint(i int) string {
	var words []string
	for _, c := range h.Point(i) {
		words = append(words, c.RatString())
	}
	return strings.Join(words, " ")
}

// legend gives the names behind PORTA's x1, x2 and so on, a line each, if they differ from those.
func (h *Hull) legend() string {
	numbered := portaNames(h.width - 1)
	if slices.Equal(h.names, numbered) {
		return ""
	}
	var text strings.Builder
	for j := 1; j < h.width; j++ {
		text.WriteString(numbered[j] + " is " + spellName(h.names[j]) + "\n")
	}
	return text.String()
}

// Dimension computes the dimension by rank.
func (h *Hull) Dimension(ctx context.Context) (int, error) {
	spanned, err := rank(ctx, slices.Values(h.points), h.width, h.width)
	return spanned - 1, err
}

// distinct returns the points once each, in falling lexicographic order.
func distinct(points []point) []point {
	sorted := slices.SortedStableFunc(slices.Values(points), comparePoints)
	return slices.CompactFunc(sorted, func(a, b point) bool { return comparePoints(a, b) == 0 })
}

func comparePoints(a, b point) int {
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
}

// affineHull is the least affine space that holds some points.
type affineHull struct {
	equations []vector
	// dependent has for each equation the variable that it gives in terms of earlier ones. The other
	// variables are a chart in which the points have full dimension.
	dependent []int
	width     int
}

func newAffineHull(ctx context.Context, points []point, width int) (*affineHull, error) {
	k := newKernel(width)
	for _, x := range points {
		if k.add(x); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	a := &affineHull{equations: k.basis, width: width}
	for _, equation := range k.basis {
		terms := equation.sparse()
		a.dependent = append(a.dependent, terms[len(terms)-1].index)
	}
	return a, nil
}

func (a *affineHull) dimension() int { return a.width - 1 - len(a.equations) }

// expand writes a function of the chart in all variables.
func (a *affineHull) expand(f vector) vector {
	f = slices.Clone(f)
	for _, j := range a.dependent {
		f = slices.Insert(f, j, integer{})
	}
	return f
}

func ratio(a, b integer) *big.Rat { return new(big.Rat).SetFrac(a.big(), b.big()) }
