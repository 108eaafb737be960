package model

import "slices"

// Restrict returns the problem in which vertex v has only the values keep[v]: its value i is the
// original keep[v][i]. It panics if a list is empty.
func (p *Problem) Restrict(keep [][]int) *Problem {
	unary, pickers := make([][]Cost, p.Len()), make([]picker, p.Len())
	for v := range unary {
		unary[v] = pick(p.unary[v], keep[v])
	}
	edges := make([]Edge, len(p.edges))
	for i, e := range p.edges {
		edges[i] = Edge{e.U, e.V, e.Penalty.selectWith(keep[e.U], keep[e.V], pickers[e.U].pick, pickers[e.V].pick)}
	}
	return derived(unary, edges, p.constant)
}

// picker remembers the lists of channels that were picked for one vertex, so that its edges share them.
type picker struct{ from, picked [][]int }

func (p *picker) pick(channels, indexes []int) []int {
	i := slices.IndexFunc(p.from, func(known []int) bool { return &known[0] == &channels[0] })
	if i < 0 {
		i, p.from, p.picked = len(p.from), append(p.from, channels), append(p.picked, pick(channels, indexes))
	}
	return p.picked[i]
}

// Aggregate returns the coarse problem of thesis section 4.5, in which value i of vertex v stands for
// the original values classes[v][i] and every penalty is the least over the classes. Its optimum is a
// lower bound for all assignments within the classes. It panics if a vertex has no class.
func (p *Problem) Aggregate(classes [][][]int) *Problem {
	unary := make([][]Cost, p.Len())
	for v := range unary {
		unary[v] = make([]Cost, len(classes[v]))
		for i, class := range classes[v] {
			unary[v][i] = leastOf(p.unary[v], class)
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
					cells[r*len(cols)+c] = min(cells[r*len(cols)+c], leastOf(row, other))
				}
			}
		}
		edges[i] = Edge{e.U, e.V, NewTable(len(rows), len(cols), cells)}
	}
	return derived(unary, edges, p.constant)
}

func leastOf(costs []Cost, indexes []int) Cost {
	least := Forbidden
	for _, i := range indexes {
		least = min(least, costs[i])
	}
	return least
}

// derived builds a problem whose costs come from a valid one, so that only misuse can make it fail.
func derived(unary [][]Cost, edges []Edge, constant Cost) *Problem {
	p, err := NewProblem(unary, edges, constant)
	if err != nil {
		panic("model: " + err.Error())
	}
	return p
}
