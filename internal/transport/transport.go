package transport

import (
	"context"
	"math"

	"github.com/freqcut/freqcut/internal/lists"
)

// Closed is the cost of a cell that may carry nothing.
const Closed = math.MaxInt64

// Solver holds the solution of the latest problem. The zero value is ready, and keeps its memory.
type Solver struct {
	// Flow has what each cell carries, row after row. It is a largest flow.
	Flow []int64
	// Row and Col are prices with Row[a] + Col[b] ≤ cost on every open cell, and equality where it has flow.
	Row, Col []int64
	// Left is the supply that could not be shipped. If it is positive, the rows with Stuck set have that much
	// more supply than all the columns open to them demand.
	Left  int64
	Stuck []bool

	cost, supply, demand []int64
	// These describe the tree of shortest paths: the distances, the row before each column and the column before
	// each row, or −1 at a root.
	rowDistance, colDistance []int64
	viaRow, viaCol           []int
	done                     []bool
}

// Solve ships supply to demand, which have equal sums, at least cost. Costs are given row after row, are not
// negative, and must not overflow when multiplied by twice the number of rows and columns. If ctx ends the
// prices are still feasible, and nothing else is meaningful.
func (s *Solver) Solve(ctx context.Context, cost, supply, demand []int64) {
	rows, cols := len(supply), len(demand)
	s.cost, s.supply, s.demand = cost, append(s.supply[:0], supply...), append(s.demand[:0], demand...)
	s.Flow, s.Row, s.Col, s.Stuck = lists.Zeroed(s.Flow, len(cost)), lists.Zeroed(s.Row, rows), lists.Zeroed(s.Col, cols), lists.Zeroed(s.Stuck, rows)
	s.rowDistance, s.colDistance = lists.Zeroed(s.rowDistance, rows), lists.Zeroed(s.colDistance, cols)
	s.viaRow, s.viaCol, s.done = lists.Zeroed(s.viaRow, cols), lists.Zeroed(s.viaCol, rows), lists.Zeroed(s.done, cols)
	s.Left = 0
	for _, amount := range supply {
		s.Left += amount
	}
	for s.Left > 0 && ctx.Err() == nil {
		end := s.shortestPath()
		if end < 0 {
			return
		}
		s.reprice(s.colDistance[end])
		s.augment(end)
	}
}

// shortestPath is Dijkstra's algorithm on the reduced costs, from all rows with supply. It returns the nearest
// column with demand, or −1, and marks the rows that it reaches as Stuck.
func (s *Solver) shortestPath() int {
	clear(s.Stuck)
	clear(s.done)
	for b := range s.colDistance {
		s.colDistance[b] = Closed
	}
	for a, amount := range s.supply {
		if amount > 0 {
			s.reach(a, -1, 0)
		}
	}
	for {
		next, least := -1, int64(Closed)
		for b, distance := range s.colDistance {
			if !s.done[b] && (distance < least || distance == least && next >= 0 && s.demand[b] > 0) {
				next, least = b, distance
			}
		}
		if next < 0 || s.demand[next] > 0 {
			return next
		}
		s.done[next] = true
		for a, reached := range s.Stuck {
			if !reached && s.Flow[a*len(s.Col)+next] > 0 {
				s.reach(a, next, least)
			}
		}
	}
}

func (s *Solver) reach(a, via int, distance int64) {
	s.Stuck[a], s.viaCol[a], s.rowDistance[a] = true, via, distance
	for b, cost := range s.cost[a*len(s.Col):][:len(s.Col)] {
		if cost != Closed {
			if through := distance + cost - s.Row[a] - s.Col[b]; through < s.colDistance[b] {
				s.colDistance[b], s.viaRow[b] = through, a
			}
		}
	}
}

// reprice makes the cells of the shortest paths tight, up to the given length.
func (s *Solver) reprice(length int64) {
	for a, reached := range s.Stuck {
		if reached {
			s.Row[a] += length - s.rowDistance[a]
		}
	}
	for b, done := range s.done {
		if done {
			s.Col[b] -= length - s.colDistance[b]
		}
	}
}

// augment ships as much as the path to a column takes.
func (s *Solver) augment(end int) {
	cols, amount, a := len(s.Col), s.demand[end], s.viaRow[end]
	for ; s.viaCol[a] >= 0; a = s.viaRow[s.viaCol[a]] {
		amount = min(amount, s.Flow[a*cols+s.viaCol[a]])
	}
	amount = min(amount, s.supply[a])
	s.supply[a] -= amount
	s.demand[end] -= amount
	s.Left -= amount
	for b := end; b >= 0; {
		a = s.viaRow[b]
		s.Flow[a*cols+b] += amount
		if b = s.viaCol[a]; b >= 0 {
			s.Flow[a*cols+b] -= amount
		}
	}
}
