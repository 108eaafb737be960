package formulations_test

import (
	"context"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/cluster"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/reduce"
	"github.com/freqcut/freqcut/separation"
)

func problemOf(tb testing.TB, file string) (*model.Instance, *model.Encoding) {
	in := read(tb, file)
	encoding, err := in.PCSP()
	require.NoError(tb, err)
	return in, encoding
}

// prove presolves a file and closes the rest by branch-and-cut. It returns the plan's own score.
func prove(tb testing.TB, file string) model.Score {
	in, encoding := problemOf(tb, file)
	best := model.NewIncumbent(encoding.Problem, in.Limit())
	reduction := reduce.Presolve(tb.Context(), best, reduce.Settings{ForbidPairs: true})
	rest := model.NewIncumbent(reduction.Problem, best.Cost())
	rest.Raise(best.Bound())
	report, err := formulations.BranchAndCut(tb.Context(), rest, formulations.Settings{Engine: lastEngine()})
	require.NoError(tb, err)
	require.True(tb, rest.Closed())
	require.Empty(tb, report.Caveats)
	if a, found := rest.Best(); found {
		best.Offer(reduction.Restore(a))
	}
	a, _ := best.Best()
	return in.Score(encoding.Plan(a))
}

func provable(tb testing.TB) []string {
	files := []string{"calma/scen09", "calma/scen10", "calma/graph05", "calma/graph06", "calma/graph07", "calma/graph12"}
	for _, r := range append(testkit.References(tb, "pcsp/"), testkit.References(tb, "wcsp/")...) {
		if r.Objective == "interference" {
			files = append(files, r.File)
		}
	}
	return files
}

func TestPublishedOptimaAreProved(t *testing.T) {
	for _, file := range provable(t) {
		t.Run(file, func(t *testing.T) {
			score := prove(t, file)
			require.True(t, score.Feasible)
			require.EqualValues(t, testkit.Expected(t, file, "interference"), score.Cost)
		})
	}
}

func BenchmarkBranchAndCut(b *testing.B) {
	for _, file := range append(provable(b), "calma/graph11") {
		b.Run(file, func(b *testing.B) {
			for b.Loop() {
				prove(b, file)
			}
		})
	}
}

// One above the optimum, a single wrong removal or a bound that is slightly too high loses the plan.
func TestOptimaSurviveATightCutoff(t *testing.T) {
	for _, file := range []string{"pcsp/celar6-d6.wcsp", "pcsp/celar8-d2.wcsp", "pcsp/celar6-k4c.wcsp", "wcsp/example.wcsp"} {
		optimum := model.Cost(testkit.Expected(t, file, "interference"))
		best := model.NewIncumbent(read(t, file).Problem, optimum+1)
		_, err := formulations.BranchAndCut(t.Context(), best, formulations.Settings{Engine: lastEngine(), VerifyCuts: true})
		require.NoError(t, err)
		require.Equal(t, [2]model.Cost{optimum, optimum}, [2]model.Cost{best.Bound(), best.Cost()}, file)
	}
}

// frustrated returns a dense colouring-like problem, which cuts alone often fail to close. Those of
// even seeds are small enough for linear programs, and the others branch on the smoothed dual.
func frustrated(seed uint64) *model.Problem {
	r := testkit.Rand(seed)
	values := 2 + r.IntN(2)
	unary := slices.Repeat([][]model.Cost{make([]model.Cost, values)}, []int{12, 8, 14, 9}[values-2+int(seed%2)*2])
	var edges []model.Edge
	for u := range unary {
		for v := range u {
			cells := make([]model.Cost, values*values)
			for i := range cells {
				if cells[i] = model.Cost(r.IntN(3)); i%(values+1) == 0 {
					cells[i] += 20
				}
			}
			edges = append(edges, model.Edge{U: u, V: v, Penalty: model.NewTable(values, values, cells)})
		}
	}
	p, err := model.NewProblem(unary, edges, 0)
	if err != nil {
		panic(err)
	}
	return p
}

func TestBranchingAfterTheSmoothedRoundsEqualsBruteForce(t *testing.T) {
	var onLP, onDual int
	all := engines()
	for seed := range uint64(12) {
		p := frustrated(seed)
		best := model.NewIncumbent(p, model.Forbidden)
		settings := formulations.Settings{Engine: all[int(seed/2)%len(all)], Families: []separation.Family{separation.Triangle{}}}
		report, err := formulations.BranchAndCut(t.Context(), best, settings)
		require.NoError(t, err)
		require.True(t, best.Closed())
		require.Equal(t, testkit.Optimum(p), best.Cost(), "seed %d", seed)
		require.Positive(t, report.Sweeps)
		require.Equal(t, "triangle", report.Stats.Families[0].Name)
		if report.Stats.Nodes > 1 && report.Stats.Solves > 0 {
			onLP++
		} else if report.Stats.Nodes > 1 {
			onDual++
		}
	}
	require.Greater(t, min(onLP, onDual), 1)
}

func TestTheNodeLimitLeavesAValidBound(t *testing.T) {
	p := frustrated(1)
	best := model.NewIncumbent(p, model.Forbidden)
	settings := formulations.Settings{Engine: lastEngine(), Families: []separation.Family{separation.Triangle{}}, NodeLimit: 2}
	report, err := formulations.BranchAndCut(t.Context(), best, settings)
	require.NoError(t, err)
	require.Equal(t, 2, report.Stats.Nodes)
	require.Less(t, best.Bound(), testkit.Optimum(p))
}

func TestRunsRepeatWhateverTheThreads(t *testing.T) {
	p := read(t, "pcsp/celar6-d4.wcsp").Problem
	var rounds [2][]branchcut.Round
	for i := range rounds {
		report, err := formulations.BranchAndCut(t.Context(), model.NewIncumbent(p, model.Forbidden),
			formulations.Settings{Engine: lastEngine(), Seed: 5, Threads: 1 + 2*i})
		require.NoError(t, err)
		rounds[i] = report.Stats.Rounds
	}
	require.NotEmpty(t, rounds[0])
	require.Equal(t, rounds[0], rounds[1])
}

func TestCutsOfACoarseProblemLiftToTheFineOne(t *testing.T) {
	fine := read(t, "pcsp/celar6-k4a.wcsp").Problem
	classes, parent := make([][][]int, fine.Len()), make([][]int, fine.Len())
	for v := range classes {
		parent[v] = make([]int, fine.Size(v))
		for i, node := range cluster.Tree(fine, v).Cut(6) {
			classes[v] = append(classes[v], node.Values)
			for _, d := range node.Values {
				parent[v][d] = i
			}
		}
	}
	settings := formulations.Settings{Engine: lastEngine(), VerifyCuts: true}
	coarse, err := formulations.RootBound(t.Context(), fine.Aggregate(classes), settings)
	require.NoError(t, err)
	require.Greater(t, coarse.Bound, coarse.Relaxation+1)
	for _, q := range coarse.Cuts {
		settings.Cuts = append(settings.Cuts, q.Lift(parent))
	}
	best := model.NewIncumbent(fine, model.Forbidden)
	_, err = formulations.BranchAndCut(t.Context(), best, settings)
	require.NoError(t, err)
	require.EqualValues(t, testkit.Expected(t, "pcsp/celar6-k4a.wcsp", "interference"), best.Bound())

	settings.Families = []separation.Family{}
	lifted, err := formulations.RootBound(t.Context(), fine, settings)
	require.NoError(t, err)
	require.GreaterOrEqual(t, lifted.Bound, coarse.Bound-1e-4)
}

func TestTheRowsOfTheRootGiveItsBound(t *testing.T) {
	in, settings := read(t, "pcsp/celar6-d3.wcsp"), formulations.Settings{Engine: lastEngine()}
	root, err := formulations.Bound(t.Context(), formulations.PCSP{}, in, settings, true)
	require.NoError(t, err)
	require.InDelta(t, testkit.Expected(t, "pcsp/celar6-d3.wcsp", "interference"), root.Bound, 1)
	plain, err := formulations.Bound(t.Context(), altered{func(p *formulations.Program) { p.Model.Add(root.Rows...) }}, in, settings, false)
	require.NoError(t, err)
	require.InDelta(t, root.Bound, plain.Bound, 1e-3)
}

// altered is the PCSP formulation with a change to its program.
type altered struct{ change func(*formulations.Program) }

func (altered) Name() string { return "altered" }

func (f altered) Build(ctx context.Context, in *model.Instance, s formulations.Settings) (*formulations.Program, error) {
	program, err := formulations.PCSP{}.Build(ctx, in, s)
	if err == nil {
		f.change(program)
	}
	return program, err
}

func TestFaultyFormulationsAreReported(t *testing.T) {
	settings := formulations.Settings{Engine: lastEngine()}
	for want, change := range map[string]func(*formulations.Program){
		"a may not use 99": func(p *formulations.Program) {
			p.Decode = func([]float64) model.Plan { return model.Plan{{99}, {10}, {20}} }
		},
		"that minimises": func(p *formulations.Program) { p.Model.Sense = lp.Maximize },
	} {
		_, err := formulations.Solve(t.Context(), altered{change}, threeOnTwo(), settings, formulations.Exchange{})
		require.ErrorContains(t, err, want)
		require.ErrorContains(t, err, `"altered"`)
	}
	in := threeOnTwo()
	in.Objective = model.Span
	_, err := formulations.Solve(t.Context(), formulations.PCSP{}, in, settings, formulations.Exchange{})
	require.ErrorIs(t, err, formulations.ErrNotApplicable)
	_, err = formulations.Lookup("psp")
	require.ErrorContains(t, err, "pcsp")
}

func TestAnInvalidStartingCutIsNamed(t *testing.T) {
	wrong := separation.Y(1, separation.Set{0}).AtLeast(1)
	settings := formulations.Settings{Engine: lastEngine(), VerifyCuts: true, Cuts: []separation.Inequality{wrong}}
	_, err := formulations.BranchAndCut(t.Context(), model.NewIncumbent(frustrated(0), model.Forbidden), settings)
	require.EqualError(t, err, `family "initial" produced an invalid cut: y(1,{0}) >= 1 is violated by vertex 1 = 1`)
}

func TestSolutionsOfTheModelAreTheFeasibleAssignments(t *testing.T) {
	for seed := range uint64(300) {
		p := testkit.RandomProblem(testkit.Rand(seed), 4, 3)
		standard, err := formulations.NewStandard(t.Context(), p)
		require.NoError(t, err)
		require.NoError(t, standard.Model.Validate())
		for a := range testkit.Assignments(p) {
			x := standard.Solution(a)
			if require.Equal(t, p.Score(a) == model.Forbidden, x == nil); x == nil {
				continue
			}
			require.Equal(t, a, standard.Assignment(x))
			require.EqualValues(t, p.Score(a), standard.Model.Objective(x))
			require.False(t, slices.ContainsFunc(standard.Model.Rows, func(r lp.Row) bool { return r.Violation(x) > 0 }))
		}
	}
}

func TestNamesFollowTheInstance(t *testing.T) {
	in := threeOnTwo()
	in.Network.Constraints[0].Rule = model.Apart(1, model.Forbidden)
	program, err := formulations.PCSP{}.Build(t.Context(), in, formulations.Settings{Names: true})
	require.NoError(t, err)
	var rows []string
	for _, row := range program.Model.Rows {
		text := row.Name + ":"
		for _, term := range row.Terms {
			text += " " + program.Model.Columns[term.Var].Name
		}
		rows = append(rows, text)
	}
	require.Subset(t, rows, []string{
		"one(b): y(b,10) y(b,20)",
		"pair(b,10,a): y(b,10) z(a,20,b,10)",
		"pair(a,20,c): y(a,20) z(a,20,c,10) z(a,20,c,20)",
	})
}

func TestCelar06HasTheSizeOfTheThesis(t *testing.T) {
	program, err := formulations.PCSP{}.Build(t.Context(), read(t, "calma/scen06"), formulations.Settings{})
	require.NoError(t, err)
	require.Len(t, program.Model.Columns, 585_914)
	require.Len(t, program.Model.Rows, 28_628)
}

// fuse is a context that ends after it has been asked so many times, so that a test can end it anywhere.
type fuse struct {
	context.Context
	left   *atomic.Int64
	cancel func()
}

func (f fuse) Err() error {
	if f.left.Add(-1) < 0 {
		f.cancel()
	}
	return f.Context.Err()
}

func newFuse(t *testing.T, polls int64) fuse {
	ctx, cancel := context.WithCancel(t.Context())
	f := fuse{ctx, new(atomic.Int64), cancel}
	f.left.Store(polls)
	return f
}

func TestAnEndedContextLeavesAValidBound(t *testing.T) {
	_, large := problemOf(t, "calma/scen06")
	_, err := formulations.NewStandard(newFuse(t, 10), large.Problem)
	require.ErrorIs(t, err, context.Canceled)

	p := frustrated(1)
	optimum, stopped := testkit.Optimum(p), 0
	for polls := 1.0; polls < 3e4; polls *= 1.5 {
		for _, simplexOnly := range []bool{false, true} {
			var log strings.Builder
			best := model.NewIncumbent(p, optimum+1)
			settings := formulations.Settings{Engine: lastEngine(), VerifyCuts: true, SimplexOnly: simplexOnly, Log: &log}
			_, err := formulations.BranchAndCut(newFuse(t, int64(polls)), best, settings)
			require.NoError(t, err)
			require.LessOrEqual(t, best.Bound(), optimum)
			if !best.Closed() {
				stopped++
			}
		}
	}
	require.Greater(t, stopped, 20)
}
