package search

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

// splitSome splits classes at random, or all into single values, and returns the parent of each new one.
func splitSome(r *rand.Rand, classes [][][]int, fully bool) (parents [][]int) {
	parents = make([][]int, len(classes))
	for v, old := range classes {
		classes[v] = nil
		for parent, class := range old {
			for len(class) > 0 {
				size := 1
				if !fully {
					size = 1 + max(r.IntN(len(class)), r.IntN(len(class)), r.IntN(len(class)))
				}
				classes[v], parents[v], class = append(classes[v], class[:size]), append(parents[v], parent), class[size:]
			}
		}
	}
	return parents
}

func TestInheritedBoundsHoldForFinerProblems(t *testing.T) {
	settings, inherited := Settings{Threads: 1, MemoryLimit: plenty}, 0
	for seed := range uint64(500) {
		r := testkit.Rand(seed)
		p, optimum := chordalProblem(r, 15+r.IntN(20), 3, 3+r.IntN(3))
		classes := make([][][]int, p.Len())
		for v, values := range allValues(p) {
			classes[v] = [][]int{values}
		}
		ceiling := drawCutoff(r, optimum)
		var last *Search
		for round := range 5 {
			parents := splitSome(r, classes, round == 4)
			coarse := p.Aggregate(classes)
			expected := optimum
			if round < 4 {
				fresh := model.NewIncumbent(coarse, model.Forbidden)
				require.NoError(t, New(fresh, settings).Run(t.Context(), math.MaxInt64))
				expected = fresh.Cost()
			}
			cutoff := min(ceiling, drawCutoff(r, expected))
			best := watched(t, coarse, cutoff, expected)
			last = eager(NewLasting(best, settings, ceiling, last, parents))
			if last.heritage != nil {
				require.NoError(t, last.Run(t.Context(), 1))
				if last.decomposed() && (last.stage.dollBound() > last.stage.root.Bound() || last.Stats().Cached > 0) {
					inherited++
				}
			}
			require.NoError(t, last.Run(t.Context(), math.MaxInt64), "seed %d", seed)
			requireSolved(t, best, cutoff, expected, seed)
		}
	}
	require.Greater(t, inherited, 25)
}
