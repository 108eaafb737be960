package benchmarks

import (
	"context"
	"slices"
	"time"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// cutAndBranch returns the polyhedral method of section 3.7: the linear relaxation, rounds of cuts, and
// then branching with no further separation.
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
		root, err := formulations.RootBound(ctx, p, t.linear(families...))
		if err != nil {
			return err
		}
		t.recordRounds(root)
		if t.set("root_bound", max(root.Bound, relaxation.Bound)); !t.finished(root.Complete) {
			return nil
		}
		t.setTime("root_seconds", started)

		nodes, err := t.branch(ctx, root.Cuts)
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

func (t *trial) recordRounds(root *formulations.Root) {
	cuts := 0
	for _, family := range root.Stats.Families {
		cuts += family.Applied
	}
	t.set("cuts", float64(cuts))
	t.set("rounds", float64(len(root.Stats.Rounds)))
	note(t, root.Caveats)
}

// branch solves the trial's problem with the given cuts and no others. It records the optimum, and returns
// the number of nodes below the root.
func (t *trial) branch(ctx context.Context, cuts []separation.Inequality) (nodes int, err error) {
	best, settings := model.NewIncumbent(t.encoding.Problem, model.Forbidden), t.linear()
	settings.Cuts = cuts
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
	_, err := t.branch(ctx, nil)
	if t.Status == done {
		t.setTime("plain_seconds", started)
	}
	return err
}

// shortCycles has the inequalities of the cycle heuristic that are on at most four vertices.
type shortCycles struct{ separation.Cycle }

func (f shortCycles) Separate(ctx context.Context, p *separation.Point) []separation.Inequality {
	return slices.DeleteFunc(f.Cycle.Separate(ctx, p), func(q separation.Inequality) bool { return len(q.Vertices()) > 4 })
}
