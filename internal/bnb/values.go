package bnb

import (
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/cluster"
	"github.com/freqcut/freqcut/model"
)

// arrange orders the allowed values of v so that similar ones are adjacent. heights[a] says how unlike
// the two groups are that meet between places a−1 and a.
func arrange(p *model.Problem, v int, allowed []int, top model.Cost) (values []int, heights []float32) {
	heights = make([]float32, 1, len(allowed))
	if len(allowed) <= 2 || len(allowed) > mostClustered {
		// The number of trailing zeros of a makes a balanced hierarchy.
		for a := 1; a < len(allowed); a++ {
			heights = append(heights, float32(a&-a))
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
		// Among identical values, the size of the group keeps the splits even.
		heights = append(heights, float32(node.Height)+float32(len(node.Values))/1024)
		walk(node.Right)
	}
	walk(cluster.Link(distances(p, v, allowed, top), len(allowed)))
	return values, heights
}

// mostClustered is the largest domain for which the distances are worth their square.
const mostClustered = 512

// distances estimates the L1 distances between the penalty rows of values from a sample of the columns.
func distances(p *model.Problem, v int, allowed []int, top model.Cost) []float64 {
	columns := 0
	for _, arc := range p.Arcs(v) {
		columns += arc.Penalty.Cols()
	}
	n, stride := len(allowed), (columns/int(tCols))|1
	sums := make([]float64, n*n)
	costs := make([]float64, n)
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
	add(p.Unary(v), 1/float64(stride))
	var scratch []model.Cost
	b := 0
	for _, arc := range p.Arcs(v) {
		for ; b < arc.Penalty.Cols(); b += stride {
			scratch = slices.Grow(scratch[:0], p.Size(v))
			add(arc.Penalty.T().Row(b, scratch), 1)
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

// cutPoint returns where to split some values: the lower side is the values below it.
func cutPoint(live []int32, heights []float32) int32 {
	low, high := slices.Min(live), slices.Max(live)
	cut := high
	for a := low + 1; a < high; a++ {
		if heights[a] > heights[cut] {
			cut = a
		}
	}
	return cut
}
