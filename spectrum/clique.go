package spectrum

import "slices"

// graph joins the cells whose channels must keep some distance.
type graph struct {
	// weight is the number of channels that a cell brings to a clique.
	weight     []int
	neighbours [][]int
	// mark[v] == stamp says that v is in the set that was last marked.
	mark  []int
	stamp int
}

// newGraph joins the cells that must be at least gap apart. A cell whose own channels may be closer than
// that counts for one.
func newGraph(n *network, gap int) *graph {
	g := &graph{weight: make([]int, len(n.Cells)), neighbours: make([][]int, len(n.Cells)), mark: make([]int, len(n.Cells))}
	for v, cell := range n.Cells {
		g.weight[v] = min(cell.Demand, 1)
		for _, a := range cell.Arcs {
			switch {
			case a.Gap() < gap:
			case a.To == v:
				g.weight[v] = cell.Demand
			default:
				g.neighbours[v] = append(g.neighbours[v], a.To)
			}
		}
	}
	return g
}

// cells returns those with demand.
func (g *graph) cells() (cells []int) {
	for v, weight := range g.weight {
		if weight > 0 {
			cells = append(cells, v)
		}
	}
	return cells
}

func (g *graph) total(cells []int) (total int) {
	for _, v := range cells {
		total += g.weight[v]
	}
	return total
}

// among returns those of the cells that are adjacent to v, in their order.
func (g *graph) among(v int, cells []int) (adjacent []int) {
	g.stamp++
	for _, w := range g.neighbours[v] {
		g.mark[w] = g.stamp
	}
	for _, w := range cells {
		if g.mark[w] == g.stamp {
			adjacent = append(adjacent, w)
		}
	}
	return adjacent
}

// heaviestClique returns the heaviest clique of the cells that a branch-and-bound finds within the budget.
// Each cell gets a share of that for the cliques whose other members have more neighbours.
func (g *graph) heaviestClique(work *budget, cells []int) (best []int) {
	rank := make(map[int]int, len(cells))
	cells = slices.Clone(cells)
	slices.SortStableFunc(cells, func(u, v int) int { return len(g.neighbours[v]) - len(g.neighbours[u]) })
	heaviest := 0
	var expand func(clique, candidates []int, weight int)
	expand = func(clique, candidates []int, weight int) {
		if weight > heaviest {
			best, heaviest = slices.Clone(clique), weight
		}
		rest := g.total(candidates)
		for i, v := range candidates {
			// The first branch is always taken, so that the clique is at least the greedy one.
			if weight+rest <= heaviest || i > 0 && !work.lasts() {
				return
			}
			work.spend(len(g.neighbours[v]) + 2*len(candidates) + 50)
			expand(append(clique, v), g.among(v, candidates[i+1:]), weight+g.weight[v])
			rest -= g.weight[v]
		}
	}
	for i := 0; i < len(cells) && work.lasts(); i++ {
		v := cells[i]
		earlier := slices.DeleteFunc(slices.Clone(g.neighbours[v]), func(w int) bool { return rank[w] == 0 })
		slices.SortFunc(earlier, func(u, w int) int { return rank[u] - rank[w] })
		work.spend(20 * len(earlier))
		work.part(work.left/int64(min(len(cells)-i, 1000)), func() { expand([]int{v}, earlier, g.weight[v]) })
		rank[v] = i + 1
	}
	return best
}

// partition returns disjoint heavy cliques. It takes the cells by the falling weight of their neighbourhoods,
// and from each neighbourhood the heaviest clique that is left.
func (g *graph) partition(work *budget) (cliques [][]int) {
	cells, around, taken := g.cells(), make([]int, len(g.weight)), make([]bool, len(g.weight))
	for _, v := range cells {
		around[v] = g.weight[v] + g.total(g.neighbours[v])
	}
	slices.SortStableFunc(cells, func(u, v int) int { return around[v] - around[u] })
	for i := 0; i < len(cells) && work.lasts(); i++ {
		if taken[cells[i]] {
			continue
		}
		near := slices.DeleteFunc(append([]int{cells[i]}, g.neighbours[cells[i]]...), func(w int) bool { return taken[w] })
		work.part(work.left/20, func() { cliques = append(cliques, g.heaviestClique(work, near)) })
		for _, v := range cliques[len(cliques)-1] {
			taken[v] = true
		}
	}
	return cliques
}

// core returns the cells that are left when those are removed, over and over, whose neighbours leave them
// enough of so many colours.
func (g *graph) core(cells []int, colours int) []int {
	inside, need := make([]bool, len(g.weight)), make([]int, len(g.weight))
	for _, v := range cells {
		need[v] += g.weight[v]
		inside[v] = true
		for _, w := range g.neighbours[v] {
			need[w] += g.weight[v]
		}
	}
	for queue := slices.Clone(cells); len(queue) > 0; queue = queue[1:] {
		if v := queue[0]; inside[v] && need[v] <= colours {
			inside[v] = false
			for _, w := range g.neighbours[v] {
				need[w], queue = need[w]-g.weight[v], append(queue, w)
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(cells), func(v int) bool { return !inside[v] })
}
