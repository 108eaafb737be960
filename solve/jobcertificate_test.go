package solve_test

import (
	"bytes"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/certificate"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// joined joins a job's certificate, and requires that it proves just what a merge says.
func joined(t *testing.T, in *model.Instance, job *solve.Job, path string, seed uint64) *solve.JobResult {
	t.Helper()
	merged, err := job.Certify(t.Context(), path)
	require.NoError(t, err, "seed %d", seed)
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	proved, err := certificate.Verify(t.Context(), in, bytes.NewReader(data))
	require.NoError(t, err, "seed %d", seed)
	for _, result := range []*solve.Result{merged.Result, merge(t, job).Result} {
		require.Equal(t, [2]model.Cost{result.Bound, result.Cost}, [2]model.Cost{proved.Bound, proved.Cost}, "seed %d", seed)
	}
	return merged
}

func TestJoinedCertificatesEqualBruteForce(t *testing.T) {
	path, parts := filepath.Join(t.TempDir(), "proof"), 0
	for seed := range testkit.Seeds(200) {
		in, optimum := randomInstance(seed)
		random := testkit.Rand(seed)
		settings := solve.Settings{Threads: 1, NoPresolve: random.IntN(2) == 0}
		job, err := solve.SplitCertified(outOfTime{afterAsks(random.IntN(1 << random.IntN(8)))}, in, t.TempDir(), 1+random.IntN(8), settings)
		require.NoError(t, err, "seed %d", seed)
		for _, name := range merge(t, job).Open() {
			if parts++; random.IntN(2) == 0 {
				require.NoError(t, job.Work(t.Context(), name, oneThread), "seed %d", seed)
			}
		}
		requireSound(t, joined(t, in, job, path, seed).Result, optimum, "with parts undone")
		finishJob(t, job, oneThread)
		result := joined(t, in, job, path, seed).Result
		requireSound(t, result, optimum, "after the work")
		require.Equal(t, optimum, result.Bound, "seed %d", seed)
	}
	require.Greater(t, parts, 20)
}

func TestNoMishapSpoilsAJoinedCertificate(t *testing.T) {
	path, parts := filepath.Join(t.TempDir(), "proof"), 0
	for seed := range testkit.Seeds(4) {
		in := links(t, 56, []uint64{2*seed + 1, seed + 11}[:1+seed%2]...)
		optimum, dir, random := optimumOf(t, in), t.TempDir(), testkit.Rand(seed)
		ctx := t.Context()
		if seed%4 >= 2 { // The plan is poor, and the workers improve it.
			ctx = outOfTime{afterAsks(0)}
		}
		job, err := solve.SplitCertified(ctx, in, dir, 8, oneThread)
		require.NoError(t, err)
		for range 12 {
			merged := joined(t, in, job, path, seed)
			if requireSound(t, merged.Result, optimum, ""); merged.Open() == nil {
				break
			}
			name := merged.Open()[random.IntN(len(merged.Open()))]
			switch random.IntN(5) {
			case 0:
				_, err = job.Split(t.Context(), name, 3, oneThread)
			case 1:
				var twins sync.WaitGroup
				twins.Go(func() { assert.NoError(t, job.Work(within(t, 5*time.Millisecond), name, oneThread)) })
				twins.Go(func() { assert.NoError(t, job.Work(t.Context(), name, solve.Settings{Threads: 2, Seed: 1})) })
				twins.Wait()
			case 2:
				spoil(t, dir, random)
			default:
				err = job.Work(within(t, time.Duration(random.IntN(20))*time.Millisecond), name, solve.Settings{Threads: 1, CheckpointInterval: time.Millisecond})
			}
			require.NoError(t, err)
		}
		job, err = solve.OpenJob(dir)
		require.NoError(t, err)
		parts += len(finishJob(t, job, oneThread).Parts)
		require.Equal(t, optimum, joined(t, in, job, path, seed).Result.Bound)
	}
	require.Greater(t, parts, 12)
}

func TestAJobWithStepsOfVersion3Resumes(t *testing.T) {
	in, path := frozenInstance(t), filepath.Join(t.TempDir(), "proof")
	job, err := solve.OpenJob(copyFrozen(t, "job-v3"))
	require.NoError(t, err)
	merged := joined(t, in, job, path, 0)
	require.Empty(t, merged.Ignored)
	require.Equal(t, solve.Feasible, merged.Result.Status)
	states := map[solve.PartState]bool{}
	for _, p := range merged.Parts {
		states[p.State] = true
	}
	require.Len(t, states, 4)

	finishJob(t, job, oneThread)
	require.Equal(t, frozenOptimum, joined(t, in, job, path, 0).Result.Bound)
}

func TestAJobWithoutStepsIsNotTakenForOneWithThem(t *testing.T) {
	dir := copyFrozen(t, "job-v1")
	_, err := solve.SplitCertified(t.Context(), frozenInstance(t), dir, frozenParts, oneThread)
	require.ErrorContains(t, err, "keeps no steps")
	job, err := solve.OpenJob(dir)
	require.NoError(t, err)
	_, err = job.Certify(t.Context(), filepath.Join(dir, "proof"))
	require.ErrorContains(t, err, "no steps to join")
	require.NoFileExists(t, filepath.Join(dir, "proof"))
}
