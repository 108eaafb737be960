package sdp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// memory is the number of steps that shape the next direction.
const memory = 6

// descent is the limited-memory BFGS method, for a function whose Hessian is of the order of the identity.
type descent struct {
	gradient, trial, trialGradient, direction []float64
	steps, changes                            [memory][]float64
	curvature                                 [memory]float64 // step × change
	count                                     int
}

func newDescent(n int) *descent {
	d := &descent{gradient: make([]float64, n), trial: make([]float64, n), trialGradient: make([]float64, n), direction: make([]float64, n)}
	for k := range memory {
		d.steps[k], d.changes[k] = make([]float64, n), make([]float64, n)
	}
	return d
}

// minimise improves x until the gradient has shrunk by a factor, and returns the number of evaluations, which
// is about limit at most. f returns the value at a point and fills in the gradient. Its last call is at x.
func (d *descent) minimise(ctx context.Context, f func(x, gradient []float64) float64, x []float64, shrink float64, limit int) int {
	value, calls := f(x, d.gradient), 1
	goal := shrink * shrink * floats.Dot(d.gradient, d.gradient)
	for d.count = 0; calls < limit && floats.Dot(d.gradient, d.gradient) > goal && ctx.Err() == nil; {
		d.aim()
		slope, length := floats.Dot(d.direction, d.gradient), 1.0
		for ; ; calls++ {
			if !(slope*length < -1e-16*math.Abs(value)) || length < 1e-12 || ctx.Err() != nil {
				f(x, d.gradient)
				return calls
			}
			floats.AddScaledTo(d.trial, x, length, d.direction)
			next := f(d.trial, d.trialGradient)
			if next <= value+1e-4*length*slope {
				value = next
				break
			}
			// The least point of the parabola through what is known, within safe limits.
			length *= min(max(-slope*length/(2*(next-value-slope*length)), 0.1), 0.5)
		}
		calls++
		d.remember(x)
		copy(x, d.trial)
		d.gradient, d.trialGradient = d.trialGradient, d.gradient
	}
	return calls
}

func (d *descent) remember(x []float64) {
	k := d.count % memory
	floats.SubTo(d.steps[k], d.trial, x)
	floats.SubTo(d.changes[k], d.trialGradient, d.gradient)
	if d.curvature[k] = floats.Dot(d.steps[k], d.changes[k]); d.curvature[k] > 0 {
		d.count++
	} else {
		d.count = 0
	}
}

// aim sets the direction by the two-loop recursion.
func (d *descent) aim() {
	floats.ScaleTo(d.direction, -1, d.gradient)
	if d.count == 0 {
		return
	}
	var weights [memory]float64
	oldest := max(d.count-memory, 0)
	for i := d.count - 1; i >= oldest; i-- {
		k := i % memory
		weights[k] = floats.Dot(d.steps[k], d.direction) / d.curvature[k]
		floats.AddScaled(d.direction, -weights[k], d.changes[k])
	}
	last := (d.count - 1) % memory
	floats.Scale(d.curvature[last]/floats.Dot(d.changes[last], d.changes[last]), d.direction)
	for i := oldest; i < d.count; i++ {
		k := i % memory
		floats.AddScaled(d.direction, weights[k]-floats.Dot(d.changes[k], d.direction)/d.curvature[k], d.steps[k])
	}
}
