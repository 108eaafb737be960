package format

import (
	"slices"
	"strconv"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// triple is an entry "i j w" of a Biq Mac file, with indexes from 0.
type triple struct {
	i, j, line int
	weight     decimal
}

func readTriples(w *input.Words, variables, count int) ([]triple, error) {
	var triples []triple
	for len(triples) < count && w.Err() == nil {
		if !w.More() {
			w.Failf("the file ends after %d of its %d entries", len(triples), count)
		}
		t := triple{i: w.Int("an index", 1, variables) - 1, line: w.Line()}
		t.j, t.weight = w.Int("an index", 1, variables)-1, takeDecimal(w, "the weight")
		triples = append(triples, t)
	}
	return triples, w.End("the " + strconv.Itoa(count) + " entries that the first line announces")
}

// readMaxCut maximises the weight of the edges whose ends get different values.
func readMaxCut(s *Source) (*model.Instance, error) {
	w := s.file.Words()
	w.Syntax.Comment = '#'
	vertices, edges := w.Int("the number of vertices", 0, maxVariables), w.Int("the number of edges", 0, maxConstraints)
	triples, err := readTriples(w, vertices, edges)
	if err != nil {
		return nil, err
	}
	q := quadratic{vertices, []int{0, 1}, true, [4]model.Cost{0, 1, 1, 0}, [4]model.Cost{}}
	return q.instance(s.file, triples)
}

// readQUBO optimises x'Qx for a symmetric Q, of which the file lists one triangle.
func readQUBO(s *Source) (*model.Instance, error) {
	w := s.file.Words()
	w.Syntax.Comment = '#'
	n := w.Int("the number of variables", -maxVariables, maxVariables)
	m := w.Int("the number of entries", -maxConstraints, maxConstraints)
	q := quadratic{max(n, -n), []int{0, 1}, m < 0, [4]model.Cost{0, 0, 0, 2}, [4]model.Cost{0, 0, 0, 1}}
	if n < 0 {
		q.labels, q.pair, q.diagonal = []int{-1, 1}, [4]model.Cost{2, -2, -2, 2}, [4]model.Cost{1, 1, 1, 1}
	}
	triples, err := readTriples(w, q.variables, max(m, -m))
	if err != nil {
		return nil, err
	}
	return q.instance(s.file, triples)
}

// quadratic is an objective on two-valued variables, as a sum of multiples of two tables.
type quadratic struct {
	variables int
	labels    []int
	maximize  bool
	// pair is the 2×2 table of an entry of weight 1 with i ≠ j, and diagonal that of one with i = j.
	pair, diagonal [4]model.Cost
}

func (q quadratic) instance(f *input.File, triples []triple) (*model.Instance, error) {
	units := model.Units{Maximize: q.maximize}
	for _, t := range triples {
		units.Decimals = max(units.Decimals, t.weight.places)
	}
	unary := twoValued(q.variables)
	var edges []model.Edge
	var total costTotal
	tables := map[[4]model.Cost]*model.Matrix{}
	for _, t := range triples {
		weight, fits := t.weight.scaled(units.Decimals)
		cells, least := q.table(weight, t.i == t.j)
		if !fits || !total.add(max(slices.Max(cells[:]), least, -least), 1) {
			return nil, f.Errorf(t.line, costOverflow)
		}
		units.Offset += int64(least)
		if t.i == t.j {
			unary[t.i][0] += cells[0]
			unary[t.i][1] += cells[3]
		} else if weight != 0 {
			if tables[cells] == nil {
				tables[cells] = model.NewTable(2, 2, slices.Clone(cells[:]))
			}
			edges = append(edges, model.Edge{U: t.i, V: t.j, Penalty: tables[cells]})
		}
	}
	p, err := model.NewProblem(unary, edges, 0)
	return &model.Instance{Problem: p, Variables: numberedVariables(q.variables, q.labels), Units: units}, err
}

// table returns the costs to minimise for one entry, less the least of them.
func (q quadratic) table(weight model.Cost, diagonal bool) (cells [4]model.Cost, least model.Cost) {
	if cells = q.pair; diagonal {
		cells = q.diagonal
	}
	if q.maximize {
		weight = -weight
	}
	least = min(weight*slices.Min(cells[:]), weight*slices.Max(cells[:]))
	for k := range cells {
		cells[k] = cells[k]*weight - least
	}
	return cells, least
}

// twoValued returns the zero penalties of n variables with two values.
func twoValued(n int) [][]model.Cost {
	return slices.Collect(slices.Chunk(make([]model.Cost, 2*n), 2))
}

// numberedVariables returns variables with the ids 1 to n.
func numberedVariables(n int, labels []int) []model.Variable {
	variables := make([]model.Variable, n)
	for v := range variables {
		variables[v] = model.Variable{ID: strconv.Itoa(v + 1), Values: labels}
	}
	return variables
}
