package benchmarks

import (
	"context"
	"errors"
	"time"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/localsearch"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/reduce"
	"github.com/freqcut/freqcut/solve"
)

// startRuns is the work for the plan that chapter 4 starts from, in short runs of local search.
const startRuns = 20

// startingPlan is what local search has found for an instance, and the time that it had.
type startingPlan struct {
	plan     model.Plan
	allowed  time.Duration
	finished bool
}

// start returns an incumbent of the trial's problem with a good plan. The rows of a call share the search
// for that, unless it was cut short and can now have clearly more time.
func (t *trial) start(ctx context.Context) (*model.Incumbent, error) {
	p, err := t.problem()
	if err != nil {
		return nil, err
	}
	ctx, cancel := part(ctx, 2)
	defer cancel()
	found, allowed := t.starts[t.subject.name], timeLeft(ctx)
	if !found.finished && allowed.Seconds() > growth*found.allowed.Seconds() {
		result, err := solve.Solve(ctx, t.instance, solve.Settings{
			Method: solve.Local, Iterations: startRuns * localsearch.ShortRun(p), Engine: t.Engine, Threads: t.Threads, Seed: t.Seed,
		})
		if err != nil {
			return nil, err
		}
		found = startingPlan{result.Plan, allowed, ctx.Err() == nil}
		t.starts[t.subject.name] = found
	}
	best := model.NewIncumbent(p, model.Forbidden)
	if t.finished(found.finished); found.plan != nil {
		best.Offer(t.encoding.Nearest(found.plan))
	}
	return best, nil
}

// presolved is the trial's problem after preprocessing.
type presolved struct {
	whole     *model.Incumbent
	reduction *reduce.Reduction
}

// presolve records the bound that preprocessing proves. It returns ctx.Err() if it is cut short.
func (t *trial) presolve(ctx context.Context) (presolved, error) {
	whole, err := t.start(ctx)
	if err != nil {
		return presolved{}, err
	}
	reduction := reduce.Presolve(ctx, whole, reduce.Settings{})
	if err := t.recordBounds(whole); err != nil {
		return presolved{}, err
	}
	t.setCost("fixed", whole.Bound())
	return presolved{whole, reduction}, ctx.Err()
}

func (t *trial) recordBounds(best *model.Incumbent) error {
	t.setCost("lower_bound", best.Bound())
	t.setCost("upper_bound", best.Cost())
	return t.check(best)
}

// run lets a method work on what is left, and carries its plan and bound back.
func (p presolved) run(ctx context.Context, method model.Method) error {
	if p.whole.Closed() {
		return nil
	}
	rest := model.NewIncumbent(p.reduction.Problem, p.whole.Cost())
	if a, found := p.whole.Best(); found {
		rest.Offer(p.reduction.Project(a))
	}
	rest.Watch(func() { p.whole.Raise(rest.Bound()) })
	err := method(ctx, rest)
	if a, found := rest.Best(); found {
		p.whole.Offer(p.reduction.Restore(a))
	}
	p.whole.Raise(rest.Bound())
	return err
}

// recordSize records |V|, |E| and the mean |D| of a problem, or of nothing if p is nil.
func (t *trial) recordSize(p *model.Problem, suffix string) {
	t.set("vertices"+suffix, 0)
	t.set("edges"+suffix, 0)
	if p != nil {
		t.set("vertices"+suffix, float64(p.Len()))
		t.set("edges"+suffix, float64(len(p.Edges())))
		t.set("values"+suffix, float64(countValues(p))/float64(p.Len()))
	}
}

func countValues(p *model.Problem) (values int) {
	for v := range p.Len() {
		values += p.Size(v)
	}
	return values
}

// left returns the problem that remains, or nil if preprocessing has solved it.
func (p presolved) left() *model.Problem {
	if p.whole.Closed() || p.reduction.Problem.Len() == 0 {
		return nil
	}
	return p.reduction.Problem
}

// measurePresolve is a row of Table 4.2.
func measurePresolve(ctx context.Context, t *trial) error {
	if err := t.recordSizeBefore(); err != nil {
		return err
	}
	p, err := t.presolve(ctx)
	if err == nil {
		t.recordSize(p.left(), "_after")
	}
	return err
}

// recordSizeBefore counts the whole domain of a link with a fixed frequency, as the thesis does.
func (t *trial) recordSizeBefore() error {
	p, err := t.problem()
	if err != nil {
		return err
	}
	declared, err := t.subject.declaredSizes(t.Data)
	if err != nil {
		return err
	}
	if len(declared) != t.instance.Len() {
		return errors.New("the var file does not list the instance's links")
	}
	values := countValues(p)
	for v := range p.Len() {
		if p.Size(v) == 1 {
			values += declared[t.encoding.Entries(v)[0]] - 1
		}
	}
	t.recordSize(p, "")
	t.set("values", float64(values)/float64(p.Len()))
	return nil
}

// measureWidth is a row of Table 4.3.
func measureWidth(ctx context.Context, t *trial) error {
	p, err := t.presolve(ctx)
	if err != nil {
		return err
	}
	if t.recordSize(p.left(), ""); p.left() == nil {
		return nil
	}
	if size := cliqueNumber(ctx, p.left()); size > 0 {
		t.set("clique_bound", float64(size-1))
	}
	graph := decomposition.GraphOf(p.left())
	measure := func(key string, heuristic decomposition.TreeHeuristic) error {
		tree, err := decomposition.Decompose(ctx, graph, decomposition.TreeSettings{Heuristic: heuristic, Seed: t.Seed})
		if err != nil || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
		t.set(key, float64(tree.Width()))
		return tree.Validate(graph)
	}
	if err := measure("min_fill_width", decomposition.MinFill); err != nil {
		return err
	}
	started := time.Now()
	if err := measure("width", decomposition.Separators); err != nil {
		return err
	}
	t.setTime("seconds", started)
	return nil
}

// dp returns dynamic programming as a method.
func (t *trial) dp(dominance bool) model.Method {
	return func(ctx context.Context, best *model.Incumbent) error {
		stats, err := decomposition.DP(ctx, best, decomposition.DPSettings{Seed: t.Seed, MemoryLimit: t.MemoryLimit, NoDominance: !dominance})
		if stats.MemoryFull && !best.Closed() {
			t.runOutOfMemory()
		}
		return err
	}
}

// runOutOfMemory marks the trial, unless that already lacks time: a better starting plan might fit.
func (t *trial) runOutOfMemory() {
	if t.Status == done {
		t.Status = outOfMemory
	}
}

// recordProof records the optimum and the time if best is closed, and otherwise why it is not.
func (t *trial) recordProof(best *model.Incumbent, started time.Time) error {
	if !best.Closed() {
		t.finished(t.Status == outOfMemory)
		return nil
	}
	t.Status = done // A proof stands even if the search for a starting plan was cut short.
	t.setTime("seconds", started)
	return t.recordOptimum(best)
}

// plainDP returns a row of Table 4.4. Presolve is left out, as it has a dominance test of its own.
func plainDP(dominance bool) func(context.Context, *trial) error {
	return func(ctx context.Context, t *trial) error {
		p, err := t.problem()
		if err != nil {
			return err
		}
		started, best := time.Now(), model.NewIncumbent(p, model.Forbidden)
		if err := t.heuristic(ctx, best, 1, t.Seed); err != nil {
			return err
		}
		if err := t.dp(dominance)(ctx, best); err != nil {
			return err
		}
		return t.recordProof(best, started)
	}
}

// heuristicRuns is the local search before branching and on a coarse problem, in short runs.
const heuristicRuns = 20

// heuristic gives the default local search the work of so many short runs.
func (t *trial) heuristic(ctx context.Context, best *model.Incumbent, runs int64, seed uint64) error {
	_, err := localsearch.Run(ctx, best, localsearch.Settings{Seed: seed, Threads: 1, Iterations: runs * localsearch.ShortRun(best.Problem())})
	return err
}

// presolvedDP is a row of Table 4.5.
func presolvedDP(ctx context.Context, t *trial) error {
	p, err := t.presolve(ctx)
	if err != nil {
		return err
	}
	started := time.Now()
	if err := p.run(ctx, t.dp(false)); err != nil {
		return err
	}
	return errors.Join(t.recordProof(p.whole, started), t.recordBounds(p.whole))
}
