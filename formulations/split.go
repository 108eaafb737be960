package formulations

import (
	"cmp"
	"context"
	"slices"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/cluster"
	"github.com/freqcut/freqcut/lp"
)

// maxSplits limits the candidates of a node.
const maxSplits = 32

// domainSplits branches on whether a vertex takes one of a cluster of similar values. Forbidding a single
// value would achieve little, since the LP then moves to the next one.
type domainSplits struct {
	*Standard
	trees []*cluster.Node
}

func newDomainSplits(s *Standard) *domainSplits {
	return &domainSplits{s, make([]*cluster.Node, len(s.y))}
}

// Branch proposes one split for each fractional vertex, those with many fractional neighbours first.
func (b *domainSplits) Branch(ctx context.Context, node *branchcut.Node) []branchcut.Split {
	y := gather(nil, b.y, node.X)
	var vertices []int
	promise := make([]float64, len(y))
	for v := range y {
		if doubt := 1 - slices.Max(y[v]); doubt > 1e-6 {
			vertices = append(vertices, v)
			for _, arc := range b.problem.Arcs(v) {
				promise[arc.To] += min(doubt, 0.5)
			}
		}
	}
	for _, v := range vertices {
		promise[v] *= min(1-slices.Max(y[v]), 0.5)
	}
	slices.SortStableFunc(vertices, func(u, v int) int { return cmp.Compare(promise[v], promise[u]) })
	var splits []branchcut.Split
	for _, v := range vertices[:min(len(vertices), maxSplits)] {
		if ctx.Err() != nil {
			break
		}
		splits = append(splits, b.split(v, y[v]))
	}
	return splits
}

// split parts the domain of v into the cluster whose y is nearest to one half, and the rest.
func (b *domainSplits) split(v int, y []float64) branchcut.Split {
	if b.trees[v] == nil {
		b.trees[v] = cluster.Tree(b.problem, v)
	}
	chosen, balance := b.trees[v], 0.0
	for nodes := []*cluster.Node{chosen}; len(nodes) > 0; nodes = nodes[1:] {
		weight := 0.0
		for _, d := range nodes[0].Values {
			weight += y[d]
		}
		// Of two clusters with equal weight the larger comes first, and wins.
		if min(weight, 1-weight) > balance+1e-9 {
			chosen, balance = nodes[0], min(weight, 1-weight)
		}
		if nodes[0].Left != nil && weight > 0.5 {
			nodes = append(nodes, nodes[0].Left, nodes[0].Right)
		}
	}
	children := make([][]lp.Bounds, 2)
	for d, column := range b.y[v] {
		child := 0
		if slices.Contains(chosen.Values, d) {
			child = 1
		}
		if column != absent {
			children[child] = append(children[child], lp.Bounds{Index: int(column)})
		}
	}
	return branchcut.Split{Key: v, Children: children}
}
