package polytope

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/simplex"
)

func missingFrom(t *testing.T, m *lp.Model) *MissingRows {
	t.Helper()
	found, err := FindMissingRows(t.Context(), m, MissingSettings{Engine: simplex.Engine(), Threads: 1})
	require.NoError(t, err)
	return found
}

func TestOddCycleIsFoundMissing(t *testing.T) {
	m := stableSets(9)
	found := missingFrom(t, m)
	require.InDeltaSlice(t, []float64{4.5, 4, 0.5}, []float64{found.Before, found.After, found.Shapes[0].Gain}, 1e-9)
	require.Equal(t, []string{"integral", "sum x <= c"}, []string{found.End, found.Shapes[0].Shape})
	checked, err := hullOf(t, m).Check(t.Context(), written(t, found.WriteText))
	require.NoError(t, err)
	require.True(t, checked[0].Facet)
}

// The makespan has no upper bound, so the hull of a part has a ray.
func TestMissingRowsWithAnUnboundedVariable(t *testing.T) {
	m := lp.NewModel("two machines")
	span := m.Continuous("span", 0, math.Inf(1))
	first, second := span.Expr(), span.Expr()
	for job, length := range []float64{3, 3, 3} {
		x := m.Binary(fmt.Sprint("x", job))
		first, second = first.Minus(x.Times(length)), second.Plus(x.Times(length)).Minus(lp.Constant(length))
	}
	m.Add(first.AtLeast(0), second.AtLeast(0))
	m.Minimize(span)
	found := missingFrom(t, m)
	require.InDeltaSlice(t, []float64{4.5, 6}, []float64{found.Before, found.After}, 1e-9)
}

func TestMissingRowsHoldAtEverySolution(t *testing.T) {
	rows := 0
	for seed := range uint64(400) {
		r := testkit.Rand(seed)
		m := randomModel(r)
		for j := range m.Columns {
			m.Columns[j].Cost = r.NormFloat64()
		}
		solutions, optimum := solutionsOf(m), math.Inf(1)
		if solutions == nil {
			continue
		}
		found := missingFrom(t, m)
		for _, x := range solutions {
			optimum = min(optimum, m.Objective(x))
			for _, shape := range found.Shapes {
				for _, row := range shape.Rows {
					require.Zero(t, row.Row.Violation(x), "seed %d: %v", seed, row)
				}
			}
		}
		if rows += len(found.Shapes); found.End == "integral" {
			require.InDelta(t, optimum, found.After, 1e-6, seed)
		}
	}
	require.Greater(t, rows, 100)
}

func TestMissingRowsAreKeptWhenStopped(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m := stableSets(21) // Its odd cycle has too many points for a part, and its triangle has not.
	m.Add(lp.Sum(0, 2).AtMost(1))
	m.Columns[0].Cost, m.Columns[1].Cost, m.Columns[2].Cost = 3, 3, 3
	found, err := FindMissingRows(ctx, m, MissingSettings{Engine: simplex.Engine(), Threads: 1, Progress: func(*MissingRows) { cancel() }})
	require.NoError(t, err)
	require.Equal(t, "x + x + x <= 1", found.Shapes[0].Shape)
	require.Less(t, found.After, found.Before)
}
