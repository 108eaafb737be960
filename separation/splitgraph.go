package separation

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/freqcut/freqcut/internal/cluster"
)

// splitGraph has two nodes, 2i and 2i + 1, for the two sides of each chosen split of a support. The
// length of a step between sets at adjacent vertices is the weight with which exactly one is taken. A
// walk from a node to its other side that is shorter than 1 is a violated inequality (3.20).
type splitGraph struct {
	vertex []int
	set    []Set
	// steps lists the steps from side 0 of each split. Those from side 1 are their mirror images.
	steps  [][]step
	memory sync.Pool // of *labels
}

type step struct {
	to     int
	length float64
}

func newSplitGraph(ctx context.Context, p *Point) *splitGraph {
	g := &splitGraph{}
	first := make([]int, len(p.support)+1)
	for v, support := range p.support {
		if len(p.neighbours[v]) >= 2 && ctx.Err() == nil {
			for _, b := range p.splits(v) {
				g.vertex, g.set = append(g.vertex, v, v), append(g.set, b, support.Without(b))
			}
		}
		first[v+1] = len(g.set)
	}
	g.memory.New = func() any {
		return &labels{distance: slices.Repeat([]float64{math.Inf(1)}, len(g.set)), previous: make([]int, len(g.set))}
	}
	g.steps = make([][]step, len(g.set)/2)
	for i := 0; i < len(g.set) && ctx.Err() == nil; i += 2 {
		u := g.vertex[i]
		for _, v := range p.neighbours[u] {
			for j := first[v]; j < first[v+1] && u < v; j += 2 {
				differ := p.Y(u, g.set[i]) + p.Y(v, g.set[j]) - 2*p.Z(u, g.set[i], v, g.set[j])
				for side, length := range [2]float64{differ, 1 - differ} {
					if length = max(length, 0); length < 1-Tolerance {
						g.steps[i/2] = append(g.steps[i/2], step{j + side, length})
						g.steps[j/2] = append(g.steps[j/2], step{i + side, length})
					}
				}
			}
		}
	}
	return g
}

// maxSplits limits the splits of one support, since the steps along an edge are their square.
const maxSplits = 16

// splits returns one side of each split of v's support that parts a cluster of similar values, or a
// single value, from the rest: the coarsest first.
func (p *Point) splits(v int) []Set {
	support := p.support[v]
	if len(support) == 2 {
		return []Set{support[:1]}
	}
	all, n := p.space.distances[v](), len(p.y[v])
	var distances []float64
	for _, d := range support {
		for _, e := range support {
			distances = append(distances, all[d*n+e])
		}
	}
	root := cluster.Link(distances, len(support))
	var sets []Set
	for nodes := []*cluster.Node{root.Left, root.Right}; len(nodes) > 0 && len(sets) < maxSplits; nodes = nodes[1:] {
		if nodes[0].Left != nil {
			nodes = append(nodes, nodes[0].Left, nodes[0].Right)
		}
		if nodes[0] != root.Right { // It is the other side of root.Left.
			set := Set(nodes[0].Values).ordered()
			for i, k := range set {
				set[i] = support[k]
			}
			sets = append(sets, set)
		}
	}
	return sets
}

// sources yields one side of each split.
func (g *splitGraph) sources() iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for i := range g.steps {
			if !yield([]int{2 * i}) {
				return
			}
		}
	}
}

// walk is a closed walk, with a set at each step.
type walk struct {
	vertices []int
	sets     []Set
}

func (w walk) sameVertices(other walk) bool {
	return slices.Equal(Set(w.vertices).ordered(), Set(other.vertices).ordered())
}

// labels is the memory of a search for shortest paths. Between searches, all distances are infinite.
type labels struct {
	distance []float64
	previous []int
	reached  []int
	open     stepQueue
}

// oddWalks returns the shortest closed walks from a node that are violated, about n of them. A toll on
// each step favours short ones. By symmetry, the search need only go half way: a path to one side of a
// split and the mirror image of a path to its other side make a walk.
func (g *splitGraph) oddWalks(from int, toll float64, n int) []walk {
	l := g.memory.Get().(*labels)
	defer g.memory.Put(l)
	g.search(l, from, toll)
	var middles []step
	for _, node := range l.reached {
		if length := l.distance[node] + l.distance[node^1]; node&1 == 0 && length < 1-Tolerance {
			middles = append(middles, step{node, length})
		}
	}
	slices.SortStableFunc(middles, func(a, b step) int { return cmp.Compare(a.length, b.length) })
	var walks []walk
	for _, middle := range middles[:min(len(middles), 2*n)] { // A walk tends to have two.
		w := g.innermost(l.through(middle.to))
		if w.vertices != nil && !slices.ContainsFunc(walks, w.sameVertices) {
			walks = append(walks, w)
		}
	}
	for _, node := range l.reached {
		l.distance[node] = math.Inf(1)
	}
	return walks
}

// search is Dijkstra's algorithm, up to the distance 1/2.
func (g *splitGraph) search(l *labels, from int, toll float64) {
	l.distance[from], l.previous[from] = 0, -1
	l.reached, l.open = append(l.reached[:0], from), append(l.open[:0], step{from, 0})
	for len(l.open) > 0 {
		at := l.open.pop()
		if at.length > l.distance[at.to] {
			continue
		}
		for _, s := range g.steps[at.to/2] {
			to, distance := s.to^(at.to&1), at.length+s.length+toll
			if distance >= l.distance[to] || distance >= 1 {
				continue
			}
			if math.IsInf(l.distance[to], 1) {
				l.reached = append(l.reached, to)
			}
			if l.distance[to], l.previous[to] = distance, at.to; distance < 0.5 {
				l.open.push(step{to, distance})
			}
		}
	}
}

// through returns the nodes from the start of the search to middle, and on to the start's other side.
func (l *labels) through(middle int) []int {
	var nodes []int
	for node := middle; node >= 0; node = l.previous[node] {
		nodes = append(nodes, node)
	}
	slices.Reverse(nodes)
	for node := l.previous[middle^1]; node >= 0; node = l.previous[node] {
		nodes = append(nodes, node^1)
	}
	return nodes
}

// innermost returns the first stretch of a path that leads from a node to its other side.
func (g *splitGraph) innermost(nodes []int) (w walk) {
	for end, node := range nodes {
		if start := slices.Index(nodes[:end], node^1); start >= 0 && end-start >= 3 {
			for _, node := range nodes[start:end] {
				w.vertices, w.sets = append(w.vertices, g.vertex[node]), append(w.sets, g.set[node])
			}
			break
		}
	}
	return w
}

// stepQueue is a binary heap of nodes by distance. Package container/heap would allocate at each push.
type stepQueue []step

func (q *stepQueue) push(s step) {
	*q = append(*q, s)
	h := *q
	for i := len(h) - 1; i > 0 && h[i].length < h[(i-1)/2].length; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (q *stepQueue) pop() step {
	h, nearest := *q, (*q)[0]
	h[0], h = h[len(h)-1], h[:len(h)-1]
	for i, child := 0, 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].length < h[child].length {
			child++
		}
		if h[i].length <= h[child].length {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	*q = h
	return nearest
}
