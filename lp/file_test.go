package lp_test

import (
	"bytes"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
)

const sampleMPS = `* every feature
NAME sample
OBJSENSE
    MAX
ROWS
 N profit
 L less
 G more
 E up
 E down
 N spare
COLUMNS
    a profit 1 less 2
    M 'MARKER' 'INTORG'
    b more 1.5D1
    c up 1
    M 'MARKER' 'INTEND'
    d down -1 spare 1
    e less 1
    f less 1
    g less 1
    h less 1
    i less 1
RHS
    profit -7 less 10
    RHS more 1 up 2
    RHS down 3
RANGES
    R less -4 more 4
    R up 1 down -1
BOUNDS
 UP B a -2
 LO B c 3
 FR B d
 FX B e 4
 MI f
 BV B g
 LI B h -1
 UI B h 1e30
 PL B i
ENDATA
`

const sampleLP = `\ Problem name: sample
MAXIMISE profit: 2x + 3 y
  - z + 1e1 + x
subject to
 c1: x + y + 1 <= 5
 -2 <= x - y[1] <= 2e0
 bin: 3 >= - - z
 x+y=>-inf
bounds
 -inf <= x <= 4
 y free
 z = 1
general
 y
binary
 y[1]
semi
end
`

func fileWriters() map[string]func(io.Writer, *lp.Model) error {
	return map[string]func(io.Writer, *lp.Model) error{"mps": lp.WriteMPS, "lp": lp.WriteLP}
}

func parseText(t *testing.T, text string) *lp.Model {
	t.Helper()
	m, err := lp.Read(strings.NewReader(text), "text")
	require.NoError(t, err, text)
	return m
}

func rowSides(m *lp.Model) (sides [][2]float64) {
	for _, r := range m.Rows {
		sides = append(sides, [2]float64{r.Lower, r.Upper})
	}
	return sides
}

func TestReadMPS(t *testing.T) {
	m, inf := parseText(t, sampleMPS), math.Inf(1)
	assert.Equal(t, []lp.Column{
		{"a", -inf, -2, 1, false}, {"b", 0, 1, 0, true}, {"c", 3, inf, 0, true}, {"d", -inf, inf, 0, false}, {"e", 4, 4, 0, false},
		{"f", -inf, inf, 0, false}, {"g", 0, 1, 0, true}, {"h", -1, inf, 0, true}, {"i", 0, inf, 0, false},
	}, m.Columns)
	assert.Equal(t, [][2]float64{{6, 10}, {1, 5}, {2, 3}, {2, 3}, {-inf, inf}}, rowSides(m))
	assert.Equal(t, []lp.Term{{1, 15}}, m.Rows[1].Terms)
	assert.Equal(t, lp.Maximize, m.Sense)
	assert.Equal(t, 7.0, m.Offset)
}

func TestReadFixedMPSWithBlanksInNames(t *testing.T) {
	m := parseText(t, "NAME\nROWS\n N  COST\n G  ROW 1\nCOLUMNS\n    COL 1     COST      2.             ROW 1     3.\n"+
		"RHS\n              ROW 1     6.\nBOUNDS\n UP           COL 1     9.\nENDATA\n")
	assert.Equal(t, []lp.Column{{"COL 1", 0, 9, 2, false}}, m.Columns)
	assert.Equal(t, []lp.Row{{"ROW 1", []lp.Term{{0, 3}}, 6, math.Inf(1)}}, m.Rows)
}

func TestReadLP(t *testing.T) {
	m, inf := parseText(t, sampleLP), math.Inf(1)
	assert.Equal(t, []lp.Column{{"x", -inf, 4, 3, false}, {"y", -inf, inf, 3, true}, {"z", 1, 1, -1, false}, {"y[1]", 0, 1, 0, true}}, m.Columns)
	assert.Equal(t, [][2]float64{{-inf, 4}, {-2, 2}, {-inf, 3}, {-inf, inf}}, rowSides(m))
	assert.Equal(t, lp.Row{"bin", []lp.Term{{2, 1}}, -inf, 3}, m.Rows[2])
	assert.Equal(t, lp.Maximize, m.Sense)
	assert.Equal(t, 10.0, m.Offset)
	assert.Equal(t, "sample", m.Name)
}

func TestModelFileFaults(t *testing.T) {
	for _, c := range []struct{ text, old, new, want string }{
		{sampleMPS, "ENDATA\n", "", "text:40: the file ends without ENDATA"},
		{sampleMPS, "RANGES", "QUADOBJ", "text:28: the QUADOBJ section is not supported"},
		{sampleMPS, "RANGES", "RANGS", `text:28: unknown section "RANGS"`},
		{sampleMPS, "c up 1", "c upp 1", `text:16: there is no row "upp"`},
		{sampleMPS, "c up 1", "c up 1,5", `text:16: "1,5" is not a number`},
		{sampleMPS, "c up 1", "c up 1 up 2", "text:16: column \"c\" has two entries"},
		{sampleMPS, "FX B e", "SC B e", `text:35: the bound type "SC"`},
		{sampleMPS, "FR B d", "FR B q", `text:34: there is no column "q"`},
		{sampleMPS, "RHS down", "RHS2 down", "text:27: RHS has a second vector"},
		{sampleLP, "end\n", "", "text:17: expected a section such as Subject To, Bounds or End and found the end"},
		{sampleLP, "semi", "sos\n s1: x:1", "text:17: the sos section is not supported"},
		{sampleLP, "- z", "+ [ z ^ 2 ]", "text:3: expected a number and found a quadratic term"},
		{sampleLP, "<= 5", "<= 5 z", "text:5: expected the end of the line"},
		{sampleLP, "<= 5", "= 1 -> z = 0", "indicator"},
		{sampleLP, "MAXIMISE profit", "max", "lp_solve"},
	} {
		_, err := lp.Read(strings.NewReader(strings.Replace(c.text, c.old, c.new, 1)), "text")
		assert.ErrorContains(t, err, c.want)
		assert.ErrorAs(t, err, new(*input.Error))
	}
}

// awkwardModel has names and numbers that a careless writer would spoil.
func awkwardModel(seed uint64) *lp.Model {
	r, inf := testkit.Rand(seed), math.Inf(1)
	names := []string{"", "x", "x", "x_2", "x1", "a b", "1st", "end", "RHS", "inflow", "e1", "y[1+2]", "é", "obj", "*", "free", "st", "BND"}
	number := func() float64 { return r.NormFloat64() * math.Pow(10, float64(r.IntN(20)-10)) }
	sides := func() (lower, upper float64) {
		x := number()
		pair := [][2]float64{{0, inf}, {-inf, inf}, {-inf, x}, {x, inf}, {x, x}, {0, 1}, {0, x}, {x, number()}}[r.IntN(8)]
		return pair[0], pair[1]
	}
	m := &lp.Model{Name: "awkward", Sense: lp.Sense(r.IntN(2)), Offset: number()}
	for range r.IntN(9) {
		lower, upper := sides()
		m.AddColumn(lp.Column{names[r.IntN(len(names))], lower, upper, number() * float64(r.IntN(2)), r.IntN(2) == 0})
	}
	for range r.IntN(6) {
		var e lp.Expr
		for j := range m.Columns {
			e.Add(number()*float64(r.IntN(2)), lp.Var(j))
		}
		m.Add(e.Between(sides()).Named(names[r.IntN(len(names))]))
	}
	return m
}

// halfSpaces lists the finite sides of the rows, which splitting a row leaves alone.
func halfSpaces(m *lp.Model) (rows []lp.Row) {
	for _, r := range m.Rows {
		e := lp.Expr{Terms: append([]lp.Term{}, r.Terms...)}
		if !math.IsInf(r.Lower, 0) {
			rows = append(rows, e.AtLeast(r.Lower))
		}
		if !math.IsInf(r.Upper, 0) {
			rows = append(rows, e.AtMost(r.Upper))
		}
	}
	return rows
}

func checkRoundTrip(t *testing.T, m *lp.Model) {
	t.Helper()
	for _, write := range fileWriters() {
		var text bytes.Buffer
		require.NoError(t, write(&text, m))
		again := parseText(t, text.String())
		require.Len(t, again.Columns, len(m.Columns), text.String())
		for j, c := range again.Columns {
			c.Name = m.Columns[j].Name
			require.Equal(t, m.Columns[j], c, text.String())
		}
		require.Equal(t, halfSpaces(m), halfSpaces(again), text.String())
		require.Equal(t, m.Sense, again.Sense)
		require.Equal(t, m.Offset, again.Offset)
	}
}

func TestModelFilesRoundTripExactly(t *testing.T) {
	for seed := range uint64(1000) {
		checkRoundTrip(t, awkwardModel(seed))
	}
}

func fuzzModelReader(f *testing.F, sample string, read func(io.Reader, string) (*lp.Model, error)) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		m, err := read(strings.NewReader(text), "fuzz")
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
			return
		}
		for _, write := range fileWriters() {
			require.NoError(t, write(io.Discard, m))
		}
	})
}

func FuzzMPS(f *testing.F) { fuzzModelReader(f, sampleMPS, lp.ReadMPS) }

func FuzzLP(f *testing.F) { fuzzModelReader(f, sampleLP, lp.ReadLP) }
