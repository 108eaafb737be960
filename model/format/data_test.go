package format

import (
	"bytes"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func readData(t *testing.T, name string, settings Settings) *model.Instance {
	t.Helper()
	in, err := ReadFile(testkit.Data(t, name), settings)
	require.NoError(t, err)
	return in
}

func encode(t *testing.T, in *model.Instance) *model.Problem {
	t.Helper()
	encoding, err := in.PCSP()
	require.NoError(t, err)
	return encoding.Problem
}

func TestTable61(t *testing.T) {
	for name, want := range map[string][3]int{
		"scen06": {4010, 585914, 28628}, "scen07": {7976, 1331048, 65928}, "scen08": {18100, 2518664, 128886},
		"graph11": {12820, 2032792, 107688}, "graph13": {17588, 2798400, 145034},
	} {
		p := encode(t, readData(t, "calma/"+name, Settings{}))
		y, z, rows := 0, 0, p.Len()
		for v := range p.Len() {
			y += p.Size(v)
		}
		for _, e := range p.Edges() {
			z += p.Size(e.U) * p.Size(e.V)
			rows += p.Size(e.U) + p.Size(e.V)
		}
		assert.Equal(t, want, [3]int{y, y + z, rows}, name)
	}
}

func TestCALMADefaultObjectives(t *testing.T) {
	for _, r := range testkit.References(t, "calma/") {
		in, want := readData(t, r.File, Settings{}), model.Order
		if r.Objective == "interference" {
			want = model.Interference
		}
		assert.Equal(t, want, in.Objective, r.File)
		require.Len(t, in.Notes, 1, r.File)
		assert.Contains(t, in.Notes[0], want)
	}
}

func TestPublicWCSPFilesSurviveWriting(t *testing.T) {
	for _, r := range testkit.References(t, "wcsp/") {
		in := readData(t, r.File, Settings{})
		var text bytes.Buffer
		require.NoError(t, WriteWCSP(&text, in.Name, in.Problem, in.Limit()))
		again, err := Read(&text, "stream", Settings{})
		require.NoError(t, err)
		require.Len(t, again.Problem.Edges(), len(in.Problem.Edges()))
		for i, e := range in.Problem.Edges() {
			assert.Equal(t, e.Penalty.Cells(), again.Problem.Edges()[i].Penalty.Cells(), r.File)
		}
	}
}

func TestUnsupportedWCSPIsRefusedByName(t *testing.T) {
	for name, want := range map[string]string{"4queens-salldiff.wcsp": `"salldiff"`} {
		_, err := ReadFile(testkit.Data(t, "wcsp-refused/"+name), Settings{})
		assert.ErrorContains(t, err, want)
	}
}

func TestPublicFilesAreRecognisedByContent(t *testing.T) {
	for _, folder := range []string{"wcsp/", "maxsat/", "colouring/", "cost259/", "mps/"} {
		for _, r := range testkit.References(t, folder) {
			named, err := Open(testkit.Data(t, r.File), Settings{})
			require.NoError(t, err)
			text, err := os.ReadFile(named.Name())
			require.NoError(t, err)
			piped, err := NewSource(bytes.NewReader(text), "stream", Settings{})
			require.NoError(t, err, r.File)
			assert.Equal(t, named.Format(), piped.Format(), r.File)
			_, err = piped.Instance()
			assert.Equal(t, folder == "mps/", piped.IsMILP())
			assert.Equal(t, piped.IsMILP(), err != nil, "%s: %v", r.File, err)
		}
	}
}

// descend returns the best cost of restarts of one-vertex improvement.
func descend(p *model.Problem, restarts int) model.Cost {
	r, best, a := testkit.Rand(1), model.Forbidden, make(model.Assignment, p.Len())
	for range restarts {
		for v := range a {
			a[v] = r.IntN(p.Size(v))
		}
		for range 6 {
			for _, v := range r.Perm(len(a)) {
				a[v], _ = p.BestValue(v, a)
			}
		}
		best = min(best, p.Score(a))
	}
	return best
}

func TestPublishedOptimaAreReached(t *testing.T) {
	for _, name := range []string{"qubo/bqp50-1.sparse", "qubo/gka1a.sparse", "maxcut/g05_60.0", "maxsat/MML10.wcnf", "maxsat/new-format.wcnf"} {
		var settings Settings
		if strings.HasPrefix(name, "maxcut") {
			settings.Format = "maxcut"
		}
		in := readData(t, name, settings)
		assert.Equal(t, testkit.References(t, name)[0].Value, in.Units.Format(descend(in.Problem, 1000)), name)
	}
}

// branch returns the optimum if it is below limit, by depth-first search from vertex len(a).
func branch(p *model.Problem, a model.Assignment, paid, limit model.Cost) model.Cost {
	v := len(a)
	if v == p.Len() {
		return paid
	}
	for d, cost := range p.Unary(v) {
		for _, arc := range p.Arcs(v) {
			if arc.To < v {
				cost = model.Add(cost, arc.Penalty.At(d, a[arc.To]))
			}
		}
		if cost = model.Add(cost, paid); cost < limit {
			limit = branch(p, append(a, d), cost, limit)
		}
	}
	return limit
}

// busiestFirst renumbers the vertices by falling degree, which makes branch much faster.
func busiestFirst(t *testing.T, p *model.Problem) *model.Problem {
	t.Helper()
	order := spans{{0, p.Len() - 1}}.members()
	slices.SortStableFunc(order, func(a, b int) int { return len(p.Arcs(b)) - len(p.Arcs(a)) })
	var unary [][]model.Cost
	for _, v := range order {
		unary = append(unary, p.Unary(v))
	}
	var edges []model.Edge
	for _, e := range p.Edges() {
		edges = append(edges, model.Edge{U: slices.Index(order, e.U), V: slices.Index(order, e.V), Penalty: e.Penalty})
	}
	sorted, err := model.NewProblem(unary, edges, p.Constant())
	require.NoError(t, err)
	return sorted
}

func TestTinyScenario(t *testing.T) {
	in := readData(t, "cost259/Tiny.scen", Settings{})
	assert.Equal(t, "0.02", in.Units.Format(branch(busiestFirst(t, encode(t, in)), nil, 0, 3)))

	path := testkit.Data(t, "cost259/Tiny.ass")
	plan, err := ReadPlanFile(path, in)
	require.NoError(t, err)
	assert.Equal(t, model.Plan{{16}, {5}, {9}, {13}}, plan[:4])
	fixed, err := FixChannels(in, path)
	require.NoError(t, err)
	assert.Equal(t, []int{5}, fixed.Network.Transmitters[1].Channels)
	assert.Len(t, fixed.Network.Transmitters[2].Channels, 13)
	assert.Len(t, in.Network.Transmitters[1].Channels, 13)
}

func TestScenariosLoadInLittleMemory(t *testing.T) {
	for name, carriers := range map[string]int{"K": 267, "Swisscom": 310, "siemens1": 930} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		p := encode(t, readData(t, "cost259/"+name+".scen", Settings{}))
		runtime.ReadMemStats(&after)
		assert.Equal(t, carriers, p.Len())
		allocated := int(after.TotalAlloc-before.TotalAlloc) >> 20
		t.Logf("%s: %d MB allocated in all", name, allocated)
		assert.Less(t, allocated, 150, name)
	}
}

func TestPublicSolution(t *testing.T) {
	in := readData(t, "wcsp/CELAR6-SUB0.wcsp", Settings{})
	plan, err := ReadPlanFile(testkit.Data(t, "wcsp/CELAR6-SUB0.sol"), in)
	require.NoError(t, err)
	assert.Equal(t, model.Cost(159), in.Score(plan).Cost)
}

func TestPublicNetworksSurviveWriting(t *testing.T) {
	for name, files := range map[string][]string{"calma/graph07": {"n.json", "n.csv", "n"}, "cost259/Swisscom.scen": {"n.json.gz"}} {
		in := readData(t, name, Settings{})
		for _, file := range files {
			assertSameProblem(t, encode(t, in), encode(t, rewrite(t, in, file)))
		}
	}
}
