package main

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"
)

// freqcut runs a command line in this process.
func freqcut(t *testing.T, args ...string) (status int, stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	status = run(t.Context(), args, &out, &errs)
	return status, out.String(), errs.String()
}

// freqcutJSON runs a command line that must succeed under --json, and returns its one object.
func freqcutJSON(t *testing.T, args ...string) map[string]any {
	t.Helper()
	status, stdout, stderr := freqcut(t, append(args, "--json")...)
	require.Zero(t, status, stderr)
	var object map[string]any
	require.NoError(t, json.Unmarshal([]byte(stdout), &object), stdout)
	return object
}

func TestVersion(t *testing.T) {
	require.Contains(t, freqcutJSON(t, "version"), "version")
}

func TestUsageErrorsExitWithStatus2(t *testing.T) {
	for _, args := range [][]string{{"nonsense"}, {"version", "--nonsense"}, {"version", "extra"}} {
		status, stdout, stderr := freqcut(t, args...)
		require.Equal(t, exitBadInput, status, args)
		require.Empty(t, stdout)
		require.Contains(t, stderr, "--help")
	}
}
