package benchmarks

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/model/generate"
	"github.com/freqcut/freqcut/solve"
)

func builtin(t *testing.T) lp.Engine {
	t.Helper()
	engine, err := solve.FindEngine("builtin")
	require.NoError(t, err)
	return engine
}

func within(t *testing.T, limit time.Duration) context.Context {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	t.Cleanup(cancel)
	return ctx
}

// rowsOf returns the rows of all named tables, which must raise no flag.
func rowsOf(ctx context.Context, t *testing.T, settings Settings, names ...string) (rows []comparedRow) {
	t.Helper()
	r, err := Reproduce(ctx, settings, names...)
	require.NoError(t, err)
	require.Empty(t, r.Flags())
	for _, table := range r.content.Tables {
		rows = append(rows, table.Rows...)
	}
	return rows
}

// oneTable returns a lab and a table of one experiment for each function, on tiny instances with optimum in [10, 20].
func oneTable(t *testing.T, runs ...func(context.Context, *trial) error) (*lab, []table) {
	t.Helper()
	tables := []table{{name: "0.1", columns: surveyColumns()[2:]}}
	for i, run := range runs {
		s := subject{name: string(rune('A' + i)), lower: 10, upper: 20}
		s.derive = func(context.Context, *lab, *model.Instance) (*model.Instance, error) {
			return generate.Links(generate.LinkSettings{Links: 8})
		}
		tables[0].experiments = append(tables[0].experiments, row(s, "", run, 10, 20))
	}
	l, err := newLab(Settings{Engine: builtin(t)}, tables)
	require.NoError(t, err)
	return l, tables
}

func TestEveryPublishedRowFitsItsTable(t *testing.T) {
	keys := map[string]bool{}
	for _, table := range catalogue() {
		shared := slices.DeleteFunc(slices.Clone(table.columns), func(c column) bool { return c.oursOnly })
		require.Equal(t, shared, table.columns[:len(shared)], table.name)
		for _, e := range table.experiments {
			key := task{table.name, e}.key()
			require.False(t, keys[key], key)
			keys[key] = true
			require.Positive(t, e.subject.upper, key)
			for _, row := range e.rows {
				require.Len(t, row.figures, len(shared), key)
				for i, figure := range row.figures {
					require.False(t, shared[i].isBound() && figure > e.subject.upper, key)
					require.False(t, shared[i].isPlan() && figure >= 0 && figure < e.subject.lower && e.subject.derive == nil, key)
				}
			}
		}
	}
}

// The gap is a checksum on three figures of the scan.
func TestPublishedGapsFollowFromPublishedBounds(t *testing.T) {
	for _, e := range familiesOfCuts().experiments {
		f := e.rows[0].figures
		if e.subject.name == "celar6c" && f[3] < 100 {
			f[2] = 30133 // As the table's note says.
		}
		require.InDelta(t, f[3], 100*(f[1]-f[0])/(f[2]-f[0]), 0.006, e.label())
	}
}

func TestPublishedPlansAreTheReferenceValues(t *testing.T) {
	for _, task := range tasksOf([]table{minimumOrder(), minimumSpan(), finalBounds()}) {
		s := task.subject
		require.InDelta(t, testkit.Expected(t, "calma/"+s.folder, string(s.objective)), s.upper, 0, s.name)
	}
}

func TestFormulationSizesAreThePublishedOnes(t *testing.T) {
	rows := rowsOf(within(t, time.Hour), t, Settings{Data: testkit.Data(t, "")}, "6.1")
	require.Len(t, rows, 5)
	for _, row := range rows {
		if row.Instance == "GRAPH 11" {
			row.Thesis["interval_binary"] = 12820 + 3*(3757-340) + 2*340
		}
		require.Equal(t, done, row.Status)
		require.Equal(t, row.Thesis, row.Ours, row.Instance)
	}
}

func TestSizesBeforePreprocessingAreThePublishedOnes(t *testing.T) {
	tables := []table{preprocessing()}
	l, err := newLab(Settings{Data: testkit.Data(t, "")}, tables)
	require.NoError(t, err)
	errata := map[string][]float64{"CELAR 06": {100, 350, 40.1}, "GRAPH 12": {340, 1256, 37.6}}
	for _, e := range tables[0].experiments {
		want, found := errata[e.subject.name]
		if !found {
			want = e.rows[0].figures[:3]
		}
		r := l.attempt(t.Context(), task{"4.2", e}, 0)
		require.Equal(t, outOfTime, r.Status)
		ours := r.Rows[0]
		require.Equal(t, want, []float64{ours["vertices"], ours["edges"], math.Round(10*ours["values"]) / 10}, e.label())
	}
}

func TestThreeMethodsAgreeOnASubset(t *testing.T) {
	rows := rowsOf(within(t, time.Hour), t, Settings{Data: testkit.Data(t, ""), Instances: []string{"celar6a"}, Seed: 5}, "3.2", "3.3", "4.4")
	require.Len(t, rows, 8)
	for _, row := range rows {
		require.Equal(t, done, row.Status)
		require.GreaterOrEqual(t, row.Ours["optimum"], 3389.0)
		require.InDelta(t, rows[0].Ours["optimum"], row.Ours["optimum"], 0, row.Variant)
	}
}

func TestRowsThatReachTheMemoryLimitSaySo(t *testing.T) {
	settings := Settings{Data: testkit.Data(t, ""), Instances: []string{"CELAR 06"}, MemoryLimit: 20_000}
	rows := rowsOf(within(t, time.Hour), t, settings, "4.5", "4.6")
	require.Len(t, rows, 3)
	for _, row := range rows {
		require.Equal(t, outOfMemory, row.Status)
		require.NotContains(t, row.Ours, "optimum")
		require.Less(t, row.Ours["lower_bound"], row.Ours["upper_bound"])
	}
}

func TestRecipesFollowTheSeed(t *testing.T) {
	data := testkit.Data(t, "")
	for s, size := range map[*subject][3]int{
		new(crossoverOfCelar8(1)): {458, 1655, 2}, new(cliqueOfCelar6()): {4, 6, 44},
	} {
		from, err := s.read(data)
		require.NoError(t, err)
		text := func(seed uint64) string {
			in, err := s.derive(t.Context(), &lab{Settings: Settings{Seed: seed}}, from)
			require.NoError(t, err)
			encoding, err := in.PCSP()
			require.NoError(t, err)
			p, largest := encoding.Problem, 0
			for v := range p.Len() {
				largest = max(largest, p.Size(v))
			}
			require.Equal(t, size, [3]int{p.Len(), len(p.Edges()), largest}, s.name)
			var b strings.Builder
			require.NoError(t, format.WriteWCSP(&b, s.name, p, model.Forbidden))
			return b.String()
		}
		first := text(1)
		require.True(t, first == text(1) && first != text(2), s.name)
	}
}

// Every kind of experiment runs to its end on a network so small that Solve gives the optimum to compare with.
func TestExperimentsBracketTheOptimum(t *testing.T) {
	in, err := generate.Links(generate.LinkSettings{Links: 24, Frequencies: 8, SiteSize: 5, Seed: 2})
	require.NoError(t, err)
	solved, err := solve.Solve(t.Context(), in, solve.Settings{Method: solve.Search, Threads: 1})
	require.NoError(t, err)
	optimum := float64(solved.Cost)
	require.Positive(t, optimum)
	data := t.TempDir()
	require.NoError(t, format.WriteFile(filepath.Join(data, "tiny"), in, "calma"))
	for _, tb := range catalogue()[3:] {
		for _, e := range tb.experiments[:min(3, len(tb.experiments))] {
			e.subject = subject{name: "tiny", folder: "tiny", objective: model.Interference, lower: optimum, upper: optimum}
			tb.experiments = []experiment{e}
			l, err := newLab(Settings{Data: data, Engine: builtin(t)}, []table{tb})
			require.NoError(t, err)
			require.NoError(t, l.runAll(within(t, time.Hour), []table{tb}))
			r := l.compare([]table{tb}, nil)
			require.Empty(t, r.Flags())
			for _, row := range r.content.Tables[0].Rows {
				require.Equal(t, done, row.Status, "%s %s", tb.name, row.Variant)
				require.NotEmpty(t, row.Ours)
			}
			if len(e.rows) > 1 {
				break
			}
		}
	}
}

func TestContradictionsAreFlagged(t *testing.T) {
	claim := func(lower, upper float64) func(context.Context, *trial) error {
		return func(_ context.Context, t *trial) error {
			t.Rows[0] = figures{"lower_bound": lower, "upper_bound": upper}
			return nil
		}
	}
	wrongCost := func(_ context.Context, t *trial) error {
		plan := make(model.Plan, t.instance.Len())
		return t.checkPlan(plan, 0)
	}
	l, tables := oneTable(t, claim(20, 20), claim(10, 10), claim(21, 30), claim(0, 9), claim(15, 14), wrongCost)
	require.NoError(t, l.runAll(t.Context(), tables))
	r := l.compare(tables, []Theorem{{Claim: "Lemma", Case: "K3", Expected: "1", Computed: "2"}})
	require.Equal(t, []string{
		"Table 0.1, C: lower bound 21 is above the published plan of 20",
		"Table 0.1, D: upper bound 9 is below the published bound of 10",
		"Table 0.1, E: lower bound 15 is above our own plan of 14",
		"Table 0.1, F: a plan breaks a hard rule",
		"Lemma, on K3: expected 1, computed 2",
	}, r.Flags())
	for _, format := range Formats() {
		require.Contains(t, written(t, r, format), "above the published plan of 20")
	}
}

func TestAPlanMustCostWhatItsSolverSays(t *testing.T) {
	in, err := generate.Links(generate.LinkSettings{Links: 8})
	require.NoError(t, err)
	solved, err := solve.Solve(t.Context(), in, solve.Settings{Threads: 1})
	require.NoError(t, err)
	checker := &trial{instance: in}
	require.NoError(t, checker.checkPlan(solved.Plan, solved.Cost))
	require.ErrorContains(t, checker.checkPlan(solved.Plan, solved.Cost+1), "was said to cost")
}

func TestTimeThatQuickRowsSaveGoesToASlowOne(t *testing.T) {
	var shares []time.Duration
	needs := func(ctx context.Context, t *trial) error {
		shares = append(shares, timeLeft(ctx).Round(time.Hour))
		t.finished(timeLeft(ctx) > 5*time.Hour)
		return nil
	}
	quick := func(context.Context, *trial) error { return nil }
	hopeless := func(context.Context, *trial) error { return context.DeadlineExceeded }
	broken := func(context.Context, *trial) error { return errors.New("broken") }
	l, tables := oneTable(t, needs, hopeless, quick, broken)
	require.NoError(t, l.runAll(within(t, 12*time.Hour), tables))
	require.Equal(t, []time.Duration{3 * time.Hour, 12 * time.Hour}, shares)
	var statuses []status
	for _, row := range l.compare(tables, nil).content.Tables[0].Rows {
		statuses = append(statuses, row.Status)
	}
	require.Equal(t, []status{done, outOfTime, done, failed}, statuses)
}

func TestAnInterruptedRunMarksItsRows(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	stop := func(ctx context.Context, t *trial) error {
		t.set("lower_bound", 7)
		interrupt()
		return ctx.Err()
	}
	l, tables := oneTable(t, stop, stop)
	require.NoError(t, l.runAll(ctx, tables))
	rows := l.compare(tables, nil).content.Tables[0].Rows
	require.Equal(t, []status{interrupted, notRun}, []status{rows[0].Status, rows[1].Status})
	require.Equal(t, figures{"lower_bound": 7}, rows[0].Ours)
}

func TestBadRequestsAreRefused(t *testing.T) {
	empty := t.TempDir()
	partial := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(partial, "scen06"), 0o755))
	for want, c := range map[string]struct {
		settings Settings
		table    string
	}{
		`unknown table "2.2".*2\.1, 2\.3`:        {Settings{}, "2.2"},
		`an instance "P10"`:                      {Settings{Instances: []string{"p1", "P10"}}, "2.3"},
		`must not be negative`:                   {Settings{Threads: -1}, "2.3"},
		`FREQCUT_DATA.*docs/reference/data\.md`:  {Settings{}, "6.1"},
		`calma.scen06.*docs/reference/data\.md`:  {Settings{Data: empty}, "6.1"},
		`scen06.*\.txt.*docs/reference/data\.md`: {Settings{Data: partial}, "6.1"},
	} {
		_, err := Reproduce(t.Context(), c.settings, c.table)
		require.ErrorAs(t, err, new(*input.Error), want)
		require.Regexp(t, want, err.Error())
	}
}
