package polytope

import (
	"fmt"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
)

const head = "freqcut-inequalities 1\ngraph K3\ndomains 3\n"

func fileOf(text string) *input.File { return &input.File{Name: "f", Text: text} }

func saved(tb testing.TB, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "f")
	require.NoError(tb, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func written(tb testing.TB, write func(io.Writer) error) string {
	tb.Helper()
	var text strings.Builder
	require.NoError(tb, write(&text))
	return text.String()
}

func requireErrorAt(t *testing.T, err error, line int, cause string) {
	t.Helper()
	var located *input.Error
	require.ErrorAs(t, err, &located, cause)
	require.ErrorContains(t, err, cause)
	require.NotEmpty(t, located.File, err)
	require.Equal(t, line, located.Line, err)
}

var spellings = []string{
	"z(1,1,2,{2,3}) + 2 y(3,1) >= 1",
	"name-1: z(2,{3,2}, 1,{1}) + 2*y(v3,1) ≥ 1 # remark",
	"1 − 2y(3,1) ≤ Z(1,1,2,{2..3})",
	"0.5 z(1,1,2,2) + 1/2 z(1,1,2,3) + y(3,1) => 1/2",
	"set B = {2,3}\nz(1,1,2,B)\n\n  + 2 y(3,1)\n  >= 1",
	"y(1,1) - z(1,1,2,1) >=\n 1 -\n 2 y(3,1)",
	"z(1,1,2,D) + 2 (y(3,1) - 1/2 (1 + z(1,1,2,1))) + y(1,{}) >= 0",
}

func TestSpellingsOfOneInequality(t *testing.T) {
	want := parsed(t, named(t, "K3", 3), spellings[0])
	require.Equal(t, "2 y(3,1) + z(1,1, 2,{2,3}) >= 1", want.String())
	for _, text := range spellings {
		got, err := parseInequalities(fileOf(head+text), ReadSettings{})
		require.NoError(t, err, text)
		require.Len(t, got, 1)
		require.True(t, want.Equivalent(got[0]), text)
	}
}

var badTexts = []struct {
	text  string
	line  int
	cause string
}{
	{"y(1,1) >= 0", 1, "starts with the line"},
	{"freqcut-inequalities 2", 1, "version"},
	{"freqcut-inequalities 1\ny(1,1) >= 0", 2, "no graph"},
	{"freqcut-inequalities 1\ngraph K3\ny(1,1) >= 0", 3, "no domain sizes"},
	{head, 3, "no inequality"},
	{head + "graph Q3", 4, "no graph"},
	{head + "domains 2,2\ny(1,1) >= 0", 5, "3 vertices but there are 2"},
	{head + "y(0,1) >= 0", 4, "no vertex 0"},
	{head + "y(1,1)\n + y(1,4)\n >= 0", 5, "vertex 1 has no value 4"},
	{head + "graph P3\nz(1,1,3,1) >= 0", 5, "none between vertices 1 and 3"},
	{head + "y(1,{1,1}) >= 0", 4, "twice"},
	{head + "y(1,{3..1}) >= 0", 4, "empty"},
	{head + "y(1,A) >= 0", 4, "not defined"},
	{head + "set D = {1}", 4, "whole domain"},
	{head + "y(1,1) = 0", 4, `found "="`},
	{head + "y(1,1) > 0", 4, `found ">"`},
	{head + "0 <= y(1,1) <= 1", 4, "end of the line"},
	{head + "0,5 y(1,1) <= 1", 4, `found ","`},
	{head + "y(1,1) <= 1e3", 4, `found "e3"`},
	{head + "y(1,1) <= 1/0", 4, "denominator"},
	{head + "y(1,1) >= 0\n + y(1,2)", 5, "cannot start"},
	{head + "a: y(1,1) >=\nb: y(1,2) >= 0", 4, "found nothing"},
	{head + "a: y(1,1) >= 0\na: y(1,2) >= 0", 5, "line 4 already"},
	{head + strings.Repeat("(", 99) + "1 >= 0", 4, "nested"},
	{"DIM = 3\nINEQUALITIES_SECTION\nx1 <= 1\nEND", 0, "does not name its graph"},
}

func TestBadTextIsRefusedWithItsLine(t *testing.T) {
	for _, bad := range badTexts {
		_, err := parseInequalities(fileOf(bad.text), ReadSettings{})
		requireErrorAt(t, err, bad.line, bad.cause)
	}
}

func TestSettingsReplaceTheFilesPolytope(t *testing.T) {
	got, err := ReadFile(saved(t, head+"y(1,1) >= 0"), ReadSettings{Graph: Cycle(4)})
	require.NoError(t, err)
	require.Equal(t, "C4 with domains 3", got[0].Polytope().String())
}

func TestFacetsSurviveEveryFormat(t *testing.T) {
	for _, p := range []*Polytope{named(t, "K3", 3), named(t, "1-2 2-4 1-4 4-5 3", 2, 3, 2, 2, 1)} {
		d := facetsOf(t, p)
		all := membersOf(d)
		classes, err := parseInequalities(fileOf(written(t, d.WriteText)), ReadSettings{})
		require.NoError(t, err)
		for i, class := range d.Classes {
			require.True(t, class.Inequality.Equivalent(classes[i]))
			require.Equal(t, class.Inequality.Name, classes[i].Name)
		}

		hull, err := parseHull(fileOf(written(t, func(w io.Writer) error { return p.WritePOI(t.Context(), w) })))
		require.NoError(t, err)
		system, err := hull.Facets(t.Context(), Settings{})
		require.NoError(t, err)
		require.Equal(t, []int{d.Dimension, d.Facets}, []int{system.Dimension, system.Facets})
		ieq := written(t, func(w io.Writer) error { return p.WriteIEQ(w, slices.Values(all)) })
		require.Equal(t, p.Variables()-d.Dimension, strings.Count(ieq, "=="))
		text := written(t, func(w io.Writer) error { return WriteText(w, slices.Values(all)) })
		for _, file := range []string{text, ieq, written(t, system.WriteIEQ)} {
			got, err := parseInequalities(fileOf(file), ReadSettings{p.Graph(), p.Domains()})
			require.NoError(t, err)
			require.Equal(t, canonical(all), canonical(got))
		}
	}
}

func TestLaTeX(t *testing.T) {
	q := parsed(t, named(t, "K2", 3), "a_1: z(1,{1,2},2,3) <= 2 y(1,1)")
	require.Equal(t, `% K2 with domains 3
\begin{align*}
  &2 y(v_{1},1) - z(v_{1},\{1,2\}, v_{2},3) \ge 0 \tag{a\_1}
\end{align*}
`, written(t, func(w io.Writer) error { return WriteLaTeX(w, slices.Values([]*Inequality{q})) }))
}

// squarePOI has a repeated and an inner point, and lies in a plane.
const squarePOI = "DIM = 3\nCOMMENT\na square\nCONV_SECTION\n(  1) 0 0 1\n1/2 0 1\n1/4 -1/4 1\n0 -1/2 1\n1/2 -1/2 1\n0 0 1\nCONE_SECTION\nEND\n"

const squareIEQ = `DIM = 3
VALID
0 0 1
LOWER_BOUNDS
0 -1 1
INEQUALITIES_SECTION
(  1) +x3 == 1
(  2) + 2x1 =< 1
(  3) x1 -1/2x2 <= 3/4
(  4) x2 => -1/3
END
strong validity table
`

func TestHullOfRationalPoints(t *testing.T) {
	hull, err := ReadHullFile(saved(t, squarePOI))
	require.NoError(t, err)
	system, err := hull.Facets(t.Context(), Settings{})
	require.NoError(t, err)
	require.Equal(t, []int{2, 4}, []int{system.Dimension, system.Facets})
	rows, err := hull.CheckFile(t.Context(), saved(t, squareIEQ))
	require.NoError(t, err)
	var got []string
	for _, row := range rows {
		got = append(got, fmt.Sprint(row.Line, row.Valid, row.Facet, row.FaceDimension, row.Witness))
	}
	require.Equal(t, []string{"8 true true 1 []", "9 true false 0 []", "10 false false -1 [3]"}, got)
}

// Points on the moment curve span a cyclic polytope, which in dimension 6 has n/(n−3)·C(n−3, 3) facets.
func TestDoubleDescriptionPastInt64(t *testing.T) {
	text := "DIM = 6\nCONV_SECTION\n"
	for i := range int64(12) {
		for power := range int64(6) {
			text += new(big.Int).Exp(big.NewInt(1_000_003*i*i+i), big.NewInt(power+1), nil).String() + " "
		}
		text += "\n"
	}
	hull, err := parseHull(fileOf(text + "END"))
	require.NoError(t, err)
	system, err := hull.Facets(t.Context(), Settings{})
	require.NoError(t, err)
	require.Equal(t, 112, system.Facets)
	rows, err := hull.CheckFile(t.Context(), saved(t, written(t, system.WriteIEQ)))
	require.NoError(t, err)
	for _, row := range rows {
		require.True(t, row.Facet, row.Inequality)
	}
}

func TestBadPortaFilesAreRefusedWithTheirLine(t *testing.T) {
	for _, bad := range []struct {
		text  string
		line  int
		cause string
	}{
		{"CONV_SECTION\n1\nEND", 1, "DIM = n"},
		{"DIM = 2\nCONV_SECTION\n1 2\n", 3, "END"},
		{"DIM = 2\nCONV_SECTION\n1 2 3\nEND", 3, "3 numbers"},
		{"DIM = 2\nCONV_SECTION\n1,5 2\nEND", 3, "a number"},
		{"DIM = 2\nCONV_SECTION\n1.5.5\nEND", 3, "a number"},
		{"DIM = 2\nCONE_SECTION\n1 2\nEND", 3, "rays"},
		{"DIM = 99999\nEND", 1, "too large"},
		{squareIEQ, 6, "CONV_SECTION"},
	} {
		_, err := parseHull(fileOf(bad.text))
		requireErrorAt(t, err, bad.line, bad.cause)
	}
	settings := ReadSettings{Complete(1), []int{2}}
	_, err := parseInequalities(fileOf(squareIEQ), settings)
	requireErrorAt(t, err, 0, "DIM is 3, but the polytope has 2")
	_, err = parseInequalities(fileOf("DIM = 2\nINEQUALITIES_SECTION\nx3 <= 1\nEND"), settings)
	requireErrorAt(t, err, 3, "no variable x3")
	halves, err := parseInequalities(fileOf("DIM = 2\nINEQUALITIES_SECTION\nx1 + x2 == 1\nx1 == 1\nEND"), settings)
	require.NoError(t, err)
	require.Len(t, halves, 2, "an equation that does not hold must not be dropped")
}

var graphFiles = map[string]string{
	"c a square\np tw 4 4\n1 2\n2 3\n3 4\n4 1\n": "C4",
	"p edge 4 1\ne 2 3\n":                        "2-3 1 4",
	"# from zero\n0,1\n1\t2\n2 0\n0 2\n":         "K3",
	"1 3\n1 4\n2 3\n2 4\n":                       "K2,2",
	"1 2\n3\n":                                   "1-2 3",
}

func TestGraphFiles(t *testing.T) {
	for text, want := range graphFiles {
		g, err := ReadGraphFile(saved(t, text))
		require.NoError(t, err, text)
		require.Equal(t, want, g.String())
	}
	for _, bad := range []struct {
		text  string
		line  int
		cause string
	}{
		{"", 0, "no vertices"}, {"1 2\n2 2", 2, "itself"}, {"1 2\n2 4", 0, "vertex 3 is missing"}, {"1 2 7", 1, "two vertex numbers"},
		{"p tw 3 2\n1 2", 2, "announces 2"}, {"p tw 3 1\n0 1", 2, "1 to 3"}, {"p tw 999 0", 1, "too large"}, {"from,to\n1,2", 1, "from to"},
	} {
		_, err := parseGraphFile(fileOf(bad.text))
		requireErrorAt(t, err, bad.line, bad.cause)
	}
}

// The fuzz targets ask that input is either refused with an input.Error, or read as something that
// survives being written and read again.

func FuzzText(f *testing.F) {
	for _, text := range spellings {
		f.Add(head + text)
	}
	for _, bad := range badTexts {
		f.Add(bad.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, err := parseInequalities(fileOf(text), ReadSettings{})
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
			return
		}
		second, err := parseInequalities(fileOf(written(t, func(w io.Writer) error { return WriteText(w, slices.Values(first)) })), ReadSettings{})
		if err != nil {
			require.ErrorContains(t, err, "digits")
			return
		}
		require.True(t, slices.EqualFunc(first, second, (*Inequality).Equivalent))
	})
}

func FuzzIEQ(f *testing.F) {
	f.Add(squareIEQ)
	f.Fuzz(func(t *testing.T, text string) {
		settings := ReadSettings{Complete(1), []int{3}}
		first, err := parsePortaInequalities(fileOf(text), settings)
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
			return
		}
		text = written(t, func(w io.Writer) error { return named(t, "K1", 3).WriteIEQ(w, slices.Values(first)) })
		if second, err := parsePortaInequalities(fileOf(text), settings); err != nil {
			require.ErrorContains(t, err, "digits")
		} else {
			require.Equal(t, canonical(first), canonical(second))
		}
	})
}

func FuzzPOI(f *testing.F) {
	f.Add(squarePOI)
	f.Fuzz(func(t *testing.T, text string) {
		hull, err := parseHull(fileOf(text))
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
		} else if len(hull.points) <= 16 && hull.width <= 8 {
			system, err := hull.Facets(t.Context(), Settings{})
			require.NoError(t, err)
			for _, class := range system.Classes() {
				v, err := hull.check(t.Context(), class.Inequality.slack, system.Dimension)
				require.NoError(t, err)
				require.True(t, v.Facet)
			}
		}
	})
}

func FuzzGraph(f *testing.F) {
	for text, name := range graphFiles {
		f.Add(text)
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, text string) {
		survives := func(g Graph, err error) {
			if err != nil {
				require.ErrorAs(t, err, new(*input.Error))
				return
			}
			again, err := ParseGraph(g.String())
			require.NoError(t, err)
			require.Equal(t, g, again)
		}
		survives(parseGraphFile(fileOf(text)))
		survives(ParseGraph(text))
	})
}
