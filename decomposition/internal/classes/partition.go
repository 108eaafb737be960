package classes

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/internal/cluster"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/internal/parallel"
	"github.com/freqcut/freqcut/model"
)

// Partition has, for each vertex, disjoint classes of the values that are still in use.
type Partition struct {
	p *model.Problem
	// classes are runs of the leaves of a clustering, so that similar values are next to each other.
	classes [][][]int
	// height[v][a] is how unlike a is to the value before it in its class.
	height [][]float64
	// origins has for each class the one that it was part of at the last call of Descent.
	origins [][]int
	// tables has the coarse penalties of each edge, or nil where a class has changed.
	tables []*model.Matrix
	// work counts about the penalties that have been read.
	work int64
}

// New starts each vertex with at most count classes of similar values. It returns nil if ctx ends.
func New(ctx context.Context, p *model.Problem, count, threads int) *Partition {
	n := p.Len()
	pt := &Partition{
		p: p, classes: make([][][]int, n), height: make([][]float64, n), origins: make([][]int, n),
		tables: make([]*model.Matrix, len(p.Edges())),
	}
	if !parallel.For(ctx, threads, n, func(_, v int) {
		tree := cluster.Tree(p, v)
		pt.height[v] = make([]float64, p.Size(v))
		recordHeights(tree, pt.height[v])
		for i, node := range tree.Cut(count) {
			pt.classes[v], pt.origins[v] = append(pt.classes[v], node.Values), append(pt.origins[v], i)
		}
	}) {
		return nil
	}
	return pt
}

// Tabulate builds the tables of the edges in both directions, as far as so many bytes go. That makes their
// rows quick to read.
func Tabulate(ctx context.Context, p *model.Problem, bytes int64) {
	seen := map[*model.Matrix]bool{}
	for _, e := range p.Edges() {
		if seen[e.Penalty] {
			continue
		}
		seen[e.Penalty] = true
		if bytes -= 16 * int64(p.Size(e.U)) * int64(p.Size(e.V)); bytes < 0 || ctx.Err() != nil {
			return
		}
		e.Penalty.Cells()
		e.Penalty.T().Cells()
	}
}

func recordHeights(node *cluster.Node, height []float64) {
	if node.Left != nil {
		height[node.Right.Values[0]] = node.Height
		recordHeights(node.Left, height)
		recordHeights(node.Right, height)
	}
}

// Count returns the number of classes of all vertices together.
func (pt *Partition) Count() int {
	count := 0
	for _, classes := range pt.classes {
		count += len(classes)
	}
	return count
}

// Bytes returns about the memory that the coarse problem takes.
func (pt *Partition) Bytes() int64 {
	var bytes int64
	for _, e := range pt.p.Edges() {
		bytes += 256 + 16*int64(len(pt.classes[e.U]))*int64(len(pt.classes[e.V]))
	}
	return bytes
}

// Work returns about the number of penalties that have been read so far.
func (pt *Partition) Work() int64 { return pt.work }

// Sizes returns the number of classes of each vertex.
func (pt *Partition) Sizes() []int {
	sizes := make([]int, len(pt.classes))
	for v, classes := range pt.classes {
		sizes[v] = len(classes)
	}
	return sizes
}

// Finest reports whether every class is a single value.
func (pt *Partition) Finest() bool {
	return !slices.ContainsFunc(pt.classes, func(classes [][]int) bool {
		return slices.ContainsFunc(classes, func(class []int) bool { return len(class) > 1 })
	})
}

// Descent returns, for each class of each vertex, the class that held its values at the last call.
func (pt *Partition) Descent() [][]int {
	origins := pt.origins
	pt.origins = make([][]int, len(origins))
	for v := range origins {
		for i := range origins[v] {
			pt.origins[v] = append(pt.origins[v], i)
		}
	}
	return origins
}

// Coarse returns what [model.Problem.Aggregate] does, but computes only the tables that have changed. It
// returns nil if ctx ends.
func (pt *Partition) Coarse(ctx context.Context) *model.Problem {
	unary := make([][]model.Cost, pt.p.Len())
	for v, classes := range pt.classes {
		for _, class := range classes {
			unary[v] = append(unary[v], lists.Least(model.Forbidden, pt.p.Unary(v), class))
		}
	}
	edges := slices.Clone(pt.p.Edges())
	for i, e := range edges {
		if pt.tables[i] == nil {
			if ctx.Err() != nil {
				return nil
			}
			pt.tables[i] = pt.blockMinima(e)
			pt.work += int64(pt.p.Size(e.U) * pt.p.Size(e.V))
		}
		edges[i].Penalty = pt.tables[i]
	}
	coarse, _ := model.NewProblem(unary, edges, pt.p.Constant()) // Minima of valid costs are valid.
	return coarse
}

func (pt *Partition) blockMinima(e model.Edge) *model.Matrix {
	rows, cols := pt.classes[e.U], pt.classes[e.V]
	cells := make([]model.Cost, 0, len(rows)*len(cols))
	scratch := make([]model.Cost, pt.p.Size(e.V))
	for _, class := range rows {
		least := slices.Repeat([]model.Cost{model.Forbidden}, len(scratch))
		for _, a := range class {
			for b, cost := range e.Penalty.Row(a, scratch) {
				least[b] = min(least[b], cost)
			}
		}
		for _, other := range cols {
			cells = append(cells, lists.Least(model.Forbidden, least, other))
		}
	}
	table := model.NewTable(len(rows), len(cols), cells)
	table.T().Cells() // The walker reads rows from both ends.
	return table
}

// Project returns the classes of an assignment's values, with −1 for a value that is no longer in use.
func (pt *Partition) Project(fine model.Assignment) model.Assignment {
	coarse := make(model.Assignment, len(fine))
	for v, a := range fine {
		coarse[v] = slices.IndexFunc(pt.classes[v], func(class []int) bool { return slices.Contains(class, a) })
	}
	return coarse
}

// Keep drops all classes of v but those listed, in increasing order.
func (pt *Partition) Keep(v int, kept []int) {
	if len(kept) == len(pt.classes[v]) {
		return
	}
	for i, k := range kept {
		pt.classes[v][i], pt.origins[v][i] = pt.classes[v][k], pt.origins[v][k]
	}
	pt.classes[v], pt.origins[v] = pt.classes[v][:len(kept)], pt.origins[v][:len(kept)]
	pt.changed(v)
}

func (pt *Partition) changed(v int) {
	for _, arc := range pt.p.Arcs(v) {
		pt.tables[arc.Edge] = nil
	}
}

// split makes a new last class of v out of the values of a class from position at on.
func (pt *Partition) split(v, class, at int) {
	values := pt.classes[v][class]
	pt.classes[v][class] = values[:at]
	pt.classes[v], pt.origins[v] = append(pt.classes[v], values[at:]), append(pt.origins[v], pt.origins[v][class])
	pt.changed(v)
}

// widestGap returns where the clustering divides a class of two or more values.
func (pt *Partition) widestGap(v, class int) int {
	values, at := pt.classes[v][class], 1
	for i := 2; i < len(values); i++ {
		if pt.height[v][values[i]] > pt.height[v][values[at]] {
			at = i
		}
	}
	return at
}

// bestCut returns the position at which splitting the chosen class of v has the greatest Δπ, and that Δπ:
// the most by which that split alone can raise the cost of the coarse assignment. Penalties count up to limit.
func (pt *Partition) bestCut(v int, chosen model.Assignment, limit model.Cost) (at int, gain model.Cost) {
	values := pt.classes[v][chosen[v]]
	// head[i] and tail[i] are π of values[:i+1] and of values[i:], less π of the class.
	head, tail, costs := make([]model.Cost, len(values)), make([]model.Cost, len(values)), make([]model.Cost, len(values))
	add := func() {
		least, front, back := slices.Min(costs), model.Forbidden, model.Forbidden
		for i := range costs {
			j := len(costs) - 1 - i
			front, back = min(front, costs[i]), min(back, costs[j])
			head[i], tail[j] = min(head[i]+front-least, limit), min(tail[j]+back-least, limit)
		}
	}
	for i, a := range values {
		costs[i] = pt.p.Unary(v)[a]
	}
	add()
	for _, arc := range pt.p.Arcs(v) {
		for i, a := range values {
			costs[i] = model.Forbidden
			for _, b := range pt.classes[arc.To][chosen[arc.To]] {
				costs[i] = min(costs[i], arc.Penalty.At(a, b))
			}
		}
		add()
	}
	offCentre := func(i int) int { return max(2*i-len(values), len(values)-2*i) }
	for i := 1; i < len(values); i++ {
		if g := min(head[i-1], tail[i]); g > gain || g == gain && offCentre(i) < offCentre(at) {
			at, gain = i, g
		}
	}
	return at, gain
}
