package polytope

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/lp"
)

// ModelSettings say which polytope of a model is meant. The zero value means that in all its variables.
type ModelSettings struct {
	// Variables are the names to project onto. In a name, * stands for any text and ? for one character.
	Variables []string
	// Progress, if not nil, is called often with the number of points so far, and must be quick.
	Progress func(points int)
}

// ModelHull returns the convex hull of the solutions of a small mixed-integer model, projected onto some of
// its variables. The objective plays no part.
//
// It enumerates the values of the integer variables, which the rows or their own bounds must limit. For each,
// a continuous variable that is projected out needs only some feasible value, and those that are kept add
// the vertices of what is left. A coefficient means the shortest decimal that gives it, so 0.1 is 1/10;
// see [Hull.Notes] for longer ones. All else is exact.
func ModelHull(ctx context.Context, source *lp.Model, settings ModelSettings) (*Hull, error) {
	if err := checkColumns(len(source.Columns)); err != nil {
		return nil, err
	}
	m, err := newLinearModel(source)
	if err != nil {
		return nil, err
	}
	return m.hull(ctx, settings)
}

// ReadModelFile is [ModelHull] for an LP or MPS file, or for a PORTA .ieq file, whose variables are all
// integer and lie within its LOWER_BOUNDS and UPPER_BOUNDS. The path "-" is standard input.
func ReadModelFile(ctx context.Context, path string, settings ModelSettings) (*Hull, error) {
	file, err := input.OpenContext(ctx, path)
	if err != nil {
		return nil, err
	}
	m, err := parseModel(ctx, file)
	if err != nil {
		return nil, err
	}
	h, err := m.hull(ctx, settings)
	if fault, ok := errors.AsType[*input.Error](err); ok {
		return nil, file.Errorf(0, "%w", fault.Err)
	}
	return h, err
}

// Notes has the remarks of a model file's reader. It also lists numbers taken for a simple fraction,
// as 0.3333333333333333 is for 1/3, and those like 0.333333 that look like one but were taken as written.
func (h *Hull) Notes() []string {
	if h.source == nil {
		return nil
	}
	return slices.Clone(h.source.notes)
}

func checkColumns(columns int) error {
	switch {
	case columns == 0:
		return input.Usagef("the model has no variables")
	case columns > maxVariables:
		return tooLarge("the model has %d variables, and the limit is %d", columns, maxVariables)
	}
	return nil
}

func (m *linearModel) hull(ctx context.Context, settings ModelSettings) (*Hull, error) {
	if err := checkColumns(len(m.names) - 1); err != nil {
		return nil, err
	}
	kept, err := m.choose(settings.Variables)
	if err != nil {
		return nil, err
	}
	s := &pointSearch{model: m, kept: kept, limit: maxFacetPoints, progress: settings.Progress}
	if err := s.run(ctx); err != nil {
		return nil, err
	}
	if len(s.points) == 0 {
		return nil, input.Usagef("the model has no solution, so its polytope is empty")
	}
	if len(s.rays) > 0 {
		return nil, input.Usagef("%s is unbounded, and freqcut works on polytopes only: give it bounds, or leave it out of the variables",
			m.names[kept[s.rays[0][0].index]])
	}
	h := &Hull{width: len(kept), points: distinct(s.points), source: m, kept: kept}
	for _, j := range kept {
		h.names = append(h.names, m.names[j])
	}
	h.rows, err = m.rowsIn(ctx, kept)
	return h, err
}

// rowsIn returns the rows that have only the kept variables, once the model's equations have replaced others.
// Those that are written so come first.
func (m *linearModel) rowsIn(ctx context.Context, kept []int) ([]constraint, error) {
	width := len(m.names)
	isKept := make([]bool, width)
	for _, j := range kept {
		isKept[j] = true
	}
	foreign := func(terms point) int { return slices.IndexFunc(terms, func(e entry) bool { return !isKept[e.index] }) }
	var pivots []vector
	var replaced []int
	reduce := func(r constraint) vector {
		f := r.terms.dense(width)
		for i, j := range replaced {
			if !f[j].isZero() {
				f.cancel(f, f[j], pivots[i], pivots[i][j])
			}
		}
		return f
	}
	for _, r := range m.rows {
		if !r.equation || foreign(r.terms) < 0 {
			continue
		}
		f := reduce(r)
		if terms := f.sparse(); foreign(terms) >= 0 {
			e := terms[foreign(terms)]
			if e.value.sign() < 0 {
				f = f.negated()
			}
			pivots, replaced = append(pivots, f), append(replaced, e.index)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	var written, derived []constraint
	for _, r := range m.rows {
		list := &written
		if foreign(r.terms) >= 0 {
			list, r.terms, r.derived = &derived, reduce(r).sparse(), true
		}
		if _, variables := r.parts(); foreign(r.terms) < 0 && len(variables) > 0 {
			r.terms = slices.Clone(r.terms)
			for i, e := range r.terms {
				r.terms[i].index, _ = slices.BinarySearch(kept, e.index)
			}
			*list = append(*list, r)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return append(written, derived...), nil
}

// maxImpliedVariables is the size of the largest model whose relaxation is asked about a facet.
const maxImpliedVariables = 200

// relaxationImplies reports whether f ≥ 0 follows from the rows of the model and some more equations.
// Without variables that are projected out, only a row can imply a facet, and the answer is not computed.
func (h *Hull) relaxationImplies(ctx context.Context, f vector, equations []vector) (bool, error) {
	if h.source == nil || len(h.source.names) == h.width || len(h.source.names) > maxImpliedVariables {
		return false, nil
	}
	inSource := func(g vector) point {
		terms := g.sparse()
		for i, e := range terms {
			terms[i].index = h.kept[e.index]
		}
		return terms
	}
	rows := slices.Clone(h.source.rows)
	for _, equation := range equations {
		rows = append(rows, constraint{terms: inSource(equation), equation: true})
	}
	return implies(ctx, rows, inSource(f), len(h.source.names))
}

// implies reports whether the goal is a sum of multiples of the rows and of 1 ≥ 0, with none negative but
// those of equations. By Farkas's lemma that is so for a feasible system exactly if it implies goal ≥ 0,
// and for the goal −1 exactly if the system is infeasible.
//
// This is the simplex method with Bland's rule, on a basis of rows. For each row of the basis, duals has a
// function that is positive there and zero at the others; its sign at the goal is that of the multiple.
func implies(ctx context.Context, rows []constraint, goal point, width int) (bool, error) {
	rows = append(slices.Clone(rows), constraint{terms: point{{0, whole(1)}}})
	slices.SortStableFunc(rows, func(a, b constraint) int { return cmp.Compare(rowRank(a), rowRank(b)) })
	var duals []vector
	var basis []int
	free := newKernel(width)
	for i, r := range rows {
		// The multiples of equations may have any sign, so they never leave and need no dual.
		if dual := free.add(r.terms); dual != nil && !r.equation {
			eliminate(duals, dual, r.terms)
			duals, basis = append(duals, dual), append(basis, i)
		}
		if ctx.Err() != nil {
			return false, ctx.Err()
		}
	}
	if slices.ContainsFunc(free.basis, func(f vector) bool { return !f.at(goal).isZero() }) {
		return false, nil
	}
	for ctx.Err() == nil {
		leaving := -1
		for k, dual := range duals {
			if (leaving < 0 || basis[k] < basis[leaving]) && dual.at(goal).sign() < 0 {
				leaving = k
			}
		}
		if leaving < 0 {
			return true, nil
		}
		entering := slices.IndexFunc(rows, func(r constraint) bool { return duals[leaving].at(r.terms).sign() < 0 })
		if entering < 0 {
			return false, nil
		}
		duals[leaving], basis[leaving] = duals[leaving].negated(), entering
		eliminate(duals[:leaving], duals[leaving], rows[entering].terms)
		eliminate(duals[leaving+1:], duals[leaving], rows[entering].terms)
	}
	return false, ctx.Err()
}

// rowRank puts equations first, and then the rows with few terms, which keep the numbers small.
func rowRank(r constraint) int {
	if r.equation {
		return 0
	}
	return 1 + len(r.terms)
}
