package treewidth

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
)

// BySeparators is the heuristic of thesis section 4.2. Starting from one bag of all vertices, it splits
// bags, largest first, at a minimum separating set of the graph that the bag induces once its separators
// are cliques, until every such graph is complete. If ctx ends, the result is the decomposition so far.
func BySeparators(ctx context.Context, g Graph) *Tree {
	all := lists.UpTo(len(g))
	s := splitter{graph: g, bags: [][]int{all}, linksAt: [][]int{nil}}
	open := []int{0}
	for len(open) > 0 && ctx.Err() == nil {
		largest := slices.MaxFunc(open, func(a, b int) int { return len(s.bags[a]) - len(s.bags[b]) })
		open = slices.DeleteFunc(open, func(i int) bool { return i == largest })
		local := s.localGraph(largest)
		if cut, found := minimumSeparator(ctx, local); found {
			open = append(open, s.split(largest, local, cut)...)
		}
	}
	t, _ := Link(s.bags, s.links, 0) // Splitting keeps the links a tree.
	if e := FromOrder(ctx, g, t.Order()); e != nil {
		return e.Tree() // This drops the bags that lie within others.
	}
	return t
}

// splitter is an unrooted decomposition.
type splitter struct {
	graph   Graph
	bags    [][]int
	links   [][2]int
	linksAt [][]int
}

func (s *splitter) link(a, b int) {
	s.linksAt[a], s.linksAt[b] = append(s.linksAt[a], len(s.links)), append(s.linksAt[b], len(s.links))
	s.links = append(s.links, [2]int{a, b})
}

// within returns the positions in bag i of those vertices that it holds.
func (s *splitter) within(i int, vertices []int) []int {
	var found []int
	for _, v := range vertices {
		if k, ok := slices.BinarySearch(s.bags[i], v); ok {
			found = append(found, k)
		}
	}
	return found
}

// sharedOver returns the positions in bag i of the vertices that are also at the other end of a link.
func (s *splitter) sharedOver(i, link int) []int {
	return s.within(i, s.bags[s.links[link][0]+s.links[link][1]-i])
}

// localGraph returns the thesis's G_i, on the positions in bag i.
func (s *splitter) localGraph(i int) Graph {
	var edges [][2]int
	for a, v := range s.bags[i] {
		for _, b := range s.within(i, s.graph[v]) {
			edges = append(edges, [2]int{a, b})
		}
	}
	for _, link := range s.linksAt[i] {
		shared := s.sharedOver(i, link)
		for k, a := range shared {
			for _, b := range shared[:k] {
				edges = append(edges, [2]int{a, b})
			}
		}
	}
	return NewGraph(len(s.bags[i]), edges)
}

// split shrinks bag i to the cut, and returns the new bags: the cut with each component of the rest.
func (s *splitter) split(i int, local Graph, cut []int) (added []int) {
	bag := s.bags[i]
	home := slices.Repeat([]int{-1}, len(bag))
	for _, a := range cut {
		home[a] = i
	}
	vertices := func(places []int) []int {
		for k, a := range places {
			places[k] = bag[a]
		}
		slices.Sort(places)
		return places
	}
	arcs := func(a int) []int {
		return slices.DeleteFunc(slices.Clone(local[a]), func(b int) bool { return home[a] == i || home[b] == i })
	}
	for _, members := range lists.Components(len(bag), arcs, lists.Self) {
		if home[members[0]] < 0 {
			for _, a := range members {
				home[a] = len(s.bags)
			}
			added, s.linksAt = append(added, len(s.bags)), append(s.linksAt, nil)
			s.bags = append(s.bags, vertices(append(members, cut...)))
		}
	}
	links := s.linksAt[i]
	s.linksAt[i] = nil
	for _, link := range links {
		to := i // New bags have higher numbers, and a clique meets at most one of them.
		for _, a := range s.sharedOver(i, link) {
			to = max(to, home[a])
		}
		s.links[link][slices.Index(s.links[link][:], i)] = to
		s.linksAt[to] = append(s.linksAt[to], link)
	}
	s.bags[i] = vertices(cut)
	for _, j := range added {
		s.link(i, j)
	}
	return added
}

// minimumSeparator returns a smallest set whose removal disconnects g. There is none in a complete graph.
// Such a set either misses a vertex v of least degree, and parts it from another vertex, or holds v and
// parts two of its neighbours; so those pairs suffice.
func minimumSeparator(ctx context.Context, g Graph) ([]int, bool) {
	v := 0
	for w := range g {
		if len(g[w]) < len(g[v]) {
			v = w
		}
	}
	if len(g) == 0 || len(g[v]) == len(g)-1 {
		return nil, false
	}
	best := slices.Clone(g[v])
	paths := newPaths(g)
	try := func(s, t int) {
		if _, adjacent := slices.BinarySearch(g[s], t); s != t && !adjacent && ctx.Err() == nil {
			if cut, found := paths.cutBelow(s, t, len(best)); found {
				best = cut
			}
		}
	}
	for t := range g {
		try(v, t)
	}
	for k, s := range g[v] {
		for _, t := range g[v][:k] {
			try(s, t)
		}
	}
	return best, true
}

// paths finds vertex-disjoint paths (Menger, thesis theorem 4.5) as a unit flow in the network where
// vertex v is an arc from node 2v to node 2v+1.
type paths struct {
	graph Graph
	// before[v] is the vertex ahead of v on its path, or −1 if v is on none.
	before []int
	// from is the search tree of the residual network; −1 marks a node not reached.
	from    []int
	pending []int
	// last[v] is the sink if v is one of its neighbours.
	last []int
}

func newPaths(g Graph) *paths {
	return &paths{
		graph: g, before: make([]int, len(g)), from: make([]int, 2*len(g)), last: slices.Repeat([]int{-1}, len(g)),
	}
}

// cutBelow returns a minimum set that separates the non-adjacent s and t, if it has under limit vertices.
func (p *paths) cutBelow(s, t, limit int) ([]int, bool) {
	for v := range p.before {
		p.before[v] = -1
	}
	for _, w := range p.graph[t] {
		p.last[w] = t
	}
	count := 0
	for _, w := range p.graph[s] {
		if p.last[w] == t {
			p.before[w] = s
			count++
		}
	}
	for ; count < limit; count++ {
		if p.augment(s, t) {
			continue
		}
		var cut []int
		for v := range p.graph {
			if p.from[2*v] >= 0 && p.from[2*v+1] < 0 {
				cut = append(cut, v)
			}
		}
		return cut, true
	}
	return nil, false
}

func (p *paths) augment(s, t int) bool {
	for node := range p.from {
		p.from[node] = -1
	}
	p.from[2*s], p.from[2*s+1] = 2*s, 2*s+1
	p.pending = append(p.pending[:0], 2*s+1)
	for k := 0; k < len(p.pending); k++ {
		out := p.pending[k]
		v := out / 2
		if p.before[v] >= 0 && p.enter(v, out, t) {
			return true
		}
		for _, w := range p.graph[v] {
			if p.from[2*w] < 0 && p.enter(w, out, t) {
				return true
			}
		}
	}
	return false
}

// enter steps from a node into w, and on along the only arc that leaves there: through w if it is free,
// or else back along its path. If the sink is then one arc away, it reroutes the paths and reports so.
func (p *paths) enter(w, from, t int) bool {
	if p.from[2*w] >= 0 {
		return false
	}
	p.from[2*w] = from
	v := w
	if p.before[w] >= 0 {
		v = p.before[w]
	}
	if p.from[2*v+1] >= 0 {
		return false
	}
	p.from[2*v+1] = 2 * w
	p.pending = append(p.pending, 2*v+1)
	if p.last[v] != t {
		return false
	}
	for out := 2*v + 1; p.from[out] != out; {
		in := p.from[out]
		out = p.from[in]
		if p.before[in/2] = out / 2; out/2 == in/2 {
			p.before[in/2] = -1
		}
	}
	return true
}
