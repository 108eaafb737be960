package solve

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/lp/simplex"
)

func TestBoundCallsNoPlanOptimalThatOnlyTiesInRoundedCosts(t *testing.T) {
	in, good, bad := triangleWithPlans(t, "0", "2e-30", "3e-30")
	settings := Settings{Engine: simplex.Engine(), Threads: 1, Start: bad, NoPresolve: true}
	b, err := Bound(t.Context(), in, LP, settings)
	require.NoError(t, err)
	require.True(t, in.Better(good, b.Plan))
	require.False(t, b.Optimal)

	b, err = Bound(t.Context(), in, Cuts, settings)
	require.NoError(t, err)
	require.False(t, b.Gap.Optimal && in.Better(good, b.Plan), "the gap runs %s", b.Gap)
}
