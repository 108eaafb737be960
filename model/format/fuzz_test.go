package format

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// fuzzReader checks that any text gives a located error or an instance, and that a network can be written
// and read again.
func fuzzReader(f *testing.F, format string, samples ...string) {
	for _, sample := range samples {
		f.Add(sample)
	}
	f.Fuzz(func(t *testing.T, text string) {
		in, err := Read(strings.NewReader(text), "fuzz", Settings{Format: format})
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
			require.NotErrorIs(t, err, model.ErrCostRange, "an overflow must name its line")
			return
		}
		if format == "json" || format == "csv" {
			var written strings.Builder
			require.NoError(t, Write(&written, in, format))
			require.Equal(t, in.Len(), readText(t, format, written.String()).Len())
		}
	})
}

func FuzzWCSP(f *testing.F) { fuzzReader(f, "wcsp", sampleWCSP) }
func FuzzClauses(f *testing.F) {
	fuzzReader(f, "wcnf", sampleWCNF, "h 1 2 3 0\n2 -1 0", "p cnf 2 1\n1 -2 0\n%\n0")
}
func FuzzColouring(f *testing.F) { fuzzReader(f, "col", sampleCol) }
func FuzzMaxCut(f *testing.F)    { fuzzReader(f, "maxcut", sampleQUBO) }
func FuzzQUBO(f *testing.F)      { fuzzReader(f, "qubo", sampleQUBO, "-2 -1 1 2 3") }
func FuzzScenario(f *testing.F)  { fuzzReader(f, "cost259", sampleScen) }
func FuzzJSON(f *testing.F)      { fuzzReader(f, "json", testdata(f, "network-v1.json")) }
func FuzzCSV(f *testing.F)       { fuzzReader(f, "csv", testdata(f, "network-v1.csv")) }
func FuzzRecognise(f *testing.F) {
	fuzzReader(f, "", sampleWCSP, sampleWCNF, sampleCol, "* x\nNAME\nROWS")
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
