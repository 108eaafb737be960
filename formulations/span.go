package formulations

import (
	"context"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// Span is the formulation (2.7)-(2.15) of the minimum span problem, with clique inequalities. It has the
// rows of [Order], and with F the largest channel:
//
//	minimise   zmax − zmin
//	subject to zmax ≥ f y(f),  zmin ≤ F − (F − f) y(f)
type Span struct{}

// Name returns "span".
func (Span) Name() string { return "span" }

// Build returns the program of an instance whose objective is span.
func (f Span) Build(ctx context.Context, in *model.Instance, settings Settings) (*Program, error) {
	m, err := newChannelModel(ctx, f, model.Span, in, settings)
	if err != nil {
		return nil, err
	}
	m.addDemands()
	y, base, top := m.addUse(), 0, 0.0
	if channels := m.net.Channels; len(channels) > 0 {
		base = min(channels[0], 0)
		top = float64(channels[len(channels)-1] - base)
	}
	highest, lowest := m.addHighest(y, base), m.Integer("zmin", 0, top)
	for k, f := range m.net.Channels {
		m.add(lowest.Plus((y + lp.Var(k)).Times(top-float64(f-base))).AtMost(top), "lowest")
	}
	m.Minimize(highest.Minus(lowest))
	return m.program(useLimit(y), func(x []float64, _ model.Plan, used []int) {
		if markUsed(x, y, used); len(used) > 0 {
			x[lowest], x[highest] = float64(m.net.Channels[used[0]]-base), float64(m.net.Channels[used[len(used)-1]]-base)
		}
	})
}

// addHighest adds zmax and the rows (2.11), with the channels counted from a base that is above none.
func (m *channelModel) addHighest(y lp.Var, base int) lp.Var {
	highest := m.Integer("zmax", 0, 0)
	for k, f := range m.net.Channels {
		m.Columns[highest].Upper = float64(f - base)
		m.add(highest.Minus((y + lp.Var(k)).Times(float64(f-base))).AtLeast(0), "highest")
	}
	return highest
}
