package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

func TestTheProgramFindsTheOptimum(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	require.Contains(t, out.String(), fmt.Sprintf("optimal: %d\n", testkit.NetworkOptimum(crowd(6))))
}
