package polytope

import (
	"context"
	"slices"
)

// automorphismSearch finds generators of all symmetries of a table, by the individualisation and refinement
// of nauty (McKay). Labels have colours that every symmetry keeps. Giving one label a colour of its own and
// refining, again and again, ends with all colours different; two such ends that agree are a candidate.
// Colours are hashes, so a collision costs time at most: each candidate is proved on the points.
type automorphismSearch struct {
	*valueTable
	path   []searchNode // the first way down
	budget int
}

type searchNode struct {
	colours []uint64
	sum     uint64 // of the colours, which does not depend on their order
	chosen  int    // the label to individualise, or -1 at the end
}

// searchBudget limits the nodes spent on one candidate image of a label.
const searchBudget = 2000

// automorphisms returns the generators, and whether the budget ran out, so that some may be lacking.
func (t *valueTable) automorphisms(ctx context.Context) (generators []permutation, cutShort bool, err error) {
	s := &automorphismSearch{valueTable: t}
	for node := t.refined(ctx, make([]uint64, len(t.columns))); ; node = s.below(ctx, node, node.chosen) {
		if s.path = append(s.path, node); node.chosen < 0 || ctx.Err() != nil {
			break
		}
	}
	// From the bottom up, so that each level knows the whole stabiliser of its label.
	var images [][]int32
	for depth := len(s.path) - 2; depth >= 0; depth-- {
		node, leaders := s.path[depth], orbitLeaders(len(t.columns), images)
		tried := []int{node.chosen}
		for label, colour := range node.colours {
			if colour != node.colours[node.chosen] || slices.ContainsFunc(tried, func(old int) bool { return leaders[old] == leaders[label] }) {
				continue
			}
			tried, s.budget = append(tried, label), searchBudget
			if g, found := s.match(ctx, s.below(ctx, node, label), depth+1); found {
				generators, images = append(generators, g), append(images, g.labels)
				leaders = orbitLeaders(len(t.columns), images)
			}
			if cutShort = cutShort || s.budget < 0; ctx.Err() != nil {
				return nil, false, ctx.Err()
			}
		}
	}
	return generators, cutShort, ctx.Err()
}

func (s *automorphismSearch) below(ctx context.Context, node searchNode, label int) searchNode {
	colours := slices.Clone(node.colours)
	colours[label] = scramble(colours[label])
	return s.refined(ctx, colours)
}

// match looks below a node for an end that agrees with that of the first way down.
func (s *automorphismSearch) match(ctx context.Context, node searchNode, depth int) (permutation, bool) {
	first := s.path[depth]
	if node.sum != first.sum {
		return permutation{}, false
	}
	if first.chosen < 0 {
		labels := make([]int32, len(first.colours))
		for a, colour := range first.colours {
			if labels[a] = int32(slices.Index(node.colours, colour)); labels[a] < 0 {
				return permutation{}, false
			}
		}
		images := s.imagesUnder(labels)
		return permutation{labels, images}, images != nil
	}
	for label, colour := range node.colours {
		if colour != first.colours[first.chosen] {
			continue
		}
		if s.budget--; s.budget < 0 || ctx.Err() != nil {
			break
		}
		if g, found := s.match(ctx, s.below(ctx, node, label), depth+1); found {
			return g, true
		}
	}
	return permutation{}, false
}

// refined colours the points by their labels and the labels by their points, until no colour splits.
func (t *valueTable) refined(ctx context.Context, colours []uint64) searchNode {
	counts := map[uint64]int{}
	for before := -1; len(counts) > before && len(counts) < len(colours) && ctx.Err() == nil; {
		before = len(counts)
		clear(counts)
		hashes := t.rowHashes(colours)
		for a, column := range t.columns {
			colours[a] = scramble(^colours[a])
			for i, number := range column {
				if number != 0 {
					colours[a] += scramble(hashes[i] + uint64(number))
				}
			}
			counts[colours[a]]++
		}
	}
	node := searchNode{colours: colours, chosen: slices.IndexFunc(colours, func(colour uint64) bool { return counts[colour] > 1 })}
	for _, colour := range colours {
		node.sum += colour
	}
	return node
}
