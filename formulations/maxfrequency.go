package formulations

import (
	"context"

	"github.com/freqcut/freqcut/model"
)

// MaxFrequency is the formulation [Span] without zmin. It minimises the largest channel.
type MaxFrequency struct{}

// Name returns "max-frequency".
func (MaxFrequency) Name() string { return "max-frequency" }

// Build returns the program of an instance whose objective is max-frequency.
func (f MaxFrequency) Build(ctx context.Context, in *model.Instance, settings Settings) (*Program, error) {
	m, err := newChannelModel(ctx, f, model.MaxFrequency, in, settings)
	if err != nil {
		return nil, err
	}
	m.addDemands()
	y := m.addUse()
	highest := m.addHighest(y, m.net.Base)
	m.Minimize(highest)
	return m.program(useLimit(y), func(x []float64, _ model.Plan, used []int) {
		if markUsed(x, y, used); len(used) > 0 {
			x[highest] = float64(m.net.Channels[used[len(used)-1]] - m.net.Base)
		}
	})
}
