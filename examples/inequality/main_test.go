package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/separation"
)

func TestTheProgramFindsTheOptimum(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out, apex{}))
	require.Contains(t, out.String(), fmt.Sprintf("optimal: %d\n", testkit.NetworkOptimum(ring(9))))
}

func TestTheSeparatorIsAsShortAsTheREADMESays(t *testing.T) {
	source, err := os.ReadFile("apex.go")
	require.NoError(t, err)
	_, separator, found := strings.Cut(string(source), "// apex finds")
	require.True(t, found)
	require.LessOrEqual(t, strings.Count(separator, "\n"), 25)
}

// mistaken is apex with the right-hand side 1.
type mistaken struct{ apex }

func (m mistaken) Separate(ctx context.Context, p *separation.Point) []separation.Inequality {
	cuts := m.apex.Separate(ctx, p)
	for i := range cuts {
		cuts[i].Lower = 1
	}
	return cuts
}

func TestAMistakeIsCaught(t *testing.T) {
	var invalid *formulations.InvalidCutError
	require.ErrorAs(t, run(t.Context(), io.Discard, mistaken{}), &invalid)
	require.Equal(t, "apex", invalid.Family)
	require.Negative(t, invalid.Cut.Slack(invalid.Witness))
	t.Log(invalid)
}
