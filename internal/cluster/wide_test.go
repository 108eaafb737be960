package cluster

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/model"
)

func TestWideDomainsAreComparedOnASample(t *testing.T) {
	const values, neighbours = 1000, 20
	cells := make([]model.Cost, values*values)
	for i := range cells {
		cells[i] = model.Cost(i / values)
	}
	table := model.NewTable(values, values, cells)
	var edges []model.Edge
	for v := 1; v <= neighbours; v++ {
		edges = append(edges, model.Edge{U: 0, V: v, Penalty: table})
	}
	p, err := model.NewProblem(slices.Repeat([][]model.Cost{make([]model.Cost, values)}, neighbours+1), edges, 0)
	require.NoError(t, err)
	require.LessOrEqual(t, Columns(p, 0)/strideOf(p, 0), mostWork/values/values)
	require.InEpsilon(t, 7*values*neighbours, Distances(p, 0)[7], 0.01)
}
