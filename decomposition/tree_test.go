package decomposition_test

import (
	"bytes"
	"context"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/model/reduce"
)

func dataProblem(tb testing.TB, name string) *model.Problem {
	tb.Helper()
	instance, err := format.ReadFile(testkit.Data(tb, name), format.Settings{})
	require.NoError(tb, err)
	encoding, err := instance.PCSP()
	require.NoError(tb, err)
	return encoding.Problem
}

func dataOptimum(tb testing.TB, name string) model.Cost {
	tb.Helper()
	return model.Cost(testkit.Expected(tb, name, "interference"))
}

// dataPresolved returns the presolved problem, with a cutoff just above the best known cost.
func dataPresolved(tb testing.TB, name string) *model.Incumbent {
	tb.Helper()
	best := model.NewIncumbent(dataProblem(tb, name), dataOptimum(tb, name)+1)
	return model.NewIncumbent(reduce.Presolve(tb.Context(), best, reduce.Settings{}).Problem, dataOptimum(tb, name)+1)
}

func TestWidthsOfPACEGraphs(t *testing.T) {
	for _, reference := range testkit.References(t, "treewidth/") {
		text, err := os.ReadFile(testkit.Data(t, reference.File))
		require.NoError(t, err)
		g, err := decomposition.ReadGraph(bytes.NewReader(text), reference.File)
		require.NoError(t, err)
		tree, err := decomposition.Decompose(t.Context(), g, decomposition.TreeSettings{})
		require.NoError(t, err)
		require.NoError(t, tree.Validate(g))
		exact, lower := int(testkit.Expected(t, reference.File, "treewidth")), decomposition.TreewidthBound(t.Context(), g)
		t.Log(reference.File, lower, exact, tree.Width())
		require.LessOrEqual(t, lower, exact)
		require.GreaterOrEqual(t, tree.Width(), exact)
		require.LessOrEqual(t, tree.Width(), exact+1+exact/5)
	}
}

func TestWidthsAreNoWorseThanTheThesis(t *testing.T) {
	for name, width := range map[string]int{
		"scen06": 11, "scen07": 17, "scen08": 18, "scen09": 7, "graph06": 17, "graph11": 104, "graph12": 4, "graph13": 133,
	} {
		g := decomposition.GraphOf(dataPresolved(t, "calma/"+name).Problem())
		tree, err := decomposition.Decompose(t.Context(), g, decomposition.TreeSettings{})
		require.NoError(t, err)
		require.NoError(t, tree.Validate(g))
		t.Log(name, g.Len(), tree.Width(), decomposition.TreewidthBound(t.Context(), g))
		require.LessOrEqual(t, tree.Width(), width, name)
	}
}

func TestEveryHeuristicSurvivesTheFiles(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for seed := range uint64(40) {
		g := decomposition.GraphOf(testkit.RandomProblem(testkit.Rand(seed), 14, 1))
		var text bytes.Buffer
		require.NoError(t, decomposition.WriteGraph(&text, g))
		copied, err := decomposition.ReadGraph(&text, "g.gr")
		require.NoError(t, err)
		for v := range g.Len() {
			require.ElementsMatch(t, g.Neighbours(v), copied.Neighbours(v))
		}
		for _, h := range []decomposition.TreeHeuristic{"", decomposition.MinFill, decomposition.MinDegree, decomposition.Separators} {
			for _, ctx := range []context.Context{t.Context(), ended} {
				tree, err := decomposition.Decompose(ctx, g, decomposition.TreeSettings{Heuristic: h, Restarts: 2})
				require.NoError(t, err)
				require.NoError(t, decomposition.WriteTree(&text, tree, g))
				read, err := decomposition.ReadTree(&text, "t.td", copied)
				require.NoError(t, err)
				require.ElementsMatch(t, tree.Bags, read.Bags)
			}
		}
	}
	_, err := decomposition.Decompose(t.Context(), &decomposition.Graph{}, decomposition.TreeSettings{Heuristic: "exact"})
	require.ErrorContains(t, err, "choose best")
}

const (
	pathGraph = "c a path\np tw 3 2\n1 2\n2 3\n"
	pathTree  = "s td 2 2 3\nb 1 1 2\nc in between\nb 2 2 3\n1 2\n"
)

func TestBadGraphFiles(t *testing.T) {
	for text, want := range map[string]string{
		"c nothing\n":            "no header",
		"p edge 3 2\n":           "g.gr:1:",
		"p tw 99999999999 0\n":   "g.gr:1:",
		"p tw 3 2\n1 2\n":        "ends after 1 of 2 edges",
		"p tw 3 1\n1 2\n2 3\n":   "g.gr:3: more than the 1 edges",
		"p tw 3 1\n0 1\n":        "g.gr:2:",
		"p tw 3 1\n1 2 3\n":      "g.gr:2:",
		"p tw 3 1\n\n\r\n1\n2\n": "g.gr:4:",
	} {
		_, err := decomposition.ReadGraph(strings.NewReader(text), "g.gr")
		require.ErrorAs(t, err, new(*input.Error))
		require.ErrorContains(t, err, want)
	}
}

func TestBadTreeFiles(t *testing.T) {
	g, err := decomposition.ReadGraph(strings.NewReader("\uFEFF"+strings.ReplaceAll(pathGraph, "\n", "\r\n")), "g.gr")
	require.NoError(t, err)
	for _, c := range [][3]string{
		{"2 2 3\nb", "2 2 4\nb", "t.td:1: the decomposition is for 4"},
		{"td 2 2", "td 2 3", "t.td:1: the largest bag has 2"},
		{"td 2 2", "td 3 2", "ends after 2 of 3 bags"},
		{"b 2 2 3", "b 1 2 3", "t.td:4: bag 1 is given twice"},
		{"b 2 2 3", "b 2 3 3", "has a vertex twice"},
		{"b 2 2 3", "b 2 1 3", "edge {2, 3}"},
		{"3\n1 2\n", "3\n", "cannot have 0 edges"},
		{"3\n1 2\n", "3\n1 1\n", "do not connect"},
	} {
		_, err := decomposition.ReadTree(strings.NewReader(strings.Replace(pathTree, c[0], c[1], 1)), "t.td", g)
		require.ErrorAs(t, err, new(*input.Error))
		require.ErrorContains(t, err, c[2])
	}
}

func FuzzReadGraph(f *testing.F) {
	f.Add(pathGraph)
	f.Fuzz(func(t *testing.T, text string) {
		g, err := decomposition.ReadGraph(strings.NewReader(text), "g.gr")
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
		} else if g.Len() < 100 {
			tree, err := decomposition.Decompose(t.Context(), g, decomposition.TreeSettings{Restarts: -1})
			require.NoError(t, err)
			require.NoError(t, tree.Validate(g))
		}
	})
}

func FuzzReadTree(f *testing.F) {
	g, err := decomposition.ReadGraph(strings.NewReader(pathGraph), "g.gr")
	require.NoError(f, err)
	f.Add(pathTree)
	f.Fuzz(func(t *testing.T, text string) {
		if tree, err := decomposition.ReadTree(strings.NewReader(text), "t.td", g); err != nil {
			require.ErrorAs(t, err, new(*input.Error))
		} else {
			require.NoError(t, tree.Validate(g))
		}
	})
}
