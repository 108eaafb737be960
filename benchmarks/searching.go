package benchmarks

import (
	"context"
	"errors"
	"time"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/localsearch"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/reduce"
	"github.com/freqcut/freqcut/separation"
)

const (
	// runs is the number of runs of each local search in chapter 5.
	runs = 10
	// population is the number of members in the genetic algorithm.
	population = 150
)

// The rows of an instance in Table 5.1. Only some have the last.
const (
	oneOptRow = iota
	bestNeighborRow
	randomRow
	geneticRow
	longerRow
)

// search is a run of a heuristic on the trial's problem.
type search struct {
	values     model.Assignment
	cost       float64
	seconds    float64
	iterations int64
}

// search runs a heuristic on one thread and checks its plan. It returns ctx.Err() if it has none by then.
func (t *trial) search(ctx context.Context, settings localsearch.Settings) (search, error) {
	started, best := time.Now(), model.NewIncumbent(t.encoding.Problem, model.Forbidden)
	settings.Threads = 1
	stats, err := localsearch.Run(ctx, best, settings)
	if err != nil {
		return search{}, err
	}
	values, found := best.Best()
	if !found && ctx.Err() != nil {
		return search{}, ctx.Err()
	} else if !found {
		return search{}, errors.New(settings.Heuristic + " found no plan")
	}
	return search{values, t.instance.CostUnits().Value(best.Cost()), time.Since(started).Seconds(), stats.Iterations}, t.check(best)
}

// count takes a run into the averages and the best value of a row, if it has found a plan.
func (f figures) count(s search) {
	if s.values == nil {
		return
	}
	earlier := f["runs"]
	if f["runs"]++; earlier == 0 || s.cost < f["best"] {
		f["best"] = s.cost
	}
	f["average"] += (s.cost - f["average"]) / f["runs"]
	f["run_seconds"] += (s.seconds - f["run_seconds"]) / f["runs"]
}

// twoValueSolver presolves a problem, and solves the rest by branch-and-cut with 3-cycle inequalities.
func (t *trial) twoValueSolver(ctx context.Context, best *model.Incumbent) error {
	if best.Closed() {
		return nil
	}
	return presolved{best, reduce.Presolve(ctx, best, reduce.Settings{})}.run(ctx, func(ctx context.Context, rest *model.Incumbent) error {
		settings := formulations.Settings{Engine: t.Engine, Seed: t.Seed, Families: []separation.Family{separation.Triangle{}}}
		_, err := formulations.BranchAndCut(ctx, rest, settings)
		return err
	})
}

// searchesAtEqualEffort returns an instance's rows of Table 5.1. The thesis gives a run a tenth of the time
// of its genetic algorithm, which solves one two-value problem for each member and generation.
func searchesAtEqualEffort(generations int) func(context.Context, *trial) error {
	return func(ctx context.Context, t *trial) error {
		if _, err := t.problem(); err != nil {
			return err
		}
		genetic := localsearch.Settings{Heuristic: "genetic", Population: population, Patience: -1, Seed: t.Seed, Exact: t.twoValueSolver}
		s, err := t.timedRun(ctx, 3, genetic, 0)
		if err != nil {
			return err
		}
		t.Rows[geneticRow].count(s)
		delete(t.Rows[geneticRow], "average")
		for run := 0; run < runs && t.finished(ctx.Err() == nil); run++ {
			if err := t.turn(ctx, run, population*generations/runs); err != nil {
				return err
			}
		}
		return nil
	}
}

// turn runs each local search once. IP-OPT solves so many two-value problems, and 1-OPT does as much work.
func (t *trial) turn(ctx context.Context, run, problems int) error {
	ctx, cancel := part(ctx, float64(runs-run))
	defer cancel()
	settings := localsearch.Settings{Heuristic: "ip-opt-random", Seed: t.seedOf(run)}
	random, err := t.timedRun(ctx, float64(len(t.Rows)-1), settings, problems)
	if err != nil {
		return err
	}
	if t.Rows[randomRow].count(random); len(t.Rows) > longerRow {
		// A run has no state but its best plan and its random numbers.
		further := localsearch.Settings{Heuristic: settings.Heuristic, Seed: t.seedOf(runs + run), Start: random.values}
		longer, err := t.timedRun(ctx, 3, further, problems)
		if err != nil {
			return err
		}
		longer.seconds += random.seconds
		t.Rows[longerRow].count(longer)
	}
	settings.Heuristic = "ip-opt-best-neighbor"
	s, err := t.timedRun(ctx, 2, settings, problems)
	if err != nil {
		return err
	}
	t.Rows[bestNeighborRow].count(s)
	settings.Heuristic, settings.Iterations = "1-opt", max(random.iterations, 1)
	if s, err = t.timedRun(ctx, 1, settings, 0); err == nil {
		t.Rows[oneOptRow].count(s)
	}
	return err
}

// timedRun ends after so many two-value problems if that is positive, or else after one of so many parts of
// the time, so that the heuristics still compare when time is short.
func (t *trial) timedRun(ctx context.Context, parts float64, settings localsearch.Settings, problems int) (search, error) {
	clock, cancel := part(ctx, parts)
	defer cancel()
	ctx, enough := context.WithCancel(clock)
	defer enough()
	if problems > 0 {
		settings.Exact = func(ctx context.Context, best *model.Incumbent) error {
			err := t.twoValueSolver(ctx, best)
			if problems--; problems == 0 {
				enough()
			}
			return err
		}
	}
	s, err := t.search(ctx, settings)
	if !t.finished(clock.Err() == nil) && errors.Is(err, clock.Err()) {
		return s, nil
	}
	return s, err
}

// successiveDescents gives an instance's rows of Table 5.2.
func successiveDescents(ctx context.Context, t *trial) error {
	if _, err := t.problem(); err != nil {
		return err
	}
	for run := range runs {
		var start model.Assignment
		for i, heuristic := range []string{"1-opt", "2-opt", "cycle-opt", "clique-opt"} {
			s, err := t.search(ctx, localsearch.Settings{Heuristic: heuristic, Patience: -1, Seed: t.seedOf(run), Start: start})
			if err != nil || !t.finished(ctx.Err() == nil) {
				return err
			}
			t.Rows[i].count(s)
			start = s.values
		}
	}
	return nil
}
