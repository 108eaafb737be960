package separation_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	sep "github.com/freqcut/freqcut/separation"
)

func TestEigenvectorCutsAreValidAndViolated(t *testing.T) {
	found := 0
	for seed := range uint64(600) {
		point := smallPoint(t, seed)
		cuts, err := point.Cuts(t.Context(), sep.PSD{}, 100)
		require.NoError(t, err)
		found += min(len(cuts), 1)
		for _, q := range append(cuts, sep.PSD{}.Separate(t.Context(), point)...) {
			require.Greater(t, q.Violation(point), sep.Tolerance/2, "seed %d: %v", seed, q)
			require.GreaterOrEqual(t, leastSlack(point.Problem(), q), 0, "seed %d: %v", seed, q)
		}
	}
	require.Greater(t, found, 60)
}
