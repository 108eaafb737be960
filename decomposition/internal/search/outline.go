package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/internal/treewidth"
	"github.com/freqcut/freqcut/model"
)

// outline is a tree of groups that partition the vertices, such that every edge joins a group to itself
// or to an ancestor. The groups are in preorder.
type outline struct {
	groups  [][]int
	parents []int
}

const (
	// widest is the width above which a decomposition is not looked for.
	widest = 64
	// These limit the logarithm of the number of assignments of a separator. Up to keyBits, each has a key.
	narrowBits, wideBits, keyBits = 22, 50, 62
)

func flatOutline(p *model.Problem) outline {
	all := lists.UpTo(p.Len())
	return outline{[][]int{all}, []int{-1}}
}

// decompose finds an outline whose root has the heaviest edges. Its separators are narrow, or, if wide is
// set, small beside the subtrees that they cut off.
func decompose(ctx context.Context, p *model.Problem, allowed [][]int, weights []float64, seed uint64, wide bool) outline {
	sizes := make([]int, p.Len())
	for v := range sizes {
		sizes[v] = len(allowed[v])
	}
	options := treewidth.Options{Restarts: 24, Seed: seed, MaxWidth: widest, Sizes: sizes}
	tree := treewidth.Decompose(ctx, treewidth.Of(p), options)
	if tree == nil {
		return flatOutline(p)
	}
	tree = tree.Reroot(heaviestBag(p, tree, weights))
	return contract(tree, func(separator []int, below int) bool {
		bits := 0.0
		for _, v := range separator {
			bits += math.Log2(float64(sizes[v]))
		}
		return bits <= narrowBits || wide && bits <= wideBits && below >= 3*len(separator)
	})
}

// contract joins each bag to its parent, unless keep accepts its separator with that many vertices below it.
func contract(tree *treewidth.Tree, keep func(separator []int, below int) bool) outline {
	below := make([]int, len(tree.Bags))
	for i := len(below) - 1; i > 0; i-- {
		_, own := tree.Split(i)
		below[i] += len(own)
		below[tree.Parent[i]] += below[i]
	}
	groupOf := make([]int, len(tree.Bags))
	groups, children := [][]int{slices.Clone(tree.Bags[0])}, [][]int{nil}
	for i := 1; i < len(tree.Bags); i++ {
		separator, own := tree.Split(i)
		group := groupOf[tree.Parent[i]]
		if len(own) > 0 && keep(separator, below[i]) {
			children[group] = append(children[group], len(groups))
			group, groups, children = len(groups), append(groups, nil), append(children, nil)
		}
		groupOf[i], groups[group] = group, append(groups[group], own...)
	}
	var o outline
	var visit func(group, parent int)
	visit = func(group, parent int) {
		at := len(o.groups)
		o.groups, o.parents = append(o.groups, groups[group]), append(o.parents, parent)
		for _, child := range children[group] {
			visit(child, at)
		}
	}
	visit(0, -1)
	return o
}

func heaviestBag(p *model.Problem, tree *treewidth.Tree, weights []float64) int {
	heaviest, most := 0, 0.0
	for i, bag := range tree.Bags {
		total := 0.0
		for k, u := range bag {
			for _, v := range bag[:k] {
				if arc, ok := p.Arc(u, v); ok {
					total += weights[arc.Edge]
				}
			}
		}
		if total > most {
			heaviest, most = i, total
		}
	}
	return heaviest
}

// sortGroups puts first in each group the vertices with the heaviest edges, since propagation directs
// costs towards the first.
func (o outline) sortGroups(p *model.Problem, weights []float64) {
	totals := make([]float64, p.Len())
	for i, e := range p.Edges() {
		totals[e.U] += weights[i]
		totals[e.V] += weights[i]
	}
	for _, group := range o.groups {
		slices.SortStableFunc(group, func(u, v int) int { return cmp.Compare(totals[v], totals[u]) })
	}
}
