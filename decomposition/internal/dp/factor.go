package dp

import (
	"slices"

	"github.com/freqcut/freqcut/model"
)

// factor is a cost for every assignment to some vertices, with the last vertex running fastest.
type factor struct {
	scope []int
	cells []model.Cost
}

// domains has the number of values of each vertex.
type domains []int

// count returns the number of assignments to the vertices.
func (d domains) count(vertices []int) float64 {
	count := 1.0
	for _, v := range vertices {
		count *= float64(d[v])
	}
	return count
}

// index returns the cell of an assignment in a table over scope.
func (d domains) index(scope []int, values model.Assignment) int {
	index := 0
	for _, v := range scope {
		index = index*d[v] + values[v]
	}
	return index
}

// stride returns the step of v in a table over scope, which is 0 if v is not in it.
func (d domains) stride(scope []int, v int) int {
	if i := slices.Index(scope, v); i >= 0 {
		return int(d.count(scope[i+1:]))
	}
	return 0
}

// offsets lists what each assignment to the vertices adds to an index of a table over scope.
func (d domains) offsets(list []int, vertices, scope []int) []int {
	list = append(list[:0], 0)
	for _, v := range slices.Backward(vertices) {
		n, stride := len(list), d.stride(scope, v)
		for a := 1; a < d[v]; a++ {
			for _, offset := range list[:n] {
				list = append(list, offset+a*stride)
			}
		}
	}
	return list
}

// tabulator sums factors into one table.
type tabulator struct {
	domains
	high, low []int
}

// tabulate returns the sum of factors within scope, in the memory of table. The table grows one vertex at
// a time, and each factor is added as soon as it can be, while there are few cells.
func (t *tabulator) tabulate(table []model.Cost, scope []int, factors []factor) []model.Cost {
	table = append(slices.Grow(table[:0], int(t.count(scope))), 0)
	depths := make([]int, len(factors))
	for i, f := range factors {
		for _, v := range f.scope {
			depths[i] = max(depths[i], slices.Index(scope, v)+1)
		}
	}
	for depth := 0; ; depth++ {
		for i, f := range factors {
			if depths[i] == depth {
				t.add(table, scope[:depth], f)
			}
		}
		if depth == len(scope) {
			return table
		}
		n, size := len(table), t.domains[scope[depth]]
		table = table[:n*size]
		for i := n - 1; i >= 0; i-- {
			for a, cost := size-1, table[i]; a >= 0; a-- {
				table[i*size+a] = cost
			}
		}
	}
}

// add adds a factor to a table. An index is a high part plus a low part, each listed once.
func (t *tabulator) add(table []model.Cost, scope []int, f factor) {
	split := len(scope)
	for run := 1; split > 0 && run*run < len(table); run *= t.domains[scope[split]] {
		split--
	}
	t.high, t.low = t.offsets(t.high, scope[:split], f.scope), t.offsets(t.low, scope[split:], f.scope)
	low := t.low
	for i, high := range t.high {
		row, cells := table[i*len(low):][:len(low)], f.cells[high:]
		for j, offset := range low {
			row[j] = model.Add(row[j], cells[offset])
		}
	}
}
