package benchmarks

import (
	"encoding/csv"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func written(t *testing.T, r *Reproduction, format string) string {
	t.Helper()
	var b strings.Builder
	require.NoError(t, r.Write(&b, format))
	return b.String()
}

func sample() *Reproduction {
	tb := table{
		name: "9.9", title: "A sample", variant: "cuts", notes: []string{"100% of |V|."},
		columns:     []column{both("lp", "v_LP", lowerBound), both("nodes", "nodes", plain), ours("seconds", "seconds", seconds)},
		experiments: []experiment{row(subject{name: "c8_1", upper: 1e9}, "all", solveToOptimality, 1234567.5, unreadable)},
	}
	results := map[string]result{"9.9 c8_1, all": {Status: done, Rows: []figures{{"lp": 999.125, "seconds": 2, "unlisted": 1}}}}
	l := &lab{Settings: Settings{Threads: 1}, checkpoint: &checkpoint{Results: results}}
	l.Engine.Name = "builtin"
	return l.compare([]table{tb}, nil)
}

func TestText(t *testing.T) {
	require.Equal(t, `Table 9.9: A sample

instance   cuts                v_LP         nodes   seconds   status
                       thesis  ours   thesis ours      ours
c8_1       all    1,234,567.5 999.1             -      2.00   done

- 100% of |V|.
- A blank thesis figure could not be read with confidence.
- Ours: seed 0, threads 1, LP engine builtin.
`, written(t, sample(), "text"))
}

func TestMarkdown(t *testing.T) {
	require.Contains(t, written(t, sample(), "markdown"), `### Table 9.9: A sample

| instance | cuts | v\_LP, thesis | v\_LP, ours | nodes, thesis | nodes, ours | seconds, ours | status |
| --- | --- | --: | --: | --: | --: | --: | --- |
| c8\_1 | all | 1,234,567.5 | 999.1 |  | - | 2.00 | done |

- 100% of \|V\|.
`)
}

func TestLaTeX(t *testing.T) {
	require.Contains(t, written(t, sample(), "latex"), `\begin{longtable}{llrrrrrl}
\caption*{Table 9.9: A sample} \\
\toprule
instance & cuts & \multicolumn{2}{c}{$v_{LP}$} & \multicolumn{2}{c}{nodes} & \multicolumn{1}{c}{seconds} & status \\
 &  & thesis & ours & thesis & ours & ours &  \\
\midrule
\endhead
c8\_1 & all & 1,234,567.5 & 999.1 &  & - & 2.00 & done \\
\bottomrule
\end{longtable}
{\small\noindent 100\% of $|V|$.\par}
`)
}

func TestLaTeXOfEverythingIsASCII(t *testing.T) {
	l := &lab{checkpoint: &checkpoint{}}
	r := l.compare(catalogue(), []Theorem{{Claim: "γ = k − 1, z ≥ 0", Holds: true}})
	require.NotRegexp(t, `[^\x00-\x7f]`, written(t, r, "latex"))
}

func TestCSVHasUnroundedFigures(t *testing.T) {
	records, err := csv.NewReader(strings.NewReader(written(t, sample(), "csv"))).ReadAll()
	require.NoError(t, err)
	require.Equal(t, [][]string{
		{"table", "instance", "variant", "quantity", "thesis", "ours", "status", "remark"},
		{"9.9", "c8_1", "all", "lp", "1234567.5", "999.125", "done", ""},
		{"9.9", "c8_1", "all", "nodes", "", "", "done", "the thesis figure is unreadable"},
		{"9.9", "c8_1", "all", "seconds", "", "2", "done", ""},
		{"9.9", "", "", "note", "", "", "", "100% of |V|."},
	}, records[:5])
}

func TestJSON(t *testing.T) {
	text, err := json.Marshal(sample())
	require.NoError(t, err)
	require.JSONEq(t, `{"version": 1, "seed": 0, "threads": 1, "lp": "builtin", "flags": [], "tables": [{
		"table": "9.9", "title": "A sample", "seconds": 0,
		"rows": [{"instance": "c8_1", "variant": "all", "status": "done",
			"thesis": {"lp": 1234567.5}, "unreadable": ["nodes"], "ours": {"lp": 999.125, "seconds": 2}}],
		"notes": ["100% of |V|.", "A blank thesis figure could not be read with confidence."]}]}`, string(text))
}
