package format

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

const (
	sampleBand       = "c sample\np band 3 4\ne 1 1 3\ne 1 2 4\ne 2 3 3\ne 1 3 2\nn 1 2\nn 2 1\nn 3 1\n"
	sampleUAI        = "BAYES\n3\n2 2 2\n2\n1 0\n3 0 1 2\n2\n 0.25 0.75\n8\n 0.1 0.9 0 1 0.5 0.5 1e-3 0.999\n"
	sampleArithmetic = "sums 3 4 4 50\n-4 -4 3\n2 0 1 -1 >= 1 2\n2 0 1 -1 sdisj 1 2 3 3 5 7\n-3 0 2 0 1 2\n1 1 1 9\n1 1 2 50\n3 1 2 0 1 -1\n"
	sampleCFN        = `{"problem": {"name": "two words", "mustbe": "<10.0"},
# a "comment
"variables": {"a": ["x", "y"], "b": 2},
"functions": {"s": {"scope": ["b", 0], "costs": "f"},
"f": {"scope": ["a", "b"], "defaultcost": "-1.5", "costs": ["y", 0, inf, 0, 1, 12]}}}`
)

func TestCFN(t *testing.T) {
	for _, name := range []string{"stream", "n.json"} {
		in, err := readUnder(t.Context(), name, sampleCFN, Settings{})
		require.NoError(t, err)
		assert.Equal(t, "-3", objectiveOf(in, model.Plan{{1}, {1}}))
		assert.JSONEq(t, `{"a": "y", "b": 1}`, string(AssignmentJSON(in, model.Plan{{1}, {1}})))
		_, err = ReadPlan(strings.NewReader(`{"assignment": {"a": "z"}}`), "plan", in)
		assert.ErrorContains(t, err, `a has no value "z"`)
	}
	// A cost above the bound is allowed where another makes up for it.
	in := readText(t, "cfn", "{{p <10} [2] [{[0] [12 16]} {[0] [-5 -6]}]}")
	assert.Equal(t, []bool{true, false}, []bool{in.Score(model.Plan{{0}}).Feasible, in.Score(model.Plan{{1}}).Feasible})

	in = readText(t, "cfn", "{{p <10.0} [2] [{[0] [0.26 -1.25]}]}")
	assert.Equal(t, []string{"0.2", "-1.2"}, []string{objectiveOf(in, model.Plan{{0}}), objectiveOf(in, model.Plan{{1}})})
	assert.Contains(t, in.Notes[0], "the cost 0.26 counts as 0.2")
}

func TestFaultsOfTablesNameLineAndCause(t *testing.T) {
	for _, c := range []struct{ name, text, old, new, want string }{
		{"cfn", sampleCFN, `"<10.0"`, `"10"`, `:1: "mustbe" must be`},
		{"cfn", sampleCFN, `"b": 2`, `"a": 2`, `:3: the variable "a" is defined twice`},
		{"cfn", sampleCFN, `"b": 2`, `"b": 200000`, ":3: a variable has more values than the limit"},
		{"cfn", sampleCFN, `"x", "y"`, `"y", "0"`, ":5: 0 is ambiguous"},
		{"cfn", sampleCFN, `"costs": "f"`, `"costs": "g"`, `:4: no later function is named "g"`},
		{"cfn", sampleCFN, `"costs": "f"`, `"costs": [1, 2, 3]`, ":4: the function has 3 costs"},
		{"cfn", sampleCFN, `["y", 0`, `["z", 0`, `:5: "z" is not the name or the index of a value`},
		{"cfn", sampleCFN, `0, 1, 12`, `1, 0, 12`, ":5: the function lists a tuple twice"},
		{"cfn", sampleCFN, "inf", "-inf", ":5: a cost must be a number"},
		{"cfn", sampleCFN, "]}}}", "]}", ":5: the file ends"},
		{"cfn", sampleCFN, `"variables"`, `"functions"`, `:3: expected the key "variables"`},
		{"uai", sampleUAI, "\n8\n", "\n7\n", ":9: table 2 announces 7 entries"},
		{"uai", sampleUAI, " 0.999", "", ":10: the file ends where an entry should follow"},
		{"uai", sampleUAI, "0.25", "0,25", ":8: an entry must be a number"},
		{"uai", sampleUAI, "0.25", "-0.25", "--format lg"},
		{"uai", sampleUAI, "3 0 1 2", "3 0 1 3", ":6: a variable index must be from 0 to 2"},
	} {
		assert.Contains(t, outcome(t, "t."+c.name, strings.Replace(c.text, c.old, c.new, 1)), c.want)
	}
}

func TestArithmeticFunctionsAndRepeatedVariables(t *testing.T) {
	in := readText(t, "wcsp", sampleArithmetic)
	for plan, want := range map[[3]int]model.Cost{
		{2, 0, 0}: 2, {0, 1, 0}: 4, {3, 3, 0}: 15, {3, 1, 1}: 7, {1, 2, 1}: 12, {1, 1, 0}: model.Forbidden, {0, 2, 0}: model.Forbidden,
	} {
		cost, feasible := in.Evaluate(model.Plan{plan[:1], plan[1:2], plan[2:]})
		assert.True(t, feasible && cost == want || !feasible && want == model.Forbidden, "%v costs %d", plan, cost)
	}
}

func TestAWideSparseTableStaysSmall(t *testing.T) {
	const n = 60
	scope := joinInts(spans{{0, n - 1}}.members())
	in := readText(t, "wcsp", fmt.Sprintf("wide %d 5 1 99\n%s\n%[1]d %[3]s 7 1\n%s 2\n", n, strings.Repeat("5 ", n), scope, strings.Repeat("3 ", n)))
	assert.Equal(t, n+1, in.Problem.Size(n))
	plan := make(model.Plan, n)
	for v := range plan {
		plan[v] = []int{3}
	}
	assert.Equal(t, "2", objectiveOf(in, plan))
	plan[n/2][0] = 4
	assert.Equal(t, "7", objectiveOf(in, plan))
}

func TestEvidence(t *testing.T) {
	folder := writeFolder(t, map[string]string{"m.uai": sampleUAI, "m.uai.evid": "1\n2 0 1 2 0\n", "other": "1 1 0", "long": "1\n0 1\n2 0\n", "wrong": "1 0 2"})
	read := func(evidence string) (*model.Instance, error) {
		return ReadFile(filepath.Join(folder, "m.uai"), Settings{Evidence: evidence})
	}
	for evidence, want := range map[string][2]bool{"": {false, true}, "none": {true, true}, filepath.Join(folder, "other"): {true, false}} {
		in, err := read(evidence)
		require.NoError(t, err)
		assert.Equal(t, want, [2]bool{in.Score(model.Plan{{0}, {0}, {0}}).Feasible, in.Score(model.Plan{{1}, {1}, {0}}).Feasible}, evidence)
		assert.Equal(t, evidence != "none", strings.Contains(in.Notes[0], "fixes"))
	}
	for name, want := range map[string]string{"long": "long:3: unexpected", "wrong": "wrong:1: the observed value must be from 0 to 1", "absent": "absent: no such file|cannot find"} {
		_, err := read(filepath.Join(folder, name))
		require.Error(t, err)
		assert.Regexp(t, want, err.Error())
	}
}

func TestBand(t *testing.T) {
	in := readText(t, "", sampleBand)
	assert.Equal(t, model.MaxFrequency, in.Objective)
	assert.Equal(t, "9", objectiveOf(in, model.Plan{{1, 4}, {9}, {6}}))
	for plan, want := range map[[4]int]bool{{1, 4, 9, 6}: true, {1, 3, 9, 6}: false, {1, 4, 8, 6}: false, {1, 4, 9, 5}: false} {
		assert.Equal(t, want, in.Score(model.Plan{plan[:2], plan[2:3], plan[3:]}).Feasible, plan)
	}
	in, err := readUnder(t.Context(), "g.col", sampleBand, Settings{IgnoreDemands: true})
	require.NoError(t, err)
	assert.True(t, in.Score(model.Plan{{1}, {6}, {3}}).Feasible)
	assert.Contains(t, in.Notes[0], "demands and the separations within a vertex are left out")
}

// The channels that the reader offers must hold an optimum of all channels.
func TestBandOffersEnoughChannels(t *testing.T) {
	least := func(in *model.Instance) model.Cost {
		best := model.Forbidden
		for plan := range testkit.Plans(in.Network, false) {
			if cost, feasible := in.Evaluate(plan); feasible {
				best = min(best, cost)
			}
		}
		return best
	}
	for seed := range uint64(30) {
		r, text := testkit.Rand(seed), "p band 3 4\nn 1 2\n"
		for _, ends := range []string{"1 1", "1 2", "2 3", "1 3"} {
			text += fmt.Sprintln("e", ends, r.IntN(4))
		}
		in, err := readUnder(t.Context(), "g.col", text, Settings{Objective: []model.Objective{model.MaxFrequency, model.Order, model.Span}[seed%3]})
		require.NoError(t, err)
		offered := least(in)
		for i := range in.Network.Transmitters {
			in.Network.Transmitters[i].Channels = spans{{1, 11}}.members()
		}
		require.Equal(t, least(in), offered, text)
	}
}

func TestEveryHardFileIsRead(t *testing.T) {
	for folder, count := range map[string]int{"hard/cfn": 16, "hard/geom": 33} {
		entries, err := os.ReadDir(testkit.Data(t, folder))
		require.NoError(t, err)
		require.Len(t, entries, count)
		for _, entry := range entries {
			in := readData(t, folder+"/"+entry.Name(), Settings{})
			if digits := strings.Trim(entry.Name(), "GEOMab.col"); allDigits(digits) {
				assert.Equal(t, digits, strconv.Itoa(in.Len()))
				assert.Equal(t, model.MaxFrequency, in.Objective)
			}
			assert.Equal(t, entry.Name() == "water.uai", in.IsRounded(), entry.Name())
		}
	}
}

func TestRefusalsComeBeforeTheMemoryIsTaken(t *testing.T) {
	chain := func(tables int) string {
		text := fmt.Sprintf("s 10 5000 %d 100\n%s\n", tables, strings.Repeat("5000 ", 10))
		for i := range tables {
			text += fmt.Sprintf("2 %d %d 1 1\n%[1]d 0 0\n", i, i+1)
		}
		return text
	}
	var transmitters, clauses, tuples string
	for i := range 600 {
		transmitters += fmt.Sprintf("t%d,%d..%d\n", i, i, i+99_999)
		tuples += fmt.Sprintf("%d %[1]d %[1]d 1 ", i)
	}
	for i := range 12 {
		clauses += fmt.Sprintln(i+1, joinInts(spans{{1, 3000}}.members()), 0)
	}
	for _, c := range [][3]string{
		{"late.wcsp", chain(9), "more than 200000000 cells"},
		{"large.wcsp", chain(8), "does not fit the memory limit"},
		{"a.wcsp", "s 1 2 1 9\n2\n2000000000 0", "the arity must be"},
		{"a.wcsp", "s 1 2 1 9\n2\n1 0 0 25000000\n0 1", "the file ends"},
		{"a.cfn", "{{p <9} [100000 100000 100000] [{[0 1 2] 0 [" + tuples + "]}]}", "more than 200000000 cells"},
		{"a.cfn", "{{p <9} [" + strings.Repeat("100000 ", 600) + "] []}", "more than 50000000 values"},
		{"a.cfn", "{{p <9} [100000 100000] [{[0 1] [1]}]}", "too many tuples"},
		{"a.uai", "MARKOV 2 5000 5000 1 2 0 1 25000000 1", "the file ends"},
		{"a.uai", "MARKOV 2000000 2", "the file ends"},
		{"a.uai", "MARKOV 1 2 1 40 " + strings.Repeat("0 ", 40) + "1 1", "more tuples than the limit"},
		{"a.col", "p band 2 2\ne 1 1 100000\ne 1 2 1\nn 1 5000\n", "more channels than the limit"},
		{"a.csv", "id,channels\n" + transmitters, "more than 50000000 values"},
		{"a.wcnf", clauses, "the limit on cells"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := readUnder(limits.WithMemory(t.Context(), 1<<30), c[0], c[1], Settings{})
		runtime.ReadMemStats(&after)
		assert.ErrorContains(t, err, c[2])
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(50<<20), c[2])
	}
}

func TestReadingHeedsTheContext(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := readUnder(ended, "small.wcsp", sampleWCSP, Settings{})
	require.NoError(t, err)

	const n = 150_000
	for name, text := range map[string]string{
		"a.wcsp": fmt.Sprintf("s 1 2 %d 9 2 %s", n, strings.Repeat("1 0 1 0\n", n)),
		"a.uai":  fmt.Sprintf("MARKOV 2 500 %d 1 2 0 1 %d %s", n/500, n, strings.Repeat("0.5 ", n)),
		"a.cfn":  fmt.Sprintf("{{p <9} [500 %d] [{[0 1] [%s]}]}", n/500, strings.Repeat("1 ", n)),
		"a.col":  fmt.Sprintf("p band 2 %d\n%s", n, strings.Repeat("e 1 2 1\n", n)),
		"a.csv":  "id,channels\nA,1\n\nfrom,to,separation\n" + strings.Repeat("A,A,1\n", n),
	} {
		source, err := NewSource(strings.NewReader(text), name, Settings{})
		require.NoError(t, err)
		_, err = source.InstanceContext(ended)
		assert.ErrorIs(t, err, context.Canceled, name)
	}
	silent, writer := io.Pipe()
	defer writer.Close()
	_, err = NewSourceContext(ended, silent, "pipe", Settings{})
	assert.ErrorIs(t, err, context.Canceled)
}

func BenchmarkReadLargeNetwork(b *testing.B) {
	const n = 200_000
	var text strings.Builder
	text.WriteString("id,channels\n")
	for i := range n {
		fmt.Fprintf(&text, "t%d,1..20\n", i)
	}
	text.WriteString("\nfrom,to,separation,penalty\n")
	for i := range n {
		fmt.Fprintf(&text, "t%d,t%d,2,0.25\n", i, (7*i+1)%n)
	}
	b.ReportAllocs()
	for b.Loop() {
		_, err := Read(strings.NewReader(text.String()), "n.csv", Settings{})
		require.NoError(b, err)
	}
}
