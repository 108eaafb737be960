package formulations

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/treewidth"
	"github.com/freqcut/freqcut/model"
)

// rounding is the heuristic that rounds an LP solution and improves the result.
type rounding struct {
	*binding
	random *rand.Rand
}

func (*rounding) Name() string { return "rounding" }

func (r *rounding) Search(ctx context.Context, node *branchcut.Node) []float64 {
	r.load(node.X)
	return r.Solution(round(ctx, r.problem, r.yValues, r.zValues, r.random))
}

// round places the vertices one by one, each at the supported value that y and z make most likely given
// its placed neighbours. Then single vertices move for as long as that pays.
func round(ctx context.Context, p *model.Problem, y, z [][]float64, random *rand.Rand) model.Assignment {
	a, placed := make(model.Assignment, len(y)), make([]bool, len(y))
	for _, v := range treewidth.CardinalityOrder(p, random) {
		if ctx.Err() != nil {
			return a
		}
		most := math.Inf(-1)
		for d, weight := range y[v] {
			if weight < 1e-6 {
				continue
			}
			likelihood := math.Log(weight)
			for _, arc := range p.Arcs(v) {
				if placed[arc.To] {
					likelihood += logShare(z[arc.Edge], arc, v, d, a[arc.To], weight)
				}
			}
			if likelihood > most {
				a[v], most = d, likelihood
			}
		}
		placed[v] = true
	}
	descend(ctx, p, a)
	return a
}

// logShare returns the logarithm of the share of y(v, d) that goes with value b at the other end of an
// arc. Among pairs with no share, it prefers the cheap ones.
func logShare(z []float64, arc model.Arc, v, d, b int, y float64) float64 {
	cell := d*arc.Penalty.Cols() + b
	if v > arc.To {
		cell = b*arc.Penalty.Rows() + d
	}
	return math.Log(z[cell]/y + 1e-6/(1+float64(arc.Penalty.At(d, b))))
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
