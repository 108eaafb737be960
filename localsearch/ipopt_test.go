package localsearch

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

// Elimination of width 0 is seldom sure, so the exact method gets what dominance leaves.
func TestTheExactMethodLosesNoChildToDominance(t *testing.T) {
	unsure := 0
	for seed := range uint64(500) {
		s := randomState(t, seed)
		first, second, children := randomParents(s)
		two := newTwoValues(s, Settings{Exact: func(ctx context.Context, best *model.Incumbent) error {
			unsure++
			return enumerate(ctx, best)
		}})
		two.width = 0
		child, err := two.bestChild(t.Context(), first, second)
		require.NoError(t, err)
		require.Equal(t, testkit.Optimum(children), s.problem.Score(child), "seed %d", seed)
	}
	require.Positive(t, unsure)
}

// Table 5.1 has the mean 5,032. If 1-OPT puts a disturbed vertex straight back, it is about 8,500.
func TestBestNeighborIsAsGoodAsInTheThesis(t *testing.T) {
	in, err := format.ReadFile(testkit.Data(t, "calma/scen06"), format.Settings{})
	require.NoError(t, err)
	encoding, err := in.PCSP()
	require.NoError(t, err)
	var total model.Cost
	for seed := range uint64(10) {
		ctx, enough := context.WithCancel(t.Context())
		best, problems := model.NewIncumbent(encoding.Problem, model.Forbidden), 0
		count := func(context.Context, *model.Incumbent) error {
			if problems++; problems == 150 {
				enough()
			}
			return nil
		}
		_, err := Run(ctx, best, Settings{Heuristic: "ip-opt-best-neighbor", Seed: seed, Threads: 1, Exact: count})
		enough()
		require.NoError(t, err)
		total += best.Cost()
	}
	require.Less(t, total/10, model.Cost(6000))
}
