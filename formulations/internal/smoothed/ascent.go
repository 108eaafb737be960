package smoothed

import (
	"context"
	"math"

	"github.com/freqcut/freqcut/internal/fastmath"
	"github.com/freqcut/freqcut/internal/parallel"
	"github.com/freqcut/freqcut/model"
)

// Weights below exp(−faint) count as that much, which keeps logarithms finite and products normal.
const (
	faint       = 100
	faintWeight = 3.72e-44
)

// slight is added to the weights of a value before they are compared, so that balancing leaves alone a
// value that nothing wants.
const slight = 1e-12

// level describes the multipliers at one temperature.
type level struct {
	// smooth is the smoothed bound.
	smooth float64
	// blur is the expected θ above the least, over all factors: what the smoothing costs the bound.
	blur float64
	// sharp is the bound without smoothing, as far as the core can tell.
	sharp float64
}

// ascend takes steps of a sweep and an extrapolation each. The momentum counts the steps since an
// extrapolation last lost ground; it is carried from call to call. If ctx ends, the weights mean nothing.
func (c *core) ascend(ctx context.Context, steps int, momentum *int) (after level, gain float64) {
	value := c.reweigh(ctx).smooth
	before := value
	for range steps {
		if ctx.Err() != nil {
			break
		}
		c.previous = c.multipliers(c.previous[:0])
		*momentum++
		if share := float64(*momentum-1) / float64(*momentum+2); share > 0 {
			c.extrapolate(share)
			next := c.reweigh(ctx).smooth
			if !(next >= value) {
				c.restore(c.previous)
				next = c.reweigh(ctx).smooth
				*momentum = 1
			}
			value = next
		}
		c.sweep()
		c.measureVelocity(c.previous)
	}
	after = c.reweigh(ctx)
	return after, after.smooth - before
}

func (c *core) multipliers(into []float64) []float64 {
	into = append(into, c.shift...)
	for _, r := range c.rows {
		into = append(into, r.mu)
	}
	return into
}

func (c *core) restore(multipliers []float64) {
	for i, mu := range multipliers[copy(c.shift, multipliers):] {
		c.rows[i].mu = mu
	}
}

func (c *core) measureVelocity(previous []float64) {
	for i, shift := range c.shift {
		c.velocity[i] = shift - previous[i]
	}
	for i, r := range c.rows {
		r.velocity = r.mu - previous[len(c.shift)+i]
	}
}

func (c *core) extrapolate(share float64) {
	for i, velocity := range c.velocity {
		c.shift[i] += share * velocity
	}
	for _, r := range c.rows {
		r.mu = max(r.mu+share*r.velocity, 0)
	}
}

// reweigh computes the weights exp(−θ/T) from the multipliers.
func (c *core) reweigh(ctx context.Context) level {
	theta, n := c.weight, len(c.vertex)
	for v := range n {
		values := c.ends[0][c.start[v]:c.start[v+1]]
		own := theta[c.start[v]:][:len(values)]
		copy(own, c.cost[c.start[v]:])
		for _, arc := range c.problem.Arcs(v) {
			shift := c.shift[c.near(v, arc):]
			for k, a := range values {
				own[k] += shift[a]
			}
		}
	}
	cost, atU, atV, shift := c.cost[:len(theta)], c.ends[0][:len(theta)], c.ends[1][:len(theta)], c.shift
	for i := int(c.start[n]); i < len(theta); i++ {
		theta[i] = cost[i] - shift[atU[i]] - shift[atV[i]]
	}
	l := level{sharp: float64(c.problem.Constant())}
	for i := range c.rows {
		l.sharp += c.rows[i].mu * c.rows[i].lower
	}
	c.chargeRows(ctx)
	for f := range c.total {
		least, total, excess := soften(theta[c.start[f]:c.start[f+1]], 1/c.temperature)
		c.total[f] = total
		l.sharp += least
		l.smooth -= c.temperature * math.Log(total)
		l.blur += c.temperature * excess / total
	}
	l.smooth += l.sharp
	return l
}

// chargeRows takes μ π from the θ that the weights hold. Each further thread adds up its rows apart.
func (c *core) chargeRows(ctx context.Context) {
	for i := 1; i < c.charging; i++ {
		b := &c.builders[i]
		b.charged = append(b.charged[:0], make([]float64, len(c.weight))...)
	}
	c.builders[0].charged = c.weight
	parallel.For(ctx, c.charging, len(c.rows), func(thread, i int) {
		r, theta := &c.rows[i], c.builders[thread].charged
		if r.mu == 0 {
			return
		}
		for _, part := range r.parts {
			amount := r.mu * part.coef
			for _, i := range r.cells[part.from:part.to] {
				theta[i] -= amount
			}
		}
	})
	for _, b := range c.builders[1:c.charging] {
		for i, amount := range b.charged {
			c.weight[i] += amount
		}
	}
}

// soften replaces each θ by exp(−x), where x = (θ − least) × coldness. It returns the least θ, the sum of
// the weights and the sum of weight × x.
func soften(theta []float64, coldness float64) (least, total, excess float64) {
	least = dead
	for _, t := range theta {
		if t < least {
			least = t
		}
	}
	for i, t := range theta {
		weight := faintWeight
		if x := (t - least) * coldness; x < faint {
			weight = fastmath.Exp(-x)
			excess += weight * x
		}
		theta[i] = weight
		total += weight
	}
	return least, total, excess
}

// sweep improves each multiplier once, and keeps the weights in step.
func (c *core) sweep() {
	for v := range c.vertex {
		c.balance(v)
	}
	copy(c.peak, c.total)
	for i := range c.rows {
		c.project(&c.rows[i])
	}
}

// balance sets the shifts at v so that v and all its edges give each value the same weight: the geometric
// mean of what they gave it. That maximises over those shifts.
func (c *core) balance(v int) {
	arcs, values := c.problem.Arcs(v), c.ends[0][c.start[v]:c.start[v+1]]
	weight, mean, own := c.weight[c.start[v]:][:len(values)], c.mean[:len(values)], c.own[:len(values)]
	for k, w := range weight {
		own[k] = fastmath.Log(w/c.total[v] + slight)
		mean[k], own[k] = own[k], 0
	}
	marginal := c.marginal
	for _, arc := range arcs {
		base, f, slots, pairs := c.arcCells(v, arc)
		clear(marginal[base:][:c.problem.Size(v)])
		for i, slot := range slots {
			marginal[slot] += pairs[i]
		}
		scale := 1 / c.total[f]
		for k, a := range values {
			m := fastmath.Log(marginal[base+int(a)]*scale + slight)
			marginal[base+int(a)] = m
			mean[k] += m
		}
	}
	share := 1 / float64(len(arcs)+1)
	for _, arc := range arcs {
		base, f, slots, pairs := c.arcCells(v, arc)
		scales, scale := c.scales[base:][:c.problem.Size(v)], 1/c.total[f]
		for a := range scales {
			scales[a] = scale
		}
		for k, a := range values {
			step := mean[k]*share - marginal[base+int(a)]
			c.shift[base+int(a)] += c.temperature * step
			own[k] -= step
			scales[a] *= fastmath.Exp(step)
		}
		total := 0.0
		for i, slot := range slots {
			pairs[i] *= c.scales[slot]
			total += pairs[i]
		}
		c.total[f] = total
	}
	scale := 1 / c.total[v]
	for k := range weight {
		weight[k] *= scale * fastmath.Exp(own[k])
	}
	c.resum(v)
}

// arcCells returns v's first slot on an arc, the arc's factor, and the slots at v and weights of its cells.
func (c *core) arcCells(v int, arc model.Arc) (base, factor int, slots []int32, weights []float64) {
	end := 0
	if v > arc.To {
		end = 1
	}
	factor = len(c.vertex) + arc.Edge
	from, to := c.start[factor], c.start[factor+1]
	return c.slot[arc.Edge][end], factor, c.ends[end][from:to], c.weight[from:to]
}

// project takes a Newton step in the multiplier of a cut, within its reach.
func (c *core) project(r *row) {
	parts, weight := r.parts, c.weight
	violation, curvature := r.lower, 1e-9
	for _, part := range parts {
		mass := 0.0
		for _, i := range r.cells[part.from:part.to] {
			mass += weight[i]
		}
		share := min(mass/c.total[part.factor], 1)
		violation -= part.coef * share
		curvature += part.coef * part.coef * share * (1 - share)
	}
	mu := max(r.mu+c.temperature*max(min(violation/curvature, r.reach), -r.reach), 0)
	if mu == r.mu {
		return
	}
	step := (mu - r.mu) / c.temperature
	r.mu = mu
	for _, part := range parts {
		scale, mass, f := fastmath.Exp(step*part.coef), 0.0, part.factor
		for _, i := range r.cells[part.from:part.to] {
			mass += weight[i]
			weight[i] *= scale
		}
		c.total[f] += (scale - 1) * mass
		if c.total[f] > c.peak[f] {
			c.peak[f] = c.total[f]
		} else if c.total[f] < 1e-6*c.peak[f] {
			c.resum(int(f))
		}
	}
}

// resum sums a factor's weights afresh, before cancellation spoils the running total.
func (c *core) resum(f int) {
	c.total[f] = 0
	for _, w := range c.weight[c.start[f]:c.start[f+1]] {
		c.total[f] += w
	}
	c.peak[f] = c.total[f]
}
