package decomposition_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func TestDPEqualsBruteForce(t *testing.T) {
	for seed := range uint64(400) {
		p := testkit.RandomProblem(testkit.Rand(seed), 8, 4)
		var settings decomposition.DPSettings
		if seed%2 == 0 {
			var err error
			settings.Tree, err = decomposition.Decompose(t.Context(), decomposition.GraphOf(p), decomposition.TreeSettings{Heuristic: decomposition.Separators})
			require.NoError(t, err)
		}
		best := model.NewIncumbent(p, model.Forbidden)
		_, err := decomposition.DP(t.Context(), best, settings)
		require.NoError(t, err)
		require.True(t, best.Closed())
		require.Equal(t, testkit.Optimum(p), best.Cost(), "seed %d", seed)
	}
}

func TestDPOnPublicData(t *testing.T) {
	for _, name := range []string{"celar6-d2", "celar6-d3", "celar6-d4", "celar6-d5", "celar6-k4a", "celar6-k4c", "celar8-d2"} {
		name = "pcsp/" + name + ".wcsp"
		best := model.NewIncumbent(dataProblem(t, name), model.Forbidden)
		_, err := decomposition.DP(t.Context(), best, decomposition.DPSettings{})
		require.NoError(t, err)
		require.True(t, best.Closed(), name)
		require.Equal(t, dataOptimum(t, name), best.Cost(), name)
	}
}

func TestDPAtItsLimits(t *testing.T) {
	const name = "pcsp/celar6-d8.wcsp"
	p := dataProblem(t, name)
	best := model.NewIncumbent(p, model.Forbidden)
	stats, err := decomposition.DP(t.Context(), best, decomposition.DPSettings{MemoryLimit: 4 << 20})
	require.NoError(t, err)
	require.True(t, stats.MemoryFull)
	require.LessOrEqual(t, stats.Bytes, int64(4<<20))
	require.Positive(t, best.Bound())
	require.LessOrEqual(t, best.Bound(), dataOptimum(t, name))
	require.Less(t, best.Cost(), model.Forbidden)

	ctx, cancel := context.WithCancel(t.Context())
	best = model.NewIncumbent(p, model.Forbidden)
	best.Watch(cancel)
	_, err = decomposition.DP(ctx, best, decomposition.DPSettings{})
	require.NoError(t, err)
	require.False(t, best.Closed())

	_, err = decomposition.DP(t.Context(), best, decomposition.DPSettings{Tree: &decomposition.Tree{Bags: [][]int{{0}}, Parent: []int{-1}}})
	require.ErrorContains(t, err, "vertex 1 is in no bag")
}

func TestDPWork(t *testing.T) {
	require.InDelta(t, 8+4+2, decomposition.DPWork(t.Context(), cycle(3, 2, 1)), 0)
	require.True(t, math.IsInf(decomposition.DPWork(t.Context(), dataProblem(t, "calma/graph11")), 1))
}

func BenchmarkDP(b *testing.B) {
	for _, name := range []string{"celar6-d2", "celar6-d5", "celar8-d2"} {
		p := dataProblem(b, "pcsp/"+name+".wcsp")
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := decomposition.DP(b.Context(), model.NewIncumbent(p, model.Forbidden), decomposition.DPSettings{})
				require.NoError(b, err)
			}
		})
	}
}
