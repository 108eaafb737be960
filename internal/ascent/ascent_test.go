package ascent_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func TestBoundAndPruningKeepEveryAssignmentBelowTheCutoff(t *testing.T) {
	pruned, forbidden, tight := 0, 0, 0
	for seed := range uint64(3000) {
		r := testkit.Rand(seed)
		p := testkit.RandomProblem(r, 6, 4)
		if seed%10 == 0 {
			p = testkit.RandomProblem(r, 3, 24)
		}
		optimum := testkit.Optimum(p)
		cutoff := model.Add(optimum, model.Cost(1+r.IntN(4)))
		s := ascent.New(p)
		pairs := map[[3]int]bool{}
		for range 1 + r.IntN(6) {
			s.Sweep(t.Context())
			bound, _ := s.Bound(t.Context())
			require.LessOrEqual(t, bound, optimum, "seed %d", seed)
			if bound == optimum {
				tight++
			}
			require.Len(t, s.Round(), p.Len())
			pruned += s.Prune(t.Context(), cutoff)
			s.PrunePairs(t.Context(), cutoff, func(edge, a, b int) { pairs[[3]int{edge, a, b}] = true })
		}
		forbidden += len(pairs)
		for a := range testkit.Assignments(p) {
			if p.Score(a) >= cutoff {
				continue
			}
			for v, d := range a {
				require.True(t, slices.Contains(s.Alive(v), d), "seed %d", seed)
			}
			for i, e := range p.Edges() {
				require.False(t, pairs[[3]int{i, a[e.U], a[e.V]}], "seed %d", seed)
			}
		}
	}
	require.Greater(t, min(pruned, forbidden, tight), 1000)
}
