// Package treewidth finds tree decompositions of small width, and lower bounds on the treewidth.
package treewidth

import (
	"slices"

	"github.com/freqcut/freqcut/model"
)

// Graph is a simple undirected graph: the sorted neighbours of each vertex.
type Graph [][]int

// NewGraph returns the graph on n vertices with the given edges, less loops and repeats.
func NewGraph(n int, edges [][2]int) Graph {
	g := make(Graph, n)
	for _, e := range edges {
		if u, v := e[0], e[1]; u != v {
			g[u], g[v] = append(g[u], v), append(g[v], u)
		}
	}
	for v := range g {
		slices.Sort(g[v])
		g[v] = slices.Compact(g[v])
	}
	return g
}

// Of returns the constraint graph of a problem.
func Of(p *model.Problem) Graph {
	g := make(Graph, p.Len())
	for v := range g {
		g[v] = make([]int, len(p.Arcs(v)))
		for i, arc := range p.Arcs(v) {
			g[v][i] = arc.To
		}
	}
	return g
}

// denseLimit is the most vertices for which an edgeSet is a bit matrix, which then takes 8 MB.
const denseLimit = 8192

// edgeSet tests adjacency in constant time.
type edgeSet struct {
	n      int
	bits   []uint64
	sparse map[uint64]struct{}
}

func newEdgeSet(g Graph) edgeSet {
	s := edgeSet{n: len(g)}
	if s.n <= denseLimit {
		s.bits = make([]uint64, (s.n*s.n+63)/64)
	} else {
		s.sparse = make(map[uint64]struct{}, 2*s.n)
	}
	for u := range g {
		for _, v := range g[u] {
			s.add(u, v)
		}
	}
	return s
}

func (s *edgeSet) key(u, v int) uint64 { return uint64(min(u, v))*uint64(s.n) + uint64(max(u, v)) }

func (s *edgeSet) has(u, v int) bool {
	k := s.key(u, v)
	if s.sparse == nil {
		return s.bits[k/64]>>(k%64)&1 != 0
	}
	_, found := s.sparse[k]
	return found
}

func (s *edgeSet) add(u, v int) {
	if k := s.key(u, v); s.sparse == nil {
		s.bits[k/64] |= 1 << (k % 64)
	} else {
		s.sparse[k] = struct{}{}
	}
}

// shrinking is a graph that loses vertices and gains edges. A removed vertex stays in its neighbours'
// lists until they are next read, so that removing the leaves of a hub takes constant time each.
type shrinking struct {
	edges   edgeSet
	lists   [][]int
	degree  []int
	removed []bool
}

func newShrinking(g Graph) shrinking {
	s := shrinking{newEdgeSet(g), make([][]int, len(g)), make([]int, len(g)), make([]bool, len(g))}
	for v := range g {
		s.lists[v], s.degree[v] = slices.Clone(g[v]), len(g[v])
	}
	return s
}

func (s *shrinking) neighbours(v int) []int {
	if len(s.lists[v]) > s.degree[v] {
		s.lists[v] = slices.DeleteFunc(s.lists[v], func(w int) bool { return s.removed[w] })
	}
	return s.lists[v]
}

func (s *shrinking) join(u, v int) {
	s.edges.add(u, v)
	s.lists[u], s.lists[v] = append(s.lists[u], v), append(s.lists[v], u)
	s.degree[u]++
	s.degree[v]++
}

func (s *shrinking) remove(v int) {
	for _, w := range s.neighbours(v) {
		s.degree[w]--
	}
	s.removed[v] = true
}

// common appends the common neighbours of u and v to found.
func (s *shrinking) common(u, v int, found []int) []int {
	if s.degree[u] > s.degree[v] {
		u, v = v, u
	}
	for _, w := range s.neighbours(u) {
		if s.edges.has(w, v) {
			found = append(found, w)
		}
	}
	return found
}
