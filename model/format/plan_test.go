package format

import (
	"encoding/csv"
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

func checkPlanFiles(t *testing.T, in *model.Instance, plan model.Plan, names ...string) {
	t.Helper()
	for _, name := range names {
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, WritePlanFile(path, in, plan))
		again, err := ReadPlanFile(path, in)
		require.NoError(t, err)
		assert.Equal(t, plan, again, name)
	}
}

func TestPlansSurviveWriting(t *testing.T) {
	checkPlanFiles(t, valley(t), model.Plan{{1, 6}, {2}, {4}, {3}}, "p", "p.json.gz", "p.CSV", "p.ass", "p.sol")
	checkPlanFiles(t, valley(t), model.Plan{{6}, {}, {4}, {}}, "p.json", "p.csv", "p.ass")
	checkPlanFiles(t, readText(t, "", sampleWCNF), model.Plan{{1}, {0}, {1}}, "p.json", "p.csv", "p.sol")
	checkPlanFiles(t, readText(t, "qubo", "-"+sampleQUBO), model.Plan{{1}, {-1}, {1}}, "p.json", "p.csv", "p.sol")
}

func TestResultOfSolveIsAPlan(t *testing.T) {
	in, plan := valley(t), model.Plan{{6}, {}, {4}, {3}}
	assignment := AssignmentJSON(in, plan)
	assert.JSONEq(t, `{"Zürich": [6], "Hill": [null, 4], "=Mast": 3}`, string(assignment))
	result, err := json.Marshal(map[string]json.RawMessage{"assignment": assignment, "stats": []byte(`{"a": [{}, "\"}"]}`), "version": []byte(`"v3"`)})
	require.NoError(t, err)
	again, err := ReadPlan(strings.NewReader(string(result)), "result", in)
	require.NoError(t, err)
	assert.Equal(t, plan, again)
}

func TestCSVNamesAreNoFormulas(t *testing.T) {
	in := &model.Instance{Network: &model.Network{}}
	var plan model.Plan
	for i, id := range []string{"=1+1", "+x", "-x", "@x", "\t=x", "'=1+1", "'t Hof", "a;=b", `q"uote`, "#1", "id", "two\nlines", "é"} {
		in.Network.Transmitters = append(in.Network.Transmitters, model.Transmitter{ID: id, Demand: 1})
		plan = append(plan, []int{i})
	}
	checkPlanFiles(t, in, plan, "p.csv", "p.json", "p.ass")
	var text strings.Builder
	require.NoError(t, writePlanCSV(&text, in, plan))
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	require.NoError(t, err)
	for _, row := range rows {
		assert.NotContains(t, "=+-@\t", row[0][:1])
	}
}

func TestPlanFaults(t *testing.T) {
	for text, want := range map[string]string{
		"{\"assignment\": {\n\"Dale\": 1}}":                    `:2: the instance has no id "Dale"`,
		`{"assignment": {"Hill": 1, "Hill": 2}}`:               "occurs twice",
		`{"assignment": {"Hill": 1.5}}`:                        "whole number",
		`{"assignment": {"Hill": [1`:                           "the file ends",
		`{"status": "infeasible", "assignment": null}`:         "holds no plan",
		`{"format": "freqcut-plan", "version": 2, "other": 1}`: "format version 2",
		"id,channel\nHill,1\nDale,2":                           `:3: the instance has no id "Dale"`,
		"id,channel,freqcut-plan 2\nHill,1,":                   ":1: the file has format version 2",
		"0 0":                                                  "2 value indexes, and the instance needs 4",
		"0 0 0 9":                                              "from 0 to 3",
		"CELLS {\nHill { (1,x); } }":                           ":2: the mark must be",
		"something else":                                       "this is not a plan",
	} {
		_, err := ReadPlan(strings.NewReader(text), "text", valley(t))
		assert.ErrorContains(t, err, want)
		assert.ErrorAs(t, err, new(*input.Error))
	}
	assert.ErrorContains(t, CheckPlanPath("p.ass", readText(t, "", sampleWCSP)), "frequency network")
}

func TestSurplusChannelsReachScoring(t *testing.T) {
	plan, err := ReadPlan(strings.NewReader(`{"assignment": {"Zürich": [1, 6], "Hill": [2, 4, 1], "=Mast": 3}}`), "text", valley(t))
	require.NoError(t, err)
	assert.False(t, valley(t).Score(plan).Feasible)
}
