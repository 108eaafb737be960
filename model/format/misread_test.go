package format

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

const (
	hashedNetwork  = "id,demand,channels\n#1,1,1..2\n#2,1,1..2\nC,1,1..2\n\nfrom,to,separation,penalty\n#1,#2,3,5\n#1,C,3,5\n"
	sampleComputed = "id,channels\nA,1..2\nB,1..2\nC,1..2\n\nid,channels,penalty\nA,2,1e-40\n\n" +
		"from,to,separation,penalty\nA,B,1,0.333333333333333\nB,C,1,1000\nA,C,1,3.16227766016838E-08\n"
)

func readUnder(ctx context.Context, name, text string, settings Settings) (*model.Instance, error) {
	source, err := NewSourceContext(ctx, strings.NewReader(text), name, settings)
	if err != nil {
		return nil, err
	}
	return source.InstanceContext(ctx)
}

// outcome returns the error of reading a text, or else its notes.
func outcome(t *testing.T, name, text string) string {
	t.Helper()
	in, err := readUnder(t.Context(), name, text, Settings{})
	if err != nil {
		require.ErrorAs(t, err, new(*input.Error))
		return "refused: " + err.Error()
	}
	return strings.Join(in.Notes, "\n")
}

func objectiveOf(in *model.Instance, plan model.Plan) string {
	return in.FormatObjective(plan, in.Score(plan).Cost)
}

func TestMarksInListsAreNeverMisreadSilently(t *testing.T) {
	list := func(delimiter, cell string) string {
		return outcome(t, "n.csv", "id"+delimiter+"channels\nA"+delimiter+`"`+cell+"\"\n")
	}
	for _, cell := range []string{
		"935,2", "935.2", "935,2 935,4", "935,2; 935,4", "935,2, 935,4", "935,2,935,4", "935,2..936,4", "935,2-935,8", "935 - 936,5", "2,4 3,5", "1,05",
		"1,800", "100,200", "935,200", "1,800,000", "1,800..1,805", "1,800 1,805", "1,800,1,805", "1.800", "1 000", "1 800 1 805", "1\u00a0800", "1\u202f800",
	} {
		for _, delimiter := range []string{",", ";", "\t"} {
			assert.Regexp(t, `^refused: n.csv:2: channels: .*smaller unit`, list(delimiter, cell), cell)
		}
		assert.Contains(t, outcome(t, "n.json", `{"transmitters": [{"id": "A", "channels": "`+cell+`"}]}`), "smaller unit", cell)
	}
	assert.Contains(t, list(";", "2,4"), "ambiguous")
	for _, cell := range []string{"2,4", "512,514,516", "1 800", "1..3,7", "5,3,1"} {
		assert.Contains(t, list(",", cell), "is read as a list", cell)
	}
	for _, cell := range []string{"1,2,3", "1, 2", "1, 800", "1; 800", "1..3,5..7", "001 002 003", "512 300", "16..156/14,254..394/14", "-3,-1", "1 4 800"} {
		assert.NotRegexp(t, "refused|read as", list(";", cell), cell)
	}
	assert.NotRegexp(t, "refused|read as", outcome(t, "n.json", `{"transmitters": [{"id": "A", "channels": [1, 800]}]}`))
}

func TestIDsMayStartWithAHash(t *testing.T) {
	in := readText(t, "csv", "# Say \"when, and where\n"+hashedNetwork)
	assert.Equal(t, "10", objectiveOf(in, model.Plan{{1}, {1}, {1}}))
	plan, err := ReadPlan(strings.NewReader("# a plan\nid,channel\n#1,2\n'#2,1\nC,2\n"), "plan", in)
	require.NoError(t, err)
	assert.Equal(t, model.Plan{{2}, {1}, {2}}, plan)
	assert.Equal(t, in.Network, rewrite(t, in, "n.csv").Network)
}

func TestWhatIsAssumedOrDroppedIsSaid(t *testing.T) {
	const two, rules = "id,demand,channels\nA,2,1..4\nB,2,1..4\n", "\nfrom,to,separation,penalty\nA,B,1,1\n"
	for text, want := range map[string]string{
		two + "#1,1,1..2\n": `refused: n.csv:4: "#1" could be an id`,
		two + "#C,1,1..2\n#D,1,1..2\n" + rules + "#C,#D,1,1\n": `refused: n.csv:4: "#C" could be an id`,
		two + "#C,1,1..2\n":                                                           "n.csv:4 starts with # and is skipped",
		two + rules + "# A,B,2,1\n":                                                   "n.csv:7 starts with # and is skipped",
		"id,channels\n1,1..2\n#2,1..2\n":                                              "n.csv:3 starts with # and is skipped",
		two + "Grand Total,4,1..4\n" + rules:                                          `n.csv:4: "Grand Total" looks like a row of totals`,
		two + "All,4,1..4\n" + rules:                                                  `n.csv:4: "All" looks like a row of totals`,
		",id,channels\n0,A,1..2\n\nUnnamed: 0,from,to,separation\n0,A,A,1\n":          "n.csv:4: the first column is taken for an index",
		"#,id,channels\n1,A,1..2\n":                                                   "n.csv:1: the first column is taken for an index",
		two + "\nsource,target,separation\nA,C,1\n":                                   `refused: n.csv:6: there is no transmitter "C"`,
		two + "\ntx1,tx2,separation,penalty\nA,B,1,1\n":                               `refused: n.csv:5: a header needs "id", or "from" and "to", or "setting" and "value", and this one has "tx1, tx2,`,
		two + "\nleft,right,gap,weight\nA,B,1,1\n":                                    `refused: n.csv:5: a header needs`,
		two + "\nfrom,to,separation\n":                                                "n.csv:5: the table of constraints has no rows",
		two + "\nfrom,to,separation,penalty\nA,B,1,-inf\nA,B,1,inf\n":                 `refused: n.csv:6: the penalty must be a number, and is "-inf"`,
		two + rules + "B,A,1,1\n":                                                     "n.csv:6: line 7 has this rule in the other direction",
		two + rules + "Oops\nid,channels,penalty\nA,1,1\n":                            `n.csv:7: "Oops" is skipped as the title`,
		two + "\nid,channels,penalty\nA,9,1\n":                                        "n.csv:6: the penalty has no effect",
		two + "\nfrom,to,separation\nA,B,1.000\n":                                     "n.csv:6: the separation 1.000 is read as 1",
		"id;channels\nA;1..2\n\nfrom;to;separation;penalty\nA;A;1;1,000\nA;A;2;0.5\n": "refused: n.csv:5: 1,000 is ambiguous",
		"setting,value,unit\nchannels,1..2,MHz\n\nid\nA\n":                            `n.csv:1: the column "unit" is ignored`,
		"setting,value\nobjective,span\n\n" + two + rules:                             "under the objective span the soft rules are hard",
		"setting,value\nobjective,span\ncutoff,3\n\n" + two:                           "the cutoff does not apply",
	} {
		assert.Contains(t, outcome(t, "n.csv", text), want, text)
	}
	for _, c := range [][3]string{
		{"g.maxcut", "2 2\n1 2 1\n2 1 1\n", "1 of the entries repeat a pair"},
		{"f.wcnf", "1 1 0\n%\n2 -1 0\n", "f.wcnf:3: this line and all after it are left out"},
		{"t.wcsp", "t 1 2 1 9\n2\n1 0 0 2\n1 3\n1 4\n", "t.wcsp:3: the function lists a tuple again"},
		{"s.scen", sampleScen, "different separations S for 1 pair of cells"},
		{"s.scen", strings.Replace(sampleScen, "CO_SITE_SEPARATION 2;", "", 1), "there is no CO_SITE_SEPARATION"},
		{"s.scen", strings.Replace(sampleScen, "H 1;", "UA 1 2; UT 3; DT 4 5;", 1), "UT is not counted, in 1 relation"},
	} {
		assert.Contains(t, outcome(t, c[0], c[1]), c[2])
	}
}

func TestOtherFormatsAreRefusedByTheirNames(t *testing.T) {
	const opb = "* #variable= 2 #constraint= 1\nmin: +2 x1 +3 x2 ;\n+1 x1 +1 x2 >= 1 ;\n"
	for _, c := range [][3]string{
		{"a.opb", "anything", "OPB"}, {"a", opb, "OPB"}, {"a.cnf", opb, "OPB"}, {"a.txt", "+1 x1 -1 ~x2 >= 0;\n", "OPB"},
		{"a", "* #variable= 2\nsoft: 6 ;\n[2] +1 x1 >= 1 ;\n", "WBO"},
		{"a.xml", "<?xml version=\"1.0\"?>\n<instance format=\"XCSP3\">", "XCSP"},
		{"a.pre", "1 1 0 0 1 1 1\n", "pedigree"}, {"a.cp", "queens 1\nx 1 2 3 4\n", "cp language"},
		{"a", "var 1..4: x;\nsolve satisfy;\n", "FlatZinc"},
		{"a.col", "p sp 3 2\na 1 2 5\n", `"p sp"`},
		{"a.wcsp", sampleUAI, "that of a uai file"}, {"a.cnf", sampleBand, "that of a band file"},
		{"a", "name 1 2 3 4 five", "wcsp was guessed from the content"},
		{"a.cfn", "{{p <9} [2 2] [{[0 1] salldiff {var 1}}]}", `type "salldiff"`},
		{"a.cfn", "{problem {name p mustbe <9} variables [2] functions [{scope [0] type: knapsack params {}}]}", `type "knapsack"`},
		{"a.wcsp", "p 2 2 1 9 2 2 2 0 1 -1 wregular 1", `global function "wregular"`},
		{"a.zst", "\x28\xb5\x2f\xfd", "zstd"},
	} {
		assert.Regexp(t, "^refused: .*"+c[2], outcome(t, c[0], c[1]))
	}
}

func TestComputedNumbersSurviveWriting(t *testing.T) {
	in, plan := readText(t, "csv", sampleComputed), model.Plan{{2}, {2}, {2}}
	for _, again := range []*model.Instance{in, rewrite(t, in, "n.json"), rewrite(t, in, "n.csv")} {
		assert.Equal(t, "1000.3333333649561096016838000000000000000001", objectiveOf(again, plan))
		assert.Equal(t, 14, again.Units.Decimals)
		assert.InDelta(t, 6.7e-15, again.Rounding.LargestError, 1e-20)
	}
}

func TestAPenaltyThatRoundsToZeroStillProhibits(t *testing.T) {
	for limit, want := range map[string][2]bool{"": {false, false}, "1e-40": {true, false}, "0.333333333333333": {true, false}, "0.3333333333333331": {true, true}} {
		in, err := readUnder(t.Context(), "n.csv", sampleComputed, Settings{Objective: model.Blocking, InterferenceLimit: limit})
		require.NoError(t, err)
		assert.Equal(t, want, [2]bool{in.Score(model.Plan{{2}, {}, {}}).Feasible, in.Score(model.Plan{{2}, {2}, {}}).Feasible}, limit)
		assert.Equal(t, limit == "", in.Network.Transmitters[0].Penalty(1) > 0)
	}
}

func TestComputedNumbersInScenariosAndCALMA(t *testing.T) {
	in := readText(t, "", strings.NewReplacer("INTERFERENCE 1;", "INTERFERENCE 1e4;", "0.25 0.125", "0.33333333333333331 1000").Replace(sampleScen))
	assert.Equal(t, "1000.83333333333333331", objectiveOf(in, model.Plan{{1}, {2}, {6}, {9}, {4}, {1}}))

	files := sampleCALMA()
	files["CST.TXT"] = "a2 = 1000\nb1 = 0.33333333333333331"
	in, err := ReadFile(writeFolder(t, files), Settings{})
	require.NoError(t, err)
	assert.Equal(t, "1000.33333333333333331", objectiveOf(in, model.Plan{{10}, {10}, {30}}))
	for _, number := range []string{"1 000", "1.000", "1,000"} {
		files["CST.TXT"] = "a2 = " + number
		_, err = ReadFile(writeFolder(t, files), Settings{})
		assert.ErrorContains(t, err, "is ambiguous")
	}
}

func TestSeparationsOfAScenario(t *testing.T) {
	apart := func(old, replacement string, from, to int) string {
		in := readText(t, "", strings.Replace(sampleScen, old, replacement, 1))
		for _, c := range in.Network.Constraints {
			if c.From == from && c.To == to {
				return c.Rule.String()
			}
		}
		return ""
	}
	for _, relations := range []string{"b c { S 1; } c b { H 1; }", "c b { S 1; } b c { H 1; }", "c b { S 1; }"} {
		assert.Equal(t, "[0, 0]: forbidden", apart("b c { S 1; } c b { S 0; DA 0 2e-1; }", relations, 2, 4), relations)
	}
	assert.Equal(t, "[-4, 4]: forbidden", apart("LBC 1 2;", "CCS 5;", 2, 3))
	assert.Equal(t, "[-1, 1]: forbidden", apart("LBC 1 2;", "CCS 2;", 2, 3))
	assert.Equal(t, "[-2, 2]: forbidden", apart("LBC 1 2;", "CCS 2;", 0, 1))
}

func TestPlansOfEveryVersionOpen(t *testing.T) {
	for instance, plans := range map[string][]string{"tight.scen": {"plan-v1.ass", "plan-v2.ass"}, "mast.cfn": {"plan-v2.json", "plan-v2.csv"}} {
		in, err := ReadFile("testdata/"+instance, Settings{})
		require.NoError(t, err)
		want := map[string]model.Plan{"tight.scen": {{1}, {}}, "mast.cfn": {{1}, {0}, {1}}}[instance]
		for _, name := range plans {
			plan, err := ReadPlanFile("testdata/"+name, in)
			require.NoError(t, err)
			assert.Equal(t, want, plan, name)
			checkPlanFiles(t, in, plan, name)
		}
	}
}
