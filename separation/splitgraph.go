package separation

import (
	"container/heap"
	"context"
	"iter"
	"slices"

	"github.com/freqcut/freqcut/internal/cluster"
)

// stepLength is added to every step of a walk, so that ties go to short cycles.
const stepLength = 1e-8

// splitGraph has two nodes, 2i and 2i + 1, for the two sides of each chosen split of a support. The
// length of a step between sets at adjacent vertices is the weight with which exactly one is taken. A
// walk from a node to its other side that is shorter than 1 is a violated inequality (3.20).
type splitGraph struct {
	vertex []int
	set    []Set
	// steps lists the steps from side 0 of each split. Those from side 1 are their mirror images.
	steps [][]step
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
	g.steps = make([][]step, len(g.set)/2)
	for i := 0; i < len(g.set) && ctx.Err() == nil; i += 2 {
		u := g.vertex[i]
		for _, v := range p.neighbours[u] {
			for j := first[v]; j < first[v+1] && u < v; j += 2 {
				differ := p.Y(u, g.set[i]) + p.Y(v, g.set[j]) - 2*p.Z(u, g.set[i], v, g.set[j])
				for side, length := range [2]float64{differ, 1 - differ} {
					if length = max(length, 0) + stepLength; length < 1-Tolerance {
						g.steps[i/2] = append(g.steps[i/2], step{j + side, length})
						g.steps[j/2] = append(g.steps[j/2], step{i + side, length})
					}
				}
			}
		}
	}
	return g
}

// splits returns one side of each split of v's support that parts a value, or a cluster of similar
// values, from the rest.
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
	for nodes := []*cluster.Node{root.Left, root.Right}; len(nodes) > 0; nodes = nodes[1:] {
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

// oddWalk returns the vertices and sets of the shortest closed walk from a node, or nil if it is not
// violated. By symmetry, Dijkstra's search need only go half way: until it reaches both sides of a split.
func (g *splitGraph) oddWalk(from int) ([]int, []Set) {
	type label struct {
		distance float64
		previous int
	}
	labels := map[int]label{from: {0, -1}}
	shortest, middle := 1-Tolerance, -1
	for open := (&stepQueue{{from, 0}}); open.Len() > 0; {
		at := heap.Pop(open).(step)
		if 2*at.length >= shortest {
			break
		}
		if at.length > labels[at.to].distance {
			continue
		}
		for _, s := range g.steps[at.to/2] {
			to, distance := s.to^(at.to&1), at.length+s.length
			if distance >= shortest {
				continue
			}
			if old, seen := labels[to]; seen && old.distance <= distance {
				continue
			}
			labels[to] = label{distance, at.to}
			if 2*distance < shortest {
				heap.Push(open, step{to, distance})
			}
			if mirror, seen := labels[to^1]; seen && distance+mirror.distance < shortest {
				shortest, middle = distance+mirror.distance, to
			}
		}
	}
	if middle < 0 {
		return nil, nil
	}
	var walk []int
	for node := middle; node >= 0; node = labels[node].previous {
		walk = append(walk, node)
	}
	slices.Reverse(walk)
	for node := labels[middle^1].previous; node >= 0; node = labels[node].previous {
		walk = append(walk, node^1)
	}
	return g.innermost(walk)
}

// innermost returns the first part of a walk that leads from a node to its other side.
func (g *splitGraph) innermost(walk []int) (vertices []int, sets []Set) {
	for end, node := range walk {
		if start := slices.Index(walk[:end], node^1); start >= 0 && end-start >= 3 {
			for _, node := range walk[start:end] {
				vertices, sets = append(vertices, g.vertex[node]), append(sets, g.set[node])
			}
			break
		}
	}
	return vertices, sets
}

// stepQueue is a heap of nodes by distance.
type stepQueue []step

func (q stepQueue) Len() int           { return len(q) }
func (q stepQueue) Less(i, j int) bool { return q[i].length < q[j].length }
func (q stepQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *stepQueue) Push(s any)        { *q = append(*q, s.(step)) }

func (q *stepQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
