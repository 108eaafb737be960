// Package cluster groups the values of a vertex by how alike their penalties are.
package cluster

import (
	"math"
	"slices"

	"github.com/freqcut/freqcut/model"
)

const (
	// mostWork limits the size of the distance matrix times the columns compared, to about a tenth of a second.
	mostWork = 1 << 28
	// fewestColumns are compared in any case.
	fewestColumns = 32
)

// profilesOf returns for each value of v its penalty, followed by every stride-th column of its edges.
func profilesOf(p *model.Problem, v int) (profiles [][]model.Cost, stride int) {
	n, columns := p.Size(v), 0
	for _, arc := range p.Arcs(v) {
		columns += arc.Penalty.Cols()
	}
	stride = columns/max(mostWork/n/n, fewestColumns) + 1
	profiles = make([][]model.Cost, n)
	for a := range profiles {
		profiles[a] = append(make([]model.Cost, 0, 2+columns/stride), p.Unary(v)[a])
	}
	scratch, b := make([]model.Cost, n), 0
	for _, arc := range p.Arcs(v) {
		for ; b < arc.Penalty.Cols(); b += stride {
			for a, cost := range arc.Penalty.T().Row(b, scratch) {
				profiles[a] = append(profiles[a], cost)
			}
		}
		b -= arc.Penalty.Cols()
	}
	return profiles, stride
}

// Distances returns the L1 distances between the values of v, over the vertex penalty and the penalty
// rows of all its edges, as a square matrix row after row. Forbidden counts as twice the largest
// finite penalty at v. It cannot be interrupted, so for large domains it estimates from a sample of the columns.
func Distances(p *model.Problem, v int) []float64 {
	n, largest := p.Size(v), model.Cost(1)
	profiles, stride := profilesOf(p, v)
	for _, profile := range profiles {
		for _, c := range profile {
			if c < model.Forbidden {
				largest = max(largest, c)
			}
		}
	}
	distances := make([]float64, n*n)
	for a, first := range profiles {
		for i, c := range first {
			first[i] = min(c, 2*largest)
		}
		for b, second := range profiles[:a] {
			sum := math.Abs(float64(first[0]-second[0])) / float64(stride)
			for i := 1; i < len(first); i++ {
				sum += float64(max(first[i]-second[i], second[i]-first[i]))
			}
			sum *= float64(stride)
			distances[a*n+b], distances[b*n+a] = sum, sum
		}
	}
	return distances
}

// Node is a set of values in a hierarchy. A leaf has one value and no children.
type Node struct {
	// Values are in the order of the leaves, so every node is a run of its parent's.
	Values      []int
	Left, Right *Node
	// Height is the mean distance between the values of Left and those of Right.
	Height float64
}

// Tree clusters the values of v by average linkage.
func Tree(p *model.Problem, v int) *Node { return Link(Distances(p, v), p.Size(v)) }

// Link clusters n points by average linkage, following chains of nearest neighbours in O(n²). It
// overwrites the distances.
func Link(distances []float64, n int) *Node {
	nodes := make([]*Node, n)
	for d := range nodes {
		nodes[d] = &Node{Values: []int{d}}
	}
	chain := []int{0}
	for left := n; left > 1; {
		if len(chain) == 0 {
			chain = append(chain, 0) // A merge keeps the lower index, so 0 is always in use.
		}
		a, previous := chain[len(chain)-1], -1
		nearest, least := -1, math.Inf(1)
		if len(chain) > 1 {
			previous = chain[len(chain)-2]
			nearest, least = previous, distances[a*n+previous]
		}
		for b, node := range nodes {
			if node != nil && b != a && distances[a*n+b] < least {
				nearest, least = b, distances[a*n+b]
			}
		}
		if nearest != previous {
			chain = append(chain, nearest)
			continue
		}
		chain = chain[:len(chain)-2]
		a, b := min(a, nearest), max(a, nearest)
		na, nb := float64(len(nodes[a].Values)), float64(len(nodes[b].Values))
		for c := range nodes {
			mean := (na*distances[a*n+c] + nb*distances[b*n+c]) / (na + nb)
			distances[a*n+c], distances[c*n+a] = mean, mean
		}
		nodes[a], nodes[b] = &Node{slices.Concat(nodes[a].Values, nodes[b].Values), nodes[a], nodes[b], least}, nil
		left--
	}
	return nodes[0]
}

// Cut returns at most k nodes that partition the values, by splitting the highest one until there are k.
func (n *Node) Cut(k int) []*Node {
	nodes := []*Node{n}
	for len(nodes) < k {
		highest := -1
		for i, node := range nodes {
			if node.Left != nil && (highest < 0 || node.Height > nodes[highest].Height) {
				highest = i
			}
		}
		if highest < 0 {
			break
		}
		nodes = slices.Replace(nodes, highest, highest+1, nodes[highest].Left, nodes[highest].Right)
	}
	return nodes
}
