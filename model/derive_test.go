package model_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/model"
)

func TestRestrictKeepsEqualMatricesShared(t *testing.T) {
	channels := []int{1, 2, 3}
	m := model.NewRuleMatrix(model.Term{RowChannels: channels, ColChannels: channels, Rule: model.Apart(2, 5)})
	free := make([]model.Cost, 3)
	p, err := model.NewProblem([][]model.Cost{free, free, free, free},
		[]model.Edge{{U: 0, V: 1, Penalty: m}, {U: 0, V: 2, Penalty: m}, {U: 0, V: 3, Penalty: m}}, 0)
	require.NoError(t, err)
	edges := p.Restrict([][]int{{0}, {0, 2}, {0, 2}, {1, 2}}).Edges()
	require.Same(t, edges[0].Penalty, edges[1].Penalty)
	require.NotSame(t, edges[0].Penalty, edges[2].Penalty)
	require.Equal(t, []model.Cost{5, 0}, edges[1].Penalty.Cells())
}
