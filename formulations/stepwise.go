package formulations

import (
	"context"
	"iter"
	"math/rand/v2"

	"github.com/freqcut/freqcut/formulations/internal/smoothed"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// Values returns the y and z of a solution of the model, as [separation.Space.Point] takes them.
func (s *Standard) Values(x []float64) (y, z [][]float64) {
	return gather(nil, s.y, x), gather(nil, s.z, x)
}

// SmoothedDual is the Lagrangean dual of the smoothed rounds of [BranchAndCut], for a caller who runs the rounds
// of cuts itself. It removes no value against a plan, so its bound never passes that of the linear program with
// the same cuts.
type SmoothedDual struct {
	problem *model.Problem
	dual    *smoothed.Stepper
	random  *rand.Rand
}

// Ascent describes a [SmoothedDual] after some sweeps.
type Ascent struct {
	// Bound is valid. Blur is about what the temperature costs it, and Gain is how much the sweeps have
	// raised the smoothed bound.
	Bound, Blur, Gain float64
	// Y and Z are a point that satisfies (3.2) and (3.3), and Rounded is an assignment near it.
	Y, Z    [][]float64
	Rounded model.Assignment
}

// NewSmoothedDual returns the dual of a problem without cuts. It uses the seed and threads of the settings.
func NewSmoothedDual(ctx context.Context, p *model.Problem, settings Settings) (*SmoothedDual, error) {
	cells, err := countColumns(p)
	if err == nil {
		err = limits.Reserve(ctx, "the smoothed dual", bytesPerCell*int64(cells))
	}
	if err != nil {
		return nil, err
	}
	return &SmoothedDual{p, smoothed.NewStepper(p, settings.Threads), rand.New(rand.NewPCG(settings.Seed, 2))}, nil
}

// Add takes in a cut as [separation.Point.Cuts] returns it, under a number of the caller's choice.
func (d *SmoothedDual) Add(cut separation.Inequality, tag int) { d.dual.Add(cut, tag) }

// Ascend makes so many sweeps over the multipliers at a positive temperature, in costs, and drops the cuts whose
// multiplier is then 0. It reports false if ctx has ended, or if the multipliers run away, as they do without a
// feasible point.
func (d *SmoothedDual) Ascend(ctx context.Context, temperature float64, sweeps int) (Ascent, bool) {
	step, usable := d.dual.Ascend(ctx, temperature, sweeps)
	if !usable {
		return Ascent{}, false
	}
	y, z := d.dual.Point()
	return Ascent{step.Bound, step.Blur, step.Gain, y, z, round(ctx, d.problem, y, z, d.random)}, true
}

// Multipliers yields the tag and the multiplier of each cut.
func (d *SmoothedDual) Multipliers() iter.Seq2[int, float64] { return d.dual.Multipliers }
