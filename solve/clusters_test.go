package solve_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// clusteredInstance returns a union of up to so many clustered problems, sometimes with a cutoff near its optimum.
func clusteredInstance(r *rand.Rand, components int, cells float64) (*model.Instance, model.Cost) {
	var parts []*model.Problem
	var optimum model.Cost
	for range 1 + r.IntN(components) {
		p, optimal := testkit.ClusteredProblem(r, cells)
		parts, optimum = append(parts, p), model.Add(optimum, p.Score(optimal))
	}
	in := model.NewInstance("clusters", testkit.Union(parts...))
	if r.IntN(4) == 0 {
		if in.Cutoff = new(model.Add(optimum, model.Cost(r.IntN(3)))); *in.Cutoff == optimum {
			optimum = model.Forbidden
		}
	}
	return in, optimum
}

// interrupted calls step with ever later deadlines, until it returns a result that is proved.
func interrupted(t *testing.T, optimum model.Cost, seed uint64, step func(ctx context.Context) *solve.Result) {
	for limit := time.Millisecond; ; limit += limit / 2 {
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		result := step(ctx)
		cancel()
		requireSound(t, result, optimum, fmt.Sprint("seed ", seed))
		if result.Bound == result.Cost {
			return
		}
	}
}

func TestCheckpointsOfClustersEqualElimination(t *testing.T) {
	for seed := range testkit.Seeds(6) {
		r := testkit.Rand(seed)
		in, optimum := clusteredInstance(r, 3, 20_000)
		settings := solve.Settings{Engine: engine(t, "builtin"), Checkpoint: filepath.Join(t.TempDir(), "checkpoint")}
		interrupted(t, optimum, seed, func(ctx context.Context) *solve.Result {
			settings.Method = []solve.Method{solve.Auto, solve.Search, solve.Search, solve.Refine, solve.DP}[r.IntN(5)]
			settings.Threads, settings.Seed, settings.NoPresolve = 1+r.IntN(2), r.Uint64(), r.IntN(3) == 0
			result, err := solve.Solve(ctx, in, settings)
			require.NoError(t, err, "seed %d", seed)
			return result
		})
	}
}

func TestJobsOfClustersEqualElimination(t *testing.T) {
	for seed := range testkit.Seeds(6) {
		r := testkit.Rand(seed)
		in, optimum := clusteredInstance(r, 3, 20_000)
		settings := solve.Settings{Threads: 1 + r.IntN(2), Seed: seed, NoPresolve: r.IntN(2) == 0}
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond<<r.IntN(10))
		job, err := solve.Split(ctx, in, t.TempDir(), 1+r.IntN(6), settings)
		cancel()
		require.NoError(t, err, "seed %d", seed)
		var open []string
		interrupted(t, optimum, seed, func(ctx context.Context) *solve.Result {
			r.Shuffle(len(open), func(i, j int) { open[i], open[j] = open[j], open[i] })
			for _, name := range open {
				if r.IntN(6) == 0 {
					_, err = job.Split(ctx, name, 2, settings)
				} else {
					err = job.Work(ctx, name, settings)
				}
				require.NoError(t, err, "seed %d", seed)
			}
			merged, err := job.Merge()
			require.NoError(t, err, "seed %d", seed)
			open = merged.Open()
			require.Equal(t, len(open) == 0, merged.Result.Bound == merged.Result.Cost, "seed %d", seed)
			return merged.Result
		})
	}
}
