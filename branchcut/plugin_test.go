package branchcut_test

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/simplex"
)

// listed is a family, of cuts or of lazy constraints, that looks through a list of rows.
type listed struct {
	name string
	rows []lp.Row
	err  error
}

func (l listed) Name() string { return l.name }

func (l listed) Violated(_ context.Context, x []float64) ([]lp.Row, error) {
	return slices.DeleteFunc(slices.Clone(l.rows), func(r lp.Row) bool { return r.Violation(x) < 1e-6 }), l.err
}

func (l listed) Separate(ctx context.Context, node *branchcut.Node) ([]lp.Row, error) {
	return l.Violated(ctx, node.X)
}

type brancherFunc func(*branchcut.Node) []branchcut.Split

func (f brancherFunc) Branch(_ context.Context, node *branchcut.Node) []branchcut.Split {
	return f(node)
}

type proposal []float64

func (proposal) Name() string                                        { return "proposal" }
func (p proposal) Search(context.Context, *branchcut.Node) []float64 { return p }

// stableSet returns the edge formulation of the largest stable set in a complete graph, whose relaxation has
// the value n/2, and its clique inequalities by size.
func stableSet(n int) (m *lp.Model, cliques [][]lp.Row) {
	m, cliques = &lp.Model{Sense: lp.Maximize}, make([][]lp.Row, n+1)
	for range n {
		m.AddColumn(lp.Column{Upper: 1, Cost: 1, Integer: true})
	}
	for set := range uint(1) << n {
		var e lp.Expr
		for j := range n {
			e.Add(float64(set>>j&1), lp.Var(j))
		}
		cliques[bits.OnesCount(set)] = append(cliques[bits.OnesCount(set)], e.AtMost(1).Named("clique"))
	}
	m.Add(cliques[2]...)
	return m, cliques
}

func TestLazyConstraintsMatchEnumeration(t *testing.T) {
	onEngines(t, func(t *testing.T, engine lp.Engine) {
		for seed := range *seeds / 2 {
			m := randomProgram(testkit.Rand(seed))
			written, hidden := *m, listed{rows: m.Rows[len(m.Rows)/2:]}
			written.Rows = m.Rows[:len(m.Rows)/2]
			s := branchcut.Settings{Lazy: []branchcut.Lazy{hidden}, Start: make([]float64, len(m.Columns))}
			if seed%2 == 0 {
				s.Separators = [][]branchcut.Separator{{hidden}}
			}
			requireOptimum(t, m, solve(t, &written, engine, s), seed)
		}
	})
}

// Each column j gets a copy of its cost on a continuous twin that a row ties to it.
func TestImpliedIntegersKeepTheProofExact(t *testing.T) {
	onEngines(t, func(t *testing.T, engine lp.Engine) {
		for seed := range *seeds / 4 {
			m := randomProgram(testkit.Rand(seed))
			twinned := lp.Model{Sense: m.Sense, Offset: m.Offset, Columns: slices.Clone(m.Columns), Rows: slices.Clone(m.Rows)}
			var s branchcut.Settings
			for j, c := range m.Columns {
				twinned.Columns[j].Cost, c.Integer = 0, false
				twin := twinned.AddColumn(c)
				twinned.Add(twin.Minus(lp.Var(j)).Equals(0))
				s.ImpliedIntegers = append(s.ImpliedIntegers, twin)
			}
			if seed%2 == 0 {
				s.Evaluate = func(x []float64) (int64, bool) { return exactObjective(m, x), true }
			}
			requireOptimum(t, m, solve(t, &twinned, engine, s), seed)
		}
	})
}

// The splits take two columns at once, into three children: x > a; x ≤ a and y > b; x ≤ a and y ≤ b.
func TestSplitsOfSeveralColumnsMatchEnumeration(t *testing.T) {
	calls := 0
	brancher := brancherFunc(func(node *branchcut.Node) (splits []branchcut.Split) {
		calls++
		below := func(j int) lp.Bounds { return lp.Bounds{Index: j, Lower: math.Inf(-1), Upper: math.Floor(node.X[j])} }
		above := func(j int) lp.Bounds {
			_, upper := node.Bounds(lp.Var(j))
			return lp.Bounds{Index: j, Lower: math.Floor(node.X[j]) + 1, Upper: upper}
		}
		for j := range node.X {
			k := (j + 1) % len(node.X)
			splits = append(splits, branchcut.Split{Key: j, Children: [][]lp.Bounds{{above(j)}, {below(j), above(k)}, {below(j), below(k)}}})
		}
		return splits
	})
	for seed := range *seeds / 2 {
		m := randomProgram(testkit.Rand(seed))
		requireOptimum(t, m, solve(t, m, simplex.Engine(), branchcut.Settings{Brancher: brancher}), seed)
	}
	require.Greater(t, calls, 100)
}

func TestRootOnlyReportsEachFamilysShare(t *testing.T) {
	onEngines(t, func(t *testing.T, engine lp.Engine) {
		m, cliques := stableSet(9)
		plain := solve(t, m, engine, branchcut.Settings{RootOnly: true})
		require.InDelta(t, 4.5, plain.RootBound, 1e-9)
		require.Equal(t, branchcut.Int(4), plain.Bound)

		result := solve(t, m, engine, branchcut.Settings{RootOnly: true, Separators: [][]branchcut.Separator{
			{listed{name: "triangles", rows: cliques[3]}}, {listed{name: "fours", rows: cliques[4]}}}})
		require.True(t, result.RootSolved)
		require.Equal(t, 1, result.Stats.Nodes)
		require.InDelta(t, 4.5, result.Relaxation, 1e-9)
		require.InDelta(t, 2.25, result.RootBound, 1e-9)
		require.InDelta(t, 1.5, result.Stats.Families[0].Gain, 1e-9)
		require.InDelta(t, 0.75, result.Stats.Families[1].Gain, 1e-9)
		require.Zero(t, result.Stats.Rounds[0].Applied[1], "the second tier waits for the first to stall")
		require.Equal(t, result.RootBound, result.Stats.Rounds[len(result.Stats.Rounds)-1].Bound)

		restarted := solve(t, m, engine, branchcut.Settings{RootOnly: true, Cuts: result.Cuts})
		require.InDelta(t, 2.25, restarted.Relaxation, 1e-9)
		require.Equal(t, "clique", restarted.Cuts[0].Name)
	})
}

func TestLimitsOnCuts(t *testing.T) {
	m, cliques := stableSet(9)
	s := branchcut.Settings{Separators: [][]branchcut.Separator{{listed{rows: cliques[3]}}}, RootRounds: 2, NodeRounds: -1, CutsPerRound: 3}
	result := solve(t, m, simplex.Engine(), s)
	require.Equal(t, branchcut.Int(1), result.Bound)
	require.Equal(t, 2, result.Stats.Families[0].Calls)
	require.Equal(t, 6, result.Stats.Families[0].Applied)
}

func TestFaultyPluginsAreNamed(t *testing.T) {
	m, _ := stableSet(4)
	failure := errors.New("out of ideas")
	tier := func(l listed) [][]branchcut.Separator { return [][]branchcut.Separator{{l}} }
	for want, s := range map[string]branchcut.Settings{
		"family bold: the known solution violates": {Known: []float64{1, 0, 0, 0},
			Separators: tier(listed{name: "bold", rows: []lp.Row{lp.Sum(0).AtMost(0)}})},
		"family tired: out of ideas": {Separators: tier(listed{name: "tired", err: failure})},
		"family idle: out of ideas":  {Lazy: []branchcut.Lazy{listed{name: "idle", err: failure}}},
		"brancher: split 7": {Brancher: brancherFunc(func(*branchcut.Node) []branchcut.Split {
			return []branchcut.Split{{Key: 7, Children: [][]lp.Bounds{{{Index: 9}}}}}
		})},
	} {
		_, err := branchcut.Solve(context.Background(), m, simplex.Engine(), s)
		require.ErrorContains(t, err, want)
	}
}

func TestProposalsAreCheckedAndLogged(t *testing.T) {
	m, _ := stableSet(5)
	var log strings.Builder
	var last branchcut.Progress
	result := solve(t, m, simplex.Engine(), branchcut.Settings{Log: &log, OnProgress: func(p branchcut.Progress) { last = p },
		Heuristics: []branchcut.Heuristic{proposal{1, 1, 1, 1, 1}, proposal{0.5, 0.5, 0.5, 0.5, 0.5}, proposal{2, 0, 0, 0, -1},
			proposal{1}, proposal{math.NaN(), 0, 0, 0, 0}, proposal(nil), proposal{0, 0, 1, 0, 0}}})
	require.Equal(t, []float64{0, 0, 1, 0, 0}, result.X)
	require.Equal(t, 1, result.Stats.Heuristics[6].Applied)
	require.Equal(t, 1.0, last.Objective)
	require.Regexp(t, `(?s)dual bound.*\n\*.*optimal: objective 1, bound 1.*proposal`, log.String())
}

func TestSearchIsRepeatableAndLeavesTheModelAlone(t *testing.T) {
	onEngines(t, func(t *testing.T, engine lp.Engine) {
		m, cliques := stableSet(9)
		s := branchcut.Settings{Separators: [][]branchcut.Separator{{listed{rows: cliques[3]}}}}
		first, second := solve(t, m, engine, s), solve(t, m, engine, s)
		require.Equal(t, first.X, second.X)
		require.Equal(t, first.Stats.Iterations, second.Stats.Iterations)
		fresh, _ := stableSet(9)
		require.Equal(t, fresh, m)
	})
}
