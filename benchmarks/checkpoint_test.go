package benchmarks

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// fromSample returns the settings of a copy of the frozen checkpoint, after some replacements in its text.
func fromSample(t *testing.T, replacements ...string) Settings {
	t.Helper()
	text, err := os.ReadFile("testdata/checkpoint-v1.json")
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "checkpoint.json")
	require.NoError(t, os.WriteFile(path, []byte(strings.NewReplacer(replacements...).Replace(string(text))), 0o644))
	return Settings{Seed: 7, Engine: builtin(t), Checkpoint: path, Instances: []string{"P1", "P9"}}
}

func TestVersion1StillResumes(t *testing.T) {
	var progress strings.Builder
	settings := fromSample(t)
	settings.Progress = &progress
	for range 2 { // The second call reads what the first has saved.
		rows := rowsOf(within(t, 800*time.Second), t, settings, "2.3")
		require.Equal(t, figures{"lower_bound": 426, "upper_bound": 426, "seconds": 1.25}, rows[0].Ours)
		require.Equal(t, []status{done, outOfTime}, []status{rows[0].Status, rows[1].Status})
	}
	require.Empty(t, progress.String(), "neither row gains from this much time")
}

func TestFingerprintsOfVersion1StayTheSame(t *testing.T) {
	n := &model.Network{
		Transmitters: []model.Transmitter{{Demand: 1, Channels: []int{1, 2}, Penalties: []model.Cost{0, 5}}, {Demand: 1, Channels: []int{2}}},
		Constraints:  []model.Constraint{{From: 0, To: 1, Rule: model.Apart(2, 10)}},
	}
	require.Equal(t, "2d2f9a75fdf142089865f961", fingerprint(n))
}

func TestOnlyRowsThatWereCutShortAreRedone(t *testing.T) {
	path, calls := filepath.Join(t.TempDir(), "checkpoint.json"), ""
	needs := func(hours time.Duration) func(context.Context, *trial) error {
		return func(ctx context.Context, t *trial) error {
			calls += t.subject.name
			t.finished(timeLeft(ctx) > hours*time.Hour)
			return nil
		}
	}
	_, tables := oneTable(t, needs(0), needs(5))
	for _, step := range []struct {
		hours time.Duration
		calls string
	}{{2, "AB"}, {2, ""}, {6, "B"}, {100, ""}} {
		l, err := newLab(Settings{Engine: builtin(t), Checkpoint: path}, tables)
		require.NoError(t, err)
		calls = ""
		require.NoError(t, l.runAll(within(t, step.hours*time.Hour), tables))
		require.Equal(t, step.calls, calls)
	}
}

func TestAnEarlyInterruptKeepsTheLongerResult(t *testing.T) {
	longer := result{Status: outOfTime, Seconds: 60, Allowed: 60}
	c := &checkpoint{Results: map[string]result{"row": longer}}
	require.NoError(t, c.keep("row", result{Status: interrupted, Seconds: 2, Allowed: 600}))
	require.Equal(t, longer, c.Results["row"])
}

func TestForeignCheckpointsAreRefusedAndLeftAlone(t *testing.T) {
	for _, c := range [][3]string{
		{`"seed": 7`, `"seed": 8`, "other settings (seed 8,"},
		{`"threads": 1`, `"threads": 2`, "other settings"},
		{`"builtin"`, `"highs"`, "other settings"},
		{`"memory_limit": 0`, `"memory_limit": 1000`, "other settings"},
		{`"version": 1`, `"version": 3`, "has version 3"},
		{`freqcut reproduce`, `freqcut solve`, "not a whole checkpoint"},
		{`]`, ``, "not a whole checkpoint"},
		{`426,`, `"426",`, "damaged"},
		{`"done"`, `"finished"`, `damaged at "2.3 P1"`},
		{`[{"lower_bound": 426`, `[{}, {"lower_bound": 426`, `damaged at "2.3 P1"`},
		{`"data": {}`, `"data": null`, "damaged"},
	} {
		settings := fromSample(t, c[0], c[1])
		before, err := os.ReadFile(settings.Checkpoint)
		require.NoError(t, err)
		_, err = Reproduce(t.Context(), settings, "2.3")
		require.ErrorAs(t, err, new(*input.Error), c[1])
		require.ErrorContains(t, err, c[2])
		after, err := os.ReadFile(settings.Checkpoint)
		require.NoError(t, err)
		require.Equal(t, before, after)
	}
}

func TestACheckpointOfOtherDataIsRefused(t *testing.T) {
	c := &checkpoint{Data: map[string]string{}}
	require.NoError(t, c.admit("scen06", "a"))
	require.NoError(t, c.admit("scen06", "a"))
	require.ErrorContains(t, c.admit("scen06", "b"), "scen06 has changed")
}
