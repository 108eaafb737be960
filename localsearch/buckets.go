package localsearch

import (
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
)

// buckets holds the tables of bucket elimination. Bit k of an index into the table of variable i is the
// value of neighbours[i][k].
type buckets struct {
	// The table of i starts at start[i] in least, which has the minimum over x_i and everything eliminated
	// into it, and in argument, which has the x_i that attains it.
	start    []int
	least    []int64
	argument []int8
	// children lists the variables whose tables are summed into that of each variable.
	children [][]int32
	position []int32
	bit      []int
	sums     []int64
	indexes  []int32
}

// eliminate gives the variables in order their best values.
func (q *quadratic) eliminate() {
	n := len(q.x)
	q.start, q.position, q.bit = lists.Zeroed(q.start, n), lists.Zeroed(q.position, n), lists.Zeroed(q.bit, n)
	q.children, q.least, q.argument = emptied(q.children, n), q.least[:0], q.argument[:0]
	for k, i := range q.order {
		q.position[i] = int32(k)
	}
	for _, i := range q.order {
		scope := slices.DeleteFunc(q.neighbours[i], func(j int32) bool { return q.x[j] != free })
		slices.SortFunc(scope, func(j, k int32) int { return int(q.position[j] - q.position[k]) })
		q.neighbours[i] = scope
		q.tabulate(i, scope)
		if len(scope) > 0 {
			q.children[scope[0]] = append(q.children[scope[0]], i)
		}
	}
	for _, i := range slices.Backward(q.order) {
		index := 0
		for k, j := range q.neighbours[i] {
			index |= int(q.x[j]) << k
		}
		q.x[i] = q.argument[q.start[i]+index]
	}
}

// tabulate builds the table of i. In sums, bit 0 of an index is x_i and the scope follows.
func (q *quadratic) tabulate(i int32, scope []int32) {
	size := 2 << len(scope)
	q.sums, q.indexes = lists.Zeroed(q.sums, size), lists.Zeroed(q.indexes, size/2)
	var weights [32]int64
	for k, j := range scope {
		q.bit[j] = k
	}
	for _, c := range q.couplings[i] {
		if q.x[c.with] == free && q.position[c.with] > q.position[i] {
			weights[q.bit[c.with]] = c.weight
		}
	}
	sums := q.sums
	sums[1] = q.linear[i]
	for k := range scope {
		for half, index := 2<<k, 1; index < half; index += 2 {
			sums[half+index] = sums[index] + weights[k]
		}
	}
	for _, child := range q.children[i] {
		q.addTable(child, len(scope))
	}
	q.start[i] = len(q.least)
	q.least, q.argument = slices.Grow(q.least, size/2), slices.Grow(q.argument, size/2)
	for index := 0; index < size; index += 2 {
		var argument int8
		if sums[index+1] < sums[index] {
			argument = 1
		}
		q.least, q.argument = append(q.least, min(sums[index], sums[index+1])), append(q.argument, argument)
	}
	q.work += int64(size*(2+len(q.children[i])) + 60)
}

// addTable adds a child's table to sums. Its first variable is the one being eliminated, and the others
// are among the width variables that bit numbers.
func (q *quadratic) addTable(child int32, width int) {
	var strides [32]int32
	for k, j := range q.neighbours[child][1:] {
		strides[q.bit[j]] = 2 << k
	}
	indexes, table, sums := q.indexes, q.least[q.start[child]:], q.sums
	for k := range width {
		for half, index := 1<<k, 0; index < half; index++ {
			indexes[half+index] = indexes[index] + strides[k]
		}
	}
	for index, from := range indexes {
		sums[2*index] += table[from]
		sums[2*index+1] += table[from+1]
	}
}
