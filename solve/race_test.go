package solve_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

// The thorough tests of the trees take minutes under the race detector. It gets these few runs in their place, each with
// a time limit.
func TestTheSearchAndAutoAreSoundOnThreads(t *testing.T) {
	nodes := 0
	for _, seed := range seeds(3) {
		p, optimum, _ := midsizeProblem(t, seed, randomBand)
		best, label := model.NewIncumbent(p, model.Forbidden), fmt.Sprint("seed ", seed)
		stats, err := decomposition.Search(briefly(t), best, decomposition.SearchSettings{Threads: 3, Seed: seed})
		require.NoError(t, err, label)
		require.LessOrEqual(t, best.Bound(), optimum, label)
		require.GreaterOrEqual(t, best.Cost(), optimum, label)
		nodes += int(stats.Nodes)

		result, err := solve.Solve(briefly(t), model.NewInstance("band", p), solve.Settings{Threads: 3, Seed: seed})
		require.NoError(t, err, label)
		requireSound(t, result, optimum, label)
	}
	t.Log(nodes, "nodes of search")
}

func TestTheSmoothedTreeIsSoundOnThreads(t *testing.T) {
	p := colouring(t, testkit.Rand(2)) // one whose tree is smoothed, and not of LPs
	optimum := testkit.Optimum(p)
	best := model.NewIncumbent(p, optimum+1)
	ctx, cancel := context.WithTimeout(t.Context(), 15*time.Second)
	defer cancel()
	report, err := formulations.BranchAndCut(ctx, best, formulations.Settings{
		Engine: engine(t, "builtin"), Families: []separation.Family{separation.Triangle{}}, Threads: 3, NodeLimit: 30,
	})
	require.NoError(t, err)
	require.LessOrEqual(t, best.Bound(), optimum)
	require.GreaterOrEqual(t, best.Cost(), optimum)
	t.Log(report.Stats.Nodes, "nodes and", report.Stats.Iterations, "LP iterations")
}
