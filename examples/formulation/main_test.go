package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations/formtest"
	"github.com/freqcut/freqcut/internal/testkit"
)

func TestPerValue(t *testing.T) {
	formtest.Run(t, perValue{}, formtest.Settings{Exact: true})
}

func TestTheTutorialShowsThisProgram(t *testing.T) {
	texts := map[string]string{"pervalue.go": "", "../../docs/tutorials/formulation.md": ""}
	for path := range texts {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		texts[path] = strings.ReplaceAll(string(data), "\r\n", "\n")
	}
	tutorial := texts["../../docs/tutorials/formulation.md"]
	_, source, found := strings.Cut(texts["pervalue.go"], "// perValue has")
	require.True(t, found)
	require.Contains(t, tutorial, source)

	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	require.Contains(t, tutorial, out.String())
	require.Contains(t, out.String(), fmt.Sprintf("optimal: %d\n", testkit.NetworkOptimum(crowd(6))))
}
