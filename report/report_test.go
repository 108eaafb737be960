package report

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/generate"
	"github.com/freqcut/freqcut/solve"
)

// parse requires well-formed markup that can neither run nor load anything, and returns its text.
func parse(t *testing.T, markup string) string {
	t.Helper()
	elements := strings.Fields("html head meta title style body header main section h1 h2 p dl div dt dd table tr th td svg rect circle path text")
	attributes := strings.Fields("lang charset name content http-equiv id class xmlns viewBox width height role aria-label font-family font-size " +
		"x y cx cy r d fill fill-opacity stroke stroke-width stroke-dasharray text-anchor pointer-events")
	var text strings.Builder
	for decoder := xml.NewDecoder(strings.NewReader(markup)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text.String()
		}
		require.NoError(t, err)
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			require.Contains(t, elements, token.Name.Local)
			for _, a := range token.Attr {
				require.Contains(t, attributes, a.Name.Local)
				require.False(t, strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf"), a)
			}
		}
	}
}

func pageOf(t *testing.T, r *solve.Result) string {
	var page strings.Builder
	require.NoError(t, OfSolve(t.Context(), r, nil).WriteHTML(&page))
	return page.String()
}

func solved(t *testing.T, in *model.Instance, settings solve.Settings) *solve.Result {
	settings.Threads = 1
	r, err := solve.Solve(t.Context(), in, settings)
	require.NoError(t, err)
	return r
}

// triangle has three transmitters on two channels, so that the best plan violates one constraint.
func triangle(name string) *model.Instance {
	n := &model.Network{}
	for i := range 3 {
		n.Transmitters = append(n.Transmitters, model.Transmitter{ID: fmt.Sprint(name, i), Demand: 1, Channels: []int{1, 2}})
		n.Constraints = append(n.Constraints, model.Constraint{From: i, To: (i + 1) % 3, Rule: model.Apart(1, model.Cost(5+i))})
	}
	return &model.Instance{Name: name, Network: n}
}

func TestNamesStayText(t *testing.T) {
	for name, shown := range map[string]string{
		`</title></svg><script>alert(1)</script>`: "",
		`"'><img src=x onerror=alert(1)>&lt;%s`:   "",
		`]]><!--</style>`:                         "",
		"a\x00\x1b\xff\uffff\u202eb":              "a\ufffd\ufffd\ufffd\ufffd\ufffdb",
	} {
		if shown == "" {
			shown = name
		}
		r := solved(t, triangle(name), solve.Settings{})
		r.Stats.Families, r.Caveats = []solve.FamilyStats{{Name: name, Gain: 1}}, []string{name}
		require.Contains(t, parse(t, pageOf(t, r)), shown)

		dir := t.TempDir()
		require.NoError(t, OfSolve(t.Context(), r, nil).WritePlots(dir))
		for file, named := range map[string]bool{"progress": false, "spectrum": false, "families": true, "graph": true, "tree": true} {
			markup, err := os.ReadFile(filepath.Join(dir, file+".svg"))
			require.NoError(t, err)
			require.Equal(t, named, strings.Contains(parse(t, string(markup)), shown), file)
		}
	}
}

func TestThePageTellsTheSolve(t *testing.T) {
	page := pageOf(t, solved(t, triangle("t"), solve.Settings{Method: solve.BranchCut, NoPresolve: true}))
	for _, want := range []string{"3 transmitters and 3 edges", "1 violation,", "2 channels, from 1 to 2", "1 bag, width 2", "100.0%"} {
		require.Contains(t, parse(t, page), want)
	}
	require.Regexp(t, `stroke="`+svg.Red+`"[^>]*><title>t0 on \d and t1 on \d are 0 apart: penalty 5<`, page)
	require.Equal(t, 1, strings.Count(page, ": penalty"))
}

func TestSectionsThatDoNotApplySayWhy(t *testing.T) {
	dir := t.TempDir()
	in := triangle("t")
	require.NoError(t, OfSolve(t.Context(), solved(t, in, solve.Settings{}), nil).WritePlots(dir))
	require.FileExists(t, filepath.Join(dir, "spectrum.svg"))

	in.Objective = model.Order
	r := solved(t, in, solve.Settings{})
	r.Stats.Families = nil
	for _, want := range []string{"there is no plan, so there is nothing to plot", "separated no cuts", "nothing is marked", "no plan to show"} {
		require.Contains(t, pageOf(t, r), want)
	}
	require.NoError(t, OfSolve(t.Context(), r, nil).WritePlots(dir))
	require.NoFileExists(t, filepath.Join(dir, "spectrum.svg"))
}

func TestRandomInstancesGiveValidPages(t *testing.T) {
	parse(t, pageOf(t, solved(t, &model.Instance{Network: &model.Network{}}, solve.Settings{})))
	for seed := range uint64(40) {
		in := model.NewInstance("", testkit.RandomProblem(testkit.Rand(seed), 6, 3))
		in.Units = model.Units{Decimals: int(seed % 3), Offset: -5, Maximize: seed%2 == 0}
		require.Contains(t, parse(t, pageOf(t, solved(t, in, solve.Settings{}))), "no spectrum")
		parse(t, pageOf(t, solved(t, testkit.RandomNetwork(testkit.Rand(seed), 4, 5, 2), solve.Settings{})))
	}
}

func TestALargeInstanceGivesASmallPage(t *testing.T) {
	in, err := generate.Links(generate.LinkSettings{Links: 10_000})
	require.NoError(t, err)
	r := &solve.Result{Instance: in, Status: solve.Feasible, Cost: 1}
	for i := range in.Len() {
		r.Plan = append(r.Plan, []int{i})
	}
	page := pageOf(t, r)
	require.Less(t, len(page), 400_000)
	for _, want := range []string{"A part: the 400 of 10000 transmitters", "The instance is large", "adds up 36 neighbouring channels"} {
		require.Contains(t, page, want)
	}
}

func TestLayoutFindsTheShapeOfARing(t *testing.T) {
	const n = 24
	var edges [][2]int
	for v := range n {
		edges = append(edges, [2]int{v, (v + 1) % n})
	}
	at := layOut(n, edges)
	apart := func(v, w int) float64 { return math.Hypot(at[v].X-at[w%n].X, at[v].Y-at[w%n].Y) }
	for v := range n {
		require.InDelta(t, 1, apart(v, v+1), 0.3)
		require.Greater(t, apart(v, v+n/2), 7.0)
	}
}
