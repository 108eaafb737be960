package decomposition

import (
	"context"
	"fmt"
	"math"

	"github.com/freqcut/freqcut/decomposition/internal/dp"
	"github.com/freqcut/freqcut/internal/treewidth"
	"github.com/freqcut/freqcut/model"
)

// defaultMemory is the limit in bytes where a setting gives none.
const defaultMemory = 2 << 30

func memoryOrDefault(limit int64) int64 {
	if limit <= 0 {
		return defaultMemory
	}
	return limit
}

// DPSettings steers [DP]. The zero value finds its own decomposition and uses all reductions.
type DPSettings struct {
	// Tree, if not nil, is a decomposition of the problem's graph to follow.
	Tree *Tree
	// Seed varies the decomposition, if Tree is nil.
	Seed uint64
	// MemoryLimit is in bytes, for all tables; 0 means 2 GiB.
	MemoryLimit int64
	// NoDominance leaves out the dominance test (4.17), as one column of thesis table 4.4 does.
	NoDominance bool
	// VisitLimit, if positive, ends the run once [DPStats].Visited has passed it.
	VisitLimit int64
}

// DPStep describes the table of one bag, as in thesis figure 4.12.
type DPStep struct {
	// Vertices is the size of the bag.
	Vertices int
	// Possible is the number of assignments to the vertices that the bag shares with its parent, and Kept
	// the number of those that were stored.
	Possible float64
	Kept     int64
}

// DPStats counts what [DP] has done.
type DPStats struct {
	// Width and Bags describe the decomposition.
	Width, Bags int
	// Steps has the bags that were finished, in that order. A bound may close the gap before the last.
	Steps []DPStep
	// Visited counts the table cells and partial assignments that were worked out.
	Visited int64
	// Bounded counts the assignments that the upper bound (4.9) removed, and Dominated those that (4.17) did.
	Bounded, Dominated int64
	// Bytes is the memory that the finished tables take.
	Bytes int64
	// MemoryFull reports that the memory limit ended the run.
	MemoryFull bool
}

// DP solves the problem of best by dynamic programming over a tree decomposition (thesis sections 4.3 and
// 4.4.3). It behaves as a [model.Method]: at one of its limits or the end of ctx, it leaves the best plan
// and bound that it has. The better the plan that it starts with, the fewer assignments it stores. It
// fails only if the given Tree does not fit the problem.
func DP(ctx context.Context, best *model.Incumbent, settings DPSettings) (DPStats, error) {
	p := best.Problem()
	var tree *treewidth.Tree
	if settings.Tree != nil {
		if err := settings.Tree.Validate(GraphOf(p)); err != nil {
			return DPStats{}, fmt.Errorf("the tree decomposition does not fit the problem: %w", err)
		}
		tree = settings.Tree.inner()
	} else if e, _ := eliminationForDP(ctx, p, treewidth.Options{Seed: settings.Seed}); e != nil {
		tree = e.Tree()
	} else {
		return DPStats{}, nil
	}
	done := dp.Solve(ctx, best, tree, dp.Settings{
		MemoryLimit: memoryOrDefault(settings.MemoryLimit), NoDominance: settings.NoDominance, VisitLimit: settings.VisitLimit,
		FullCells: 1 << 21, EstimateCells: 1 << 19, DiveLength: 50_000,
	})
	stats := DPStats{
		Width: tree.Width(), Bags: len(tree.Bags), Visited: done.Visited, Bounded: done.Bounded,
		Dominated: done.Dominated, Bytes: done.Bytes, MemoryFull: done.MemoryFull,
	}
	for _, step := range done.Steps {
		stats.Steps = append(stats.Steps, DPStep(step))
	}
	return stats, nil
}

// DPWork returns the number of cells in the full tables of [DP], which takes some nanoseconds for each and
// far less where its reductions bite. It is +Inf if no decomposition of width 30 is found before ctx ends.
func DPWork(ctx context.Context, p *model.Problem) float64 {
	_, cells := eliminationForDP(ctx, p, treewidth.Options{MaxWidth: 30})
	return cells
}

// eliminationForDP returns an elimination with few table cells, and their number. It restarts only as
// often as is cheap beside filling them.
func eliminationForDP(ctx context.Context, p *model.Problem, options treewidth.Options) (*treewidth.Elimination, float64) {
	options.Sizes = make([]int, p.Len())
	for v := range p.Len() {
		options.Sizes[v] = p.Size(v)
	}
	g := treewidth.Of(p)
	e := treewidth.Greedy(ctx, g, options)
	if e == nil {
		return nil, math.Inf(1)
	}
	cellsPerRun := 2000 * float64(p.Len()+len(p.Edges())+1)
	if options.Restarts = int(min(e.Cells(options.Sizes)/cellsPerRun, 30)); options.Restarts > 0 {
		if better := treewidth.Greedy(ctx, g, options); better != nil {
			e = better
		}
	}
	return e, e.Cells(options.Sizes)
}
