package report

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

func TestTheLedgerAddsUpToThePlansCost(t *testing.T) {
	checked := 0
	for seed := range uint64(60) {
		in := testkit.AnyNetwork(seed)
		for plan := range testkit.Plans(in.Network, false) {
			if cost, feasible := in.Evaluate(plan); feasible {
				require.Equal(t, cost, newLedger(in, plan).all.total(), "seed %d", seed)
				checked++
				break
			}
		}
	}
	require.Greater(t, checked, 20)
}

func TestWorstCellsPairsAndTheirMap(t *testing.T) {
	rule := append(model.AtDistance(0, 10), model.AtDistance(1, 3)...)
	carrier := func(id string) model.Transmitter { return model.Transmitter{ID: id, Demand: 1, Channels: []int{1, 2}} }
	in := &model.Instance{Network: &model.Network{
		Transmitters: []model.Transmitter{carrier("a"), carrier("a"), carrier("b"), carrier("c")},
		Constraints:  []model.Constraint{{From: 0, To: 2, Rule: rule}, {From: 2, To: 1, Rule: rule}, {From: 2, To: 3, Rule: rule}},
	}}
	result := &solve.Result{Instance: in, Plan: model.Plan{{1}, {2}, {1}, {2}}, Cost: 16}
	sections := cellSections(result)
	require.Equal(t, [][]string{{"b", "16", "10", "6", "0"}, {"a", "13", "10", "3", "0"}, {"c", "3", "0", "3", "0"}}, sections[0].table[1:])
	require.Equal(t, [][]string{{"a and b", "13", "10", "3", "0"}, {"b and c", "3", "0", "3", "0"}}, sections[1].table[1:])
	require.Nil(t, sections[0].drawing)

	in.Locations = map[string][2]float64{"a": {0, 0}, "b": {5, 1}, "c": {5, 1}}
	var picture strings.Builder
	require.NoError(t, cellSections(result)[0].drawing.Write(&picture))
	require.Contains(t, picture.String(), "b, c: 19")
}
