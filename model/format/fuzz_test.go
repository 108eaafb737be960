package format

import (
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/exact"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/model"
)

// fuzzReader checks that any text gives a located error or an instance, and that a network can be written
// and read again.
func fuzzReader(f *testing.F, format string, samples ...string) {
	for _, sample := range samples {
		f.Add(sample)
	}
	f.Fuzz(func(t *testing.T, text string) {
		in, err := readUnder(limits.WithMemory(t.Context(), 200<<20), "fuzz", text, Settings{Format: format})
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
			require.NotErrorIs(t, err, model.ErrCostRange, "an overflow must name its line")
			return
		}
		for _, plan := range []model.Plan{nil, make(model.Plan, in.Len())} {
			in.FormatObjective(plan, in.Score(plan).Cost)
		}
		if format == "json" || format == "csv" {
			var written strings.Builder
			require.NoError(t, Write(&written, in, format))
			require.Equal(t, in.Len(), readText(t, format, written.String()).Len())
		}
	})
}

func FuzzWCSP(f *testing.F) { fuzzReader(f, "wcsp", sampleWCSP, sampleArithmetic) }
func FuzzCFN(f *testing.F) {
	fuzzReader(f, "cfn", testdata(f, "mast.cfn"), sampleCFN, "{{p >-1.5} [2 [x y] -3] [{[0 1 0] 5 [1 y 1 inf]} {[2] [1 1 -2]}]}")
}
func FuzzUAI(f *testing.F)  { fuzzReader(f, "uai", sampleUAI) }
func FuzzLG(f *testing.F)   { fuzzReader(f, "lg", strings.ReplaceAll(sampleUAI, " 0.", " -0.")) }
func FuzzBand(f *testing.F) { fuzzReader(f, "band", sampleBand) }
func FuzzClauses(f *testing.F) {
	fuzzReader(f, "wcnf", sampleWCNF, "h 1 2 3 0\n2 -1 0", "p cnf 2 1\n1 -2 0\n%\n0")
}
func FuzzColouring(f *testing.F) { fuzzReader(f, "col", sampleCol) }
func FuzzMaxCut(f *testing.F)    { fuzzReader(f, "maxcut", sampleQUBO) }
func FuzzQUBO(f *testing.F)      { fuzzReader(f, "qubo", sampleQUBO, "-2 -1 1 2 3") }
func FuzzScenario(f *testing.F)  { fuzzReader(f, "cost259", sampleScen) }
func FuzzJSON(f *testing.F)      { fuzzReader(f, "json", testdata(f, "network-v1.json")) }
func FuzzCSV(f *testing.F) {
	fuzzReader(f, "csv", testdata(f, "network-v1.csv"), sampleComputed, hashedNetwork)
}
func FuzzRecognise(f *testing.F) {
	fuzzReader(f, "", sampleWCSP, sampleWCNF, sampleCol, "* x\nNAME\nROWS")
}

func FuzzEvidence(f *testing.F) {
	f.Add("1 0 1")
	f.Add("1\n2 0 1 2 0")
	f.Fuzz(func(t *testing.T, text string) {
		file := &input.File{Name: "fuzz", Text: text}
		sum := &functionSum{source: &Source{file: file, ctx: t.Context()}, variables: numberedVariables(3, []int{0, 1})}
		if err := sum.readEvidence(file); err != nil {
			require.ErrorAs(t, err, new(*input.Error))
			return
		}
		in, err := sum.instance("")
		require.NoError(t, err)
		require.NoError(t, in.Validate())
	})
}

// FuzzDecimal checks the rounding of a number against exact arithmetic.
func FuzzDecimal(f *testing.F) {
	for _, sample := range []string{"0.333333333333333", "-3.16227766016838E-08", "6.666666666666666297e-01", "-1e-399", "+12.", "288230376151711744", "-.10000000000000000000001"} {
		for _, places := range []uint8{0, 9, 17} {
			f.Add(sample, places)
		}
	}
	f.Fuzz(func(t *testing.T, text string, places uint8) {
		d, err := parseDecimal(text)
		n, lost := d.floor(int(places))
		if err != nil || max(n, -n) >= huge {
			return
		}
		rest := exact.Shift(exact.Rat(text), int(places))
		size, _ := rest.Sub(rest, big.NewRat(n, 1)).Float64()
		require.True(t, rest.Sign() >= 0 && rest.Cmp(big.NewRat(1, 1)) < 0, n)
		require.Equal(t, rest.Sign() == 0, lost == 0)
		require.LessOrEqual(t, size, lost*(1+1e-9)+1e-15)
	})
}

// FuzzList checks that a list as we write it is never taken for a number with marks.
func FuzzList(f *testing.F) {
	f.Add("1,800 935,2..936,4; 1 800")
	f.Add("1 800 2 805")
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = checkSeparators(text, ';')
		if set, err := parseSpans(text, -5000, 5000); err == nil {
			_, err = checkSeparators(formatList(set.members()), ';')
			require.NoError(t, err)
		}
	})
}

func FuzzCALMA(f *testing.F) {
	sample := sampleCALMA()
	f.Add(sample["DOM.TXT"], "2\n4 1\n7 1 20 1", "4 7 C > 10 2\n7 4 = 20", sample["CST.TXT"])
	f.Fuzz(func(t *testing.T, domains, links, constraints, coefficients string) {
		in, err := parseCALMA(calmaFiles{"dom": {Text: domains}, "var": {Text: links}, "ctr": {Text: constraints}, "cst": {Text: coefficients}}, "")
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
			return
		}
		require.NoError(t, in.Validate())
	})
}

func FuzzPlan(f *testing.F) {
	in := valley(f)
	for _, sample := range []string{testdata(f, "plan-v1.json"), testdata(f, "plan-v1.csv"), "0 1 2 3", "CELLS { Hill { (1,0) (2,-); } }"} {
		f.Add(sample)
	}
	f.Fuzz(func(t *testing.T, text string) {
		plan, err := ReadPlan(strings.NewReader(text), "fuzz", in)
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
			return
		}
		require.Len(t, plan, in.Len())
		require.GreaterOrEqual(t, in.Score(plan).Cost, model.Cost(0))
	})
}
