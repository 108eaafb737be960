package solve_test

import (
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

var oneThread = solve.Settings{Threads: 1}

// finishJob solves the open parts in turn, and returns the result.
func finishJob(tb testing.TB, job *solve.Job, settings solve.Settings) *solve.JobResult {
	for _, name := range merge(tb, job).Open() {
		require.NoError(tb, job.Work(tb.Context(), name, settings))
	}
	merged := merge(tb, job)
	require.Empty(tb, merged.Open())
	return merged
}

func merge(tb testing.TB, job *solve.Job) *solve.JobResult {
	merged, err := job.Merge()
	require.NoError(tb, err)
	return merged
}

func within(tb testing.TB, limit time.Duration) context.Context {
	ctx, cancel := context.WithTimeout(tb.Context(), limit)
	tb.Cleanup(cancel)
	return ctx
}

// outOfTime is a context whose deadline comes once it has been asked so many times.
type outOfTime struct{ context.Context }

func (c outOfTime) Err() error {
	if c.Context.Err() != nil {
		return context.DeadlineExceeded
	}
	return nil
}

func TestAJobCutAtAnyMomentEqualsBruteForce(outer *testing.T) {
	rapid.Check(outer, func(t *rapid.T) {
		in, optimum := randomInstance(rapid.Uint64().Draw(t, "seed"))
		settings := solve.Settings{Threads: 1, NoPresolve: rapid.Bool().Draw(t, "no presolve")}
		ctx := outOfTime{afterAsks(rapid.IntRange(0, 100).Draw(t, "asks"))}
		job, err := solve.Split(ctx, in, outer.TempDir(), rapid.IntRange(1, 5).Draw(t, "parts"), settings)
		require.NoError(t, err)
		requireSound(t, merge(outer, job).Result, optimum, "before the work")
		result := finishJob(outer, job, oneThread).Result
		requireSound(t, result, optimum, "after the work")
		require.Equal(t, optimum, result.Bound)
	})
}

func TestNoMishapMakesMergeOverstateTheBound(t *testing.T) {
	parts := 0
	for seed := range uint64(4) {
		in := links(t, 56, []uint64{2*seed + 1, seed + 11}[:1+seed%2]...)
		optimum, dir, random := optimumOf(t, in), t.TempDir(), testkit.Rand(seed)
		job, err := solve.Split(t.Context(), in, dir, 12, oneThread)
		require.NoError(t, err)
		bound := model.Cost(0)
		for range 25 {
			merged := merge(t, job)
			requireSound(t, merged.Result, optimum, "")
			require.GreaterOrEqual(t, merged.Result.Bound, bound)
			require.Equal(t, merged.Result.Status == solve.Optimal, merged.Open() == nil)
			if bound = merged.Result.Bound; merged.Open() == nil {
				break
			}
			name := merged.Open()[random.IntN(len(merged.Open()))]
			switch random.IntN(5) {
			case 0:
				_, err = job.Split(t.Context(), name, 3, oneThread)
			case 1: // Twins, of which one stops early and may save last.
				var twins sync.WaitGroup
				twins.Go(func() { assert.NoError(t, job.Work(within(t, 2*time.Millisecond), name, oneThread)) })
				twins.Go(func() { assert.NoError(t, job.Work(t.Context(), name, oneThread)) })
				twins.Wait()
			case 2:
				spoil(t, dir, random)
				bound = 0
			default:
				err = job.Work(within(t, time.Duration(random.IntN(8000))*time.Microsecond), name, solve.Settings{Threads: 1, CheckpointInterval: time.Millisecond})
			}
			require.NoError(t, err)
		}
		job, err = solve.OpenJob(dir)
		require.NoError(t, err)
		merged := finishJob(t, job, oneThread)
		require.Equal(t, solve.Optimal, merged.Result.Status)
		require.Equal(t, optimum, in.Score(merged.Result.Plan).Cost)
		parts += len(merged.Parts)
	}
	require.Greater(t, parts, 24)
}

// spoil deletes a file of a job's parts or plans, cuts it short, or puts another in its place.
func spoil(t *testing.T, dir string, random *rand.Rand) {
	paths, err := filepath.Glob(filepath.Join(dir, "p*", "*"))
	if require.NoError(t, err); len(paths) == 0 {
		return
	}
	victim := paths[random.IntN(len(paths))]
	other, err := os.ReadFile(paths[random.IntN(len(paths))])
	require.NoError(t, err)
	switch random.IntN(3) {
	case 0:
		err = os.Remove(victim)
	case 1:
		err = os.Truncate(victim, 50)
	default:
		err = os.WriteFile(victim, other, 0o666)
	}
	require.NoError(t, err)
}

func TestAnUnfinishedStateCannotPassForALastWord(t *testing.T) {
	dir := t.TempDir()
	job, err := solve.Split(t.Context(), links(t, 56, 1), dir, 4, oneThread)
	require.NoError(t, err)
	require.NoError(t, job.Work(within(t, 0), "1", oneThread))
	require.NoError(t, os.Rename(filepath.Join(dir, "parts", "1.state"), filepath.Join(dir, "parts", "1.done")))
	require.Contains(t, merge(t, job).Open(), "1")
	require.Equal(t, solve.Optimal, finishJob(t, job, oneThread).Result.Status)
}

func TestOnePartsLastWordCannotPassForAnothers(t *testing.T) {
	dir := t.TempDir()
	job, err := solve.Split(t.Context(), links(t, 56, 1), dir, 4, oneThread)
	require.NoError(t, err)
	for _, name := range []string{"2", "3", "4"} {
		require.NoError(t, job.Work(t.Context(), name, oneThread))
	}
	done, err := os.ReadFile(filepath.Join(dir, "parts", "2.done"))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "parts", "1.done"), done, 0o666))
	merged := merge(t, job)
	require.Equal(t, solve.Feasible, merged.Result.Status)
	require.Equal(t, []string{"1"}, merged.Open())
	require.Len(t, merged.Ignored, 1)
	require.Equal(t, solve.Optimal, finishJob(t, job, oneThread).Result.Status)
}

func TestAWorkerTakesABetterPlanFromTheFolder(t *testing.T) {
	in, dir := links(t, 56, 1), t.TempDir()
	job, err := solve.Split(outOfTime{afterAsks(0)}, in, dir, 1, oneThread)
	require.NoError(t, err)
	optimum := finishJob(t, job, oneThread).Result.Cost

	// Only the shared plan is left, and then only what a worker that had no time has saved.
	require.NoError(t, os.RemoveAll(filepath.Join(dir, "parts")))
	require.NoError(t, job.Work(within(t, 0), "1", oneThread))
	require.NoError(t, os.RemoveAll(filepath.Join(dir, "plans")))
	merged := merge(t, job)
	require.Equal(t, optimum, merged.Result.Cost)
	require.Equal(t, solve.PartStarted, merged.Parts[0].State)
}

func TestSplitKeepsAFoldersJob(t *testing.T) {
	in, dir := frozenInstance(t), copyFrozen(t, "job-v1")
	before, err := os.ReadFile(filepath.Join(dir, "job"))
	require.NoError(t, err)
	_, err = solve.Split(t.Context(), in, dir, frozenParts, oneThread)
	require.NoError(t, err)
	_, err = solve.Split(t.Context(), in, dir, frozenParts+1, oneThread)
	require.ErrorAs(t, err, new(*input.Error))
	_, err = solve.Split(t.Context(), links(t, 20, 1), dir, frozenParts, oneThread)
	require.ErrorContains(t, err, "another instance")
	after, err := os.ReadFile(filepath.Join(dir, "job"))
	require.NoError(t, err)
	require.True(t, slices.Equal(before, after))

	_, err = solve.Split(afterAsks(3), in, t.TempDir(), 2, oneThread)
	require.ErrorContains(t, err, "interrupted")
}

func TestProjection(t *testing.T) {
	merged := solve.JobResult{Split: solve.Part{Seconds: 1}, Parts: []solve.Part{
		{Name: "1", Seconds: 4}, {Name: "2", Seconds: 2}, {Name: "2.1", Seconds: 3}, {Name: "2.2", Seconds: 3}, {Name: "3", Seconds: 1},
	}}
	for workers, seconds := range map[int]time.Duration{1: 14, 2: 8, 512: 6} {
		require.Equal(t, seconds*time.Second, merged.Projection(workers), workers)
	}
}
