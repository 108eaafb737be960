package model_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/model"
)

// twoCells has a soft separation of 2 between its cells, at 3 a pair.
func twoCells(objective model.Objective) *model.Instance {
	channels := []int{-4, 1, 2, 3, 7}
	return &model.Instance{Objective: objective, Network: &model.Network{
		Transmitters: []model.Transmitter{{ID: "a", Demand: 2, MinDemand: 1, Channels: channels}, {ID: "b", Demand: 1, Channels: channels}},
		Constraints:  []model.Constraint{{From: 0, To: 1, Rule: model.Apart(2, 3)}},
	}}
}

func value(t *testing.T, in *model.Instance, plan model.Plan) string {
	t.Helper()
	require.NoError(t, in.Validate())
	if score := in.Score(plan); score.Feasible {
		return in.CostUnits().Format(score.Cost)
	}
	return "refused"
}

func TestScoreFollowsTheObjective(t *testing.T) {
	plans := []model.Plan{{{-4, 3}, {7}}, {{1, 3}, {2}}, {{1}, {}}, {{}, {1}}, {{1, 2, 3}, {7}}}
	for objective, values := range map[model.Objective][]string{
		model.Interference: {"0", "6", "refused", "refused", "refused"},
		model.Order:        {"3", "refused", "refused", "refused", "refused"},
		model.Span:         {"11", "refused", "refused", "refused", "refused"},
		model.MaxFrequency: {"7", "refused", "refused", "refused", "refused"},
		model.Blocking:     {"0", "refused", "2", "refused", "refused"},
	} {
		for i, plan := range plans {
			require.Equal(t, values[i], value(t, twoCells(objective), plan), "%s of %v", objective, plan)
		}
	}
}

func TestInterferenceLimitAddsUpAtEachChannel(t *testing.T) {
	in := twoCells(model.Blocking)
	in.InterferenceLimit = 5
	require.Equal(t, "0", value(t, in, model.Plan{{1, 7}, {2}}))
	require.Equal(t, "refused", value(t, in, model.Plan{{1, 3}, {2}}))
	in.InterferenceLimit = 6
	require.Equal(t, "0", value(t, in, model.Plan{{1, 3}, {2}}))
}

func TestErlangB(t *testing.T) {
	in := twoCells(model.Blocking)
	in.Measure = model.ErlangB
	require.ErrorContains(t, in.Validate(), "needs traffic")
	in.Network.Transmitters[0].Traffic, in.Network.Transmitters[1].Traffic = 3, 1
	// B(3, ·) is 1, 3/4, 9/17 and weighs 3/4; B(1, ·) is 1, 1/2 and weighs 1/4.
	require.Equal(t, [][]model.Cost{{750_000_000, 562_500_000, 397_058_824}, {250_000_000, 125_000_000}}, in.BlockingCosts())
	require.Equal(t, "0.647058824", value(t, in, model.Plan{{1, 3}, {}}))
	in.Measure = model.UnmetDemand
	require.Equal(t, "1", value(t, in, model.Plan{{1, 3}, {}}))
}
