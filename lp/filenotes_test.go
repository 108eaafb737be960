package lp_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/lp"
)

const shop = `NAME          shop
ROWS
 N  OBJ
 L  cap
COLUMNS
    a         cap        2.0
    a         OBJ        -3.0
RHS
    RHS       cap        8.0
BOUNDS
 UP BND       a          9.0
ENDATA
`

func TestADollarStartsACommentUnlessItStartsAName(t *testing.T) {
	want, err := lp.Read(strings.NewReader(shop), "shop")
	require.NoError(t, err)
	for _, line := range []string{"N  OBJ", "L  cap", "-3.0", "8.0", "9.0", "RHS"} {
		for _, comment := range []string{"   $ a profit of 3", " $profit", "\n $ alone"} {
			if line == "-3.0" && comment[0] == '\n' {
				continue
			}
			got, err := lp.Read(strings.NewReader(strings.Replace(shop, line+"\n", line+comment+"\n", 1)), "shop")
			require.NoError(t, err, line+comment)
			assert.Equal(t, want, got)
		}
	}
	got, err := lp.Read(strings.NewReader(strings.NewReplacer("cap", "$cap", " a ", " $a ", "BND", "$b").Replace(shop)), "shop")
	require.NoError(t, err)
	assert.Equal(t, lp.Column{Name: "$a", Upper: 9, Cost: -3}, got.Columns[0])
	assert.Equal(t, "$cap", got.Rows[0].Name)
}

func TestReadersSayWhatTheyAssume(t *testing.T) {
	const model = "Maximize\n obj: a\nSubject To\n c: 2 a + b <= 5\n"
	change := func(old, replacement string) string { return strings.Replace(shop, old, replacement, 1) }
	for text, want := range map[string]string{
		"*SENSE:Maximize\n" + shop:                               "file:1: a comment, as PuLP writes it, says to maximise",
		change(" L  cap", " N  other\n L  cap"):                  `the further N row "other" has no effect`,
		change("8.0", "8.0 OBJ 5"):                               "is taken as the constant -5",
		change("9.0", "-1"):                                      "no lower one, which is taken as -inf",
		change("RHS\n", " m 'MARKER' 'INTORG'\n b cap 1\nRHS\n"): `"b" has no bounds, and is taken as binary`,
		shop + "more\n":                                          "file:13: the line comes after ENDATA",
		model + "General\n A\nEnd\n":                             `file:6: "A" stands in no row`,
		model + "Bounds\n B <= 1\nEnd\n":                         `file:6: "B" stands in no row`,
		model + "Bounds\n b <= 5\nBinary\n b\nEnd\n":             `"b" is binary, so its bounds 0 and 5 are narrowed`,
	} {
		m, err := lp.Read(strings.NewReader(text), "file")
		require.NoError(t, err, text)
		require.Len(t, m.Notes, 1, text)
		assert.Contains(t, m.Notes[0], want)
	}
	m, err := lp.ReadContext(t.Context(), strings.NewReader("*SENSE:Maximize\n"+shop), "file", lp.ReadSettings{Sense: new(lp.Maximize)})
	require.NoError(t, err)
	assert.Equal(t, lp.Maximize, m.Sense)
	assert.Empty(t, m.Notes)
}
