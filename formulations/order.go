package formulations

import (
	"context"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// Order is the formulation (2.1)-(2.6) of the minimum order problem, with clique inequalities:
//
//	minimise   Σ y(f)
//	subject to Σ_f x(v,f) = c(v),  x(v,f) + x(w,g) ≤ 1 for each conflict,  x(v,f) ≤ y(f)
type Order struct{}

// Name returns "order".
func (Order) Name() string { return "order" }

// Build returns the program of an instance whose objective is order.
func (f Order) Build(ctx context.Context, in *model.Instance, settings Settings) (*Program, error) {
	m, err := newChannelModel(ctx, f, model.Order, in, settings)
	if err != nil {
		return nil, err
	}
	m.addDemands()
	y := m.addUse()
	m.Minimize(sumOfRange(y, y+lp.Var(len(m.net.Channels))))
	return m.program(useLimit(y), func(x []float64, _ model.Plan, used []int) { markUsed(x, y, used) })
}

func markUsed(x []float64, y lp.Var, used []int) {
	for _, k := range used {
		x[y+lp.Var(k)] = 1
	}
}
