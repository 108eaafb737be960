package main

import (
	"context"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// perValue has a column w(u,a,v) for the penalty that edge uv charges when u takes the value a.
type perValue struct{}

func (perValue) Name() string { return "per-value" }

func (f perValue) Build(ctx context.Context, in *model.Instance, _ formulations.Settings) (*formulations.Program, error) {
	if in.Objective != "" && in.Objective != model.Interference {
		return nil, formulations.Refuse(f, "it minimises interference")
	}
	encoding, err := in.PCSP()
	if err != nil {
		return nil, err
	}
	p, m := encoding.Problem, lp.NewModel(in.Name)
	if p.MaxCost() > 1e6 || p.Constant() == model.Forbidden {
		return nil, formulations.Refuse(f, "its penalties are too large to be coefficients of rows")
	}
	m.Offset = float64(p.Constant())
	y := make([][]lp.Var, p.Len())
	for v := range y {
		for _, cost := range p.Unary(v) {
			column := lp.Column{Integer: true}
			if cost < model.Forbidden {
				column.Upper, column.Cost = 1, float64(cost)
			}
			y[v] = append(y[v], m.AddColumn(column))
		}
		m.Add(lp.Sum(y[v]...).Equals(1))
	}
	for _, e := range p.Edges() {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for a, chosen := range y[e.U] {
			addValue(m, chosen, y[e.V], e.Penalty.Row(a, nil))
		}
	}
	decode := func(x []float64) model.Assignment {
		a := make(model.Assignment, len(y))
		for v := range y {
			for x[y[v][a[v]]] < 0.5 {
				a[v]++
			}
		}
		return a
	}
	program := &formulations.Program{Model: m, Decode: func(x []float64) model.Plan { return encoding.Plan(decode(x)) }}
	program.Plugins.Evaluate = func(x []float64) (int64, bool) {
		cost := p.Score(decode(x))
		return int64(cost), cost < model.Forbidden
	}
	return program, nil
}

// addValue adds w ≥ Σ p(a,b) y(v,b) − M (1 − y(u,a)), and y(u,a) + y(v,b) ≤ 1 for each forbidden pair.
func addValue(m *lp.Model, chosen lp.Var, others []lp.Var, penalties []model.Cost) {
	var charge lp.Expr
	most := 0.0
	for b, cost := range penalties {
		if cost == model.Forbidden {
			m.Add(lp.Sum(chosen, others[b]).AtMost(1))
			continue
		}
		charge.Add(float64(cost), others[b])
		most = max(most, float64(cost))
	}
	w := m.AddColumn(lp.Column{Upper: most, Cost: 1})
	m.Add(charge.Plus(chosen.Times(most)).Minus(w).AtMost(most))
}
