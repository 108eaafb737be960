// Package formtest is the conformance test of a [formulations.Formulation].
package formtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
)

// Settings adjusts [Run]. The zero value works.
type Settings struct {
	// Engine solves the linear programs. The zero value means the built-in one.
	Engine lp.Engine
	// Rounds is the number of random instances of each kind. Zero means 100.
	Rounds int
	// Seed decides the instances.
	Seed uint64
	// Exact fails a proof that rests on tolerances.
	Exact bool
}

// Run checks a formulation against brute force on small random instances: networks under every objective, with
// demands, loops, asymmetric and hard rules and channel penalties, and PCSPs with costs up to 10^12. On each that
// the formulation does not [formulations.Refuse],
//
//   - [formulations.Solve] must find and prove the optimum, or that there is no plan;
//   - the linear relaxation must not exceed the optimum, with or without cuts;
//   - Encode, if set, must turn an optimal plan into a solution of the model at that cost.
//
// It fails at the first fault, and prints the instance. It also fails if every instance is refused.
func Run(tb testing.TB, f formulations.Formulation, settings Settings) {
	tb.Helper()
	if err := run(tb.Context(), f, settings); err != nil {
		tb.Fatal(err)
	}
}

func run(ctx context.Context, f formulations.Formulation, settings Settings) error {
	if settings.Engine.New == nil {
		settings.Engine = simplex.Engine()
	}
	accepted, refusal := 0, errors.New("there were no instances")
	for round := range cmp.Or(settings.Rounds, 100) {
		seed := settings.Seed + uint64(round)
		for _, in := range instances(seed) {
			switch err := (trial{f, in, settings}).check(ctx, round%2 == 1); {
			case errors.Is(err, formulations.ErrNotApplicable):
				refusal = err
			case err != nil:
				return fmt.Errorf("formulation %q, seed %d: %w\n%s", f.Name(), seed, err, describe(in))
			default:
				accepted++
			}
		}
	}
	if accepted == 0 {
		return fmt.Errorf("nothing was tested: %w", refusal)
	}
	return nil
}

// trial is a formulation on one instance.
type trial struct {
	formulation formulations.Formulation
	instance    *model.Instance
	Settings
}

// check returns the first fault. With warm set, the search starts from the worst feasible plan.
func (t trial) check(ctx context.Context, warm bool) error {
	settings := formulations.Settings{Engine: t.Engine, Seed: t.Seed, Names: warm}
	program, err := t.formulation.Build(ctx, t.instance, settings)
	if err != nil {
		return err
	}
	truth := bruteForce(t.instance)
	var exchange formulations.Exchange
	if warm {
		exchange.Start = truth.worst
	}
	result, err := formulations.Solve(ctx, t.formulation, t.instance, settings, exchange)
	switch {
	case err != nil:
		return err
	case result.Cost != truth.optimum || result.Bound != truth.optimum:
		return fmt.Errorf("the search ends with the cost %s and the bound %s, and the optimum is %s",
			costText(result.Cost), costText(result.Bound), costText(truth.optimum))
	case t.Exact && len(result.Caveats) > 0:
		return fmt.Errorf("the proof is not exact: %s", result.Caveats[0])
	case truth.optimum == model.Forbidden:
		return nil
	}
	root, err := formulations.Bound(ctx, t.formulation, t.instance, settings, true)
	switch {
	case err != nil:
		return err
	case !(root.Bound <= float64(truth.optimum)):
		return fmt.Errorf("the relaxation gives %v, and %v with cuts, and the optimum is %d", root.Relaxation, root.Bound, truth.optimum)
	case program.Encode == nil:
		return nil
	}
	return checkSolution(program.Model, program.Encode(truth.best), truth.optimum)
}

// checkSolution returns why x is not a solution with the given cost. Encode may decline a plan by giving nil.
func checkSolution(m *lp.Model, x []float64, cost model.Cost) error {
	const tolerance = 1e-6
	if x == nil {
		return nil
	}
	if len(x) != len(m.Columns) {
		return fmt.Errorf("an encoded plan has %d values for %d columns", len(x), len(m.Columns))
	}
	for j, c := range m.Columns {
		if !(x[j] >= c.Lower-tolerance && x[j] <= c.Upper+tolerance) || c.Integer && x[j] != math.Round(x[j]) {
			return fmt.Errorf("an encoded plan has the value %v in column %d %q", x[j], j, c.Name)
		}
	}
	for i, row := range m.Rows {
		if row.Violation(x) > tolerance {
			return fmt.Errorf("an encoded plan violates row %d %q", i, row.Name)
		}
	}
	if value := m.Objective(x); math.Abs(value-float64(cost)) > tolerance+1e-12*float64(cost) {
		return fmt.Errorf("an encoded plan of cost %d has the objective %v", cost, value)
	}
	return nil
}

// instances returns one instance of each kind.
func instances(seed uint64) []*model.Instance {
	r := testkit.Rand(seed)
	list := []*model.Instance{
		testkit.RandomNetwork(r, 5, 4, 1), testkit.RandomNetwork(r, 4, 5, 3),
		model.NewInstance("random", testkit.RandomProblem(r, 6, 3)),
	}
	for _, objective := range []model.Objective{model.Order, model.Span, model.MaxFrequency, model.Blocking} {
		in := testkit.RandomNetwork(r, 4, 4, 1+int(seed%2))
		in.Objective, list = objective, append(list, in)
	}
	return list
}
