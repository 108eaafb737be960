package branchcut_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
)

func TestIntegerProgramsMatchEnumeration(t *testing.T) {
	onEngines(t, func(t *testing.T, engine lp.Engine) {
		for seed := range uint64(2000) {
			m := randomProgram(testkit.Rand(seed))
			var bounds []int64
			result := solve(t, m, engine, branchcut.Settings{OnBound: func(b branchcut.Value) {
				bounds = append(bounds, direction(m)*b.Int64())
			}})
			requireOptimum(t, m, result, seed)
			require.IsIncreasing(t, bounds, "seed %d", seed)
			if result.Status == branchcut.Optimal {
				require.Equal(t, direction(m)*result.Objective.Int64(), bounds[len(bounds)-1], "seed %d", seed)
			}
		}
	})
}
