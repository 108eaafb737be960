package certificate

import (
	"slices"

	"github.com/freqcut/freqcut/model"
)

// apply carries out the step that has begun. None raises the optimum of the problem.
func (p *problem) apply() {
	switch p.code {
	case stepMerge:
		p.merge()
	case stepGroup:
		p.group()
	case stepDrop:
		p.drop()
	case stepFold:
		p.fold()
	case stepEliminate:
		p.eliminate()
	case stepPart:
		p.constant = model.Add(p.constant, p.takePart().prove())
	default:
		p.misplaced()
	}
}

// merge makes one vertex of two. Its values are the listed pairs, and all other pairs must be forbidden.
func (p *problem) merge() {
	u, v := p.vertex(), p.vertex()
	m := p.detach(u, v)
	var ofU, ofV [][]int
	var between []model.Cost
	listed := map[[2]int]bool{}
	for range p.count(m.Rows() + m.Cols()) {
		a, b := p.below(m.Rows()), p.below(m.Cols())
		ofU, ofV, between = append(ofU, []int{a}), append(ofV, []int{b}), append(between, m.At(a, b))
		listed[[2]int{a, b}] = true
	}
	for a := range m.Rows() {
		for b, cost := range p.row(m, a) {
			p.require(cost == forbidden || listed[[2]int{a, b}], "a pair that is allowed is left out")
		}
	}
	p.regroup(u, ofU)
	p.regroup(v, ofV)
	p.charge(u, p.costs[v])
	p.charge(u, between)
	for w, edge := range p.edges[v] {
		p.join(u, w, edge)
	}
	p.remove(v)
}

// group puts each value of a vertex in a class.
func (p *problem) group() {
	v := p.vertex()
	classes := make([][]int, p.count(len(p.costs[v])))
	for a := range p.costs[v] {
		i := p.below(len(classes))
		classes[i] = append(classes[i], a)
	}
	p.regroup(v, classes)
}

// drop removes values of a vertex, each for another one that is still there and never costs more.
func (p *problem) drop() {
	v := p.vertex()
	dropped := make([]bool, len(p.costs[v]))
	for range p.below(len(dropped)) {
		a, b := p.below(len(dropped)), p.below(len(dropped))
		dropped[a] = true
		p.require(!dropped[b], "the value that takes its place is dropped")
		p.require(p.dominates(v, b, a), "the value is not dominated")
	}
	var kept [][]int
	for a := range dropped {
		if !dropped[a] {
			kept = append(kept, []int{a})
		}
	}
	p.regroup(v, kept)
}

// dominates reports whether changing v from value a to value b makes no feasible assignment dearer.
func (p *problem) dominates(v, b, a int) bool {
	// The gains and the losses add up apart, so that the order of the edges cannot matter.
	var gain, loss model.Cost
	impossible := false
	worst := func(before, after []model.Cost) {
		most := -forbidden
		for c, cost := range before {
			if cost < forbidden && after[c] == forbidden {
				most = forbidden
			} else if cost < forbidden {
				most = max(most, after[c]-cost)
			}
		}
		impossible = impossible || most == -forbidden
		gain, loss = model.Add(gain, max(-most, 0)), model.Add(loss, max(most, 0))
	}
	worst(p.costs[v][a:a+1], p.costs[v][b:b+1])
	for _, m := range p.edges[v] {
		worst(p.row(m, a), p.row(m, b))
	}
	return impossible || loss < forbidden && loss <= gain
}

// regroup gives v a value for each class of its old ones. Each cost is the least over the class.
func (p *problem) regroup(v int, classes [][]int) {
	costs, single := slices.Repeat([]model.Cost{forbidden}, len(classes)), true
	for i, class := range classes {
		for _, a := range class {
			costs[i] = min(costs[i], p.costs[v][a])
		}
		single = single && len(class) == 1
	}
	p.costs[v] = costs
	for w, m := range p.edges[v] {
		if single && m.Terms() != nil {
			m = pickChannels(m, classes)
		} else {
			m = p.leastRows(m, classes)
		}
		p.edges[v][w], p.edges[w][v] = m, m.T()
	}
}

func (r *reader) leastRows(m *model.Matrix, classes [][]int) *model.Matrix {
	cells := slices.Repeat([]model.Cost{forbidden}, r.room(int64(len(classes))*int64(m.Cols())))
	for i, class := range classes {
		for _, a := range class {
			lower(cells[i*m.Cols():], 0, r.row(m, a))
		}
	}
	return model.NewTable(len(classes), m.Cols(), cells)
}

// pickChannels is leastRows for classes of one value and a matrix of rules, without building its table.
func pickChannels(m *model.Matrix, classes [][]int) *model.Matrix {
	terms := slices.Clone(m.Terms())
	for k, t := range terms {
		terms[k].RowChannels = make([]int, len(classes))
		for i, class := range classes {
			terms[k].RowChannels[i] = t.RowChannels[class[0]]
		}
	}
	return model.NewRuleMatrix(terms[0], terms[1:]...)
}

// lower brings each least[b] down to weight + row[b].
func lower(least []model.Cost, weight model.Cost, row []model.Cost) {
	for b, cost := range row {
		least[b] = min(least[b], weight+cost)
	}
}

// fold replaces an edge by costs of its ends: the least of each row, and the least that is then left in each column.
func (p *problem) fold() {
	u, v := p.vertex(), p.vertex()
	m := p.detach(u, v)
	rows, columns := make([]model.Cost, m.Rows()), slices.Repeat([]model.Cost{forbidden}, m.Cols())
	for a := range rows {
		row := p.row(m, a)
		rows[a] = slices.Min(row)
		for b, cost := range row {
			if cost < forbidden {
				columns[b] = min(columns[b], cost-rows[a])
			}
		}
	}
	p.charge(u, rows)
	p.charge(v, columns)
}

// eliminate removes a vertex, and charges at most two of its neighbours what its best answer to them costs.
func (p *problem) eliminate() {
	v := p.vertex()
	costs := p.costs[v]
	switch p.below(3) {
	case 0:
		p.constant = model.Add(p.constant, slices.Min(costs))
	case 1:
		w := p.vertex()
		p.charge(w, p.answers(costs, p.detach(v, w)))
	case 2:
		u, w := p.vertex(), p.vertex()
		toU, toW := p.detach(u, v), p.detach(v, w)
		rows, cols := int64(toU.Rows()), int64(toW.Cols())
		p.require(rows*cols <= int64(len(costs))*(rows+cols)+4096, "the new edge is larger than those it replaces")
		cells := make([]model.Cost, 0, p.room(rows*cols))
		for a := range toU.Rows() {
			through := slices.Clone(p.row(toU, a))
			for b, cost := range costs {
				through[b] = model.Add(through[b], cost)
			}
			cells = append(cells, p.answers(through, toW)...)
		}
		p.join(u, w, model.NewTable(toU.Rows(), toW.Cols(), cells))
	}
	p.remove(v)
}

// answers returns, for each column b, the least of weights[a] + m(a, b).
func (r *reader) answers(weights []model.Cost, m *model.Matrix) []model.Cost {
	r.room(int64(m.Rows()) * int64(m.Cols()))
	least, cells := slices.Repeat([]model.Cost{forbidden}, m.Cols()), m.Cells()
	r.spend(len(cells))
	for a, weight := range weights {
		lower(least, weight, cells[a*m.Cols():][:m.Cols()])
	}
	return least
}
