package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

const (
	exampleNetwork = "../../examples/network.json"
	exampleTable   = "../../examples/network.csv"
)

func tempFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

// triangle costs 1 for equal values on each edge, and any plan must stay below top.
func triangle(t *testing.T, top string) string {
	edge := " 0 2\n0 0 1\n1 1 1\n"
	return tempFile(t, "triangle.wcsp", "triangle 3 2 3 "+top+"\n2 2 2\n2 0 1"+edge+"2 1 2"+edge+"2 0 2"+edge)
}

func TestSolveAnswersWithTheDocumentedKeys(t *testing.T) {
	answer := freqcutJSON(t, "solve", exampleNetwork, "--lp", "builtin")
	for _, key := range []string{"status", "objective", "bound", "assignment", "seconds", "method", "lp", "stats"} {
		require.Contains(t, answer, key)
	}
	require.Equal(t, []any{"optimal", "auto", "builtin"}, []any{answer["status"], answer["method"], answer["lp"]})
	require.Equal(t, answer["objective"], answer["bound"])
}

func TestAnInfeasibleInstanceIsAnAnswer(t *testing.T) {
	plan := filepath.Join(t.TempDir(), "plan.json")
	answer := freqcutJSON(t, "solve", triangle(t, "1"), "--output", plan)
	require.Equal(t, []any{"infeasible", nil, nil, nil}, []any{answer["status"], answer["objective"], answer["bound"], answer["assignment"]})
	require.NoFileExists(t, plan)
}

func TestOneSeedAndOneThreadRepeat(t *testing.T) {
	for _, flags := range [][]string{{"--method", "auto"}, {"--method", "refine"}, {"--method", "branchcut", "--lp", "builtin"}, {"--method", "local", "--iterations", "500"}} {
		run := func() []any {
			answer := freqcutJSON(t, append([]string{"solve", exampleNetwork, "--threads", "1", "--seed", "7"}, flags...)...)
			stats := answer["stats"].(map[string]any)
			return []any{answer["assignment"], stats["nodes"], stats["lp_iterations"], stats["local_iterations"]}
		}
		require.Equal(t, run(), run(), flags)
	}
}

func TestCheckRejectsABrokenPlanAndSolveCanStartFromIt(t *testing.T) {
	instance := tempFile(t, "pair.wcsp", "pair 2 2 1 10\n2 2\n2 0 1 3 1\n0 0 10\n")
	broken := tempFile(t, "broken.sol", "0 0\n")
	status, stdout, _ := freqcut(t, "check", instance, broken)
	require.Equal(t, exitFailure, status)
	require.Contains(t, stdout, "0 = 0 with 1 = 0")
	require.Equal(t, 3.0, freqcutJSON(t, "solve", instance, "--start", broken)["objective"])
}

func TestCutsCloseTheGapOfATriangle(t *testing.T) {
	instance := triangle(t, "10")
	require.InDelta(t, 0, freqcutJSON(t, "bound", instance, "--relaxation", "lp", "--no-presolve")["bound"], 1e-9)
	answer := freqcutJSON(t, "bound", instance, "--relaxation", "cuts", "--cuts", "triangle", "--no-presolve", "--verify-cuts")
	require.InDelta(t, 1, answer["bound"], 1e-9)
	require.InDelta(t, 1, answer["gap_closed"].(map[string]any)["triangle"], 1e-6)
}

func TestExportsHaveTheInstancesOptimum(t *testing.T) {
	cut := tempFile(t, "cut.txt", "4 5\n1 2 1.5\n2 3 2\n1 3 1\n3 4 -1\n2 4 4\n")
	for _, instance := range [][]string{{exampleNetwork}, {cut, "--format", "maxcut"}, {triangle(t, "2")}} {
		want := freqcutJSON(t, append([]string{"solve"}, instance...)...)["objective"]
		for _, flags := range [][]string{{"model.mps"}, {"model.lp", "--root-cuts"}} {
			flags[0] = filepath.Join(t.TempDir(), flags[0])
			freqcutJSON(t, append(append([]string{"export", "--output"}, flags...), instance...)...)
			require.InDelta(t, want, freqcutJSON(t, "solve", flags[0])["objective"], 1e-6, instance)
		}
	}
}

func TestTreeDecompositionsGoOutAndComeIn(t *testing.T) {
	instance, dir := triangle(t, "10"), t.TempDir()
	graph, tree := filepath.Join(dir, "g.gr"), filepath.Join(dir, "g.td")
	freqcutJSON(t, "export", instance, "--output", graph)
	freqcutJSON(t, "export", graph, "--output", tree, "--tree-heuristic", "separators")
	require.Equal(t, 2.0, freqcutJSON(t, "info", graph)["width"])
	require.Equal(t, 2.0, freqcutJSON(t, "check", graph, tree)["width"])
	require.Equal(t, 1.0, freqcutJSON(t, "solve", instance, "--method", "dp", "--tree", tree)["bound"])
}

func TestBadRequestsExitWithStatus2AndTheCause(t *testing.T) {
	truncated := tempFile(t, "cut.wcsp", "cut 2 2 1 10\n2 2\n2 0 1 0 2\n0 0 1\n")
	for cause, args := range map[string][]string{
		"cut.wcsp:4":       {"solve", truncated},
		"absent.wcsp":      {"solve", "absent.wcsp"},
		"unknown method":   {"solve", exampleTable, "--method", "guess"},
		"pentagon":         {"solve", exampleTable, "--cuts", "pentagon"},
		"formulation":      {"solve", exampleTable, "--formulation", "other"},
		"separation mode":  {"solve", exampleTable, "--separation", "other"},
		"frequencies":      {"solve", triangle(t, "9"), "--formulation", "interval"},
		"cuts need":        {"solve", exampleTable, "--cuts", "triangle", "--method", "dp"},
		"the method local": {"solve", exampleTable, "--heuristic", "2-opt", "--method", "search"},
		"LP engine":        {"solve", exampleTable, "--lp", "other"},
		"such as 500ms":    {"solve", exampleTable, "--time-limit", "soon"},
		"such as 500MB":    {"solve", exampleTable, "--memory-limit", "-1"},
		"no folder":        {"solve", exampleTable, "--output", "absent/plan.json"},
		"relaxation":       {"bound", exampleTable, "--relaxation", "other"},
		"extension":        {"export", exampleTable, "--output", filepath.Join(t.TempDir(), "model.txt")},
		"output":           {"export", exampleTable},
	} {
		status, stdout, stderr := freqcut(t, args...)
		require.Equal(t, exitBadInput, status, args)
		require.Empty(t, stdout, args)
		require.Contains(t, stderr, cause)
	}
}

func TestByteSizes(t *testing.T) {
	for text, want := range map[string]byteSize{"512": 512, "2k": 2048, "500MB": 500 << 20, "1.5GiB": 3 << 29} {
		var size byteSize
		require.NoError(t, size.Set(text))
		require.Equal(t, want, size)
	}
}

func TestProgressIsOneLiveLineOrPlainLines(t *testing.T) {
	for _, live := range []bool{true, false} {
		var shown bytes.Buffer
		p := &progress{w: &shown, live: live, units: model.Units{Decimals: 1}, started: time.Now()}
		p.update(solve.Event{Cost: 200, Bound: 150})
		p.show()
		p.show()
		require.Regexp(t, `plan 20 +bound 15 +gap 25\.00%`, shown.String())
		require.Equal(t, live, bytes.Contains(shown.Bytes(), []byte("\r")))
		require.Equal(t, !live, bytes.Count(shown.Bytes(), []byte("\n")) == 1)
	}
}
