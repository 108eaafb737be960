package format

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func testdata(tb testing.TB, name string) string {
	tb.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(tb, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func valley(tb testing.TB) *model.Instance {
	tb.Helper()
	in, err := ReadFile("testdata/network-v1.json", Settings{})
	require.NoError(tb, err)
	return in
}

func rewrite(t *testing.T, in *model.Instance, name string) *model.Instance {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, WriteFile(path, in, ""))
	again, err := ReadFile(path, Settings{})
	require.NoError(t, err)
	return again
}

func assertSameProblem(t *testing.T, want, got *model.Problem) {
	t.Helper()
	require.Equal(t, want.Len(), got.Len())
	require.Len(t, got.Edges(), len(want.Edges()))
	for v := range want.Len() {
		require.Equal(t, want.Unary(v), got.Unary(v))
	}
	for i, e := range want.Edges() {
		require.Equal(t, e.Penalty.Row(0, nil), got.Edges()[i].Penalty.Row(0, nil))
	}
}

func TestVersion1FilesOpen(t *testing.T) {
	for _, extension := range []string{".json", ".csv"} {
		in := readText(t, "", testdata(t, "network-v1"+extension))
		assert.Equal(t, valley(t), in)
		assert.Equal(t, model.Transmitter{
			ID: "Zürich", Demand: 2, MinDemand: 1, Traffic: 1.5, Channels: []int{1, 2, 3, 4, 5, 6}, Penalties: []model.Cost{0, 0, 0, 0, 25, 25},
		}, in.Network.Transmitters[0])
		plan, err := ReadPlanFile("testdata/plan-v1"+extension, in)
		require.NoError(t, err)
		assert.Equal(t, model.Plan{{1, 6}, {2}, {4}, {3}}, plan)
		assert.True(t, in.Score(plan).Feasible)
		assert.Equal(t, "12.75", in.Units.Format(in.Score(plan).Cost))
	}
}

func TestCSVAsSpreadsheetsSaveIt(t *testing.T) {
	csv := testdata(t, "network-v1.csv")
	european := strings.NewReplacer(",", ";", "1.5", "1,5", "0.25", "0,25", "2.5", "2,5").Replace(csv)
	for _, text := range []string{
		european,
		"sep=;\nPlan of the valley;;\n;;\n" + european,
		strings.ReplaceAll(csv, ",", "\t"),
		strings.ReplaceAll(csv, "\n", ",,\r\n\r\n"),
		strings.NewReplacer("\nfrom,to,", "\nConstraints\n FROM , To,", "min_demand", "Min. Demand", "hard", "HARD", "A,Hill B", "a,hill b").Replace(csv),
	} {
		assert.Equal(t, valley(t), readText(t, "", text), text)
	}
	tables := strings.Split(csv, "\n\n")
	in, err := ReadFile(writeFolder(t, map[string]string{"s.csv": tables[0], "t.csv": tables[1], "p.CSV": tables[2], "c.csv": tables[3]}), Settings{})
	require.NoError(t, err)
	assert.Equal(t, valley(t), in)
}

func TestExtraColumnsOfTransmittersAreIgnoredWithANote(t *testing.T) {
	in := readText(t, "", "id,height,channels,owner\nA,30,1..3,us\n")
	assert.Equal(t, []model.Transmitter{{ID: "A", Demand: 1, Channels: []int{1, 2, 3}}}, in.Network.Transmitters)
	assert.Contains(t, in.Notes, `text:1: the column "height" is ignored`)
}

func TestNetworksSurviveWriting(t *testing.T) {
	for _, name := range []string{"n.json", "n.csv", "n.csv.xz"} {
		assert.Equal(t, valley(t).Network.Transmitters, rewrite(t, valley(t), name).Network.Transmitters)
	}
	for seed := range uint64(200) {
		in := testkit.RandomNetwork(testkit.Rand(seed), 3, 4, 2)
		if in.Len() == 0 {
			continue
		}
		var text strings.Builder
		require.NoError(t, Write(&text, in, []string{"json", "csv"}[seed%2]))
		again := readText(t, "", text.String())
		for plan := range testkit.Plans(in.Network, false) {
			want, got := in.Score(plan), again.Score(plan)
			require.Equal(t, want.Feasible, got.Feasible, text.String())
			require.True(t, !want.Feasible || in.Units.Format(want.Cost) == again.Units.Format(got.Cost), text.String())
		}
	}
}

func TestWritersRefuseWhatTheyCannotHold(t *testing.T) {
	folder := t.TempDir()
	assert.ErrorContains(t, WriteFile(filepath.Join(folder, "calma"), valley(t), ""), "cannot hold")
	assert.ErrorContains(t, WriteFile(filepath.Join(folder, "n.json"), readText(t, "", sampleWCSP), ""), "use wcsp")
	assert.ErrorContains(t, WriteFile(filepath.Join(folder, "n.xls"), valley(t), ""), `"xls"`)
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Empty(t, entries)
}
