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

func text(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func TestTheTutorialShowsThisProgram(t *testing.T) {
	tutorial, source := text(t, "../../docs/tutorials/inequality.md"), text(t, "apex.go")
	_, separator, found := strings.Cut(source, "\n)\n\n") // what follows the imports
	require.True(t, found)
	require.LessOrEqual(t, strings.Count(separator, "\n"), 25)
	require.Contains(t, tutorial, separator)

	var out strings.Builder
	require.NoError(t, run(t.Context(), &out, apex{}))
	require.Contains(t, tutorial, out.String())
	require.Contains(t, out.String(), fmt.Sprintf("optimal: %d\n", testkit.NetworkOptimum(ring(9))))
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
