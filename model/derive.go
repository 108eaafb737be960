package model

import (
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
)

// Restrict returns the problem in which vertex v has only the values keep[v]: its value i is the
// original keep[v][i]. It panics if a list is empty.
func (p *Problem) Restrict(keep [][]int) *Problem {
	unary, kinds, pickers := make([][]Cost, p.Len()), kindsOf(keep), make([]picker, p.Len())
	for v := range unary {
		unary[v] = pick(p.unary[v], keep[v])
	}
	type selection struct {
		from       *Matrix
		rows, cols int
	}
	edges, selected, cells := make([]Edge, len(p.edges)), map[selection]*Matrix{}, 0
	for i, e := range p.edges {
		key := selection{e.Penalty, kinds[e.U], kinds[e.V]}
		m := selected[key]
		if m == nil {
			m = e.Penalty.submatrix(keep[e.U], keep[e.V], &pickers[key.rows], &pickers[key.cols], cells < maxCopiedCells)
			if selected[key] = m; m != e.Penalty {
				cells += m.rows * m.cols
			}
		}
		edges[i] = Edge{e.U, e.V, m}
	}
	return derived(unary, edges, p.constant)
}

// maxCopiedCells limits the tables that a restriction copies for rule matrices, which can do without.
const maxCopiedCells = 12 << 20

// kindsOf returns, for each list, the index of the first that equals it.
func kindsOf(keep [][]int) []int {
	kinds, first := make([]int, len(keep)), map[string]int{}
	var key []byte
	for i, list := range keep {
		key = lists.Key(key[:0], list...)
		if _, found := first[string(key)]; !found {
			first[string(key)] = i
		}
		kinds[i] = first[string(key)]
	}
	return kinds
}

// picker remembers the lists of channels that were picked with one list of indexes, so that edges share them.
type picker map[*int][]int

func (p *picker) pick(channels, indexes []int) []int {
	if *p == nil {
		*p = picker{}
	}
	if (*p)[&channels[0]] == nil {
		(*p)[&channels[0]] = pick(channels, indexes)
	}
	return (*p)[&channels[0]]
}

// Aggregate returns the coarse problem of thesis section 4.5, in which value i of vertex v stands for
// the original values classes[v][i] and every penalty is the least over the classes. Its optimum is a
// lower bound for all assignments within the classes. It panics if a vertex has no class.
func (p *Problem) Aggregate(classes [][][]int) *Problem {
	unary := make([][]Cost, p.Len())
	for v := range unary {
		unary[v] = make([]Cost, len(classes[v]))
		for i, class := range classes[v] {
			unary[v][i] = lists.Least(Forbidden, p.unary[v], class)
		}
	}
	edges := make([]Edge, len(p.edges))
	for i, e := range p.edges {
		rows, cols := classes[e.U], classes[e.V]
		cells := slices.Repeat([]Cost{Forbidden}, len(rows)*len(cols))
		scratch := make([]Cost, p.Size(e.V))
		for r, class := range rows {
			for _, a := range class {
				row := e.Penalty.Row(a, scratch)
				for c, other := range cols {
					cells[r*len(cols)+c] = min(cells[r*len(cols)+c], lists.Least(Forbidden, row, other))
				}
			}
		}
		edges[i] = Edge{e.U, e.V, NewTable(len(rows), len(cols), cells)}
	}
	return derived(unary, edges, p.constant)
}

// derived builds a problem whose costs come from a valid one, so that only misuse can make it fail.
func derived(unary [][]Cost, edges []Edge, constant Cost) *Problem {
	p, err := newProblem(unary, edges, constant)
	if err != nil {
		panic("model: " + err.Error())
	}
	return p
}
