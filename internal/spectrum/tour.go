package spectrum

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// tour is the Hamiltonian path problem on the channels of some cells, with a node for each cell that is
// visited once for each channel. Node 0 is at no distance from any, and closes the path to a cycle.
type tour struct {
	visits []int
	// gap[u][v] is the least rise from a channel of u to a next one of v.
	gap [][]model.Cost
}

// capacity returns how often a cycle can step from u to v.
func (t tour) capacity(u, v int) int {
	if u == v {
		return t.visits[u] - 1
	}
	return min(t.visits[u], t.visits[v])
}

// spanningTree returns the length of a shortest tree on the channels. It joins one channel of each cell by
// Prim's algorithm, and each further one to its nearest neighbour.
func (t tour) spanningTree() (length model.Cost) {
	n := len(t.visits)
	distance, joined := slices.Repeat([]model.Cost{model.Forbidden}, n), make([]bool, n)
	distance[1] = 0
	for u := 1; u > 0; {
		length, joined[u] = length+distance[u], true
		nearest, next := model.Forbidden, 0
		for v := 1; v < n; v++ {
			gap := min(t.gap[u][v], t.gap[v][u])
			nearest, distance[v] = min(nearest, gap), min(distance[v], gap)
			if !joined[v] && distance[v] < distance[next] {
				next = v
			}
		}
		length, u = length+nearest*model.Cost(t.visits[u]-1), next
	}
	return length
}

// assignment returns the length of the shortest cycles that make all visits, connected or not. That is a
// transportation problem from departures to arrivals, solved by successive shortest paths.
func (t tour) assignment(work *budget) (length model.Cost) {
	n := len(t.visits)
	departures, arrivals := slices.Clone(t.visits), slices.Clone(t.visits)
	flow := make([]int, n*n)
	for source := 0; source < n; {
		if departures[source] == 0 {
			source++
			continue
		}
		distance, previous := t.distances(work, flow, source)
		sink := -1
		for v, left := range arrivals {
			if left > 0 && (sink < 0 || distance[n+v] < distance[n+sink]) {
				sink = v
			}
		}
		// walk visits the arcs of the path, with the sign 1 where it adds flow and -1 where it takes it back.
		walk := func(visit func(u, v, sign int)) {
			for node := n + sink; node != source; node = previous[node] {
				if node >= n {
					visit(previous[node], node-n, 1)
				} else {
					visit(node, previous[node]-n, -1)
				}
			}
		}
		amount := min(departures[source], arrivals[sink])
		walk(func(u, v, sign int) { amount = min(amount, max(sign, 0)*t.capacity(u, v)-sign*flow[u*n+v]) })
		walk(func(u, v, sign int) { flow[u*n+v] += sign * amount })
		departures[source], arrivals[sink] = departures[source]-amount, arrivals[sink]-amount
		length += model.Cost(amount) * distance[n+sink]
	}
	return length
}

// distances runs Bellman-Ford in the residual graph. The departures are nodes 0 to n−1, and the arrivals follow.
func (t tour) distances(work *budget, flow []int, source int) (distance []model.Cost, previous []int) {
	n := len(t.visits)
	distance, previous = slices.Repeat([]model.Cost{model.Forbidden}, 2*n), make([]int, 2*n)
	distance[source] = 0
	for changed := true; changed; work.spend(4 * n * n) {
		changed = false
		relax := func(from, to int, cost model.Cost) {
			if distance[from] < model.Forbidden && distance[from]+cost < distance[to] {
				distance[to], previous[to], changed = distance[from]+cost, from, true
			}
		}
		for u, row := range t.gap {
			for v, gap := range row {
				if flow[u*n+v] < t.capacity(u, v) {
					relax(u, n+v, gap)
				}
				if flow[u*n+v] > 0 {
					relax(n+v, u, -gap)
				}
			}
		}
	}
	return distance, previous
}

// shortestPath bounds the Hamiltonian path by the assignment as an integer flow, with lazy connectivity.
// It is exact unless the search reaches its node limit.
func (t tour) shortestPath(ctx context.Context, engine lp.Engine) (model.Cost, error) {
	m, n := lp.NewModel("path"), len(t.visits)
	departures, arrivals := make([]lp.Expr, n), make([]lp.Expr, n)
	for u := range n {
		for v := range n {
			x := m.AddColumn(lp.Column{Upper: float64(t.capacity(u, v)), Cost: float64(t.gap[u][v]), Integer: true})
			departures[u].Add(1, x)
			arrivals[v].Add(1, x)
		}
	}
	for u, visits := range t.visits {
		m.Add(departures[u].Equals(float64(visits)), arrivals[u].Equals(float64(visits)))
	}
	return integerBound(ctx, m, engine, branchcut.Settings{Lazy: []branchcut.Lazy{t}, Separators: [][]branchcut.Separator{{t}}})
}

// Name names the rows of Violated.
func (tour) Name() string { return "connectivity" }

// Separate is Violated at a fractional point.
func (t tour) Separate(ctx context.Context, node *branchcut.Node) ([]lp.Row, error) {
	return t.Violated(ctx, node.X)
}

// Violated asks for a step out of each component of the flow, if there are several.
func (t tour) Violated(_ context.Context, x []float64) (rows []lp.Row, _ error) {
	n := len(t.visits)
	seen := make([]bool, n)
	for root := range n {
		if seen[root] {
			continue
		}
		component := []int{root}
		seen[root] = true
		for i := 0; i < len(component); i++ {
			for v := range n {
				if !seen[v] && x[component[i]*n+v] > 1e-6 {
					seen[v], component = true, append(component, v)
				}
			}
		}
		if len(component) == n {
			break
		}
		var leaving lp.Expr
		for _, u := range component {
			for v := range n {
				if !slices.Contains(component, v) {
					leaving.Add(1, lp.Var(u*n+v))
				}
			}
		}
		rows = append(rows, leaving.AtLeast(1))
	}
	return rows, nil
}
