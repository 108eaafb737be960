package parallel_test

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/freqcut/freqcut/internal/parallel"
)

func TestEachPassRunsOnceAndEachThreadInOrder(t *testing.T) {
	contexts := []context.Context{t.Context(), parallel.WithCrew(t.Context())}
	rapid.Check(t, func(t *rapid.T) {
		threads, n := rapid.IntRange(0, 9).Draw(t, "threads"), rapid.IntRange(0, 3000).Draw(t, "n")
		seen := make([][]int, max(threads, 1))
		ctx := rapid.SampledFrom(contexts).Draw(t, "context")
		require.True(t, parallel.For(ctx, threads, n, func(thread, i int) { seen[thread] = append(seen[thread], i) }))
		for _, own := range seen {
			require.True(t, slices.IsSorted(own))
		}
		all := slices.Sorted(slices.Values(slices.Concat(seen...)))
		require.Len(t, all, n)
		for i := range all {
			require.Equal(t, i, all[i])
		}
	})
}

func TestLoopsOfOneCrewMayNestAndOverlap(t *testing.T) {
	ctx := parallel.WithCrew(t.Context())
	var passes atomic.Int64
	var callers sync.WaitGroup
	for range 4 {
		callers.Go(func() {
			parallel.For(ctx, 3, 50, func(int, int) { parallel.For(ctx, 3, 200, func(int, int) { passes.Add(1) }) })
		})
	}
	callers.Wait()
	require.EqualValues(t, 4*50*200, passes.Load())
}

func TestAHelperTakesPart(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	var both sync.WaitGroup
	both.Add(2)
	threads := make([]int, 2)
	parallel.For(parallel.WithCrew(t.Context()), 2, 2, func(thread, i int) {
		threads[i] = thread
		both.Done()
		both.Wait()
	})
	require.ElementsMatch(t, []int{0, 1}, threads)
}

func TestAnEndedContextStopsTheLoop(t *testing.T) {
	for threads := 1; threads <= 3; threads++ {
		ctx, cancel := context.WithCancel(t.Context())
		var passes atomic.Int64
		require.False(t, parallel.For(ctx, threads, 10_000, func(int, int) {
			cancel()
			passes.Add(1)
		}))
		require.LessOrEqual(t, passes.Load(), int64(threads))
	}
}
