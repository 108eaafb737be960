package highs

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"unsafe"

	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/lp"
)

// mipBytes is about what HiGHS takes for each column, row and nonzero before its search begins. It cannot be stopped
// while it does, and ends the process if it gets none.
const mipBytes = 250

// MIPSettings adjusts [SolveMIP]. The zero value works.
type MIPSettings struct {
	// Start, if set, is a solution to start from, with a value for each column.
	Start []float64
	// Seed seeds HiGHS's random choices.
	Seed uint64
	// OnSolution, if set, gets each better solution, on another goroutine but never after SolveMIP has returned.
	OnSolution func(x []float64)
}

// MIPResult is the outcome of [SolveMIP], in the model's own sense and with its offset. All of it rests on
// HiGHS's tolerances.
type MIPResult struct {
	// Status is Optimal, Infeasible, Unbounded, Interrupted or Failed.
	Status lp.Status
	// X is the best solution, or nil.
	X []float64
	// Objective is the value of X, and infinitely bad without one.
	Objective float64
	// Bound is HiGHS's dual bound, and infinite without one.
	Bound float64
	// Nodes counts the nodes of the search.
	Nodes int
}

// SolveMIP solves a model with HiGHS's own branch-and-cut, on one thread and with no gap allowed. When
// ctx ends it returns the best solution and bound so far, with the status Interrupted.
func SolveMIP(ctx context.Context, m *lp.Model, settings MIPSettings) (*MIPResult, error) {
	if settings.Start != nil && len(settings.Start) != len(m.Columns) {
		return nil, fmt.Errorf("highs: the start has %d values for %d columns", len(settings.Start), len(m.Columns))
	}
	a, err := find()
	if err != nil {
		return nil, err
	}
	size := len(m.Columns) + len(m.Rows)
	for _, row := range m.Rows {
		size += len(row.Terms)
	}
	if err := limits.Reserve(ctx, "HiGHS's MIP solver", mipBytes*int64(size)); err != nil {
		return nil, err
	}
	s := newSolver(a)
	defer s.close()
	if err := lp.Load(s, m); err != nil {
		return nil, err
	}
	run := &mipRun{solver: s, settings: settings, best: MIPResult{Status: lp.Interrupted, Bound: math.Inf(-1)}}
	switch {
	case s.crossed():
		run.best.Status = lp.Infeasible
	case len(m.Columns) == 0:
		empty := s.solveEmpty()
		run.best.Status, run.best.X = empty.Status, empty.Primal
	default:
		run.prepare(m)
		if _, err := s.do(ctx, run.optimise); err != nil {
			return nil, err
		}
	}
	return run.result(m), nil
}

// mipRun keeps what the callbacks report, so that there is an answer even if HiGHS is slow to stop.
type mipRun struct {
	*solver
	settings MIPSettings
	integers bool

	mu       sync.Mutex
	best     MIPResult // its bound is for the scaled minimisation
	returned bool
}

func (r *mipRun) prepare(m *lp.Model) {
	r.sendCosts()
	kinds := make([]int32, len(m.Columns))
	for j, c := range m.Columns {
		if c.Integer {
			kinds[j], r.integers = 1, true
		}
	}
	start := slices.Clone(r.settings.Start)
	r.enqueue("set up the search", func(h uintptr) int32 {
		r.control.observe = r.observe
		status := min(r.integrality(h, 0, int32(len(kinds)-1), kinds),
			r.setDouble(h, "mip_rel_gap", 0), r.setDouble(h, "mip_abs_gap", 0),
			r.setInt(h, "random_seed", int32(r.settings.Seed%math.MaxInt32)),
			r.startCallback(h, onSimplexInterrupt), r.startCallback(h, onMIPInterrupt), r.startCallback(h, onMIPImproved))
		if start != nil {
			status = min(status, r.setSolution(h, start, nil, nil, nil))
		}
		return status
	})
}

func (r *mipRun) observe(kind int32, out *callbackOut) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.returned {
		return
	}
	r.best.Nodes = int(out.nodes)
	if kind == onMIPInterrupt {
		r.best.Bound = out.dualBound
		return
	}
	r.best.X = slices.Clone(unsafe.Slice(out.solution, len(r.columns)))
	if r.settings.OnSolution != nil {
		r.settings.OnSolution(slices.Clone(r.best.X))
	}
}

func (r *mipRun) optimise(h uintptr) {
	if r.control.stop.Load() {
		return
	}
	r.run(h)
	if r.modelStatus(h) == modelUnboundedOrInf {
		r.tellUnboundedFromInfeasible(h)
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.best.Status = statusOf(r.modelStatus(h))
	if r.count("primal_solution_status") == solutionFeasible {
		r.best.X = make([]float64, len(r.columns))
		r.getSolution(h, r.best.X, nil, nil, nil)
	}
	if r.integers && r.best.Status != lp.Failed {
		var nodes int64
		r.int64Info(h, "mip_node_count", &nodes)
		r.doubleInfo(h, "mip_dual_bound", &r.best.Bound)
		r.best.Nodes = int(max(nodes, 0))
	}
}

// tellUnboundedFromInfeasible looks for any solution of a model whose relaxation has no lower bound.
func (r *mipRun) tellUnboundedFromInfeasible(h uintptr) {
	r.control.observe = nil
	r.costs(h, 0, int32(len(r.columns)-1), make([]float64, len(r.columns)))
	r.run(h)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.best.Bound = math.Inf(-1)
	if r.best.Status = statusOf(r.modelStatus(h)); r.best.Status == lp.Optimal {
		r.best.Status = lp.Unbounded
	}
}

func (r *mipRun) result(m *lp.Model) *MIPResult {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.returned = true
	result, sign := r.best, 1.0
	if m.Sense == lp.Maximize {
		sign = -1
	}
	result.Objective, result.Bound = sign*math.Inf(1), sign*result.Bound/r.scale+m.Offset
	if result.X != nil {
		result.Objective = m.Objective(result.X)
	}
	switch result.Status {
	case lp.Optimal, lp.Infeasible:
		result.Bound = result.Objective
	case lp.Unbounded:
		result.Bound = sign * math.Inf(-1)
	}
	return &result
}
