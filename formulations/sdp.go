package formulations

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/parallel"
	"github.com/freqcut/freqcut/internal/sdp"
	"github.com/freqcut/freqcut/model"
)

// Strengthening names rows that may be added to the semidefinite relaxation.
type Strengthening string

// The strengthenings. Those of an edge apply to the edges of the constraint graph.
const (
	NonNegative Strengthening = "nonnegative" // z(u,a,v,b) ≥ 0 on each edge
	EdgeSums    Strengthening = "sums"        // (6.6): the z of each edge sum to 1
	Marginals   Strengthening = "marginals"   // (3.3): Σ_b z(u,a,v,b) = y(u,a), from both ends of each edge
	Exclusive   Strengthening = "exclusive"   // z(v,a,v,b) = 0 for two values of one vertex
)

// Strengthenings lists the strengthenings.
func Strengthenings() []Strengthening {
	return []Strengthening{NonNegative, EdgeSums, Marginals, Exclusive}
}

// Semidefinite is the relaxation (6.1)-(6.3), (6.5) of a PCSP, with its switches:
//
//	minimise   Σ q(v,d) y(v,d) + Σ p(u,a,v,b) z(u,a,v,b)
//	subject to Σ_d y(v,d) = 1,  diag Z = y,  X = [1 y'; y Z] positive semidefinite
//
// Forbidden values are left out, and forbidden pairs have z = 0. The families of the [Settings], of which nil
// here means none, are separated too, and bring NonNegative and Marginals with them.
type Semidefinite struct {
	// With lists the rows to add. Nil means none for Bound and WriteSDPA, and all for LinearBound, which then
	// starts from (3.1)-(3.5). With equal lists the two bounds converge to the same value.
	With []Strengthening
	// WholeMatrix makes LinearBound cut on all of X, and not on the cliques of a chordal extension of the graph.
	WholeMatrix bool
	// Tolerance is the relative gap at which Bound stops. Zero means 10^-4.
	Tolerance float64
}

const (
	// maxMatrix limits the order of X for the first-order solver, which factorises a dense matrix of that order.
	maxMatrix = 3000
	// maxSteps is the number of updates of the multipliers after which the first-order solver gives up.
	maxSteps = 1000
)

// Bound solves the relaxation by a first-order method, which needs no LP engine. The bound is valid wherever that
// stops, and may be negative without NonNegative. Complete says that it seems within the tolerance of the
// relaxation's value. Problems with 3,000 values or more are refused.
func (s Semidefinite) Bound(ctx context.Context, p *model.Problem, settings Settings) (*Root, error) {
	m, err := s.newMatrixModel(ctx, p, settings, nil, maxMatrix)
	if err != nil {
		return &Root{}, parallel.UnlessStopped(ctx, err)
	}
	return m.solve(ctx, cmp.Or(s.Tolerance, 1e-4))
}

// WriteSDPA writes the relaxation in the sparse SDPA format, whose programs maximise. Its optimum is the bound in
// the given units if those maximise, and otherwise minus that. With families it solves the relaxation first, and
// writes the cuts found until ctx ends.
func (s Semidefinite) WriteSDPA(ctx context.Context, w io.Writer, p *model.Problem, units model.Units, settings Settings) error {
	m, err := s.newMatrixModel(ctx, p, settings, nil, math.MaxInt)
	if err != nil {
		return err
	}
	if m.contradictory {
		return s.refuse("a vertex or an edge allows nothing, so there is no plan")
	}
	if len(settings.Families) > 0 {
		if err := s.checkOrder(m.Size+1, maxMatrix); err != nil {
			return err
		}
		if _, err := m.solve(ctx, cmp.Or(s.Tolerance, 1e-4)); err != nil {
			return err
		}
	}
	comment := "freqcut's semidefinite relaxation: the optimum is minus the lower bound"
	if units.Maximize {
		comment = "freqcut's semidefinite relaxation: the optimum is the upper bound"
	}
	return m.WriteSDPA(w, comment, float64(units.Offset), -math.Pow10(units.Decimals))
}

func (Semidefinite) refuse(reason string) error {
	return fmt.Errorf("the semidefinite relaxation %w: %s", ErrNotApplicable, reason)
}

func (s Semidefinite) checkOrder(order, limit int) error {
	if order > limit {
		return s.refuse(fmt.Sprintf("it needs a matrix of order %d, and the limit is %d", order, limit))
	}
	return nil
}

// solve alternates between the first-order solver and the families.
func (m *matrixModel) solve(ctx context.Context, tolerance float64) (*Root, error) {
	if m.contradictory {
		return m.infeasible(), nil
	}
	started, solver, trace := time.Now(), sdp.NewSolver(&m.Program, m.settings.Seed), m.tracer()
	if m.has(NonNegative) {
		solver.Bound = m.Constant // No term of the objective is negative.
	}
	root := &Root{Complete: m.converge(ctx, solver, tolerance)}
	stats := &root.Stats
	root.Relaxation = m.trusted(solver.Bound)
	stats.Linear, stats.LinearKnown = root.Relaxation, root.Complete
	for _, family := range m.settings.Families {
		stats.Families = append(stats.Families, branchcut.PluginStats{Name: family.Name()})
	}
	for stalls := 0; ; {
		before := solver.Bound
		if stats.Stopped = m.whyStop(ctx, before, len(stats.Rounds), stalls); stats.Stopped != "" {
			break
		}
		family, added, err := m.addCuts(ctx, solver.Entries(), stats.Families)
		if err != nil {
			return nil, err
		}
		if len(added) == 0 {
			stats.Stopped = m.exhausted()
			break
		}
		trace(branchcut.RootRound{Number: len(stats.Rounds), Bound: before, X: solver.Entries(), Cuts: added})
		root.Complete = m.converge(ctx, solver, tolerance)
		round := branchcut.Round{Applied: make([]int, len(stats.Families)), Gains: make([]float64, len(stats.Families)), Bound: solver.Bound}
		if round.Applied[family] = len(added); stats.LinearKnown {
			round.Gains[family] = solver.Bound - before
		}
		stats.Rounds = append(stats.Rounds, round)
		stats.Families[family].Gain += round.Gains[family]
		if stalls++; solver.Bound-before > tolerance*math.Abs(before) {
			stalls = 0
		}
	}
	if ctx.Err() != nil {
		root.Complete, stats.Stopped = false, branchcut.StopTime
	} else if !root.Complete && stats.Stopped == branchcut.StopClosure {
		stats.Stopped = branchcut.StopStalled
	}
	root.Bound, stats.Time = m.trusted(solver.Bound), time.Since(started)
	if m.settings.Trace != nil {
		trace(branchcut.RootRound{Number: len(stats.Rounds), Bound: root.Bound, X: solver.Entries(), Stopped: stats.Stopped})
	}
	return root, nil
}

// whyStop returns the reason not to ask the families again, if there is one.
func (m *matrixModel) whyStop(ctx context.Context, bound float64, rounds, stalls int) branchcut.Stop {
	switch {
	case ctx.Err() != nil:
		return branchcut.StopTime
	case len(m.settings.Families) == 0 || math.IsInf(m.trusted(bound), 1):
		return branchcut.StopClosure
	case m.settings.outOfRounds(rounds):
		return branchcut.StopRounds
	case stalls >= 3 && !m.settings.Closure:
		return branchcut.StopStalled
	}
	return ""
}

// trusted returns a bound, or +Inf if it is more than any feasible assignment costs.
func (m *matrixModel) trusted(bound float64) float64 {
	if bound > floatBelow(m.problem.MaxCost())*(1+1e-15) {
		return math.Inf(1)
	}
	return bound
}

// converge takes steps, and reports whether the bound has come within the tolerance.
func (m *matrixModel) converge(ctx context.Context, solver *sdp.Solver, tolerance float64) bool {
	size := max(floatBelow(m.problem.MaxCost()), 1)
	for step := 0; step < maxSteps && ctx.Err() == nil; step++ {
		// A value near 0 is measured against one unit of cost, or against what the arithmetic can tell.
		accuracy := tolerance * max(min(math.Abs(solver.Bound), math.Abs(solver.Estimate)), 1, 1e-5*size)
		solver.Step(ctx, min(accuracy, tolerance*size))
		if m.settings.Log != nil {
			fmt.Fprintf(m.settings.Log, "sdp: %d gradients, rank %d, %d rows, bound %.8g, estimate %.8g\n",
				solver.Evaluations, solver.Rank(), len(m.Rows), solver.Bound, solver.Estimate)
		}
		if step > 0 && solver.Estimate-solver.Bound <= accuracy || math.IsInf(m.trusted(solver.Bound), 1) {
			return true
		}
	}
	return false
}

// addCuts appends the cuts of the first family that has any worth a row, and returns its index and them.
func (m *matrixModel) addCuts(ctx context.Context, x []float64, stats []branchcut.PluginStats) (family int, added []branchcut.RootCut, err error) {
	for i, f := range m.settings.Families {
		started := time.Now()
		rows, err := m.separate(ctx, f, x)
		if err != nil {
			return 0, nil, err
		}
		for _, row := range rows {
			// The point is only as exact as the solver, so a row that it has may still be violated a little.
			if violation := row.Violation(x); violation > 0.01 {
				m.add(row)
				added = append(added, branchcut.RootCut{Row: row, Family: f.Name(), Violation: violation})
			}
		}
		s := &stats[i]
		s.Time, s.Calls, s.Found, s.Applied = s.Time+time.Since(started), s.Calls+1, s.Found+len(rows), s.Applied+len(added)
		if len(added) > 0 {
			return i, added, nil
		}
	}
	return 0, nil, nil
}
