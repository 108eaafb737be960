package dp

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/internal/treewidth"
	"github.com/freqcut/freqcut/model"
)

// Tiny table limits send small problems through the lists, tries, estimates and dominance tests.
func TestEveryPathEqualsBruteForce(t *testing.T) {
	var total Stats
	stopped := 0
	for seed := range uint64(2500) {
		r := testkit.Rand(seed)
		p := testkit.RandomProblem(r, 9, 3)
		optimum := testkit.Optimum(p)
		g := treewidth.Of(p)
		tree := treewidth.FromOrder(t.Context(), g, r.Perm(len(g))).Tree()
		for _, cutoff := range []model.Cost{model.Forbidden, model.Add(optimum, 1), optimum} {
			settings := Settings{
				MemoryLimit: 1 << 30, NoDominance: r.IntN(4) == 0, DiveLength: r.Int64N(4) / 3,
				FullCells: float64(r.IntN(3) * 10), EstimateCells: float64(r.IntN(3) * 40),
			}
			best := model.NewIncumbent(p, cutoff)
			stats := Solve(t.Context(), best, tree, settings)
			require.True(t, best.Closed(), "seed %d", seed)
			require.Equal(t, optimum, best.Cost(), "seed %d", seed)
			total.Bounded += stats.Bounded
			total.Dominated += stats.Dominated

			limited := settings
			limited.VisitLimit = 1 + r.Int64N(20)
			best = model.NewIncumbent(p, cutoff)
			stats = Solve(t.Context(), best, tree, limited)
			require.True(t, best.Closed() || stats.Visited > limited.VisitLimit, "seed %d", seed)
			require.LessOrEqual(t, best.Bound(), optimum, "seed %d", seed)
			if !best.Closed() {
				stopped++
			}

			settings.MemoryLimit = r.Int64N(4000)
			best = model.NewIncumbent(p, cutoff)
			stats = Solve(t.Context(), best, tree, settings)
			require.True(t, best.Closed() || stats.MemoryFull, "seed %d", seed)
			require.LessOrEqual(t, best.Bound(), optimum, "seed %d", seed)
		}
	}
	require.Positive(t, stopped)
	require.Positive(t, total.Bounded)
	require.Positive(t, total.Dominated)
}
