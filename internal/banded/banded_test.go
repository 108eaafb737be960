package banded

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

func drawMatrix(t *rapid.T) *model.Matrix {
	channels := func() []int {
		return slices.Sorted(slices.Values(rapid.SliceOfN(rapid.IntRange(-12, 12), 1, 9).Draw(t, "channels")))
	}
	end := rapid.OneOf(rapid.IntRange(-15, 15), rapid.SampledFrom([]int{-model.Far, model.Far}))
	var rule model.Rule
	for range rapid.IntRange(0, 4).Draw(t, "bands") {
		cost := rapid.SampledFrom([]model.Cost{0, 1, 2, 7, model.Forbidden}).Draw(t, "cost")
		rule = append(rule, model.Band{Low: end.Draw(t, "low"), High: end.Draw(t, "high"), Cost: cost})
	}
	return model.NewRuleMatrix(model.Term{RowChannels: channels(), ColChannels: channels(), Rule: rule})
}

func TestRulesGiveWhatTheTableGives(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawMatrix(t)
		e, found := new(Finder).Of(m)
		require.True(t, found)
		cols := slices.DeleteFunc(lists.UpTo(m.Cols()), func(int) bool { return rapid.IntRange(0, 3).Draw(t, "dead") == 3 })
		in, out := rapid.SliceOfN(rapid.Int64Range(-9, 9), m.Cols(), m.Cols()).Draw(t, "in"), make([]int64, m.Rows())
		MinPlus(e, lists.UpTo(m.Rows()), cols, func(c model.Cost) int64 { return int64(c) }, in, out)
		for a := range m.Rows() {
			least := int64(model.Forbidden)
			for _, b := range cols {
				least = min(least, int64(m.At(a, b))+in[b])
			}
			require.Equal(t, least, out[a])
			for to := range m.Rows() {
				most := -model.Forbidden
				for b := range m.Cols() {
					most = max(most, Rise(m.At(a, b), m.At(to, b)))
				}
				require.Equal(t, most, e.Rise(a, to))
			}
		}
		if e.Constant() {
			require.Equal(t, slices.Min(m.Cells()), slices.Max(m.Cells()))
		}
	})
}

func TestUnsortedChannelsAreNoEdge(t *testing.T) {
	_, found := new(Finder).Of(model.NewRuleMatrix(model.Term{RowChannels: []int{2, 1}, ColChannels: []int{1}}))
	require.False(t, found)
}

func TestCoarsePenaltiesAreAtMostTheirValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, intervals := drawMatrix(t), rapid.IntRange(1, 10).Draw(t, "intervals")
		if rapid.Bool().Draw(t, "table") {
			m = model.NewTable(m.Rows(), m.Cols(), m.Cells())
		}
		p, err := model.NewProblem([][]model.Cost{make([]model.Cost, m.Rows()), make([]model.Cost, m.Cols())}, []model.Edge{{U: 0, V: 1, Penalty: m}}, 0)
		require.NoError(t, err)
		classes := make([][][]int, 2)
		for v := range classes {
			for i := range min(intervals, p.Size(v)) {
				classes[v] = append(classes[v], lists.UpTo(p.Size(v))[Start(p.Size(v), intervals, i):Start(p.Size(v), intervals, i+1)])
			}
		}
		exact, coarse := p.Aggregate(classes).Edges()[0].Penalty.Cells(), Coarse(t.Context(), p, intervals).Edges()[0].Penalty.Cells()
		if m.Terms() == nil || intervals >= 9 {
			require.Equal(t, exact, coarse)
		}
		for k := range exact {
			require.LessOrEqual(t, coarse[k], exact[k])
		}
	})
}
