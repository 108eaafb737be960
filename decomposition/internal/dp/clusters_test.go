package dp

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/internal/treewidth"
)

func TestClusteredProblemsEqualElimination(t *testing.T) {
	for seed := range testkit.Seeds(60) {
		r := testkit.Rand(seed)
		p, optimal := testkit.ClusteredProblem(r, 5000)
		tree := treewidth.Greedy(t.Context(), treewidth.Of(p), treewidth.Options{Seed: seed}).Tree()
		for range 3 {
			best := testkit.Start(r, p, optimal)
			testkit.Guard(t, best, p.Score(optimal), seed)
			want := min(best.Cost(), p.Score(optimal))
			stats := Solve(t.Context(), best, tree, Settings{
				MemoryLimit: 1 << (16 + r.IntN(14)), NoDominance: r.IntN(4) == 0, DiveLength: r.Int64N(3) * 1000,
				FullCells: float64(r.IntN(3) * 100), EstimateCells: float64(int(1) << r.IntN(12)),
			})
			require.True(t, best.Closed() && best.Cost() == want || stats.MemoryFull, "seed %d", seed)
		}
	}
}
