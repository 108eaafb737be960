package bnb

import (
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/cluster"
	"github.com/freqcut/freqcut/model"
)

const (
	// mostClustered is the largest domain for which the distances are worth their square.
	mostClustered = 512
	// sampled is about the number of columns on which values are compared.
	sampled = 128
)

// arrange orders the allowed values of v so that similar ones are adjacent. heights[a] says how unlike
// the two groups are that meet between places a−1 and a.
func arrange(p *model.Problem, v int, allowed []int, top model.Cost) (values []int, heights []float32) {
	n := len(allowed)
	heights = make([]float32, 1, n)
	if n > mostClustered {
		// The lowest bit of a makes a balanced hierarchy of the given order.
		span := distances(p, v, []int{allowed[0], allowed[n/2]}, top)[1] + 1
		for a := 1; a < n; a++ {
			heights = append(heights, float32(span)*float32(a&-a)/float32(n))
		}
		return allowed, heights
	}
	var walk func(*cluster.Node)
	walk = func(node *cluster.Node) {
		if node.Left == nil {
			values = append(values, allowed[node.Values[0]])
			return
		}
		walk(node.Left)
		heights = append(heights, float32(node.Height)+float32(len(node.Values))/1024) // Never 0.
		walk(node.Right)
	}
	walk(cluster.Link(distances(p, v, allowed, top), n))
	return values, heights
}

// fits reports whether arrange could have given this order for the allowed values.
func (o Order) fits(allowed []int) bool {
	return slices.Equal(slices.Sorted(slices.Values(o.Values)), allowed) && len(o.Heights) == len(allowed) && o.Heights[0] == 0 &&
		!slices.ContainsFunc(o.Heights[1:], func(h float32) bool { return !(h > 0 && h <= math.MaxFloat32) })
}

// distances estimates the L1 distances between the penalty rows of values from a sample of the columns.
// It takes a small part of the time of cluster.Distances, and the search is no longer for it.
func distances(p *model.Problem, v int, allowed []int, top model.Cost) []float64 {
	columns := 0
	for _, arc := range p.Arcs(v) {
		columns += arc.Penalty.Cols()
	}
	n, stride := len(allowed), columns/sampled|1
	sums, costs := make([]float64, n*n), make([]float64, n)
	add := func(column []model.Cost, weight float64) {
		for i, a := range allowed {
			costs[i] = weight * float64(min(column[a], top))
		}
		for i, c := range costs {
			row := sums[i*n:][:i]
			for j, d := range costs[:i] {
				row[j] += math.Abs(c - d)
			}
		}
	}
	add(p.Unary(v), 1)
	var scratch []model.Cost
	b := 0
	for _, arc := range p.Arcs(v) {
		for ; b < arc.Penalty.Cols(); b += stride {
			scratch = slices.Grow(scratch[:0], p.Size(v))
			add(arc.Penalty.T().Row(b, scratch), float64(stride))
		}
		b -= arc.Penalty.Cols()
	}
	for i := range n {
		for j := range i {
			sums[j*n+i] = sums[i*n+j]
		}
	}
	return sums
}
