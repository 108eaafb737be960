package benchmarks

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

// trial is one run of an experiment.
type trial struct {
	*lab
	result
	subject  subject
	instance *model.Instance
	// encoding is set by problem.
	encoding  *model.Encoding
	traceName string
}

// attempt runs an experiment for at most its share of the time.
func (l *lab) attempt(ctx context.Context, e task, share time.Duration) result {
	started := time.Now()
	ctx, cancel := context.WithTimeout(ctx, share)
	defer cancel()
	t := &trial{lab: l, result: result{Status: done}, subject: e.subject, instance: l.folders[e.subject.folder], traceName: e.traceName()}
	for range e.rows {
		t.Rows = append(t.Rows, figures{})
	}
	var err error
	if e.subject.derive != nil {
		t.instance, err = e.subject.derive(ctx, l, t.instance)
	}
	if err == nil {
		err = e.run(ctx, t)
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		t.Status = outOfTime
	} else if err != nil {
		t.Status, t.Error = failed, err.Error()
	}
	if t.Status == outOfTime && errors.Is(ctx.Err(), context.Canceled) {
		t.Status = interrupted
	}
	t.Seconds, t.Allowed = time.Since(started).Seconds(), share.Seconds()
	return t.result
}

// finished marks the trial as out of time unless a step came to its end, and passes that on.
func (t *trial) finished(ended bool) bool {
	if !ended {
		t.Status = outOfTime
	}
	return ended
}

// set records a figure of the first row.
func (t *trial) set(key string, value float64) { t.Rows[0][key] = value }

// setCost records a cost, unless there is none.
func (t *trial) setCost(key string, c model.Cost) {
	if c < model.Forbidden {
		t.set(key, t.instance.CostUnits().Value(c))
	}
}

func (t *trial) setTime(key string, since time.Time) { t.set(key, time.Since(since).Seconds()) }

// note keeps what a bound rests on besides exact arithmetic.
func note[T ~string](t *trial, caveats []T) {
	for _, caveat := range caveats {
		if !slices.Contains(t.Caveats, string(caveat)) {
			t.Caveats = append(t.Caveats, string(caveat))
		}
	}
}

// problem returns the instance as a PCSP, with duplex links merged as in the thesis.
func (t *trial) problem() (*model.Problem, error) {
	if t.encoding == nil {
		var err error
		if t.encoding, err = t.instance.PCSP(); err != nil {
			return nil, err
		}
	}
	return t.encoding.Problem, nil
}

// checkPlan scores a plan by the instance's own rules, and fails unless it costs what a solver said.
func (t *trial) checkPlan(plan model.Plan, cost model.Cost) error {
	switch score := t.instance.Score(plan); {
	case !score.Feasible:
		return errors.New("a plan breaks a hard rule")
	case score.Cost != cost:
		return fmt.Errorf("a plan was said to cost %d, but costs %d", cost, score.Cost)
	}
	return nil
}

// errNoPlan is a wrong proof, since every instance here has a plan.
var errNoPlan = errors.New("a bound says that there is no plan")

// check is checkPlan for the incumbent of the trial's problem.
func (t *trial) check(best *model.Incumbent) error {
	if a, found := best.Best(); found {
		return t.checkPlan(t.encoding.Plan(a), best.Cost())
	}
	if best.Closed() {
		return errNoPlan
	}
	return nil
}

// solveToOptimality records the bound, plan and time of the method auto.
func solveToOptimality(ctx context.Context, t *trial) error {
	result, err := solve.Solve(ctx, t.instance, solve.Settings{Engine: t.Engine, Threads: t.Threads, Seed: t.Seed, MemoryLimit: t.MemoryLimit})
	if err != nil {
		return err
	}
	if result.Status == solve.Infeasible {
		return errNoPlan
	}
	if result.Plan != nil {
		if err := t.checkPlan(result.Plan, result.Cost); err != nil {
			return err
		}
	}
	note(t, result.Caveats)
	t.setCost("lower_bound", result.Bound)
	t.setCost("upper_bound", result.Cost)
	t.set("seconds", result.Time.Seconds())
	t.finished(result.Status == solve.Optimal)
	return nil
}

// linear returns the settings of branch-and-cut with a linear program in every round, as in the thesis.
func (t *trial) linear(families ...separation.Family) formulations.Settings {
	return formulations.Settings{
		Engine: t.Engine, Seed: t.Seed, Threads: t.Threads, SimplexOnly: true,
		Families: append([]separation.Family{}, families...), // Never nil, which would mean the defaults.
	}
}

// part returns a context that ends after one of so many equal parts of the time that ctx has left.
func part(ctx context.Context, parts float64) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, time.Duration(float64(timeLeft(ctx))/parts))
}

// timeLeft is for the context of a trial, which always has a deadline.
func timeLeft(ctx context.Context) time.Duration {
	deadline, _ := ctx.Deadline()
	return time.Until(deadline)
}

// recordOptimum checks the plan of a closed incumbent, and that any earlier method of the trial agrees.
func (t *trial) recordOptimum(best *model.Incumbent) error {
	earlier, found := t.Rows[0]["optimum"]
	if t.setCost("optimum", best.Cost()); found && earlier != t.Rows[0]["optimum"] {
		return fmt.Errorf("two methods prove different optima, %g and %g", earlier, t.Rows[0]["optimum"])
	}
	return t.check(best)
}
