package formulations

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/lp"
)

const (
	// idleRounds is how long a cut stays without a multiplier. The two rounds that suit a polytope are too few
	// for a round cone, where the LP keeps coming back to places that it has left.
	idleRounds = 12
	// The rounds end when the last tailRounds have together added less than tailGain of the bound.
	tailRounds, tailGain = 40, 1e-4
)

// outerLoop approximates a convex set from outside, by rounds of cuts on a linear model.
type outerLoop struct {
	Root
	matrix *matrixModel
	trace  func(branchcut.RootRound)
	model  *lp.Model // with the cuts that the solver has
	solver lp.Solver
	idle   []int // for each cut
	safe   lp.SafeBound
}

// cuttingPlanes asks every separator in every round, until none has a cut or the bound has settled. All columns must
// be bounded, so that the bound is safe.
func (m *matrixModel) cuttingPlanes(ctx context.Context, separators []branchcut.Separator) (*Root, error) {
	s, linear := m.settings, m.linearModel()
	if s.Engine.New == nil {
		return nil, errNoEngine
	}
	solver, err := s.Engine.New()
	if err != nil {
		return nil, err
	}
	defer solver.Close()
	if err := lp.Load(solver, linear); err != nil {
		return nil, err
	}
	loop, started := &outerLoop{matrix: m, trace: m.tracer(), model: linear, solver: solver}, time.Now()
	loop.Bound = loop.safeBound(nil)
	for _, separator := range separators {
		loop.Stats.Families = append(loop.Stats.Families, branchcut.PluginStats{Name: separator.Name()})
	}
	x, err := loop.solve(ctx)
	loop.Relaxation, loop.Stats.Linear, loop.Stats.LinearKnown = loop.Bound, loop.Bound, x != nil || loop.Complete
	for err == nil && x != nil {
		if x, err = loop.round(ctx, x, separators); s.Log != nil {
			fmt.Fprintf(s.Log, "sdp-lp: round %d, %d cuts, bound %.8g\n", len(loop.Stats.Rounds), len(loop.idle), loop.Bound)
		}
	}
	if loop.Stats.Time = time.Since(started); err == nil && loop.Stats.Stopped == "" {
		switch {
		case loop.Complete:
			loop.stop(branchcut.StopClosure, nil)
		case ctx.Err() != nil:
			loop.stop(branchcut.StopTime, nil)
		default:
			loop.stop(branchcut.StopStalled, nil) // The engine has failed.
		}
	}
	return &loop.Root, err
}

// stop ends the rounds at the point x, which may be nil.
func (l *outerLoop) stop(why branchcut.Stop, x []float64) {
	l.Stats.Stopped, l.Complete = why, l.Complete || x != nil
	l.trace(branchcut.RootRound{Number: len(l.Stats.Rounds), Bound: l.Bound, X: x, Stopped: why})
}

func (l *outerLoop) safeBound(dual []float64) float64 {
	l.safe.FromDual(l.model.Columns, l.model.Rows, dual)
	if l.safe.Value == 0 {
		return l.model.Offset
	}
	return math.Nextafter(l.safe.Value+l.model.Offset, math.Inf(-1))
}

// solve raises the bound, and returns the LP's optimum if it has found one.
func (l *outerLoop) solve(ctx context.Context) ([]float64, error) {
	started := time.Now()
	solution, err := l.solver.Solve(ctx, lp.Limits{})
	if err != nil {
		return nil, err
	}
	stats := &l.Stats
	stats.Solves, stats.Iterations, stats.LPTime = stats.Solves+1, stats.Iterations+solution.Iterations, stats.LPTime+time.Since(started)
	if solution.Status == lp.Infeasible && l.safe.FromRay(l.model.Columns, l.model.Rows, solution.Ray) {
		l.Bound, l.Complete = math.Inf(1), true
		return nil, nil
	}
	if l.Bound = max(l.Bound, l.safeBound(solution.Dual)); solution.Status != lp.Optimal {
		return nil, nil
	}
	for k, dual := range solution.Dual[len(solution.Dual)-len(l.idle):] {
		if l.idle[k]++; dual != 0 {
			l.idle[k] = 0
		}
	}
	return solution.Primal, nil
}

// round cuts off x, and returns the next point, or nil at the end.
func (l *outerLoop) round(ctx context.Context, x []float64, separators []branchcut.Separator) ([]float64, error) {
	switch settings := l.matrix.settings; {
	case settings.outOfRounds(len(l.Stats.Rounds)):
		l.stop(branchcut.StopRounds, x)
		return nil, nil
	case l.settled() && !settings.Closure:
		l.stop(branchcut.StopStalled, x)
		return nil, nil
	}
	var cuts []lp.Row
	var shown []branchcut.RootCut
	applied := make([]int, len(separators))
	for i, separator := range separators {
		started, stats := time.Now(), &l.Stats.Families[i]
		rows, err := separator.Separate(ctx, &branchcut.Node{X: x})
		if err != nil || ctx.Err() != nil {
			return nil, err
		}
		cuts, applied[i] = append(cuts, rows...), len(rows)
		stats.Time, stats.Calls = stats.Time+time.Since(started), stats.Calls+1
		stats.Found, stats.Applied = stats.Found+len(rows), stats.Applied+len(rows)
		for _, row := range rows {
			shown = append(shown, branchcut.RootCut{Row: row, Family: stats.Name, Violation: row.Violation(x)})
		}
	}
	if len(cuts) == 0 {
		l.stop(l.matrix.exhausted(), x)
		return nil, nil
	}
	l.trace(branchcut.RootRound{Number: len(l.Stats.Rounds), Bound: l.Bound, X: x, Cuts: shown})
	if err := l.replaceIdle(cuts); err != nil {
		return nil, err
	}
	before := l.Bound
	x, err := l.solve(ctx)
	gains := make([]float64, len(applied))
	l.Stats.Rounds = append(l.Stats.Rounds, branchcut.Round{Applied: applied, Gains: gains, Bound: l.Bound})
	for i, count := range applied {
		if gain := l.Bound - before; !math.IsInf(gain, 0) {
			gains[i] = gain * float64(count) / float64(len(cuts))
			l.Stats.Families[i].Gain += gains[i]
		}
	}
	return x, err
}

func (l *outerLoop) settled() bool {
	rounds := l.Stats.Rounds
	return len(rounds) > tailRounds && l.Bound-rounds[len(rounds)-1-tailRounds].Bound <= tailGain*max(math.Abs(l.Bound), 1)
}

func (l *outerLoop) replaceIdle(cuts []lp.Row) error {
	first := len(l.model.Rows) - len(l.idle)
	var gone []int
	rows, idle := l.model.Rows[:first], l.idle[:0]
	for k, age := range l.idle {
		if age >= idleRounds {
			gone = append(gone, first+k)
		} else {
			rows, idle = append(rows, l.model.Rows[first+k]), append(idle, age)
		}
	}
	for _, cut := range cuts {
		rows, idle = append(rows, cut), append(idle, 0)
	}
	l.model.Rows, l.idle = rows, idle
	if err := l.solver.DeleteRows(gone); err != nil {
		return err
	}
	return l.solver.AddRows(cuts)
}
