package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
)

func inModelExamples(t *testing.T) {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("../../examples/models")))
	t.Chdir(dir)
}

func polytopeJSON(t *testing.T, command string) map[string]any {
	t.Helper()
	return freqcutJSON(t, strings.Fields("polytope "+command)...)
}

func TestModelsPassThroughEveryFormat(t *testing.T) {
	inModelExamples(t)
	answer := polytopeJSON(t, "facets --model pentagon.lp --all --output all.txt")
	require.Equal(t, []any{true, 11.0, "10"}, []any{answer["complete"], answer["facets"], answer["group_order"]})
	require.Subset(t, answer["classes"].([]any)[2], map[string]any{"missing": 1.0, "rows": []any{}, "inequality": "x1 + x2 + x3 + x4 + x5 <= 2"})
	polytopeJSON(t, "facets --model pentagon.lp --output all.ieq")
	for _, file := range []string{"all.txt", "all.ieq"} {
		checked := polytopeJSON(t, "check --model pentagon.lp "+file)
		require.Equal(t, true, checked["facet"])
		require.Len(t, checked["inequalities"], 11)
	}
	for _, class := range polytopeJSON(t, "facets --model all.ieq")["classes"].([]any) {
		require.Subset(t, class, map[string]any{"missing": 0.0})
	}
	polytopeJSON(t, "points --model pentagon.lp --output all.poi")
	require.Len(t, polytopeJSON(t, "facets --points all.poi")["classes"], 3)
	require.Len(t, polytopeJSON(t, "facets --points all.poi --symmetry none --plain")["classes"], 11)
	require.EqualValues(t, 3, polytopeJSON(t, "dimension --model apart.csv --formulation order --variables x(A,1),x(A,2) --variables y(3)")["dimension"])
}

func TestEveryFormulationHasAPolytope(t *testing.T) {
	inModelExamples(t)
	for _, f := range formulations.All() {
		status, stdout, stderr := freqcut(t, "polytope", "facets", "--model", "apart.csv", "--formulation", f.Name())
		if f.Name() == "benders" {
			require.Contains(t, stderr, "lazy constraints")
			continue
		}
		require.Zero(t, status, stderr)
		require.Contains(t, stdout, "in the model", f.Name())
	}
}

func TestPartialListsHaveNoTotal(t *testing.T) {
	inModelExamples(t)
	for flags, rays := range map[string]float64{"--sample": 1000, "--sample 30": 30, "--sample=30": 30} {
		answer := polytopeJSON(t, "facets --model pentagon.lp "+flags)
		require.Subset(t, answer, map[string]any{"complete": false, "facets": nil, "rays": rays}, flags)
	}
	polytopeJSON(t, "facets --graph K4 --domains 2 --checkpoint state")
	require.EqualValues(t, 56, polytopeJSON(t, "facets --graph K4 --domains 2 --checkpoint state")["facets"])
}

func TestModelRefusals(t *testing.T) {
	inModelExamples(t)
	for command, cause := range map[string]string{
		"polytope facets --model none.lp":                           "none.lp",
		"polytope facets pentagon.lp":                               "--model",
		"polytope facets --model pentagon.lp --variables y*":        "no variable matches",
		"polytope facets --model pentagon.lp --formulation span":    "does not apply",
		"polytope facets --model pentagon.lp --format latex":        "ieq format only",
		"polytope facets --model pentagon.lp -o pentagon.lp":        "replace the model",
		"polytope facets --model pentagon.lp --sample 0":            "at least one ray",
		"polytope facets --model pentagon.lp --sample --plain":      "choose one",
		"polytope facets --model pentagon.lp --checkpoint pair.csv": "no checkpoint",
		"polytope facets --graph K3 --domains 2 --variables x":      "does not apply",
		"polytope facets --graph K3 --domains 2 --symmetry none":    "does not apply",
		"polytope check --graph K3 --domains 2":                     "name the file",
		"discover pentagon.lp tours7.lp":                            "one model",
		"discover pentagon.lp --cuts triangle":                      "does not apply",
	} {
		status, stdout, stderr := freqcut(t, strings.Fields(command)...)
		require.Equal(t, exitBadInput, status, command)
		require.Empty(t, stdout, command)
		require.Contains(t, stderr, cause, command)
	}
}

func TestDiscoverOnAModelWritesValidRows(t *testing.T) {
	inModelExamples(t)
	answer := freqcutJSON(t, strings.Fields("discover pentagon.lp --lp builtin --output found.txt")...)
	require.InDeltaSlice(t, []float64{2.5, 2}, []any{answer["relaxation"], answer["with_rows"]}, 1e-9)
	require.Equal(t, true, polytopeJSON(t, "check found.txt --model pentagon.lp")["facet"])
	freqcutJSON(t, strings.Fields("discover --model pentagon.lp --lp builtin --output stronger.lp")...)
	again := freqcutJSON(t, strings.Fields("discover stronger.lp --lp builtin")...)
	require.Subset(t, again, map[string]any{"end": "integral", "rounds": 0.0})
}
