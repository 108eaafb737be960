package solve_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/solve"
)

// graphical is a random file of tables of arity up to 4, with its objective from first principles.
type graphical struct {
	extension, text, evidence string
	sizes                     []int
	// terms give the cost of an assignment, to be minimised, or +Inf. A feasible one stays below limit.
	terms []func(a []int) float64
	limit float64
	// sign turns a cost into the file's objective.
	sign float64
}

func words[T any](items []T) string { return strings.Trim(fmt.Sprint(items), "[]") }

func newGraphical(r *rand.Rand, extension string) *graphical {
	g := &graphical{extension: extension, limit: math.Inf(1), sign: 1}
	for range 4 + r.IntN(3) {
		g.sizes = append(g.sizes, 2+r.IntN(3))
	}
	if r.IntN(4) == 0 {
		g.sizes[1] = 1
	}
	return g
}

// tuples lists those of a scope, the last variable running fastest.
func (g *graphical) tuples(scope []int) [][]int {
	tuples := [][]int{{}}
	for _, v := range scope {
		var longer [][]int
		for _, tuple := range tuples {
			for d := range g.sizes[v] {
				longer = append(longer, append(slices.Clone(tuple), d))
			}
		}
		tuples = longer
	}
	return tuples
}

func (g *graphical) addTable(scope []int, costs []float64) {
	g.terms = append(g.terms, func(a []int) float64 {
		cell := 0
		for _, v := range scope {
			cell = cell*g.sizes[v] + a[v]
		}
		return costs[cell]
	})
}

func (g *graphical) cost(a []int) (total float64) {
	for _, term := range g.terms {
		total += term(a)
	}
	if total >= g.limit {
		return math.Inf(1)
	}
	return total
}

func (g *graphical) optimum() float64 {
	all, best := make([]int, len(g.sizes)), math.Inf(1)
	for v := range all {
		all[v] = v
	}
	for _, a := range g.tuples(all) {
		best = min(best, g.cost(a))
	}
	return best
}

// randomCFN has costs in quarters, which a float64 adds exactly.
func randomCFN(r *rand.Rand) *graphical {
	g := newGraphical(r, ".cfn")
	g.sign, g.limit = pickOne(r, 1.0, -1.0), pickOne(r, 1000.0, 1000, -4)
	keyed := r.IntN(3) > 0
	key := func(name string) string { return map[bool]string{true: `"` + name + `": `}[keyed] }
	cost := func() (float64, string) {
		if r.IntN(15) == 0 {
			return math.Inf(1), "inf"
		}
		c := float64(r.IntN(41)-12) / 4
		return c, fmt.Sprintf("%.2f", g.sign*c+0)
	}
	var variables, functions []string
	for v, size := range g.sizes {
		values := strconv.Itoa(size)
		if v%2 == 0 {
			values = "[" + words([]string{"red", `"green"`, "blue", "grey"}[:size]) + "]"
		}
		variables = append(variables, fmt.Sprintf("x%d: %s", v, values))
	}
	for k := range 3 + r.IntN(5) {
		scope := r.Perm(len(g.sizes))[:r.IntN(5)]
		names := make([]string, len(scope))
		for i, v := range scope {
			names[i] = pickOne(r, "", "x") + strconv.Itoa(v)
		}
		head, sparse := key("scope")+"["+words(names)+"] ", len(scope) > 0 && r.IntN(2) == 0
		fallback, fallbackText := cost()
		if !keyed && fallbackText == "inf" { // Without its key, toulbar2 would take it for a type.
			fallback, fallbackText = 0, "0"
		}
		var costs []float64
		var listed []string
		for _, tuple := range g.tuples(scope) {
			c, text := cost()
			if !sparse && len(scope) == 4 && c < 0 { // toulbar2 1.4 misreads a full table of arity 4 that has such a cost.
				c, text = 0, "0"
			}
			switch {
			case !sparse:
				listed = append(listed, text)
			case r.IntN(3) > 0:
				c = fallback
			default:
				for i, d := range tuple {
					listed = append(listed, pickOne(r, strconv.Itoa(d), []string{[]string{"red", "green", "blue", "grey"}[d], strconv.Itoa(d)}[scope[i]%2]))
				}
				listed = append(listed, text)
			}
			costs = append(costs, c)
		}
		if len(scope)/2 == 1 && r.IntN(3) == 0 { // toulbar2 shares only tables of arity 2 and 3.
			functions = append(functions, fmt.Sprintf("s%d: {%s%sf%d}", k, head, key("costs"), k))
			g.addTable(scope, costs)
		}
		if sparse {
			head += key("defaultcost") + fallbackText + " "
		}
		functions = append(functions, fmt.Sprintf("f%d: {%s%s[%s]}", k, head, key("costs"), strings.Join(listed, ", ")))
		g.addTable(scope, costs)
	}
	g.text = fmt.Sprintf("# a comment\n{%s{%srandom, %s\"%s%.2f\"},\n%s{%s},\n%s{\n%s\n}}\n", key("problem"), key("name"), key("mustbe"),
		map[float64]string{1: "<", -1: ">"}[g.sign], g.sign*g.limit, key("variables"), strings.Join(variables, ", "), key("functions"), strings.Join(functions, ",\n"))
	return g
}

func randomUAI(r *rand.Rand) *graphical {
	g := newGraphical(r, pickOne(r, ".uai", ".uai", ".LG"))
	factors, tables := 3+r.IntN(5), ""
	g.text = fmt.Sprintf("MARKOV\n%d\n%s\n%d\n", len(g.sizes), words(g.sizes), factors)
	for range factors {
		scope := r.Perm(len(g.sizes))[:1+r.IntN(4)]
		var costs, entries []float64
		for range g.tuples(scope) {
			entry := float64(r.IntN(15)) / 10
			cost := -math.Log(entry)
			if g.extension == ".LG" {
				entry = math.Log(entry + 0.05)
				cost = -entry
			}
			costs, entries = append(costs, cost), append(entries, entry)
		}
		g.addTable(scope, costs)
		g.text, tables = g.text+fmt.Sprintln(len(scope), words(scope)), tables+fmt.Sprintf("\n%d\n%s\n", len(entries), words(entries))
	}
	g.text += tables
	if v := r.IntN(3 * len(g.sizes)); v < len(g.sizes) {
		costs := slices.Repeat([]float64{math.Inf(1)}, g.sizes[v])
		d := r.IntN(len(costs))
		costs[d], g.evidence = 0, fmt.Sprintln(pickOne(r, "1", "1\n1"), v, d)
		g.addTable([]int{v}, costs)
	}
	return g
}

// randomWCSP has tables and arithmetic functions.
func randomWCSP(r *rand.Rand) *graphical {
	g := newGraphical(r, ".wcsp")
	g.limit = 40
	functions := 3 + r.IntN(4)
	g.text = fmt.Sprintf("random %d 4 %d 40\n%s\n", len(g.sizes), functions, words(g.sizes))
	for range functions {
		scope, fallback, count, listed := r.Perm(len(g.sizes))[:r.IntN(5)], r.IntN(6), 0, ""
		var costs []float64
		if len(scope) == 2 && r.IntN(4) > 0 {
			keyword, k, most := pickOne(r, ">=", ">", "<=", "<", "=", "disj"), r.IntN(3), 1+r.IntN(4)
			for _, tuple := range g.tuples(scope) {
				x, y := tuple[0], tuple[1]
				miss := map[string]int{">=": y + k - x, ">": y + k + 1 - x, "<=": x - k - y, "<": x - k + 1 - y, "=": max(y+k-x, x-y-k)}[keyword]
				if keyword == "disj" && x < y+most && y < x+k {
					miss = 7
				} else if miss > most {
					miss = 40
				}
				costs = append(costs, float64(max(miss, 0)))
			}
			g.text += fmt.Sprintln(2, words(scope), -1, keyword, k, most, map[string]string{"disj": "7"}[keyword])
			g.addTable(scope, costs)
			continue
		}
		for _, tuple := range g.tuples(scope) {
			cost := fallback
			if len(scope) > 0 && r.IntN(2) == 0 {
				cost, count = pickOne(r, 0, 1, 2, 5, 9, 40), count+1
				listed = fmt.Sprintln(words(tuple), cost) + listed
			}
			costs = append(costs, float64(cost))
		}
		g.text += fmt.Sprintln(len(scope), words(scope), fallback, count) + listed
		g.addTable(scope, costs)
	}
	return g
}

func writeGraphicals(t *testing.T) (files []*graphical, paths []string) {
	t.Helper()
	dir := t.TempDir()
	for seed := range uint64(240) {
		g := []func(*rand.Rand) *graphical{randomCFN, randomUAI, randomWCSP}[seed%3](testkit.Rand(seed))
		path := filepath.Join(dir, fmt.Sprint(seed, g.extension))
		require.NoError(t, os.WriteFile(path, []byte(g.text), 0o600))
		if g.evidence != "" {
			require.NoError(t, os.WriteFile(path+".evid", []byte(g.evidence), 0o600))
		}
		files, paths = append(files, g), append(paths, path)
	}
	return files, paths
}

// solveGraphical returns the file's objective as a cost to minimise, after checking it against the plan.
func solveGraphical(t *testing.T, g *graphical, path string) float64 {
	t.Helper()
	in, err := format.ReadFile(path, format.Settings{})
	require.NoError(t, err, g.text)
	result, err := solve.Solve(t.Context(), in, solve.Settings{Threads: 1, Engine: simplex.Engine()})
	require.NoError(t, err, g.text)
	if result.Status == solve.Infeasible {
		return math.Inf(1)
	}
	require.Equal(t, solve.Optimal, result.Status, g.text)
	objective, err := strconv.ParseFloat(result.ObjectiveText(), 64)
	require.NoError(t, err)
	require.InDelta(t, g.cost(slices.Concat(result.Plan...)), g.sign*objective, 1e-13, g.text)
	require.LessOrEqual(t, g.sign*in.Units.Value(result.Bound), g.sign*objective+1e-14, g.text)
	return g.sign * objective
}

func requireNear(t *testing.T, want, got, delta float64, label string) {
	t.Helper()
	require.True(t, want == got || math.Abs(want-got) <= delta, "%v is not %v in\n%s", got, want, label)
}

// toulbar2Script writes the plan of each file beside it, or null. The library keeps the options of one
// file for the next, so it forks.
const toulbar2Script = `
import json, os, sys
import pytoulbar2

def plan(path: str) -> list[int] | None:
    network = pytoulbar2.CFN()
    try:
        network.Read(path)
    except Exception as error:
        if "Contradiction" in type(error).__name__:
            return None
        raise
    if os.path.exists(path + ".evid"):
        variable, value = map(int, open(path + ".evid").read().split()[-2:])
        network.AddFunction([variable], [0 if d == value else network.Top for d in range(network.GetDomainInitSize(variable))])
    solved = network.Solve()
    return solved[0] if solved else None

for path in sys.argv[1:]:
    if os.fork() == 0:
        with open(path + ".json", "w") as answer:
            json.dump(plan(path), answer)
        os._exit(0)
    os.wait()
`

func TestTablesOfAnyArityAgreeWithBruteForceAndToulbar2(t *testing.T) {
	files, paths := writeGraphicals(t)
	var ours []float64
	for i, g := range files {
		ours = append(ours, solveGraphical(t, g, paths[i]))
		requireNear(t, g.optimum(), ours[i], 1e-13, g.text)
	}
	require.Contains(t, ours, math.Inf(1))
	t.Run("toulbar2", func(t *testing.T) {
		if err := exec.Command("python3", "-c", "import os, pytoulbar2; os.fork").Run(); err != nil {
			testkit.Missing(t, "python3 cannot import pytoulbar2, or cannot fork")
		}
		log, err := exec.Command("python3", append([]string{"-c", toulbar2Script}, paths...)...).CombinedOutput()
		require.NoError(t, err, string(log))
		for i, g := range files {
			if g.sizes[1] == 1 { // With a variable of one value, toulbar2 1.4 at times crashes or misses the optimum.
				continue
			}
			text, err := os.ReadFile(paths[i] + ".json")
			require.NoError(t, err)
			var plan []int
			require.NoError(t, json.Unmarshal(text, &plan), "%s\n%.1000s", g.text, log)
			theirs := math.Inf(1)
			if plan != nil {
				theirs = g.cost(plan)
			}
			requireNear(t, theirs, ours[i], 1e-5, g.text) // It keeps 7 decimals of a logarithm.
		}
	})
}

// namedFile has named values, a ternary table, and costs with more digits than fit.
func namedFile() string {
	const n = 30
	r := testkit.Rand(5)
	text := "{{named <100000.00000000000000000} {"
	for v := range n {
		text += fmt.Sprintf("x%d [low mid high] ", v)
	}
	text += "} {\n"
	for k := range 4 * n {
		scope := r.Perm(n)[:2+k/(4*n-3)]
		text += "{[" + words(scope) + "] ["
		for range 9 + 18*(len(scope)-2) {
			text += fmt.Sprintf("%.17f ", 10*r.Float64())
		}
		text += "]}\n"
	}
	return text + "}}\n"
}

func TestSavedWorkKeepsNamesNotesAndExactNumbers(t *testing.T) {
	in, err := format.Read(strings.NewReader(namedFile()), "named.cfn", format.Settings{})
	require.NoError(t, err)
	require.True(t, in.IsRounded())
	direct, err := solve.Solve(t.Context(), in, oneThread)
	require.NoError(t, err)
	require.Equal(t, solve.Optimal, direct.Status)

	settings := solve.Settings{Threads: 1, Checkpoint: filepath.Join(t.TempDir(), "checkpoint")}
	_, err = solve.Solve(afterAsks(50), in, settings)
	require.NoError(t, err)
	resumed, err := solve.Solve(t.Context(), in, settings)
	require.NoError(t, err)
	require.Equal(t, direct.ObjectiveText(), resumed.ObjectiveText())

	dir := t.TempDir()
	_, err = solve.Split(t.Context(), in, dir, 3, oneThread)
	require.NoError(t, err)
	job, err := solve.OpenJob(dir)
	require.NoError(t, err)
	merged := finishJob(t, job, oneThread).Result
	require.Equal(t, direct.ObjectiveText(), merged.ObjectiveText())
	require.Equal(t, in.Notes, merged.Instance.Notes)
	require.Equal(t, format.AssignmentJSON(in, direct.Plan), format.AssignmentJSON(merged.Instance, merged.Plan))

	in.Rounding.Tables[0].Numbers[0] += "1"
	_, err = solve.Solve(t.Context(), in, settings)
	require.ErrorContains(t, err, "another instance")
}

// The job was split from a cfn file with named values, a ternary table and rounded costs.
func TestAJobOfVersion2Opens(t *testing.T) {
	job, err := solve.OpenJob(copyFrozen(t, "job-v2"))
	require.NoError(t, err)
	result := finishJob(t, job, oneThread).Result
	require.Equal(t, solve.Optimal, result.Status)
	require.Equal(t, "0.43333333333333332", result.ObjectiveText())
	require.JSONEq(t, `{"mast": "high", "relay": "low", "spare": 1}`, string(format.AssignmentJSON(result.Instance, result.Plan)))
	require.Contains(t, result.Instance.Notes[0], "rounded to 14 decimal places")
}
