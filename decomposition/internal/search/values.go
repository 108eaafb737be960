package search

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
	n, stride := len(allowed), cluster.Columns(p, v)/sampled|1
	heights = make([]float32, 1, n)
	if n > mostClustered {
		// The lowest bit of a makes a balanced hierarchy of the given order.
		span := cluster.Sample(p, v, []int{allowed[0], allowed[n/2]}, stride, top)[1] + 1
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
	walk(cluster.Link(cluster.Sample(p, v, allowed, stride, top), n))
	return values, heights
}

// fits reports whether arrange could have given this order for the allowed values.
func (o Order) fits(allowed []int) bool {
	return slices.Equal(slices.Sorted(slices.Values(o.Values)), allowed) && len(o.Heights) == len(allowed) && o.Heights[0] == 0 &&
		!slices.ContainsFunc(o.Heights[1:], func(h float32) bool { return !(h > 0 && h <= math.MaxFloat32) })
}
