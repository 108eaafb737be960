package formulations

import (
	"context"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// Blocking is the formulation (2.16)-(2.24) of the minimum blocking problem, with clique inequalities. The
// binary y(v,m) says that v has at least m channels, and b is [model.Instance.BlockingCosts]:
//
//	minimise   Σ_v b(v,0) + Σ_m (b(v,m) − b(v,m−1)) y(v,m)
//	subject to Σ_m y(v,m) = Σ_f x(v,f) ≥ the minimum demand of v
//	           Σ p(v,f,w,g) x(w,g) ≤ L + M (1 − x(v,f))   under an interference limit L
//
// and the conflicts of [Order].
type Blocking struct{}

// Name returns "blocking".
func (Blocking) Name() string { return "blocking" }

// Build returns the program of an instance whose objective is blocking.
func (f Blocking) Build(ctx context.Context, in *model.Instance, settings Settings) (*Program, error) {
	m, err := newChannelModel(ctx, f, model.Blocking, in, settings)
	if err != nil {
		return nil, err
	}
	y := make([]lp.Var, in.Len())
	for v, costs := range in.BlockingCosts() {
		y[v] = m.addService(v, costs)
	}
	if m.net.Limit > 0 {
		m.each(m.addInterferenceLimit)
	}
	return m.program(func(int, int) lp.Expr { return lp.Constant(1) }, func(x []float64, plan model.Plan, _ []int) {
		for v, channels := range plan {
			for k := range channels {
				x[y[v]+lp.Var(k)] = 1
			}
		}
	})
}

// addService adds the columns y of a transmitter with the rows (2.21) and (2.24), and returns the first.
func (m *channelModel) addService(v int, costs []model.Cost) lp.Var {
	first, convex := lp.Var(len(m.Columns)), true
	m.Offset += float64(costs[0])
	for k := 1; k < len(costs); k++ {
		m.AddColumn(lp.Column{Name: m.name("y", v, k), Upper: 1, Cost: float64(costs[k] - costs[k-1]), Integer: true})
		convex = convex && (k == 1 || costs[k]-costs[k-1] >= costs[k-1]-costs[k-2])
	}
	end, channels := lp.Var(len(m.Columns)), sumOfRange(m.first[v], m.first[v+1])
	if end > first {
		m.add(channels.Minus(sumOfRange(first, end)).Equals(0), "served")
	}
	if least := m.net.Cells[v].MinDemand; least > 0 {
		m.add(channels.AtLeast(float64(least)), "minimum")
	}
	// Erlang B is convex, so the objective puts the columns in order by itself, unless rounding spoils that.
	for y := first + 1; y < end && !convex; y++ {
		m.add(y.Minus(y-1).AtMost(0), "ordered")
	}
	return first
}

// addInterferenceLimit adds the row (2.22) of a column, unless no plan could break it.
func (m *channelModel) addInterferenceLimit(v, i int, x lp.Var) {
	cell := &m.net.Cells[v]
	var suffered lp.Expr
	var most model.Cost
	for _, a := range cell.Arcs {
		var sum, largest model.Cost
		for _, band := range a.Soft {
			for other, to := m.reach(a, cell.Channels[i], band); other < to; other++ {
				suffered.Add(float64(band.Cost), other)
				sum, largest = model.Add(sum, band.Cost), max(largest, band.Cost)
			}
		}
		most += min(sum, largest*model.Cost(m.net.Cells[a.To].Demand))
	}
	if room := m.net.Limit - cell.Penalties[i]; most > room {
		suffered.Add(float64(most-room), x)
		m.add(suffered.AtMost(float64(most)), "limit")
	}
}
