package benchmarks

import (
	"context"
	"math"
	"time"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

// cutAndBranch returns the polyhedral method of section 3.7: the linear relaxation, rounds of cuts until
// the families find none, and then branching with no further separation.
func cutAndBranch(families ...separation.Family) func(context.Context, *trial) error {
	return func(ctx context.Context, t *trial) error {
		p, err := t.problem()
		if err != nil {
			return err
		}
		started := time.Now()
		relaxation, err := formulations.RootBound(ctx, p, t.linear())
		if err != nil || !t.finished(relaxation.Complete) {
			return err
		}
		t.setTime("lp_seconds", started)
		t.set("lp", relaxation.Bound)

		started = time.Now()
		root, err := t.closure(ctx, families)
		if err != nil {
			return err
		}
		t.recordRounds(root)
		if t.set("root_bound", max(root.Bound, relaxation.Bound)); !t.finished(root.Complete) {
			return nil
		}
		t.setTime("root_seconds", started)

		nodes, err := t.branch(ctx, root)
		if err != nil || t.Status != done {
			return err
		}
		t.setTime("seconds", started)
		t.set("nodes", float64(nodes))
		if row := t.Rows[0]; row["optimum"]-row["lp"] > 1e-3 {
			t.set("gap_closed", 100*(row["root_bound"]-row["lp"])/(row["optimum"]-row["lp"]))
		}
		return nil
	}
}

// closure runs the rounds of cuts, and writes their trace if one is wanted.
func (t *trial) closure(ctx context.Context, families []separation.Family) (root *formulations.Root, err error) {
	settings, started := t.linear(families...), time.Now()
	settings.Closure = true
	err = t.traced(func(write func(solve.Round)) (err error) {
		if write != nil {
			settings.Names, settings.Origin = true, formulations.Origin{Encoding: t.encoding}
			settings.Trace = func(r formulations.Round) {
				write(solve.Round{
					Loop: 1, Round: r.Number, Bound: r.Bound, Time: time.Since(started),
					Point: r.Point, Whole: r.Whole, Cuts: r.Cuts, Stopped: r.Stopped,
				})
			}
		}
		root, err = formulations.RootBound(ctx, t.encoding.Problem, settings)
		return err
	})
	return root, err
}

func (t *trial) recordRounds(root *formulations.Root) {
	cuts := 0
	for _, family := range root.Stats.Families {
		cuts += family.Applied
	}
	t.set("cuts", float64(cuts))
	t.set("rounds", float64(len(root.Stats.Rounds)))
	note(t, root.Caveats)
}

// branch solves the trial's problem from a heuristic's plan, with the cuts of a root and no others. It records
// the optimum, and returns the number of nodes below the root.
func (t *trial) branch(ctx context.Context, root *formulations.Root) (nodes int, err error) {
	best, settings := model.NewIncumbent(t.encoding.Problem, model.Forbidden), t.linear()
	if err := t.heuristic(ctx, best, heuristicRuns, t.Seed); err != nil {
		return 0, err
	}
	best.Raise(model.Cost(math.Ceil(min(root.Bound, float64(model.Forbidden)))))
	settings.Cuts = root.Cuts
	report, err := formulations.BranchAndCut(ctx, best, settings)
	if err != nil {
		return 0, err
	}
	if note(t, report.Caveats); t.finished(best.Closed()) {
		err = t.recordOptimum(best)
	}
	return max(report.Stats.Nodes-1, 0), err
}

// withAndWithoutTriangles is a row of Table 3.1.
func withAndWithoutTriangles(ctx context.Context, t *trial) error {
	if err := cutAndBranch(separation.Triangle{Mode: separation.Exact})(ctx, t); err != nil || t.Status != done {
		return err
	}
	started := time.Now()
	_, err := t.branch(ctx, &formulations.Root{})
	if t.Status == done {
		t.setTime("plain_seconds", started)
	}
	return err
}

// heuristicTriangles keeps to the heuristic, where the rounds would otherwise end with the exact search.
type heuristicTriangles struct{ separation.Triangle }

func (heuristicTriangles) Exact() separation.Family { return nil }
