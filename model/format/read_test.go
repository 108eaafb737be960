package format

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

const (
	sampleWCSP = "sample 3 2 6 20\n2 2 2\n0 1 0\n1 0 0 1\n1 2\n-2 0 1 0 2\n0 0 3\n1 0 20\n2 1 2 0 -1\n2 1 0 0 1\n1 0 4\n2 2 2 0 2\n1 1 7\n0 1 9\n"
	sampleWCNF = "c sample\np wcnf 3 3 9\n9 1 2 -3 0\n4 -1\n-2 0\n2 3 0\n"
	sampleCol  = "c sample\np edge 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n"
	sampleQUBO = "3 3\n1 1 -1.5\n1 2 2\n2 3 -4e-1\n"
	sampleScen = `FORMAT { TYPE SCENARIO; VERSION 1.0; }
GENERAL_INFORMATION {
  SCENARIO_ID sample; ANNOTATION |odd; {text} # here
  and here|;
  SPECTRUM (1, 9); GLOBALLY_BLOCKED_CHANNELS 8;
  CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 3; HANDOVER_SEPARATION 4 3 2 1; # comment
  MINIMAL_SIGNIFICANT_INTERFERENCE 0.01; MAXIMAL_TOLERABLE_INTERFERENCE 1;
}
CELLS {
  a { north; 1; 2; LOC (1, 2.5); }
  b { south; 1; 2; LBC 1 2; }
  c { south; 2; 1; }
  d { west; 1; 1; }
}
CELL_RELATIONS {
  a b { H 1; }
  b c { S 1; } c b { S 0; DA 0 2e-1; }
  a d { DA 0.5 0.001; } d a { DA 0.25 0.125; }
  c d { DA 1.5; }
}
`
)

func readText(t *testing.T, format, text string) *model.Instance {
	t.Helper()
	in, err := Read(strings.NewReader(text), "text", Settings{Format: format})
	require.NoError(t, err, text)
	return in
}

func TestWCSP(t *testing.T) {
	in := readText(t, "", sampleWCSP)
	assert.Equal(t, model.Cost(20), in.Limit())
	for a, want := range map[[3]int]model.Cost{{0, 0, 0}: 7, {0, 0, 1}: 11, {0, 1, 1}: 12, {1, 1, 1}: 10, {1, 0, 0}: model.Forbidden} {
		assert.Equal(t, want, in.Problem.Score(a[:]), a)
	}
	edges := readText(t, "", "twins 3 2 2 9 2 2 2  2 0 1 0 2 0 0 1 1 1 1  2 1 2 0 2 1 1 1 0 0 1").Problem.Edges()
	assert.Same(t, edges[0].Penalty, edges[1].Penalty)
}

func TestWCSPKeepsEveryCost(t *testing.T) {
	for seed := range uint64(300) {
		p := testkit.RandomProblem(testkit.Rand(seed), 4, 3)
		cutoff := []model.Cost{model.Forbidden, p.MaxCost() / 2, 0}[seed%3]
		var text strings.Builder
		require.NoError(t, WriteWCSP(&text, "two words", p, cutoff))
		in := readText(t, "", text.String())
		for a := range testkit.Assignments(p) {
			want, got := p.Score(a), in.Problem.Score(a)
			require.Equal(t, want < cutoff, got < in.Limit(), text.String())
			require.True(t, want == got || want >= cutoff, text.String())
		}
	}
}

// eachPlan yields every plan of two-valued variables.
func eachPlan(in *model.Instance, visit func(model.Plan)) {
	for bits := range 1 << in.Len() {
		plan := make(model.Plan, in.Len())
		for v := range plan {
			plan[v] = []int{in.Variables[v].Values[bits>>v&1]}
		}
		visit(plan)
	}
}

func TestQuadraticFilesKeepTheirObjective(t *testing.T) {
	const n, m = 4, 8
	for seed := range uint64(200) {
		r := testkit.Rand(seed)
		name, text := "qubo", fmt.Sprintln(n*(1-2*r.IntN(2)), m*(1-2*r.IntN(2)))
		if seed%3 == 0 {
			name, text = "maxcut", fmt.Sprintln(n, m)
		}
		maximize := name == "maxcut" || strings.Contains(text, " -")
		var entries [m][3]int
		for k := range entries {
			entries[k] = [3]int{r.IntN(n), r.IntN(n), r.IntN(41) - 20}
			text += fmt.Sprintln(entries[k][0]+1, entries[k][1]+1, float64(entries[k][2])/8)
		}
		in := readText(t, name, text)
		require.Equal(t, maximize, in.Units.Maximize)
		require.Equal(t, text[0] == '-', in.Variables[0].Values[0] == -1)
		eachPlan(in, func(plan model.Plan) {
			eighths := 0
			for _, e := range entries {
				switch x, y := plan[e[0]][0], plan[e[1]][0]; {
				case name == "maxcut":
					eighths += e[2] * (x ^ y)
				case e[0] == e[1]:
					eighths += e[2] * x * y
				default:
					eighths += 2 * e[2] * x * y
				}
			}
			require.Equal(t, float64(eighths)/8, in.Units.Value(in.Score(plan).Cost), text)
		})
	}
}

func TestClausesCostTheirFalsifiedWeight(t *testing.T) {
	const n, m, top = 5, 7, 9
	for seed := range uint64(200) {
		r, text := testkit.Rand(seed), fmt.Sprintln("p wcnf", n, m, top)
		clauses := make([][]int, m)
		for k := range clauses {
			clauses[k] = []int{r.IntN(top + 1)}
			for range r.IntN(5) {
				clauses[k] = append(clauses[k], (1+r.IntN(n))*(1-2*r.IntN(2)))
			}
			text += joinInts(clauses[k]) + " 0\n"
		}
		in := readText(t, "", text)
		eachPlan(in, func(plan model.Plan) {
			weight, feasible := 0, true
			for _, c := range clauses {
				holds := false
				for _, literal := range c[1:] {
					holds = holds || (plan[max(literal, -literal)-1][0] == 1) == (literal > 0)
				}
				if !holds {
					weight, feasible = weight+c[0], feasible && c[0] < top
				}
			}
			score := in.Score(plan)
			require.Equal(t, feasible, score.Feasible, text)
			require.True(t, !feasible || score.Cost == model.Cost(weight), text)
		})
	}
}

func TestColouring(t *testing.T) {
	in := readText(t, "", sampleCol)
	assert.Equal(t, model.Order, in.Objective)
	assert.Len(t, in.Network.Constraints, 2)
	assert.Equal(t, []int{1, 2}, in.Network.Transmitters[0].Channels)
	assert.True(t, in.Score(model.Plan{{1}, {2}, {1}}).Feasible)
	assert.False(t, in.Score(model.Plan{{1}, {2}, {2}}).Feasible)
}

func TestScenarioRules(t *testing.T) {
	in := readText(t, "", sampleScen)
	rules := map[string]string{}
	for _, c := range in.Network.Constraints {
		rules[strconv.Itoa(c.From)+strconv.Itoa(c.To)] = c.Rule.String()
	}
	apart := func(distance int) string { return model.Apart(distance, model.Forbidden).String() }
	const ad, bc = "[0, 0]: 750, [-1, -1]: 125, [1, 1]: 125", "[0, 0]: forbidden, [-1, -1]: 200, [1, 1]: 200"
	assert.Equal(t, map[string]string{
		"01": apart(3), "23": apart(3), "02": apart(4), "03": apart(3), "12": apart(2), "13": apart(1),
		"24": bc, "34": bc, "05": ad, "15": ad, "45": apart(1),
	}, rules)
	assert.Equal(t, 3, in.Units.Decimals)
	assert.Equal(t, []int{3, 4, 5, 6, 7, 9}, in.Network.Transmitters[3].Channels)
}

func TestFaultsNameLineAndCause(t *testing.T) {
	json, csv := testdata(t, "network-v1.json"), testdata(t, "network-v1.csv")
	for _, c := range []struct{ format, text, old, new, want string }{
		{"wcsp", sampleWCSP, "sample 3", "sample 1000000000", ":1: the number of variables must be from 0 to 2000000"},
		{"wcsp", sampleWCSP, "2 6 20", "2 7 20", ":14: the file ends after 6 of its 7 functions"},
		{"wcsp", sampleWCSP, "2 6 20", "2 5 20", ":12: unexpected"},
		{"wcsp", sampleWCSP, "\n2 2 2\n", "\n2 0 2\n", ":2: variable 1 has no values"},
		{"wcsp", sampleWCSP, "0 -1", "0 -2", ":9: there is no shared table 2"},
		{"wcsp", sampleWCSP, "1 0 4", "2 0 4", ":11: a value index must be from 0 to 1"},
		{"wcsp", "big 2 100000 1 9\n100000 100000\n2 0 1 0 0", "", "", ":3: a table of 100000 × 100000 cells is over the limit"},
		{"wcsp", "dear 0 0 2 900000000000000000\n0 200000000000000000 0\n0 200000000000000000 0", "", "", ":3: the costs overflow"},
		{"wcnf", sampleWCNF, "2 3 0", "2 3", ":6: the file ends within a clause"},
		{"wcnf", sampleWCNF, "2 3 0", "2 4 0", ":6: a literal must be from -3 to 3"},
		{"wcnf", sampleWCNF, "2 3 0\n", "", ":5: the p line announces 3 clauses, and the file has 2"},
		{"cnf", "p cnf 1000000000 1\n1 0", "", "", ":1: the number of variables must be"},
		{"col", sampleCol, "e 3 2\n", "", ":5: the p line announces 4 edges, and the file has 3"},
		{"col", sampleCol, "e 3 2", "e 3 4", ":6: a vertex must be from 1 to 3"},
		{"qubo", sampleQUBO, "3 3", "3 4", ":4: the file ends after 3 of its 4 entries"},
		{"qubo", sampleQUBO, "1 2 2", "1 2 2e17", ":3: the costs overflow"},
		{"qubo", sampleQUBO, "-1.5", "-1,5", `:2: the weight must be a number, and is "-1,5"`},
		{"", sampleQUBO, "", "", "--format maxcut or --format qubo"},
		{"cost259", sampleScen, "SPECTRUM", "SPECTRA", `:5: unknown field "SPECTRA"`},
		{"cost259", sampleScen, "c d {", "c e {", `:19: there is no cell "e"`},
		{"cost259", sampleScen, "1.5; }\n}", "1.5; }", `:19: the file ends where "}" should follow`},
		{"json", json, `"version": 1`, `"version": 2`, ":3: the file has format version 2"},
		{"json", json, `"demand"`, `"demnad"`, `:9: unknown field "demnad"`},
		{"json", json, `"to": "Hill A"`, `"to": "Hill C"`, `:20: there is no transmitter "Hill C"`},
		{"json", json, `"distance": 2`, `"distance": 2, "separation": 1`, ":19: a constraint needs exactly one"},
		{"json", json, "2.5", "-2.5", ":20: the penalty must not be negative"},
		{"json", json, "2.5", "2e18", ":20: the costs overflow"},
		{"json", json, "1..6", "1..500000000", ":6: there are 500000000 channels"},
		{"json", json, "  ]\n}", "", ":22: the file ends"},
		{"csv", csv, "Hill B,Hill,", "Hill A,Hill,", `:12: the id "Hill A" is used twice`},
		{"csv", csv, ",2.5", ",2,5", ":21: the cell \"5\" is in a column without a name"},
		{"csv", csv, ",2.5", `,"2,500"`, ":21: the penalty 2,500 is ambiguous"},
		{"csv", csv, "1..7/2", "01-Jul", `:13: channels: "01-Jul" is not a whole number`},
		{"csv", csv, ",demand,", ",demnad,", `:10: unknown field "demnad"`},
		{"csv", csv, ",penalty\nZürich,Z", ",weight\nZürich,Z", `:20: unknown field "weight"`},
		{"csv", csv, "setting,value", "settings,value", ":1: a header needs"},
		{"csv", csv, "only\n", "only\n\nLonely\n", `:15: "Lonely" could be a transmitter or a title`},
	} {
		_, err := Read(strings.NewReader(strings.Replace(c.text, c.old, c.new, 1)), "text", Settings{Format: c.format})
		assert.ErrorContains(t, err, c.want)
		assert.ErrorAs(t, err, new(*input.Error))
	}
}

func writeFolder(t *testing.T, files map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	for name, text := range files {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	return folder
}

func sampleCALMA() map[string]string {
	return map[string]string{
		"DOM.TXT": "1 3 10 20 30\n", "VAR.TXT": "4 1\n7 1 20 1\n9 1 30 0\x00",
		"CTR.TXT": "4 7 C > 10 2\r\n4 9 D = 20", "CST.TXT": "Prose.\n a2 =  100\n B1=7",
	}
}

func TestCALMA(t *testing.T) {
	in, err := ReadFile(writeFolder(t, sampleCALMA()), Settings{})
	require.NoError(t, err)
	assert.Equal(t, model.Interference, in.Objective)
	assert.Equal(t, model.Cost(100), in.Score(model.Plan{{10}, {20}, {30}}).Cost)
	assert.Equal(t, model.Cost(7), in.Score(model.Plan{{10}, {30}, {30}}).Cost)
	assert.False(t, in.Score(model.Plan{{30}, {10}, {10}}).Feasible)
}

func TestCALMAWithMissingCoefficients(t *testing.T) {
	files := sampleCALMA()
	files["CST.TXT"] = "a2 = 1"
	_, err := ReadFile(writeFolder(t, files), Settings{})
	require.ErrorContains(t, err, "missing coefficients b1:")

	delete(files, "CST.TXT")
	folder := writeFolder(t, files)
	_, err = ReadFile(folder, Settings{Objective: model.Interference})
	require.ErrorContains(t, err, "missing coefficients a2, b1:")
	in, err := ReadFile(folder, Settings{})
	require.NoError(t, err)
	assert.Equal(t, model.Order, in.Objective)
}

func TestThreeFileCALMA(t *testing.T) {
	files := map[string]string{"dom2-f2.txt": "1\n0 2 10 95\n", "var2-f2.txt": "2\n0 0\n1 0\n", "ctr2-f2.txt": "1\n0 1 > 84\n"}
	folder := writeFolder(t, files)
	for _, path := range []string{folder, filepath.Join(folder, "var2-f2.txt")} {
		in, err := ReadFile(path, Settings{})
		require.NoError(t, err)
		assert.Equal(t, "2-f2", in.Name)
		assert.Equal(t, []model.Constraint{{From: 0, To: 1, Rule: model.Apart(85, model.Forbidden)}}, in.Network.Constraints)
	}
	for text, want := range map[string]string{"2\n0 1 > 84": ":2: the first line announces 2 rows", "1\n0 2 > 84": ":2: there is no link 2", "": ": the file is empty"} {
		files["ctr2-f2.txt"] = text
		_, err := ReadFile(writeFolder(t, files), Settings{})
		assert.ErrorContains(t, err, "ctr2-f2.txt"+want)
	}
}
