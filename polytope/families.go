package polytope

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// ReadFamilies reads a file in the text format, proves each inequality valid, and returns for each the
// [separation.Pattern] that separates its liftings. The error for an invalid one gives its line and an
// assignment that violates it.
//
// A family has its inequality's name, or else the file's name and the line. None is made for a relabelling
// of an earlier inequality, or for one whose graph has no cycle, which the linear relaxation implies. So
// the list may be empty.
func ReadFamilies(ctx context.Context, path string) ([]separation.Family, error) {
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	inequalities, err := parseInequalities(file, ReadSettings{})
	if err != nil {
		return nil, err
	}
	stem, _ := input.SplitName(file.Name)
	var families []separation.Family
	var patterns []*separation.Pattern
	for _, q := range inequalities {
		pattern, err := q.pattern(ctx, cmp.Or(q.Name, fmt.Sprint(stem, ":", q.Line)))
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			return nil, file.Errorf(q.Line, "%w", err)
		case pattern != nil && !slices.ContainsFunc(patterns, pattern.Equivalent):
			families, patterns = append(families, pattern), append(patterns, pattern)
		}
	}
	return families, nil
}

// pattern proves the inequality and returns its family, or nil if the linear relaxation implies it.
func (q *Inequality) pattern(ctx context.Context, name string) (*separation.Pattern, error) {
	core, onto := q.core()
	least, witness, err := core.minimum(ctx)
	if err != nil {
		return nil, err
	}
	if least.sign() < 0 {
		return nil, fmt.Errorf("%s is not valid: it is violated by %s", cmp.Or(q.Name, "the inequality"), Spell(onto.preimage(witness)))
	}
	if g := core.on.graph; len(g.Edges) == g.Vertices-g.components() {
		return nil, nil
	}
	cut, err := core.cut()
	if err != nil {
		return nil, err
	}
	return separation.NewPattern(ctx, name, cut, core.on.sizes...)
}

// preimage returns an assignment whose image is a.
func (r relabelling) preimage(a model.Assignment) model.Assignment {
	original := make(model.Assignment, len(r.vertices))
	for v, w := range r.vertices {
		if w >= 0 {
			original[v] = slices.Index(r.values[v], a[w])
		}
	}
	return original
}

// cut writes the inequality as a family does.
func (q *Inequality) cut() (separation.Inequality, error) {
	// Beyond this, a floating-point LP cannot tell a violation from rounding.
	const largest = 1_000_000
	if slices.ContainsFunc(q.slack, func(c integer) bool { return c.abs().cmp(whole(largest)) > 0 }) {
		return separation.Inequality{}, errors.New("the inequality is valid, but as a cut it may have no whole coefficient above 1,000,000")
	}
	var sum separation.Expr
	for _, t := range q.terms() {
		sum = append(sum, separation.Term{Coef: int(t.coefficient.small), U: t.u, A: t.a, V: t.v, B: t.b})
	}
	return sum.AtLeast(-int(q.slack[0].small)), nil
}

// Spell writes an assignment as the text format would: "y(1,2) = y(2,1) = 1", counting from 1.
func Spell(a model.Assignment) string {
	var text strings.Builder
	for v, d := range a {
		fmt.Fprintf(&text, "y(%d,%d) = ", v+1, d+1)
	}
	return text.String() + "1"
}
