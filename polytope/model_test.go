package polytope

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
)

func stableSets(n int) *lp.Model {
	m := lp.NewModel("cycle")
	var all lp.Expr
	for v := range n {
		all.Add(1, m.Binary(fmt.Sprint("x", v+1)))
	}
	for v := range n {
		m.Add(lp.Sum(lp.Var(v), lp.Var((v+1)%n)).AtMost(1).Named(fmt.Sprint("edge", v+1)))
	}
	m.Maximize(all)
	return m
}

// tours has an x for each edge, and arcs that are kept from closing a subtour by an order or by a flow.
func tours(n int, flow bool) *lp.Model {
	m := lp.NewModel("tours")
	out, in, net, order := make([]lp.Expr, n), make([]lp.Expr, n), make([]lp.Expr, n), make([]lp.Var, n)
	for v := range n {
		order[v] = m.Continuous(fmt.Sprint("u", v), math.Inf(-1), math.Inf(1))
	}
	arc := func(u, v int) lp.Var {
		a := m.Binary(fmt.Sprintf("a(%d,%d)", u, v))
		out[u].Add(1, a)
		in[v].Add(1, a)
		if flow {
			f := m.Continuous(fmt.Sprintf("f(%d,%d)", u, v), 0, math.Inf(1))
			net[v].Add(1, f)
			net[u].Add(-1, f)
			m.Add(f.Minus(a.Times(float64(n - 1))).AtMost(0))
		} else if u > 0 && v > 0 {
			m.Add(order[u].Minus(order[v]).Plus(a.Times(float64(n))).AtMost(float64(n - 1)))
		}
		return a
	}
	for u := range n {
		for v := u + 1; v < n; v++ {
			m.Add(m.Binary(fmt.Sprintf("x(%d,%d)", u, v)).Minus(lp.Sum(arc(u, v), arc(v, u))).Equals(0))
		}
	}
	for v := range n {
		if m.Add(out[v].Equals(1), in[v].Equals(1)); flow && v > 0 {
			m.Add(net[v].Equals(1))
		}
	}
	return m
}

func hullOf(tb testing.TB, m *lp.Model, variables ...string) *Hull {
	tb.Helper()
	h, err := ModelHull(tb.Context(), m, ModelSettings{Variables: variables})
	require.NoError(tb, err)
	return h
}

func systemOf(tb testing.TB, h *Hull, settings Settings) *System {
	tb.Helper()
	s, err := h.Facets(tb.Context(), settings)
	require.NoError(tb, err)
	return s
}

func hullOfText(tb testing.TB, text string, variables ...string) (*Hull, error) {
	return ReadModelFile(tb.Context(), saved(tb, text), ModelSettings{Variables: variables})
}

func pointsOf(h *Hull) (points []string) {
	for i := range h.Len() {
		points = append(points, h.portaPoint(i))
	}
	slices.Sort(points)
	return points
}

func standings(s *System) (lines []string) {
	for _, c := range s.Classes() {
		lines = append(lines, fmt.Sprint(c.Size, " ", c.Standing()))
	}
	return lines
}

func TestStableSetsOfC15(t *testing.T) {
	s := systemOf(t, hullOf(t, stableSets(15)), Settings{})
	require.Equal(t, []int{1364, 15, 31}, []int{s.Hull().Len(), s.Dimension, s.Facets})
	require.Equal(t, []string{"15 all in the model, such as the lower bound of x1", "15 all in the model, such as edge1", "1 missing from the model"}, standings(s))
	terms, bound, _ := s.Classes()[2].Inequality.Terms()
	require.Len(t, terms, 15)
	require.Equal(t, big.NewInt(7), bound)
}

func TestToursOfSevenCities(t *testing.T) {
	for _, flow := range []bool{false, true} {
		s := systemOf(t, hullOf(t, tours(7, flow), "x*"), Settings{})
		var sizes, rows []int
		for _, c := range s.Classes() {
			sizes, rows = append(sizes, c.Size), append(rows, len(c.Rows))
		}
		require.Equal(t, []int{360, 14, 3437, 7}, []int{s.Hull().Len(), s.Dimension, s.Facets, len(s.Equations())})
		require.Equal(t, []int{21, 21, 35, 1260, 840, 1260}, sizes)
		require.Equal(t, []int{21, 21, 0, 0, 0, 0}, rows)
		require.False(t, s.Partial)
	}
}

func BenchmarkToursOfEightCities(b *testing.B) {
	for b.Loop() {
		s := systemOf(b, hullOf(b, tours(8, false), "x*"), Settings{})
		require.Equal(b, []int{194187, 24}, []int{s.Facets, len(s.Classes())})
	}
}

// randomModel has integers in [-2, 3] at most, some of them bounded only by rows, and coefficients in tenths.
func randomModel(r *rand.Rand) *lp.Model {
	m := lp.NewModel("random")
	for j := range 1 + r.IntN(4) {
		lower, upper := float64(-r.IntN(3)), float64(r.IntN(4))
		if r.IntN(3) > 0 {
			m.Integer(fmt.Sprint("v", j), lower, upper)
		} else {
			m.Add(m.Integer(fmt.Sprint("v", j), math.Inf(-1), math.Inf(1)).Times(2).Between(2*lower-1, 2*upper+1))
		}
	}
	for range r.IntN(4) {
		var sum lp.Expr
		for j := range m.Columns {
			sum.Add(float64(r.IntN(7)-3)/10, lp.Var(j))
		}
		side := float64(r.IntN(7)-2) / 10
		m.Add([]lp.Row{sum.AtMost(side), sum.AtMost(side), sum.AtLeast(-side), sum.Equals(side)}[r.IntN(4)])
	}
	return m
}

// solutionsOf tries every vector of [-2, 3]^n.
func solutionsOf(m *lp.Model) (solutions [][]float64) {
	x := make([]float64, len(m.Columns))
	for code := range int(math.Pow(6, float64(len(x)))) {
		feasible := true
		for j, c := range m.Columns {
			x[j], code = float64(code%6-2), code/6
			feasible = feasible && c.Lower <= x[j] && x[j] <= c.Upper
		}
		if feasible && !slices.ContainsFunc(m.Rows, func(r lp.Row) bool { return r.Violation(x) > 1e-9 }) {
			solutions = append(solutions, slices.Clone(x))
		}
	}
	return solutions
}

func TestPointsAreThoseOfBruteForce(t *testing.T) {
	for seed := range uint64(400) {
		r := testkit.Rand(seed)
		m := randomModel(r)
		from := r.IntN(len(m.Columns))
		var variables, want []string
		for _, c := range m.Columns[from:] {
			variables = append(variables, c.Name)
		}
		for _, x := range solutionsOf(m) {
			want = append(want, strings.Trim(fmt.Sprint(x[from:]), "[]"))
		}
		h, err := ModelHull(t.Context(), m, ModelSettings{Variables: variables})
		if want == nil {
			require.ErrorContains(t, err, "no solution", seed)
			continue
		}
		require.NoError(t, err, seed)
		slices.Sort(want)
		require.Equal(t, slices.Compact(want), pointsOf(h), seed)
	}
}

func TestModelsWithKnownPoints(t *testing.T) {
	const head = "min\n obj: x\nst\n"
	for _, c := range []struct {
		why, text string
		variables []string
		want      []string
	}{
		{"decimals are exact", head + "0.1 x + 0.2 y = 0.3\nbinary\nx y\nend", nil, []string{"1 1"}},
		{"nothing is within a tolerance", head + "x + y <= 1.99999999999999\nbinary\nx y\nend", nil, []string{"0 0", "0 1", "1 0"}},
		{"a printed third", head + "0.3333333333333333 x = 1\ngeneral\nx\nend", nil, []string{"3"}},
		{"a rounded third", head + "0.333333 x >= 1\nx <= 4\ngeneral\nx\nend", nil, []string{"4"}},
		{"no single row bounds", head + "x + y <= 1\nx - y <= 1\n-x + y <= 1\n-x - y <= 1\nbounds\nx free\ny free\ngeneral\nx y\nend",
			nil, []string{"-1 0", "0 -1", "0 0", "0 1", "1 0"}},
		{"sums past int64", head + "1e18 x - 1e18 y = 0\nbounds\n20 <= x <= 21\n19 <= y <= 20\ngeneral\nx y\nend", nil, []string{"20 20"}},
		{"a kept continuous variable", head + "3 y - 2 x <= 0\nbinary\nx\nend", nil, []string{"0 0", "1 0", "1 2/3"}},
		{"no integers at all", head + "x + 2 y <= 1\nend", nil, []string{"0 0", "0 1/2", "1 0"}},
		{"a continuous variable projected out", head + "3 y - x >= 0\n3 y + x <= 5\nbounds\ny free\ngeneral\nx\nend", []string{"x"}, []string{"0", "1", "2"}},
		{"PORTA's bounds", "DIM = 2\nLOWER_BOUNDS\n0 -1\nUPPER_BOUNDS\n3/2 5\nINEQUALITIES_SECTION\n(1) x1 + 1/2x2 <= 1/2\nEND", nil,
			[]string{"0 -1", "0 0", "0 1", "1 -1"}},
	} {
		h, err := hullOfText(t, c.text, c.variables...)
		require.NoError(t, err, c.why)
		require.Equal(t, c.want, pointsOf(h), c.why)
		require.Equal(t, strings.HasSuffix(c.why, "third"), len(h.Notes()) > 0, c.why)
	}
	for text, cause := range map[string]string{
		head + "x - y >= 0\nbinary\ny\nend":                             "x is unbounded",
		head + "x - y >= 0\ngeneral\nx y\nend":                          "integer variable x",
		head + "2 x = 1\ngeneral\nx\nend":                               "no solution",
		head + "x <= 0.99999999999999999999\nbinary\nx\nend":            ":4: ",
		head + "x <= 1000000\ngeneral\nx\nend":                          "more than 262144 points",
		"DIM = 1\nLOWER_BOUNDS\n0\n1\nINEQUALITIES_SECTION\nx1<=1\nEND": "already gives",
	} {
		_, err := hullOfText(t, text)
		require.ErrorContains(t, err, cause)
		require.ErrorAs(t, err, new(*input.Error))
	}
	_, err := ModelHull(t.Context(), stableSets(3), ModelSettings{Variables: []string{"y*"}})
	require.ErrorContains(t, err, `no variable matches "y*"`)
}

func TestStandingOfFacetsInTheModel(t *testing.T) {
	// Row a is z >= 0 modulo the equation, and y has no bound at all.
	h, err := hullOfText(t, "min\n obj: x\nst\nsum: x + y + z = 1\na: x + y <= 1\nweak: 2 y >= -1\nbounds\ny free\nz free\ngeneral\nx y z\nend")
	require.NoError(t, err)
	s := systemOf(t, h, Settings{})
	require.Equal(t, []string{"3 1 missing and 2 in the model, such as a"}, standings(s))
	checked, err := h.Check(t.Context(), s.Classes()[0].Inequality.String()+"\nz >= 0")
	require.NoError(t, err)
	require.Equal(t, []string{"", "a"}, []string{checked[0].Row, checked[1].Row})

	h, err = hullOfText(t, "min\n obj: x\nst\nx - w <= 0\ny + w <= 1\nbinary\nx y\nend", "x", "y")
	require.NoError(t, err)
	h, err = h.WithSymmetries(t.Context())
	require.NoError(t, err)
	require.Contains(t, standings(systemOf(t, h, Settings{})), "1 missing from the model; its relaxation implies the one shown")

	h, err = hullOfText(t, "min\n obj: x\nst\n2 x - 2 y <= 1\n2 y - 2 x <= 1\nbinary\nx y\nend")
	require.NoError(t, err)
	require.True(t, systemOf(t, h, Settings{}).Equations()[0].Missing)
}

const awkwardModel = "NAME\nROWS\n N o\n L r\nCOLUMNS\n M 'MARKER' 'INTORG'\n 1 r 1\n a-b r 1\n x(a-1,2) r 1\n M 'MARKER' 'INTEND'\nRHS\n R r 1\nENDATA\n"

func TestRowsInTheModelsNames(t *testing.T) {
	h, err := hullOfText(t, awkwardModel)
	require.NoError(t, err)
	// The first is the frozen sample of version 1.
	for _, text := range []string{
		"freqcut-rows 1\n# dimension 3\n\nclass2: \"1\" + \"a-b\" + x(a-1,2) <= 1  # in the model as r\n",
		"1 ≥ x(a-1, 2) +\n \"1\" + 1*\"a-b\"", ".5 \"1\" + 1/2 \"a-b\"\n + 0.5x(a-1,2) - 0.5 =< 0",
	} {
		checked, err := h.Check(t.Context(), text)
		require.NoError(t, err, text)
		require.Len(t, checked, 1)
		require.Equal(t, []string{`"1" + "a-b" + x(a-1,2) <= 1`, "r"}, []string{checked[0].Inequality, checked[0].Row})
	}
	checked, err := h.Check(t.Context(), written(t, systemOf(t, h, Settings{}).WriteAllText))
	require.NoError(t, err)
	require.Len(t, checked, 4)
	for text, cause := range map[string]string{
		"\n\ny <= 1": `:3: "y" is not among`, `"1" < 1`: ":1: expected", "a: \"1\" +\nb: \"1\" <= 1": ":1: expected", "a:": "expected",
		"freqcut-rows 2": "freqcut-rows 1", "# none": "no inequality", `1e3 "1" <= 1`: `"e3"`, `0 <= "1" <= 1`: "end of the line", `"1" <= 1,5`: "end of the line",
	} {
		_, err := h.Check(t.Context(), text)
		require.ErrorContains(t, err, cause, text)
	}
}

func FuzzRows(f *testing.F) {
	f.Add("freqcut-rows 1\na: x1 + 2 \"x2\" <= 1/2 # c\nx3 = 0")
	h := hullOf(f, stableSets(3))
	f.Fuzz(func(t *testing.T, text string) {
		checked, err := h.Check(t.Context(), text)
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
		}
		for _, row := range checked {
			if again, err := h.Check(t.Context(), row.Inequality); len(row.Inequality) < maxDigits {
				require.NoError(t, err)
				require.True(t, len(again) == 0 || again[0].Valid == row.Valid)
			}
		}
	})
}

func FuzzPortaModel(f *testing.F) {
	f.Add("DIM = 2\nLOWER_BOUNDS\n0 -1\nUPPER_BOUNDS\n3/2 5\nINEQUALITIES_SECTION\n(1) x1 + 1/2x2 <= 1/2\nEND")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := parsePortaModel(fileOf(text))
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
			return
		}
		s := &pointSearch{model: m, limit: 100, budget: 10_000}
		if s.kept, _ = m.choose(nil); len(m.names) > 8 || s.run(t.Context()) != nil {
			return
		}
		for _, r := range halves(m.rows) {
			_, valid := tightPoints(r.terms.dense(len(m.names)), s.points)
			require.True(t, valid)
		}
	})
}
