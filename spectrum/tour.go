package spectrum

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/internal/transport"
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
// transportation problem from departures to arrivals, in which the last departure of each node must leave it.
func (t tour) assignment(work *budget) (length model.Cost) {
	var cost, departures, arrivals []int64
	for u, visits := range t.visits {
		for _, gap := range slices.Repeat(t.gap[u], 2) {
			cost = append(cost, int64(gap))
		}
		cost[len(cost)-len(t.visits)+u] = transport.Closed
		departures, arrivals = append(departures, int64(visits-1), 1), append(arrivals, int64(visits))
	}
	var solver transport.Solver
	solver.Solve(work.ctx, cost, departures, arrivals)
	work.spend(6 * len(cost) * len(arrivals))
	for i := 0; i < len(cost) && solver.Left == 0; i++ {
		length += model.Cost(solver.Flow[i] * cost[i])
	}
	return length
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
	steps := func(u int) []int {
		return slices.DeleteFunc(lists.UpTo(n), func(v int) bool { return x[u*n+v] <= 1e-6 })
	}
	for _, component := range lists.Components(n, steps, lists.Self) {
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
