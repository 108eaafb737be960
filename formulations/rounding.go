package formulations

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/model"
)

// rounding is the heuristic that rounds the y of an LP solution and improves the result.
type rounding struct {
	*Standard
	random *rand.Rand
}

func (*rounding) Name() string { return "rounding" }

func (r *rounding) Search(ctx context.Context, node *branchcut.Node) []float64 {
	return r.Solution(round(ctx, r.problem, gather(nil, r.y, node.X), r.random))
}

// round places the vertices one by one, the most decided first. Each takes the supported value that
// costs least against the placed neighbours and the y of the others. Then single vertices move for as
// long as that pays.
func round(ctx context.Context, p *model.Problem, y [][]float64, random *rand.Rand) model.Assignment {
	y = slices.Clone(y)
	order, sureness := make([]int, len(y)), make([]float64, len(y))
	for v := range y {
		order[v], sureness[v] = v, slices.Max(y[v])+0.2*random.Float64()
	}
	slices.SortFunc(order, func(u, v int) int { return cmp.Compare(sureness[v], sureness[u]) })
	a := make(model.Assignment, len(y))
	for _, v := range order {
		if ctx.Err() != nil {
			return a
		}
		a[v] = cheapestSupported(p, y, v)
		y[v] = make([]float64, len(y[v]))
		y[v][a[v]] = 1
	}
	descend(ctx, p, a)
	return a
}

func cheapestSupported(p *model.Problem, y [][]float64, v int) int {
	hard := 2*float64(p.MaxCost()) + 1
	best, least := -1, 0.0
	for d, weight := range y[v] {
		if weight < 1e-6 {
			continue
		}
		cost := min(float64(p.Unary(v)[d]), hard) - weight
		for _, arc := range p.Arcs(v) {
			for b, share := range y[arc.To] {
				if share > 0 {
					cost += share * min(float64(arc.Penalty.At(d, b)), hard)
				}
			}
		}
		if best < 0 || cost < least {
			best, least = d, cost
		}
	}
	return max(best, 0)
}

// descend moves single vertices to their best values until none gains.
func descend(ctx context.Context, p *model.Problem, a model.Assignment) {
	settled := make([]bool, len(a))
	for slices.Contains(settled, false) {
		for v := range a {
			if ctx.Err() != nil {
				return
			}
			if settled[v] {
				continue
			}
			settled[v] = true
			now := p.Unary(v)[a[v]]
			for _, arc := range p.Arcs(v) {
				now = model.Add(now, arc.Penalty.At(a[v], a[arc.To]))
			}
			if d, cost := p.BestValue(v, a); cost < now {
				a[v] = d
				for _, arc := range p.Arcs(v) {
					settled[arc.To] = false
				}
			}
		}
	}
}
