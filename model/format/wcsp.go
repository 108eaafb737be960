package format

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// wcspTuple is a listed cost. The values past its function's arity are 0.
type wcspTuple struct {
	values [2]int
	cost   model.Cost
}

// wcspTable is a function as the file states it, with each tuple once and in order.
type wcspTable struct {
	arity    int
	fallback model.Cost
	tuples   []wcspTuple
}

type wcspReader struct {
	*input.Words
	top      int64
	unary    [][]model.Cost
	edges    []model.Edge
	constant model.Cost
	shared   []wcspTable
	matrices map[string]*model.Matrix
	joined   map[[2]int]bool
	cells    int
	total    costTotal
}

func readWCSP(s *Source) (*model.Instance, error) {
	r := &wcspReader{Words: s.file.Words(), matrices: map[string]*model.Matrix{}, joined: map[[2]int]bool{}}
	name := r.Word("the name")
	variables := r.Int("the number of variables", 0, maxVariables)
	largest := r.Int("the largest domain size", 0, input.MaxDomain)
	functions := r.Int("the number of functions", 0, maxConstraints)
	r.top = r.Int64("the upper bound", 0, math.MaxInt64)
	r.readDomains(variables, largest)
	for i := 1; i <= functions && r.Err() == nil; i++ {
		if !r.More() {
			r.Failf("the file ends after %d of its %d functions", i-1, functions)
		}
		r.readFunction(i)
	}
	if err := r.End("the " + strconv.Itoa(functions) + " functions that the first line announces"); err != nil {
		return nil, err
	}
	p, err := model.NewProblem(r.unary, r.edges, r.constant)
	if err != nil {
		return nil, err
	}
	in := model.NewInstance(name, p)
	if cutoff := model.Cost(r.top); cutoff <= model.MaxTotal {
		in.Cutoff = &cutoff
	}
	return in, nil
}

func (r *wcspReader) readDomains(variables, largest int) {
	var sizes []int
	values := 0
	for v := 0; v < variables && r.Err() == nil; v++ {
		size := r.Int("a domain size", math.MinInt32, input.MaxDomain)
		switch values += size; {
		case size < 0:
			r.Failf("variable %d has an interval domain, which is not supported", v)
		case size == 0 || size > largest:
			r.Failf("variable %d has %d values, and the first line allows 1 to %d", v, size, largest)
		case values > input.MaxValues:
			r.Failf(tooManyValues, input.MaxValues)
		}
		sizes = append(sizes, size)
	}
	if r.Err() != nil {
		return
	}
	for _, size := range sizes {
		r.unary = append(r.unary, make([]model.Cost, size))
	}
}

// cost maps a number from 0 up to a cost, which is forbidden if it reaches the upper bound.
func (r *wcspReader) cost(n int64) model.Cost {
	if n >= r.top {
		return model.Forbidden
	}
	if n > int64(model.MaxTotal) {
		r.Failf(costOverflow)
	}
	return model.Cost(n)
}

func (r *wcspReader) readFunction(number int) {
	arity := r.Int("the arity", -math.MaxInt32, math.MaxInt32)
	share := arity < 0
	arity = max(arity, -arity)
	var scope []int
	for len(scope) < arity && r.Err() == nil {
		scope = append(scope, r.Int("a variable index", 0, len(r.unary)-1))
	}
	fallback := r.Int64("the default cost", -1, math.MaxInt64)
	switch {
	case r.Err() != nil:
		return
	case fallback < 0:
		r.Failf("function %d is the keyword function %s, and only tables are supported", number, input.Quote(r.Peek()))
	case arity > 2:
		r.Failf("function %d has arity %d, and only arities up to 2 are supported", number, arity)
	}
	table := r.readTable(scope, r.cost(fallback))
	if share {
		r.shared = append(r.shared, table)
	}
	if r.Err() == nil {
		r.apply(scope, table)
	}
}

func (r *wcspReader) readTable(scope []int, fallback model.Cost) wcspTable {
	count := r.Int("the number of tuples", -math.MaxInt32, maxTableCells)
	if r.Err() == nil && count < 0 {
		return r.reuse(-count, scope, fallback)
	}
	var tuples []wcspTuple
	for len(tuples) < count && r.Err() == nil {
		var t wcspTuple
		for i, v := range scope {
			t.values[i] = r.Int("a value index", 0, len(r.unary[v])-1)
		}
		t.cost = r.cost(r.Int64("a cost", 0, math.MaxInt64))
		tuples = append(tuples, t)
	}
	slices.SortStableFunc(tuples, func(a, b wcspTuple) int { return slices.Compare(a.values[:], b.values[:]) })
	table := wcspTable{arity: len(scope), fallback: fallback, tuples: tuples[:0]}
	for i, t := range tuples {
		// The last cost given for a tuple counts.
		if (i+1 == len(tuples) || tuples[i+1].values != t.values) && t.cost != fallback {
			table.tuples = append(table.tuples, t)
		}
	}
	return table
}

func (r *wcspReader) reuse(number int, scope []int, fallback model.Cost) wcspTable {
	if number > len(r.shared) {
		r.Failf("there is no shared table %d", number)
		return wcspTable{}
	}
	table := r.shared[number-1]
	if table.arity != len(scope) || table.fallback != fallback {
		r.Failf("shared table %d has another arity or default cost", number)
	}
	for i := range min(table.arity, len(scope)) {
		if slices.ContainsFunc(table.tuples, func(t wcspTuple) bool { return t.values[i] >= len(r.unary[scope[i]]) }) {
			r.Failf("shared table %d has a value that variable %d lacks", number, scope[i])
		}
	}
	return table
}

func (r *wcspReader) apply(scope []int, table wcspTable) {
	size := [2]int{1, 1}
	for i, v := range scope {
		size[i] = len(r.unary[v])
	}
	if !r.total.add(table.largest(size), 1) {
		r.Failf(costOverflow)
	}
	switch {
	case len(scope) == 0:
		r.constant = model.Add(r.constant, table.expand(size)[0])
	case len(scope) == 2 && scope[0] != scope[1]:
		r.addEdge(scope[0], scope[1], table)
	case r.reserve(size):
		cells := table.expand(size)
		for d, cost := range r.unary[scope[0]] {
			r.unary[scope[0]][d] = model.Add(cost, cells[d*size[1]+d%size[1]]) // The column, or the diagonal.
		}
	}
}

func (r *wcspReader) addEdge(u, v int, table wcspTable) {
	size := [2]int{len(r.unary[u]), len(r.unary[v])}
	ends := [2]int{min(u, v), max(u, v)}
	if r.joined[ends] && !r.reserve(size) { // A repeated scope makes a table for the sum.
		return
	}
	r.joined[ends] = true
	key := table.key(size)
	if r.matrices[key] == nil {
		if !r.reserve(size) {
			return
		}
		r.matrices[key] = model.NewTable(size[0], size[1], table.expand(size))
	}
	r.edges = append(r.edges, model.Edge{U: u, V: v, Penalty: r.matrices[key]})
}

func (r *wcspReader) reserve(size [2]int) bool {
	if r.cells += size[0] * size[1]; size[0]*size[1] > maxTableCells {
		r.Failf("a table of %d × %d cells is over the limit of %d", size[0], size[1], maxTableCells)
	} else if r.cells > maxCells {
		r.Failf(tooManyCells, maxCells)
	}
	return r.Err() == nil
}

func (t wcspTable) largest(size [2]int) model.Cost {
	var largest model.Cost
	if len(t.tuples) < size[0]*size[1] && t.fallback != model.Forbidden {
		largest = t.fallback
	}
	for _, tuple := range t.tuples {
		if tuple.cost != model.Forbidden {
			largest = max(largest, tuple.cost)
		}
	}
	return largest
}

func (t wcspTable) expand(size [2]int) []model.Cost {
	cells := slices.Repeat([]model.Cost{t.fallback}, size[0]*size[1])
	for _, tuple := range t.tuples {
		cells[tuple.values[0]*size[1]+tuple.values[1]] = tuple.cost
	}
	return cells
}

// key identifies the table without building it.
func (t wcspTable) key(size [2]int) string {
	key := binary.AppendVarint(binary.AppendVarint(binary.AppendVarint(nil, int64(size[0])), int64(size[1])), int64(t.fallback))
	for _, tuple := range t.tuples {
		key = binary.AppendVarint(binary.AppendVarint(key, int64(tuple.values[0]*size[1]+tuple.values[1])), int64(tuple.cost))
	}
	return string(key)
}
