package main

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp/highs"
)

func needHiGHS(t *testing.T) {
	t.Helper()
	if _, err := highs.Find(); err != nil {
		testkit.Missing(t, err.Error())
	}
}

// references returns the optima of expected.tsv for files with these prefixes, but for the named ones.
func references(t *testing.T, prefixes []string, but ...string) []testkit.Reference {
	t.Helper()
	var found []testkit.Reference
	for _, prefix := range prefixes {
		found = append(found, testkit.References(t, prefix)...)
	}
	return slices.DeleteFunc(found, func(r testkit.Reference) bool {
		return r.Objective == "lp-relaxation" || slices.Contains(but, filepath.Base(r.File))
	})
}

// requireProved solves a public instance, and has check score the plan against the original files.
func requireProved(t *testing.T, r testkit.Reference, flags ...string) {
	t.Helper()
	want, err := strconv.ParseFloat(r.Value, 64)
	require.NoError(t, err)
	instance, plan := []string{testkit.Data(t, r.File)}, filepath.Join(t.TempDir(), "plan.json")
	if strings.HasPrefix(r.File, "maxcut/") {
		instance = append(instance, "--format", "maxcut")
	}
	answer := freqcutJSON(t, slices.Concat([]string{"solve", "--output", plan}, instance, flags)...)
	require.Equal(t, []any{"optimal", want, want}, []any{answer["status"], answer["objective"], answer["bound"]})
	verdict := freqcutJSON(t, slices.Concat([]string{"check"}, instance, []string{plan})...)
	require.Equal(t, []any{true, want, []any{}}, []any{verdict["feasible"], verdict["objective"], verdict["violations"]})
}

var easyCALMA = []string{"calma/scen09", "calma/scen10", "calma/graph05", "calma/graph06", "calma/graph07", "calma/graph12"}

func TestBranchAndCutProvesThePublicInstances(t *testing.T) {
	for _, r := range references(t, append([]string{"wcsp/", "pcsp/"}, easyCALMA...)) {
		t.Run(r.File, func(t *testing.T) { requireProved(t, r, "--method", "branchcut", "--threads", "1") })
	}
}

func TestPlainSolveProvesThePublicInstances(t *testing.T) {
	prefixes := []string{"wcsp/", "pcsp/", "calma/CELAR6", "calma/scen06", "calma/graph11", "calma/graph13", "qubo/", "maxsat/", "maxcut/", "cost259/"}
	for _, r := range references(t, append(prefixes, easyCALMA...), "g05_60.0") {
		t.Run(r.File, func(t *testing.T) { requireProved(t, r) })
	}
}

func TestTheOtherExactMethodsAgreeOnSmallDomains(t *testing.T) {
	for _, r := range references(t, []string{"pcsp/celar6-d2", "pcsp/celar6-d3", "pcsp/celar6-d4", "pcsp/celar8-d2", "pcsp/celar6-k4"}) {
		for _, method := range []string{"search", "dp", "refine"} {
			t.Run(r.File+"/"+method, func(t *testing.T) { requireProved(t, r, "--method", method) })
		}
	}
	t.Run("mip", func(t *testing.T) {
		needHiGHS(t)
		requireProved(t, references(t, []string{"pcsp/celar6-d2"})[0], "--method", "mip", "--no-presolve")
	})
}

func TestLinearRelaxationsHaveThePublishedValues(t *testing.T) {
	for _, r := range testkit.References(t, "pcsp/") {
		if r.Objective == "lp-relaxation" {
			answer := freqcutJSON(t, "bound", testkit.Data(t, r.File), "--relaxation", "lp", "--no-presolve")
			require.InDelta(t, testkit.Expected(t, r.File, r.Objective), answer["bound"], 1e-4, r.File)
		}
	}
}

func TestGeneralModelsHaveThePublishedAnswers(t *testing.T) {
	for _, r := range testkit.References(t, "mps/") {
		answer := freqcutJSON(t, "solve", testkit.Data(t, r.File), "--lp", "builtin")
		if want, err := strconv.ParseFloat(r.Value, 64); err == nil {
			require.Equal(t, "optimal", answer["status"], r.File)
			require.InEpsilon(t, want, answer["objective"], 1e-7, r.File)
		} else {
			require.Equal(t, []any{r.Value, nil}, []any{answer["status"], answer["objective"]}, r.File)
		}
	}
}

func TestInfoCountsAsTable61(t *testing.T) {
	info := freqcutJSON(t, "info", testkit.Data(t, "calma/scen06"))
	require.Equal(t, []any{4010.0, 585914.0, 28628.0}, []any{info["y"], info["columns"], info["rows"]})
	presolved := info["presolved"].(map[string]any)
	require.Equal(t, []any{82.0, 327.0}, []any{presolved["vertices"], presolved["edges"]}, "as in Table 4.2")
	require.LessOrEqual(t, presolved["width"], 11.0)
}

func TestATimeLimitLeavesAPlanAndAValidBound(t *testing.T) {
	optimum := testkit.Expected(t, "calma/scen06", "interference")
	for _, method := range []string{"branchcut", "dp", "local"} {
		answer := freqcutJSON(t, "solve", testkit.Data(t, "calma/scen06"), "--method", method, "--time-limit", "2s")
		require.GreaterOrEqual(t, answer["objective"], optimum, method)
		require.LessOrEqual(t, answer["bound"], optimum, method)
		require.Len(t, answer["assignment"], 200, method)
	}
}

func TestAMemoryLimitLeavesAPlanAndAValidBound(t *testing.T) {
	optimum := testkit.Expected(t, "calma/CELAR6-SUB1", "interference")
	for _, method := range []string{"auto", "dp", "search", "refine"} {
		answer := freqcutJSON(t, "solve", testkit.Data(t, "calma/CELAR6-SUB1"), "--method", method, "--memory-limit", "20KB", "--time-limit", "5s")
		require.GreaterOrEqual(t, answer["objective"], optimum, method)
		require.LessOrEqual(t, answer["bound"], optimum, method)
	}
}
