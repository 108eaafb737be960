package separation

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
)

// picker draws subgraphs of the fractional vertices. It prefers edges whose ends depend strongly on each
// other, since a point is in the polytope wherever they are independent.
type picker struct {
	*Point
	// dependence has, for each neighbour, the total variation distance of z from the product of the y.
	dependence [][]float64
	components [][]int
	edges      int
}

func newPicker(ctx context.Context, p *Point) *picker {
	k := &picker{Point: p, dependence: make([][]float64, len(p.y))}
	for u, neighbours := range p.neighbours {
		if ctx.Err() != nil {
			return k
		}
		for _, v := range neighbours {
			t, distance := p.table(u, v), 0.0
			for _, a := range p.support[u] {
				for _, b := range p.support[v] {
					distance += math.Abs(t.at(a, b)-p.y[u][a]*p.y[v][b]) / 2
				}
			}
			k.dependence[u] = append(k.dependence[u], distance)
		}
		k.edges += len(neighbours)
	}
	k.edges /= 2
	k.components = lists.Components(len(p.y), func(v int) []int { return p.neighbours[v] }, lists.Self)
	return k
}

// draw returns the components that fit the limits, and so many subgraphs of the others. It reports whether
// there are no others.
func (k *picker) draw(ctx context.Context, limits room, draws int) (subgraphs [][]int, exact bool) {
	var starts []int
	for _, component := range k.components {
		switch {
		case len(component) < 3:
		case len(component) <= limits.vertices && newSubgraph(k.Point, component).fits(limits):
			subgraphs = append(subgraphs, component)
		default:
			starts = append(starts, component...)
		}
	}
	drawn := map[string]int{}
	for i := 0; i < draws && len(starts) > 0 && ctx.Err() == nil; i++ {
		start := starts[k.random.IntN(len(starts))]
		var vertices Set
		if i%4 == 3 {
			vertices = k.hole(start)
		}
		if vertices == nil {
			vertices = k.cluster(start, limits)
		}
		if vertices = vertices.ordered(); len(vertices) < 3 || len(vertices) > limits.vertices {
			continue
		}
		// A subgraph that needs merging is worth a few tries, since each merges differently.
		key := string(lists.Key(nil, vertices...))
		if drawn[key]++; drawn[key] == 1 || drawn[key] <= 4 && !newSubgraph(k.Point, vertices).fits(limits) {
			subgraphs = append(subgraphs, vertices)
		}
	}
	return subgraphs, len(starts) == 0
}

// pull is the weight of the edge to the i-th neighbour of v, with noise.
func (k *picker) pull(v, i int) float64 {
	return (0.05 + k.dependence[v][i]) * k.random.ExpFloat64()
}

// cluster adds the vertex with the strongest edges to those before it, while they would fit the limits with
// a number of values each that is drawn first.
func (k *picker) cluster(start int, limits room) Set {
	values := min(2+k.random.IntN(3), limits.values)
	free := func(v int) int { return min(len(k.support[v]), values) - 1 }
	vertices, dimension, assignments := []int{start}, free(start), free(start)+1
	var frontier []int
	pulls := map[int]float64{}
	for last := start; len(vertices) < limits.vertices; {
		for i, v := range k.neighbours[last] {
			if _, known := pulls[v]; !known && v != start {
				frontier = append(frontier, v)
			}
			pulls[v] += k.pull(last, i)
		}
		if len(frontier) == 0 {
			break
		}
		at := 0
		for i, v := range frontier {
			if pulls[v] > pulls[frontier[at]] {
				at = i
			}
		}
		last = frontier[at]
		frontier = slices.Delete(frontier, at, at+1)
		dimension, assignments = dimension+free(last), assignments*(free(last)+1)
		for _, v := range vertices {
			if Set(k.neighbours[last]).Has(v) {
				dimension += free(last) * free(v)
			}
		}
		if len(vertices) >= 3 && !limits.holds(dimension, assignments) {
			break
		}
		vertices = append(vertices, last)
	}
	return vertices
}

// hole walks along strong edges until it closes a chordless cycle that is no triangle, and returns that, or nil.
func (k *picker) hole(start int) Set {
	for path := []int{start}; len(path) < 40; {
		last, next, strongest := path[len(path)-1], -1, 0.0
		for i, v := range k.neighbours[last] {
			turnsBack := len(path) > 1 && (v == path[len(path)-2] || Set(k.neighbours[v]).Has(path[len(path)-2]))
			if pull := k.pull(last, i); !turnsBack && pull > strongest {
				next, strongest = v, pull
			}
		}
		if next < 0 {
			break
		}
		for i := len(path) - 3; i >= 0; i-- {
			if Set(k.neighbours[next]).Has(path[i]) {
				return append(path[i:], next)
			}
		}
		path = append(path, next)
	}
	return nil
}
