package solve

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

// triangleWithPlans returns a network in which one of three rules must be broken, and plans that break the first and
// the last. Idle transmitters make it too large for its plans to be enumerated.
func triangleWithPlans(t *testing.T, first, second, last string) (in *model.Instance, good, bad model.Plan) {
	t.Helper()
	text := "id,channels\nA,1..2\nB,1..2\nC,1..2\n"
	good, bad = model.Plan{{1}, {1}, {2}}, model.Plan{{1}, {2}, {1}}
	for i := range sliverVertices {
		text += fmt.Sprintf("idle%d,1..2\n", i)
		good, bad = append(good, []int{1}), append(bad, []int{1})
	}
	text += fmt.Sprintf("\nfrom,to,separation,penalty\nA,B,1,%s\nB,C,1,%s\nA,C,1,%s\n", first, second, last)
	in, err := format.Read(strings.NewReader(text), "triangle.csv", format.Settings{})
	require.NoError(t, err)
	return in, good, bad
}

func TestComparisonCallsNoPlanOptimalThatARowHasBeaten(t *testing.T) {
	in, good, bad := triangleWithPlans(t, "1", "2", "3")
	for _, plan := range []model.Plan{good, bad} {
		best := &Result{Instance: in, Status: Feasible, Plan: plan, Cost: in.Score(plan).Cost}
		row := ComparisonRow{}
		require.NoError(t, row.compute(t.Context(), best, Refinement, Settings{Engine: simplex.Engine(), Threads: 1, Start: plan, NoPresolve: true}))
		require.True(t, row.Result.Optimal)
		c := comparer{Comparison: &Comparison{Best: best, Rows: []ComparisonRow{row}}}
		c.measureFrom(formulations.PCSP{}, nil)
		require.Equal(t, best.Cost == 1, c.Gap.Optimal, "the gap runs %s", c.Gap)
	}
}
