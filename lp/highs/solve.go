package highs

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/lp"
)

// request is all that the thread needs for a solve. It is a copy, since the caller may go on editing
// the solver after an interrupt.
type request struct {
	rows, columns int
	scale, cutoff float64
	iterations    int32
	costs         []float64
}

func (s *solver) Solve(ctx context.Context, limits lp.Limits) (*lp.Solution, error) {
	switch {
	case s.closed:
		return nil, errClosed
	case ctx.Err() != nil:
		return &lp.Solution{Status: lp.Interrupted}, nil //nolint:nilerr // the interface asks for a status
	case s.crossed():
		return &lp.Solution{Status: lp.Infeasible}, nil
	case len(s.columns) == 0:
		return s.solveEmpty(), nil
	}
	s.sendCosts()
	r := request{rows: len(s.rows), columns: len(s.columns), scale: s.scale, costs: s.scaled, cutoff: math.Inf(1), iterations: math.MaxInt32}
	if limits.Cutoff != nil && !math.IsNaN(*limits.Cutoff) {
		r.cutoff = *limits.Cutoff * s.scale
	}
	if limits.Iterations > 0 {
		r.iterations = int32(min(limits.Iterations, math.MaxInt32))
	}
	var solution *lp.Solution
	var nonzeros int32
	ended, err := s.do(ctx, func(h uintptr) { solution, nonzeros = s.optimise(h, r), s.nonzeros(h) })
	if err != nil {
		return nil, err
	}
	if !ended {
		return &lp.Solution{Status: lp.Interrupted}, nil
	}
	if solution.Status == lp.Infeasible && nonzeros == 0 {
		solution.Ray = s.rayOfEmptyRow()
	}
	return solution, nil
}

func (s *solver) crossed() bool {
	return slices.ContainsFunc(s.columns, span.crossed) || slices.ContainsFunc(s.rows, span.crossed)
}

// solveEmpty solves a program without columns, whose rows HiGHS would not look at.
func (s *solver) solveEmpty() *lp.Solution {
	if ray := s.rayOfEmptyRow(); ray != nil {
		return &lp.Solution{Status: lp.Infeasible, Ray: ray}
	}
	return &lp.Solution{Status: lp.Optimal, Primal: []float64{}, Dual: make([]float64, len(s.rows))}
}

// rayOfEmptyRow returns the ray of a program without coefficients, for which HiGHS runs no simplex and
// has none: the first row that excludes 0.
func (s *solver) rayOfEmptyRow() []float64 {
	i := slices.IndexFunc(s.rows, func(r span) bool { return r.lower > 0 || r.upper < 0 })
	if i < 0 {
		return nil
	}
	ray := make([]float64, len(s.rows))
	ray[i] = math.Copysign(1, s.rows[i].lower)
	return ray
}

// method is a choice of HiGHS's options.
type method struct {
	solver, presolve string
	strategy         int32
}

// methods lists the warm dual simplex and then what to try, from no basis, when it fails: HiGHS gives up on
// some unbounded programs, and on badly scaled ones. Presolve comes late, since it cannot be interrupted.
func methods() [4]method {
	const dual, primal = 1, 4
	return [...]method{{"simplex", "off", dual}, {"simplex", "off", primal}, {"simplex", "on", dual}, {"ipm", "off", dual}}
}

func (s *solver) use(h uintptr, m method) int32 {
	return min(s.setString(h, "solver", m.solver), s.setString(h, "presolve", m.presolve), s.setInt(h, "simplex_strategy", m.strategy))
}

// optimise runs one method after another until one does not fail.
func (s *solver) optimise(h uintptr, r request) *lp.Solution {
	s.setDouble(h, "objective_bound", r.cutoff)
	patience := 10000 + 200*(r.rows+r.columns) // pivots; only cycling takes more
	solution := &lp.Solution{Status: lp.Failed}
	for attempt, m := range methods() {
		if s.control.stop.Load() {
			solution.Status = lp.Interrupted
			break
		}
		if attempt > 0 {
			s.use(h, m)
			defer s.use(h, methods()[0])
		}
		s.setInt(h, "simplex_iteration_limit", int32(min(int(r.iterations)-solution.Iterations, patience)))
		s.run(h)
		solution.Status = statusOf(s.modelStatus(h))
		solution.Iterations += max(s.count("simplex_iteration_count"), 0)
		if solution.Status == lp.IterationLimit && solution.Iterations < int(r.iterations) {
			solution.Status = lp.Failed // the limit was not the caller's
		}
		if s.hasBasis = solution.Status != lp.Failed; s.hasBasis {
			s.read(h, r, solution)
			break
		}
		s.clearSolver(h)
	}
	return solution
}

func statusOf(model int32) lp.Status {
	switch model {
	case modelOptimal:
		return lp.Optimal
	case modelInfeasible:
		return lp.Infeasible
	case modelUnbounded:
		return lp.Unbounded
	case modelObjectiveBound:
		return lp.CutOff
	case modelIterationLimit:
		return lp.IterationLimit
	case modelInterrupt:
		return lp.Interrupted
	default:
		return lp.Failed
	}
}

// read fills in the vectors that go with the solution's status.
func (s *solver) read(h uintptr, r request, solution *lp.Solution) {
	switch solution.Status {
	case lp.Unbounded:
		return
	case lp.Infeasible:
		solution.Ray = s.ray(h, r)
		return
	case lp.Optimal:
		solution.Primal = make([]float64, r.columns)
	default:
		if s.count("dual_solution_status") == solutionNone {
			return
		}
	}
	solution.Objective = s.objective(h) / r.scale
	solution.Dual = make([]float64, r.rows)
	s.getSolution(h, solution.Primal, nil, nil, solution.Dual)
	for i := range solution.Dual {
		solution.Dual[i] /= r.scale
	}
}

// ray returns the ray of an infeasible program, or nil. Only the dual simplex leaves one, and HiGHS turns to
// the primal where it finds no dual feasible basis. With zero costs every basis is dual feasible.
func (s *solver) ray(h uintptr, r request) []float64 {
	var has int32
	ray := make([]float64, r.rows)
	if s.dualRay(h, &has, ray) != callError && has != 0 {
		return ray
	}
	s.use(h, methods()[0])
	s.setDouble(h, "objective_bound", math.Inf(1))
	s.costs(h, 0, int32(r.columns-1), make([]float64, r.columns))
	defer s.costs(h, 0, int32(r.columns-1), r.costs)
	s.clearSolver(h)
	s.run(h)
	if s.modelStatus(h) == modelInfeasible && s.dualRay(h, &has, ray) != callError && has != 0 {
		return ray
	}
	return nil
}
