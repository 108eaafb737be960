package benchmarks

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryTheoremHolds(t *testing.T) {
	rows, err := Theorems(t.Context())
	require.NoError(t, err)
	for _, row := range rows {
		require.True(t, row.Holds, "%+v", row)
	}
	for _, claim := range []string{
		"Theorem 3.3:", "Theorem 3.4:", "Theorem 3.5:", "Theorem 3.8:", "Theorem 3.9:", "Theorem 3.10:", "Theorem 3.11: (",
		"Theorem 3.11: γ = k − 1", "Lemma 3.12:", "Lemma 3.19:", "Lemma 3.19, halved", "Corollary 3.31:", "Corollary 3.33:",
		"Complete description", "Facets by family",
	} {
		require.True(t, slices.ContainsFunc(rows, func(row Theorem) bool { return strings.HasPrefix(row.Claim, claim) }), claim)
	}
}

func TestAFalseClaimDoesNotHold(t *testing.T) {
	l := &laboratory{ctx: t.Context()}
	p := l.polytope("K4", 2)
	tooStrong := evenSplit(p).cliqueCycle()
	tooStrong.Lower++
	l.judge("", "", isFacet, l.place(p, tooStrong))
	l.judge("a cycle with chords", "", isFacet, l.place(p, evenSplit(p).cycle()))
	require.Equal(t, []string{"not valid", noFacet}, []string{l.rows[0].Computed, l.rows[1].Computed})
	require.False(t, l.rows[0].Holds || l.rows[1].Holds)
}

func TestTheoremsStopWithTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Theorems(ctx)
	require.ErrorIs(t, err, context.Canceled)
}
