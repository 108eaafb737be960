package decomposition

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/freqcut/freqcut/decomposition/internal/region"
	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/internal/treewidth"
	"github.com/freqcut/freqcut/model"
)

// LagrangeSettings steers [Lagrange]. The zero value keeps a subgraph of width 2.
type LagrangeSettings struct {
	// Width limits the treewidth of the subgraph that is kept. 0 means 2.
	Width int
	// Tolerance ends the ascent once a pass gains less than this part of the bound. 0 means 10^-4.
	Tolerance float64
	// MemoryLimit is in bytes; 0 means 2 GiB.
	MemoryLimit int64
	// Threads is the number of goroutines. Less than 2 means 1, and only then does a run repeat exactly.
	Threads int
}

// LagrangeResult is what [Lagrange] has found.
type LagrangeResult struct {
	// Bound is a cost that no assignment is below. It is Forbidden if the problem is proved infeasible.
	Bound model.Cost
	// Value is the bound before rounding up. It is valid too, and +Inf where Bound is Forbidden.
	Value float64
	// Width is that of the subgraph's decomposition. Kept and Relaxed count the edges in and outside it.
	Width, Kept, Relaxed int
	// Iterations counts the multipliers that were evaluated.
	Iterations int
	// Converged reports that the tolerance was met.
	Converged bool
}

// lagrangePasses limits the annealing passes, each of which is twice as slow as the one before.
const lagrangePasses = 7

// Lagrange returns the Lagrangean bound of thesis section 6.1.2. It keeps a heavy subgraph of small
// treewidth, relaxes the rows (3.3) of the other edges and improves their multipliers. At width 1 the bound
// tends to that of the linear relaxation. If ctx ends, the result has the best bound so far. It fails if
// the tables for the width would pass the memory limit.
func Lagrange(ctx context.Context, p *model.Problem, settings LagrangeSettings) (LagrangeResult, error) {
	var result LagrangeResult
	if settings.Width < 0 {
		return result, fmt.Errorf("the width must be at least 1, not %d", settings.Width)
	}
	if settings.Width == 0 {
		settings.Width = 2
	}
	if !(settings.Tolerance > 0) {
		settings.Tolerance = 1e-4
	}
	result.raise(p, 0)
	kept, elimination := treewidth.Heavy(ctx, treewidth.Of(p), settings.Width, edgeWeights(ctx, p))
	if elimination == nil {
		return result, nil
	}
	for _, neighbours := range kept {
		result.Kept += len(neighbours)
	}
	result.Kept /= 2
	result.Width, result.Relaxed = max(elimination.Width(), 0), len(p.Edges())-result.Kept
	dual, err := subgraphDual(ctx, p, kept, elimination.Tree(), settings)
	if dual != nil {
		result.ascend(ctx, p, dual, settings.Tolerance)
	}
	return result, err
}

func (r *LagrangeResult) raise(p *model.Problem, value float64) {
	r.Value = max(r.Value, value)
	if r.Bound = ascent.Ceil(r.Value); r.Bound > p.MaxCost() {
		r.Bound, r.Value = model.Forbidden, math.Inf(1)
	}
}

// ascend anneals ever more slowly, until that gains no more.
func (r *LagrangeResult) ascend(ctx context.Context, p *model.Problem, dual *region.Dual, tolerance float64) {
	// Until there is a bound to measure the loss by, the total of all penalties must do.
	schedule := region.Schedule{Loss: tolerance * max(float64(p.MaxCost())/100, 1), Steps: 4}
	for pass := 0; pass < lagrangePasses && !r.Converged && ctx.Err() == nil; pass++ {
		before := r.Value
		dual.Anneal(ctx, schedule, func() model.Cost { return model.Forbidden }, func(bound float64) bool {
			r.Iterations++
			r.raise(p, bound)
			return r.Bound < model.Forbidden
		})
		allowed := tolerance * max(r.Value, 1)
		r.Converged = r.Bound == model.Forbidden || pass > 0 && r.Value-before <= allowed && schedule.Loss <= allowed && ctx.Err() == nil
		schedule = region.Schedule{Loss: allowed / 2, Steps: 2 * schedule.Steps}
	}
}

// edgeWeights weighs an edge by its mean penalty, where a forbidden pair counts as the total of all others.
func edgeWeights(ctx context.Context, p *model.Problem) func(u, v int) float64 {
	weights := map[*model.Matrix]float64{}
	return func(u, v int) float64 {
		arc, _ := p.Arc(min(u, v), max(u, v))
		m := arc.Penalty
		if weights[m] == 0 && ctx.Err() == nil {
			total, scratch := 1.0, make([]model.Cost, m.Cols())
			for a := range m.Rows() {
				for _, cost := range m.Row(a, scratch) {
					total += float64(min(cost, p.MaxCost()+1))
				}
			}
			weights[m] = total / float64(m.Rows()*m.Cols())
		}
		return weights[m]
	}
}

// subgraphDual makes a region of each bag, which agrees with its separators and with the kept edges that
// it owns. Such regions describe the convex hull of the subgraph's assignments. It returns nil if ctx ends.
func subgraphDual(ctx context.Context, p *model.Problem, kept treewidth.Graph, tree *treewidth.Tree, settings LagrangeSettings) (*region.Dual, error) {
	subsets := make([][][]int, len(tree.Bags))
	for i, bag := range tree.Bags {
		separator, own := tree.Split(i)
		if len(separator) > 0 {
			subsets[i], subsets[tree.Parent[i]] = append(subsets[i], separator), append(subsets[tree.Parent[i]], separator)
		}
		for _, v := range own {
			for _, w := range bag {
				if _, adjacent := slices.BinarySearch(kept[v], w); adjacent && (v < w || !slices.Contains(own, w)) {
					subsets[i] = append(subsets[i], []int{min(v, w), max(v, w)})
				}
			}
		}
	}
	bytes := region.PlainBytes(p)
	for i, bag := range tree.Bags {
		if len(bag) > 2 {
			bytes += region.Bytes(p, bag, subsets[i]...)
		}
	}
	if limit := memoryOrDefault(settings.MemoryLimit); bytes > float64(limit) {
		return nil, fmt.Errorf("width %d needs about %.3g MiB, and the memory limit is %.3g MiB", tree.Width(), bytes/(1<<20), float64(limit)/(1<<20))
	}
	dual := region.New(ctx, p, settings.Threads)
	for i, bag := range tree.Bags {
		if ctx.Err() != nil {
			return nil, nil //nolint:nilerr // The end of ctx is no failure.
		}
		if len(subsets[i]) > 0 {
			dual.Add(bag, subsets[i])
		}
	}
	return dual, nil
}
