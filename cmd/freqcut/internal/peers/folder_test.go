package peers

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
)

// Users have folders like this one. It must stay as it is, and stay readable under the same keys.
const frozen = Folder("testdata/version1")

func TestVersion1StaysReadable(t *testing.T) {
	e, found, err := frozen.Experiment()
	require.NoError(t, err)
	require.True(t, found)
	runs, err := frozen.Runs(e)
	require.NoError(t, err)
	require.Len(t, runs, 2)
	require.Equal(t, Config{Name: "dp", Flags: []string{"--method", "dp"}}, runs[0].Config)
	require.Equal(t, "cbc", runs[1].Config.Peer)
	for _, r := range runs {
		require.False(t, r.Pending())
		o := r.Outcome
		require.Equal(t, []string{optimal, "7", "7"}, []string{o.Status, string(o.Objective), string(o.Bound)})
		require.Positive(t, min(o.Wall, o.CPU, float64(o.Memory)))
	}
}

func TestDamagedAndLaterFilesAreRefused(t *testing.T) {
	e, _, err := frozen.Experiment()
	require.NoError(t, err)
	key := e.Runs()[0].Key()
	text, err := os.ReadFile(frozen.runPath(key))
	require.NoError(t, err)
	for _, c := range [][3]string{
		{`"version": 1`, `"version": 2`, "has version 2"},
		{`"content"`, `content`, "damaged"},
		{`"optimal"`, `"splendid"`, "damaged"},
		{`"seed": 0`, `"seed": 1`, "another run"},
		{runFormat, "other", "not a freqcut-bench-run file"},
	} {
		folder := Folder(t.TempDir())
		require.NoError(t, folder.Save(e.Runs()[0]))
		require.NoError(t, os.WriteFile(folder.runPath(key), []byte(strings.Replace(string(text), c[0], c[1], 1)), 0o666))
		_, err := folder.Runs(e)
		require.ErrorAs(t, err, new(*input.Error))
		require.ErrorContains(t, err, c[2])
	}
}
