package banded

import (
	"cmp"
	"context"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// Start returns the first of n values in interval i, when they are cut into at most so many of about equal size.
func Start(n, intervals, i int) int { return int(int64(i) * int64(n) / int64(min(intervals, n))) }

// Coarse returns a problem whose values are at most so many intervals of each domain. No penalty is above the least
// that it stands for, so its optimum is a lower bound (thesis section 4.5). It returns nil if ctx ends.
func Coarse(ctx context.Context, p *model.Problem, intervals int) *model.Problem {
	unary := make([][]model.Cost, p.Len())
	for v := range unary {
		unary[v] = perInterval(p.Unary(v), intervals, slices.Min)
	}
	edges, made := slices.Clone(p.Edges()), map[*model.Matrix]*model.Matrix{}
	for i, e := range edges {
		if ctx.Err() != nil {
			return nil
		}
		if made[e.Penalty] == nil {
			made[e.Penalty] = coarseMatrix(e.Penalty, intervals)
		}
		edges[i].Penalty = made[e.Penalty]
	}
	coarse, _ := model.NewProblem(unary, edges, p.Constant()) // Minima of valid costs are valid.
	return coarse
}

func perInterval[T any](items []T, intervals int, reduce func([]T) T) []T {
	results := make([]T, min(intervals, len(items)))
	for i := range results {
		results[i] = reduce(items[Start(len(items), intervals, i):Start(len(items), intervals, i+1)])
	}
	return results
}

// coarseMatrix reads a table whole. Of a rule it takes the cheapest piece within the range of differences.
func coarseMatrix(m *model.Matrix, intervals int) *model.Matrix {
	rows, cols := min(intervals, m.Rows()), min(intervals, m.Cols())
	cells := make([]model.Cost, rows*cols)
	for _, t := range m.Terms() {
		pieces := t.Rule.Pieces()
		lowF, highF := perInterval(t.RowChannels, intervals, slices.Min), perInterval(t.RowChannels, intervals, slices.Max)
		lowG, highG := perInterval(t.ColChannels, intervals, slices.Min), perInterval(t.ColChannels, intervals, slices.Max)
		for k := range cells {
			cells[k] = model.Add(cells[k], cheapest(pieces, lowF[k/cols]-highG[k%cols], highF[k/cols]-lowG[k%cols]))
		}
	}
	for i, scratch := 0, make([]model.Cost, m.Cols()); i < rows && m.Terms() == nil; i++ {
		least := slices.Repeat([]model.Cost{model.Forbidden}, m.Cols())
		for a := Start(m.Rows(), intervals, i); a < Start(m.Rows(), intervals, i+1); a++ {
			for b, cost := range m.Row(a, scratch) {
				least[b] = min(least[b], cost)
			}
		}
		copy(cells[i*cols:], perInterval(least, intervals, slices.Min))
	}
	return model.NewTable(rows, cols, cells)
}

// cheapest returns the least cost of the differences from low to high.
func cheapest(pieces model.Rule, low, high int) model.Cost {
	if low < -model.Far || high > model.Far {
		return 0 // The pieces say nothing there.
	}
	least := model.Forbidden
	first, _ := slices.BinarySearchFunc(pieces, low, func(b model.Band, low int) int { return cmp.Compare(b.High, low) })
	for i := first; i < len(pieces) && pieces[i].Low <= high && least > 0; i++ {
		least = min(least, pieces[i].Cost)
	}
	return least
}
