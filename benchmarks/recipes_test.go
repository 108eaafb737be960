package benchmarks

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/solve"
)

func TestFurtherFamiliesCloseWhatTrianglesLeave(t *testing.T) {
	settings := Settings{Data: testkit.Data(t, ""), Engine: builtin(t), Instances: []string{"celar6b"}}
	rows := rowsOf(within(t, time.Hour), t, settings, "3.3")
	lp, optimum := 28716.0, 50930.0 // by other solvers
	for _, row := range rows {
		require.Equal(t, done, row.Status)
		require.InDelta(t, lp, row.Ours["lp"], 0.01)
		require.InDelta(t, optimum, row.Ours["optimum"], 0)
		require.InDelta(t, 100*(row.Ours["root_bound"]-lp)/(optimum-lp), row.Ours["gap_closed"], 1e-3)
	}
	three, four, all := rows[0].Ours["root_bound"], rows[1].Ours["root_bound"], rows[2].Ours["root_bound"]
	require.Less(t, three, optimum-1)
	require.GreaterOrEqual(t, four, three-0.01)
	require.Greater(t, all, four+1)
}

func copyOf(t *testing.T, sample string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", sample))
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), sample)
	require.NoError(t, os.WriteFile(path, text, 0o644))
	return path
}

func TestRowsOfTheFirstRecipeAreKeptApart(t *testing.T) {
	settings := Settings{
		Data: testkit.Data(t, ""), Engine: builtin(t), Instances: []string{"celar6a"}, Checkpoint: copyOf(t, "checkpoint-v1-subsets.json"),
	}
	before, err := openCheckpoint(Settings{Engine: builtin(t), Threads: 1, Checkpoint: settings.Checkpoint})
	require.NoError(t, err)
	rows := rowsOf(within(t, 0), t, settings, "3.3")
	require.Len(t, rows, 6)
	for i, row := range rows[:3] {
		require.Equal(t, []string{"celar6a", "celar6a (earlier recipe)"}, []string{row.Instance, rows[3+i].Instance})
		require.Equal(t, []status{notRun, done}, []status{row.Status, rows[3+i].Status})
		require.Empty(t, row.Ours)
		require.Subset(t, before.Results["3.3 celar6a, "+row.Variant].Rows[0], rows[3+i].Ours)
		require.InDelta(t, 51206, rows[3+i].Ours["optimum"], 0)
	}

	rows = rowsOf(within(t, time.Hour), t, settings, "3.3")
	require.Len(t, rows, 3)
	for _, row := range rows {
		require.InDelta(t, 60800, row.Ours["optimum"], 0)
	}
	after, err := openCheckpoint(Settings{Engine: builtin(t), Threads: 1, Checkpoint: settings.Checkpoint})
	require.NoError(t, err)
	require.Equal(t, checkpointVersion, after.Version)
	for key, r := range before.Results {
		require.Equal(t, r, after.Results[key])
	}
}

func TestVersion2TellsWhenThePublishedBoundWasPassed(t *testing.T) {
	settings := Settings{Data: testkit.Data(t, ""), Engine: builtin(t), Instances: []string{"scen08"}, Checkpoint: copyOf(t, "checkpoint-v2.json")}
	r, err := Reproduce(within(t, 0), settings, "4.7")
	require.NoError(t, err)
	rows := r.content.Tables[0].Rows
	require.InDelta(t, 4, rows[0].Ours["seconds_to_thesis"], 0)
	require.NotContains(t, rows[1].Ours, "seconds_to_thesis")
	require.Contains(t, written(t, r, "text"), "out of time at 30 s")
}

func TestARowLimitGivesEachRowOneRun(t *testing.T) {
	var shares []time.Duration
	endless := func(ctx context.Context, t *trial) error {
		shares = append(shares, timeLeft(ctx).Round(time.Hour))
		t.finished(false)
		return nil
	}
	for _, ctx := range []context.Context{t.Context(), within(t, 100*time.Hour)} {
		l, tables := oneTable(t, endless, endless)
		l.RowLimit, shares = 2*time.Hour, nil
		require.NoError(t, l.runAll(ctx, tables))
		require.Equal(t, []time.Duration{2 * time.Hour, 2 * time.Hour}, shares)
	}
}

func readTrace(t *testing.T, path string) (rounds []solve.Round) {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	for round, err := range solve.ReadTrace(strings.NewReader(string(text)), path) {
		require.NoError(t, err)
		rounds = append(rounds, round)
	}
	return rounds
}

func TestWrittenInstancesAndTracesAreThoseOfTheRows(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new")
	settings := Settings{Data: testkit.Data(t, ""), Engine: builtin(t), Instances: []string{"celar6a"}, InstanceFolder: folder, TraceFolder: folder}
	row := rowsOf(within(t, time.Hour), t, settings, "3.2")[0].Ours
	rounds := readTrace(t, filepath.Join(folder, "3.2-celar6a-exact.jsonl"))
	require.InDelta(t, row["lp"], rounds[0].Bound, 0.01)
	require.InDelta(t, row["root_bound"], rounds[len(rounds)-1].Bound, 0.01)
	require.Equal(t, "triangle", rounds[0].Cuts[0].Family)

	in, err := format.ReadFile(filepath.Join(folder, "celar6a.wcsp"), format.Settings{})
	require.NoError(t, err)
	solved, err := solve.Solve(t.Context(), in, solve.Settings{Threads: 1})
	require.NoError(t, err)
	require.InDelta(t, row["optimum"], float64(solved.Cost), 0)

	// A trace of the file itself has the same names.
	var names []string
	_, err = solve.Bound(t.Context(), in, solve.Cuts, solve.Settings{Threads: 1, Engine: builtin(t), NoPresolve: true, Rounds: 1, Trace: func(r solve.Round) {
		if names == nil {
			names = slices.Sorted(maps.Keys(r.Point))
		}
	}})
	require.NoError(t, err)
	require.Equal(t, names, slices.Sorted(maps.Keys(rounds[0].Point)))
}

func TestInstancesAreWrittenWithoutTime(t *testing.T) {
	folder := t.TempDir()
	rowsOf(within(t, 0), t, Settings{Data: testkit.Data(t, ""), Instances: []string{"P1", "C6_v4"}, InstanceFolder: folder}, "2.3", "3.4")
	for name, entries := range map[string]int{"P1.json": 21, "C6_v4.wcsp": 4} {
		in, err := format.ReadFile(filepath.Join(folder, name), format.Settings{})
		require.NoError(t, err)
		require.Equal(t, entries, in.Len())
	}
}
