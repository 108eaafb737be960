package formulations

import (
	"cmp"
	"context"
	"slices"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/cluster"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// maxSplits limits the candidates of a node.
const maxSplits = 32

// domainSplits branches on whether a vertex takes one of a cluster of similar values. Forbidding a single
// value would achieve little, since the LP then moves to the next one.
type domainSplits struct {
	*Standard
	clusters
}

func newDomainSplits(s *Standard) *domainSplits {
	return &domainSplits{s, newClusters(s.problem)}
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

// split parts the domain of v into a cluster and the rest.
func (b *domainSplits) split(v int, y []float64) branchcut.Split {
	half, children := b.half(v, y), make([][]lp.Bounds, 2)
	for d, column := range b.y[v] {
		child := 0
		if slices.Contains(half, d) {
			child = 1
		}
		if column != absent {
			children[child] = append(children[child], lp.Bounds{Index: int(column)})
		}
	}
	return branchcut.Split{Key: v, Children: children}
}

// clusters has the hierarchies of similar values of the vertices, each made when it is first needed.
type clusters struct {
	of    *model.Problem
	trees []*cluster.Node
}

func newClusters(p *model.Problem) clusters { return clusters{p, make([]*cluster.Node, p.Len())} }

// half returns the cluster of v whose y is nearest to one half.
func (c clusters) half(v int, y []float64) []int {
	if c.trees[v] == nil {
		c.trees[v] = cluster.Tree(c.of, v)
	}
	chosen, balance := c.trees[v], 0.0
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
	return chosen.Values
}
