package report

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

func textOf(t *testing.T, r *Report) string {
	var page strings.Builder
	require.NoError(t, r.WriteHTML(&page))
	return parse(t, page.String())
}

func TestABoundShowsItsRoundsAndItsPoint(t *testing.T) {
	b, err := solve.Bound(t.Context(), triangle("t"), solve.Cuts, solve.Settings{NoPresolve: true, Threads: 1})
	require.NoError(t, err)
	for _, want := range []string{
		"1 round at the root, which ended with nothing left to cut", "from 0, the linear relaxation of pcsp, to 5, the optimum",
		"triangle: 100.0%", "3 vertices are spread", "t0: 0.50 on 1, 0.50 on 2",
	} {
		require.Contains(t, textOf(t, OfBound(b)), want)
	}
	series := bands(model.Units{Maximize: true}, mainLoop(b.Stats))
	require.InDelta(t, -5, series[len(series)-1].Points[1].Y, 1e-9)
	require.Equal(t, svg.Point{}, series[0].Points[0])
}

func TestAComparisonShowsEveryCandidate(t *testing.T) {
	table, err := solve.Compare(t.Context(), triangle("<t>"), solve.Candidates(model.Interference), 0, solve.Settings{Threads: 1})
	require.NoError(t, err)
	for _, want := range []string{"A curve for each candidate", "pcsp + cuts: 100.0%", "pairwise: 0.0%", "to 5, the optimum"} {
		require.Contains(t, textOf(t, OfComparison(table)), want)
	}
}
