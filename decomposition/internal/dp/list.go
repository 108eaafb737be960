package dp

import (
	"slices"
	"sort"

	"github.com/freqcut/freqcut/model"
)

// list has the non-redundant assignments to a separator in lexicographic order, each with the best values
// for the bag's own vertices and the cost of the subtree.
type list struct {
	separator, own []int
	values         []int32
	costs          []model.Cost
}

func (l *list) row(i int) []int32 {
	width := len(l.separator) + len(l.own)
	return l.values[i*width : (i+1)*width]
}

func (l *list) add(values model.Assignment, cost model.Cost) {
	for _, v := range l.separator {
		l.values = append(l.values, int32(values[v]))
	}
	for _, v := range l.own {
		l.values = append(l.values, int32(values[v]))
	}
	l.costs = append(l.costs, cost)
}

// bytes allows for the slices as they grow, and for the trie.
func (l *list) bytes() int64 {
	return int64(len(l.costs)) * int64(8*(len(l.separator)+len(l.own))+64)
}

// keep drops the assignments that fail the test.
func (l *list) keep(test func(i int) bool) {
	kept := 0
	for i := range l.costs {
		if test(i) {
			copy(l.row(kept), l.row(i))
			l.costs[kept] = l.costs[i]
			kept++
		}
	}
	l.values, l.costs = l.values[:kept*(len(l.separator)+len(l.own))], l.costs[:kept]
}

// extend gives the own vertices their best values for those of the separator, which must be listed.
func (l *list) extend(values model.Assignment) {
	key := make([]int32, len(l.separator))
	for k, v := range l.separator {
		key[k] = int32(values[v])
	}
	row := l.row(sort.Search(len(l.costs), func(i int) bool { return slices.Compare(l.row(i)[:len(key)], key) >= 0 }))
	for k, v := range l.own {
		values[v] = int(row[len(key)+k])
	}
}

// floors takes from the costs as much as factors over runs of the separator can hold, each of at most
// limit cells. Only factors can enter an estimate.
func (l *list) floors(d domains, limit float64) []factor {
	var floors []factor
	for from, to := 0, 0; floors == nil || from < len(l.separator); from = to {
		for to < len(l.separator) && (to == from || d.count(l.separator[from:to+1]) <= limit) {
			to++
		}
		scope := l.separator[from:to]
		cells := slices.Repeat([]model.Cost{model.Forbidden}, int(d.count(scope)))
		cell := func(i int) *model.Cost {
			index := 0
			for k, a := range l.row(i)[from:to] {
				index = index*d[scope[k]] + int(a)
			}
			return &cells[index]
		}
		for i, cost := range l.costs {
			least := cell(i)
			*least = min(*least, cost)
		}
		for i := range l.costs {
			l.costs[i] -= *cell(i)
		}
		floors = append(floors, factor{scope, cells})
	}
	return floors
}

// trie holds a list's costs by prefix. Level 0 is the root, and level k+1 branches on scope[k].
type trie struct {
	scope  []int
	levels [][]node
}

// node stands for the assignments with one prefix. Its children run from first to the next node's first.
type node struct {
	value, first int32
	least        model.Cost
}

func (l *list) trie() *trie {
	depth := len(l.separator)
	t := &trie{l.separator, make([][]node, depth+1)}
	t.levels[0] = []node{{}}
	for i, cost := range l.costs {
		row, same := l.row(i), 0
		for i > 0 && row[same] == l.row(i - 1)[same] {
			same++
		}
		for k := 1; k <= depth; k++ {
			if k > same {
				t.open(k, row[k-1])
			}
			last := &t.levels[k][len(t.levels[k])-1]
			last.least = min(last.least, cost)
		}
	}
	for k := range depth {
		t.open(k, 0) // ends the children of the last node
	}
	return t
}

func (t *trie) open(level int, value int32) {
	first := 0
	if level+1 < len(t.levels) {
		first = len(t.levels[level+1])
	}
	t.levels[level] = append(t.levels[level], node{value, int32(first), model.Forbidden})
}
