package spectrum

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// blockingBound splits the cells into cliques. A cell gets no more channels than its own separation lets
// it, and a clique no more than its cells have together, so at best it gets that many of the largest gains.
func blockingBound(ctx context.Context, n *network) (bound model.Cost) {
	costs, g := n.Instance.BlockingCosts(), newGraph(n, 1)
	for v := range n.Cells {
		if g.weight[v] = min(g.weight[v], n.capacity(v)); g.weight[v] < n.Cells[v].MinDemand {
			return model.Forbidden
		}
		bound += costs[v][g.weight[v]]
	}
	for _, clique := range g.partition(&budget{ctx: ctx, left: cliqueSteps}) {
		var gains []model.Cost
		var channels []int32
		for _, v := range clique {
			channels = append(channels, n.Cells[v].Index...)
			for m := n.Cells[v].MinDemand; m < g.weight[v]; m++ {
				gains = append(gains, costs[v][m]-costs[v][m+1])
			}
		}
		excess := max(g.total(clique)-countTrue(n.setOf(channels)), 0)
		if excess > len(gains) {
			return model.Forbidden
		}
		slices.Sort(gains)
		for _, gain := range gains[:excess] {
			bound += gain
		}
	}
	return bound
}

// capacity returns the most channels of a cell that keep its own gap.
func (n *network) capacity(v int) (count int) {
	gap, next := n.Arc(v, v).Gap(), -model.MaxChannel
	for _, f := range n.Cells[v].Channels {
		if f >= next {
			count, next = count+1, f+gap
		}
	}
	return count
}
