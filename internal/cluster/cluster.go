// Package cluster groups the values of a vertex by how alike their penalties are.
package cluster

import (
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

const (
	// mostWork limits the size of the distance matrix times the columns compared, to about a tenth of a second.
	mostWork = 1 << 28
	// fewestColumns are compared in any case.
	fewestColumns = 32
	// mostLinked is the largest domain that Tree takes the distances of: 32 MB.
	mostLinked = 2048
)

// Columns returns the number of values of all neighbours of v.
func Columns(p *model.Problem, v int) (columns int) {
	for _, arc := range p.Arcs(v) {
		columns += arc.Penalty.Cols()
	}
	return columns
}

// eachColumn visits the penalties of the values of v, and then every stride-th column of its edges with that weight.
func eachColumn(p *model.Problem, v, stride int, visit func(column []model.Cost, weight float64)) {
	visit(p.Unary(v), 1)
	scratch, b := make([]model.Cost, p.Size(v)), 0
	for _, arc := range p.Arcs(v) {
		for ; b < arc.Penalty.Cols(); b += stride {
			visit(arc.Penalty.T().Row(b, scratch), float64(stride))
		}
		b -= arc.Penalty.Cols()
	}
}

// Sample estimates the L1 distances between some values of v from every stride-th column, as a square matrix
// row after row. A penalty counts as at most top.
func Sample(p *model.Problem, v int, values []int, stride int, top model.Cost) []float64 {
	n := len(values)
	sums, costs := make([]float64, n*n), make([]float64, n)
	eachColumn(p, v, stride, func(column []model.Cost, weight float64) {
		for i, a := range values {
			costs[i] = weight * float64(min(column[a], top))
			row, c := sums[i*n:][:i], costs[i]
			for j, d := range costs[:i] {
				row[j] += math.Abs(c - d)
			}
		}
	})
	for i := range n {
		for j := range i {
			sums[j*n+i] = sums[i*n+j]
		}
	}
	return sums
}

func strideOf(p *model.Problem, v int) int {
	return Columns(p, v)/max(mostWork/p.Size(v)/p.Size(v), fewestColumns) + 1
}

// Distances is the [Sample] of all values of v, where Forbidden counts as twice the largest finite penalty. It
// cannot be interrupted, so it leaves out columns, but only for large domains.
func Distances(p *model.Problem, v int) []float64 {
	values, largest := make([]int, p.Size(v)), model.Cost(1)
	stride := strideOf(p, v)
	eachColumn(p, v, stride, func(column []model.Cost, _ float64) {
		for a, c := range column {
			if values[a] = a; c < model.Forbidden {
				largest = max(largest, c)
			}
		}
	})
	return Sample(p, v, values, stride, 2*largest)
}

// Node is a set of values in a hierarchy. A leaf has one value and no children.
type Node struct {
	// Values are in the order of the leaves, so every node is a run of its parent's.
	Values      []int
	Left, Right *Node
	// Height is the mean distance between the values of Left and those of Right.
	Height float64
}

// Tree clusters the values of v by average linkage. A domain that is too large for that is halved over and over,
// since neighbouring channels are alike.
func Tree(p *model.Problem, v int) *Node {
	if p.Size(v) > mostLinked {
		return halves(lists.UpTo(p.Size(v)))
	}
	return Link(Distances(p, v), p.Size(v))
}

func halves(values []int) *Node {
	middle := len(values) / 2
	if middle == 0 {
		return &Node{Values: values}
	}
	return &Node{values, halves(values[:middle:middle]), halves(values[middle:]), float64(middle)}
}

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
