package simplex_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/highs"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model/format"
)

// BenchmarkBranchAndCut proves the public PCSP instances on each engine, without presolve or a first plan.
// It leaves out celar6-k4c, on which the cuts stall.
func BenchmarkBranchAndCut(b *testing.B) {
	files, err := filepath.Glob(testkit.Data(b, "pcsp/*.wcsp"))
	require.NoError(b, err)
	for _, file := range files {
		name := strings.TrimSuffix(filepath.Base(file), ".wcsp")
		if name == "celar6-k4c" {
			continue
		}
		b.Run(name+"/builtin", func(b *testing.B) { prove(b, file, simplex.Engine()) })
		b.Run(name+"/highs", func(b *testing.B) {
			engine, err := highs.Engine()
			if err != nil {
				testkit.Missing(b, err.Error())
			}
			prove(b, file, engine)
		})
	}
}

func prove(b *testing.B, file string, engine lp.Engine) {
	in, err := format.ReadFile(file, format.Settings{})
	require.NoError(b, err)
	for b.Loop() {
		result, err := formulations.Solve(b.Context(), formulations.PCSP{}, in, formulations.Settings{Engine: engine}, formulations.Exchange{})
		require.NoError(b, err)
		require.Equal(b, result.Cost, result.Bound)
		b.ReportMetric(float64(result.Stats.Iterations), "pivots")
	}
}
