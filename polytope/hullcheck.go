package polytope

import (
	"context"
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
)

// CheckedRow is an inequality with what it is to a [Hull].
type CheckedRow struct {
	Line       int
	Inequality string
	Verdict
	// Name may be empty.
	Name string
	// Row names the first row or bound of the hull's model that gives the same facet, if there is one.
	Row string
}

// CheckFile checks each inequality of a file: in PORTA's .ieq format, or in the names of the variables as
// [System.WriteText] writes them. An equation is checked as two inequalities, except that one of a .ieq
// file is left out if all points satisfy it.
func (h *Hull) CheckFile(ctx context.Context, path string) ([]CheckedRow, error) {
	file, err := input.OpenContext(ctx, path)
	if err != nil {
		return nil, err
	}
	return h.checkText(ctx, file)
}

// Check is [Hull.CheckFile] for a text such as "x + y <= 1", with an inequality a line.
func (h *Hull) Check(ctx context.Context, text string) ([]CheckedRow, error) {
	return h.checkText(ctx, &input.File{Name: "inequality", Text: text})
}

// CheckModel checks the rows and bounds of the hull's own model, so far as they can be written in the
// hull's variables. It leaves out equations.
func (h *Hull) CheckModel(ctx context.Context) ([]CheckedRow, error) {
	rows := slices.DeleteFunc(slices.Clone(h.rows), func(r constraint) bool { return r.equation })
	if len(rows) == 0 {
		return nil, input.Usagef("there is no model with an inequality in these variables alone")
	}
	return h.checkRows(ctx, rows, h.spell)
}

func (h *Hull) checkText(ctx context.Context, file *input.File) ([]CheckedRow, error) {
	parse, spell := h.parseRows, h.spell
	if isPorta(file) {
		parse, spell = h.parsePortaRows, spellPorta
	}
	rows, err := parse(file)
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, file.Errorf(file.LastLine(), "the file holds no inequality")
	}
	return h.checkRows(ctx, rows, spell)
}

func (h *Hull) parsePortaRows(file *input.File) ([]constraint, error) {
	rows, err := parsePortaRows(file, h.width-1, func(f vector) bool {
		return !slices.ContainsFunc(h.points, func(x point) bool { return !f.at(x).isZero() })
	})
	var constraints []constraint
	for _, r := range rows {
		constraints = append(constraints, constraint{line: r.line, terms: r.values.sparse()})
	}
	return constraints, err
}

func (h *Hull) checkRows(ctx context.Context, rows []constraint, spell func(f vector, relation string) string) ([]CheckedRow, error) {
	dimension, err := h.Dimension(ctx)
	if err != nil {
		return nil, err
	}
	faces, err := h.facesOfRows(ctx, h.points)
	if err != nil {
		return nil, err
	}
	var checked []CheckedRow
	for _, r := range halves(rows) {
		f := r.terms.dense(h.width)
		answer := CheckedRow{Line: r.line, Name: r.name, Inequality: spell(f, "<=")}
		if answer.Verdict, err = h.check(ctx, f, dimension); err != nil {
			return nil, fmt.Errorf("%s: %w", answer.Inequality, err)
		}
		if answer.Facet && len(faces) > 0 {
			zeros, _ := tightPoints(f, h.points)
			answer.Row = faces[zeros.key()].name
		}
		checked = append(checked, answer)
	}
	return checked, nil
}

func (h *Hull) check(ctx context.Context, f vector, dimension int) (Verdict, error) {
	v := Verdict{Dimension: dimension, FaceDimension: -1}
	var least, denominator integer
	var tight []point
	for i, x := range h.points {
		slack := f.at(x)
		if i == 0 || slack.mul(denominator).cmp(least.mul(x[0].value)) < 0 {
			least, denominator, v.Witness = slack, x[0].value, []int{i}
		}
		if slack.isZero() {
			tight = append(tight, x)
		}
	}
	if v.Slack = ratio(least, denominator); least.sign() < 0 {
		return v, ctx.Err()
	}
	ceiling := dimension
	if len(tight) == len(h.points) {
		ceiling++
	}
	basis, err := independent(ctx, tight, h.width, ceiling)
	v.Valid, v.Witness, v.FaceDimension, v.Facet = true, nil, len(basis)-1, len(basis) == dimension && dimension > 0
	return v, err
}

// rowFace is an inequality of the model, with the points at which it is tight.
type rowFace struct {
	constraint
	zeros bitset
	place int // among the rows
}

// facesOfRows returns the model's inequalities by the key of their tight points, and the first of any that
// share them. Two facets are the same modulo the equations exactly if those points are.
func (h *Hull) facesOfRows(ctx context.Context, points []point) (map[string]rowFace, error) {
	faces := map[string]rowFace{}
	for place, r := range slices.Backward(h.rows) {
		if !r.equation {
			zeros, _ := tightPoints(r.terms.dense(h.width), points)
			faces[zeros.key()] = rowFace{r, zeros, place}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return faces, nil
}
