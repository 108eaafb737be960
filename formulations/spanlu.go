package formulations

import (
	"context"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// SpanLU is the second formulation of the minimum span problem in thesis section 2.4.1, with clique
// inequalities. Its binaries l(f) and u(f) mark the lowest and the highest channel:
//
//	minimise   Σ f (u(f) − l(f))
//	subject to Σ l(f) = Σ u(f) = 1,  x(v,f) + Σ_{g>f} l(g) ≤ 1,  x(v,f) + Σ_{g<f} u(g) ≤ 1
//
// and the demands and conflicts of [Order]. The thesis has a row for each g, which these imply.
type SpanLU struct{}

// Name returns "span-lu".
func (SpanLU) Name() string { return "span-lu" }

// Build returns the program of an instance whose objective is span.
func (f SpanLU) Build(ctx context.Context, in *model.Instance, settings Settings) (*Program, error) {
	m, err := newChannelModel(ctx, f, model.Span, in, settings)
	if err != nil {
		return nil, err
	}
	m.addDemands()
	channels := m.net.Channels
	l, u := m.addChannelColumns("l"), m.addChannelColumns("u")
	above := func(k int) lp.Expr { return sumOfRange(l+lp.Var(k+1), u) }
	below := func(k int) lp.Expr { return sumOfRange(u, u+lp.Var(k)) }
	if len(channels) > 0 {
		m.add(above(-1).Equals(1), "lowest")
		m.add(below(len(channels)).Equals(1), "highest")
	}
	m.each(func(v, i int, x lp.Var) {
		k := int(m.net.Cells[v].Index[i])
		m.add(x.Plus(above(k)).AtMost(1), "above")
		m.add(x.Plus(below(k)).AtMost(1), "below")
	})
	for k, f := range channels {
		m.Columns[l+lp.Var(k)].Cost, m.Columns[u+lp.Var(k)].Cost = float64(channels[0]-f), float64(f-channels[0])
	}
	// A plan that lies wholly above or wholly below a clique's channels has none of its columns.
	limit := func(low, high int) lp.Expr { return lp.Constant(1).Minus(above(high)).Minus(below(low)) }
	return m.program(limit, func(x []float64, _ model.Plan, used []int) {
		if len(used) > 0 {
			x[l+lp.Var(used[0])], x[u+lp.Var(used[len(used)-1])] = 1, 1
		}
	})
}
