package solve_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// HiGHS alone takes a span of 25001 for optimal here.
func TestMIPLosesNoUnitBesideLargeCoefficients(t *testing.T) {
	engine(t, "highs")
	above := model.Rule{{Low: 25_001, High: 124_999, Cost: model.Forbidden}}
	network := &model.Network{Constraints: []model.Constraint{
		{From: 0, To: 3, Rule: model.Apart(25_000, model.Forbidden)}, {From: 1, To: 0, Rule: above}, {From: 2, To: 0, Rule: above},
	}}
	for v, channels := range [][]int{{0, 1, 1, 0, 1}, {0, 0, 0, 0, 1}, {0, 0, 1, 1, 0}, {0, 1, 0, 0, 1}} {
		for k := range channels {
			channels[k] += 300_025_000 + 25_000*k
		}
		network.Transmitters = append(network.Transmitters, model.Transmitter{ID: fmt.Sprint(v), Demand: 1, Channels: channels})
	}
	in := &model.Instance{Network: network, Objective: model.Span}
	result, err := solve.Solve(t.Context(), in, solve.Settings{Method: solve.MIP, NoPresolve: true})
	require.NoError(t, err)
	optimum := spectrumOptimum(in)
	require.Equal(t, [2]model.Cost{optimum, optimum}, [2]model.Cost{result.Cost, result.Bound})
}
