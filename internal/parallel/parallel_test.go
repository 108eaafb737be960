package parallel_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/freqcut/freqcut/internal/parallel"
)

func TestEachPassRunsOnceAndEachThreadInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		threads, n := rapid.IntRange(0, 9).Draw(t, "threads"), rapid.IntRange(0, 3000).Draw(t, "n")
		seen := make([][]int, max(threads, 1))
		parallel.For(threads, n, func(thread, i int) { seen[thread] = append(seen[thread], i) })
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
