package cells

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func TestGroupingKeepsEveryPlansCost(t *testing.T) {
	joined := 0
	for seed := range uint64(120) {
		in := testkit.AnyNetwork(seed)
		g := Group(t.Context(), in.Network)
		require.NoError(t, g.Validate())
		joined += in.Len() - len(g.Transmitters)
		grouped := &model.Instance{Network: g.Network}
		for plan := range testkit.Plans(in.Network, false) {
			score, other := in.Score(plan), grouped.Score(g.Join(plan))
			if score.Feasible != other.Feasible || score.Feasible && score.Cost != other.Cost {
				t.Fatalf("seed %d: %v scores %+v, and grouped %+v", seed, plan, score, other)
			}
		}
		for plan := range testkit.Plans(in.Network, false) {
			require.Equal(t, plan, g.Expand(g.Join(plan), plan))
			break
		}
	}
	require.Greater(t, joined, 20)
}

func TestCarriersWithOneSidedRulesStayApart(t *testing.T) {
	carrier := model.Transmitter{ID: "a", Demand: 1, Channels: []int{1, 2, 3}}
	below := model.Rule{{Low: 0, High: 2, Cost: model.Forbidden}}
	for want, constraints := range map[int][][]model.Constraint{
		2: {{{From: 0, To: 1, Rule: model.Apart(1, model.Forbidden)}, {From: 0, To: 2, Rule: below}, {From: 1, To: 2, Rule: below}}},
		3: {
			{{From: 0, To: 1, Rule: below}},
			{{From: 0, To: 1, Rule: model.Apart(1, 5)}},
			{{From: 0, To: 1, Rule: model.Apart(1, model.Forbidden)}, {From: 0, To: 2, Rule: below}, {From: 2, To: 1, Rule: below}},
		},
	} {
		for _, list := range constraints {
			n := &model.Network{Transmitters: []model.Transmitter{carrier, carrier, {ID: "b", Demand: 1, Channels: []int{1}}}, Constraints: list}
			require.Len(t, Group(t.Context(), n).Transmitters, want)
		}
	}
}
