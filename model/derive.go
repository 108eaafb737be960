package model

import "slices"

// Restrict returns the problem in which vertex v has only the values keep[v]: its value i is the
// original keep[v][i]. It panics if a list is empty.
func (p *Problem) Restrict(keep [][]int) *Problem {
	unary := make([][]Cost, p.Len())
	for v := range unary {
		unary[v] = pick(p.unary[v], keep[v])
	}
	edges := make([]Edge, len(p.edges))
	for i, e := range p.edges {
		edges[i] = Edge{e.U, e.V, e.Penalty.Select(keep[e.U], keep[e.V])}
	}
	return derived(unary, edges, p.constant)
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
