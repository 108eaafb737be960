package region

import (
	"context"
	"math"

	"github.com/freqcut/freqcut/internal/parallel"
	"github.com/freqcut/freqcut/model"
)

// Schedule says how the temperature falls.
type Schedule struct {
	// Loss is about how much of the bound may be lost to smoothing at the end.
	Loss float64
	// Steps is the number of evaluations in which the temperature falls by the factor e.
	Steps float64
}

const (
	sweepsPerStep = 3
	// settlingSteps are taken at the first temperature, while the tables change too much to extrapolate.
	settlingSteps = 3
)

// Anneal maximises the bound while it cools. It calls step with the bound of each evaluation, which holds
// for the assignments below the cutoff and may fall, and ends early if that returns false or ctx ends.
func (d *Dual) Anneal(ctx context.Context, schedule Schedule, cutoff func() model.Cost, step func(bound float64) bool) {
	ctx = parallel.WithCrew(ctx)
	cooling := math.Exp(-1 / schedule.Steps)
	cold := schedule.Loss / float64(len(d.regions)+1)
	temperature := max(d.largestPenalty(cutoff())/30, 30*cold)
	momentum, before := 0.0, -infinity
	for i := 1; ; i++ {
		last := temperature < cold
		if last {
			momentum = 0
		}
		bound, done := d.evaluate(ctx, temperature, momentum, cutoff())
		if !done || !step(bound) || bound == infinity || last {
			return
		}
		for range sweepsPerStep {
			d.sweep(ctx)
		}
		// Cooling should raise the bound. If it fell, the extrapolation has overshot: rest for a step.
		if overshot := momentum > 0 && bound < before && i > 3*settlingSteps; overshot || i < settlingSteps {
			momentum = 0
		} else {
			momentum = cooling * (1 + cooling) / 2
			temperature *= cooling
		}
		before = bound
	}
}

// largestPenalty returns the largest penalty of a value or pair, where the cutoff stands for higher ones.
func (d *Dual) largestPenalty(cutoff model.Cost) float64 {
	largest := 1.0
	for _, r := range d.regions {
		largest = max(largest, largestFinite(r.cost))
	}
	return min(largest, float64(cutoff))
}

// Temperature returns that of the last evaluation.
func (d *Dual) Temperature() float64 { return d.temperature }
