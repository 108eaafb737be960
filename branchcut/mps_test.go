package branchcut_test

import (
	"math"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
)

func TestPublicModels(t *testing.T) {
	onEngines(t, func(t *testing.T, engine lp.Engine) {
		for _, reference := range testkit.References(t, "mps/") {
			t.Run(reference.File, func(t *testing.T) {
				m, err := lp.ReadFile(testkit.Data(t, reference.File))
				require.NoError(t, err)
				result := solve(t, m, engine, withMIR(m))
				t.Log(result.Stats.Nodes, "nodes,", result.Stats.Iterations, "iterations")
				want, err := strconv.ParseFloat(reference.Value, 64)
				if err != nil {
					require.Equal(t, reference.Value, string(result.Status))
					return
				}
				require.Equal(t, branchcut.Optimal, result.Status)
				require.InDelta(t, want, result.Objective.Float64(), 1e-8*math.Abs(want))
			})
		}
	})
}
