package generate_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/model/generate"
)

func problemOf(t *testing.T, in *model.Instance) *model.Problem {
	t.Helper()
	encoding, err := in.PCSP()
	require.NoError(t, err)
	return encoding.Problem
}

func TestSubsetAtGivesTheHardInstances(t *testing.T) {
	whole, err := format.ReadFile(testkit.Data(t, "calma/scen06"), format.Settings{})
	require.NoError(t, err)
	for name, positions := range map[string][]int{
		"a": {5, 32}, "b": {11, 13, 24}, "c": {1, 16, 22, 33}, "d": {2, 16, 24, 26, 32}, "e": {3, 13, 17, 23, 30, 32},
	} {
		file, err := format.ReadFile(testkit.Data(t, "hard/pcsp/celar6"+name+".wcsp"), format.Settings{})
		require.NoError(t, err)
		subset, err := generate.SubsetAt(whole, positions)
		require.NoError(t, err)
		want, got := problemOf(t, file), problemOf(t, subset)
		require.Equal(t, want.Len(), got.Len())
		require.Len(t, got.Edges(), len(want.Edges()))
		for v := range want.Len() {
			require.Equal(t, want.Unary(v), got.Unary(v))
		}
		for _, e := range want.Edges() {
			arc, found := got.Arc(e.U, e.V)
			require.True(t, found)
			require.Equal(t, e.Penalty.Cells(), arc.Penalty.Cells(), "%s: %d, %d", name, e.U, e.V)
		}
	}
}

func TestSubsetAtKeepsThePositions(t *testing.T) {
	p, err := model.NewProblem([][]model.Cost{{0, 1, 2, 3, 4, 5, 6}, {0, 1, 2, 3}, {0, 1}}, nil, 0)
	require.NoError(t, err)
	in := model.NewInstance("three", p)
	subset, err := generate.SubsetAt(in, []int{6, 2, 3})
	require.NoError(t, err)
	for v, want := range [][]int{{2, 3, 6}, {0, 2, 3}, {0, 1}} {
		require.Equal(t, want, subset.Variables[v].Values)
	}
	for want, positions := range map[string][]int{"at least 1": nil, "no position -1": {-1}, "not all different": {2, 1, 2}, "has 7 values": {1, 7}} {
		_, err := generate.SubsetAt(in, positions)
		require.ErrorContains(t, err, want)
	}
}

func TestSubsetAtLeavesEnoughForADemand(t *testing.T) {
	in, err := generate.Hexagonal(generate.Grid{Rows: 1, Columns: 2, Demands: []int{2, 1}, Reuse: []float64{1}, Channels: 9})
	require.NoError(t, err)
	subset, err := generate.SubsetAt(in, []int{1, 4})
	require.NoError(t, err)
	for i, transmitter := range in.Network.Transmitters {
		require.Equal(t, []int{transmitter.Channels[1], transmitter.Channels[4]}, subset.Network.Transmitters[i].Channels)
	}
	_, err = generate.SubsetAt(in, []int{1})
	require.ErrorContains(t, err, "demands 2 channels")
}
