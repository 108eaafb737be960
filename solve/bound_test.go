package solve_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

// crowded returns n transmitters that all disturb each other on the same one of so many channels: at a penalty of 1
// for seed 0, and otherwise at random ones.
func crowded(n, channels int, seed uint64) *model.Instance {
	network, random := &model.Network{}, testkit.Rand(seed)
	for i := range n {
		network.Transmitters = append(network.Transmitters, model.Transmitter{ID: fmt.Sprint("t", i), Demand: 1, Channels: []int{11, 12, 13, 14}[:channels]})
		for j := range i {
			rule := model.Apart(1, 1)
			if seed > 0 {
				rule = model.Apart(1+random.IntN(channels-1), model.Cost(1+random.IntN(20)))
			}
			network.Constraints = append(network.Constraints, model.Constraint{From: j, To: i, Rule: rule})
		}
	}
	return &model.Instance{Name: "crowded", Network: network}
}

func withTriangles() solve.Settings {
	return solve.Settings{Families: []separation.Family{separation.Triangle{}}, NoPresolve: true, Threads: 1, Engine: simplex.Engine()}
}

// On K5 with two channels the LP is 0, the triangles' closure 10/3 (each edge lies in 3 of 10) and the optimum 4.
func TestStoppedSaysWhatABoundIs(t *testing.T) {
	in := crowded(5, 2, 0)
	bound := func(ctx context.Context, settings solve.Settings) *solve.BoundResult {
		b, err := solve.Bound(ctx, in, "", settings)
		require.NoError(t, err)
		require.Equal(t, b.Stopped == solve.StopClosure, b.Complete)
		return b
	}
	settings := withTriangles()
	require.Equal(t, solve.StopStalled, bound(t.Context(), settings).Stopped)

	settings.Closure = true
	b := bound(t.Context(), settings)
	require.Equal(t, solve.Gap{Relaxation: "the linear relaxation of pcsp", From: 0, To: 4, Plan: "the optimum", Optimal: true}, *b.Gap)
	require.Equal(t, solve.StopClosure, b.Stopped)
	require.InDelta(t, 10.0/3, b.Bound, 1e-6)
	require.Equal(t, "83.3%", b.Gap.ShareText(b.GapClosed(b.Stats.Families[0].Gain)))

	settings.OptimumLimit = -1
	require.InDelta(t, 10.0/3, bound(t.Context(), settings).Bound, 1e-6)
	settings.Rounds = -1
	b = bound(t.Context(), settings)
	require.Equal(t, [2]any{solve.StopRounds, 0.0}, [2]any{b.Stopped, b.Bound})
	require.Contains(t, b.Gap.Plan, "not proved optimal")
	require.Equal(t, "at least 66.6%", b.Gap.ShareText(2.0/3))

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	b = bound(ended, settings)
	require.Equal(t, solve.StopTime, b.Stopped)
	require.True(t, math.IsNaN(b.Linear))
}

// triangleClosure solves the LP that has every triangle inequality as a row.
func triangleClosure(t *testing.T, in *model.Instance) float64 {
	encoding, err := in.PCSP()
	require.NoError(t, err)
	settings, p := formulations.Settings{Engine: simplex.Engine(), Families: []separation.Family{}}, encoding.Problem
	sets := slices.Collect(separation.Set{0, 1, 2}.Subsets())
	for k := range p.Len() * p.Len() * p.Len() {
		u, v, w := k%p.Len(), k/p.Len()%p.Len(), k/p.Len()/p.Len()
		for i := 0; u < v && v < w && i < 3*6*6; i++ {
			a, b, c := sets[i/36], sets[i/6%6], sets[i%6]
			settings.Cuts = append(settings.Cuts, separation.Sum(separation.Y(u, a), separation.Y(v, b), separation.Y(w, c)).
				Minus(separation.Z(u, a, v, b), separation.Z(u, a, w, c), separation.Z(v, b, w, c)).AtMost(1))
		}
	}
	root, err := formulations.RootBound(t.Context(), p, settings)
	require.NoError(t, err)
	return root.Bound
}

func TestTheClosureIsThatOfAllInequalitiesWhateverTheSeed(t *testing.T) {
	for instance := range uint64(4) {
		in := crowded(6, 3, instance)
		want := triangleClosure(t, in)
		for seed := range uint64(3) {
			settings := withTriangles()
			settings.Closure, settings.Seed, settings.OptimumLimit = true, seed, -1
			b, err := solve.Bound(t.Context(), in, solve.Cuts, settings)
			require.NoError(t, err)
			require.Equal(t, solve.StopClosure, b.Stopped)
			require.InDelta(t, want, b.Bound, 1e-3)
		}
	}
}

func TestGainsCountFromTheLinearRelaxationAndAppliedCutsWereFound(t *testing.T) {
	reapplied := 0
	for seed := range uint64(8) {
		in, settings := crowded(9, 4, seed+1), withTriangles()
		linear, err := solve.Bound(t.Context(), in, solve.LP, settings)
		require.NoError(t, err)
		require.Equal(t, []string{"the setting cuts has no effect on the relaxation lp"}, linear.Notes)
		settings.SimplexOnly = seed%2 == 0
		result, err := solve.Solve(t.Context(), in, settings)
		require.NoError(t, err)
		family, rounds := result.Stats.Families[0], result.Stats.Loops[0].Rounds
		require.InDelta(t, linear.Bound, result.Stats.Linear(), 1e-6)
		require.InDelta(t, rounds[len(rounds)-1].Bound-linear.Bound, family.Gain, 1e-6)
		require.LessOrEqual(t, family.Gain, float64(result.Cost)-linear.Bound+1e-6)
		require.LessOrEqual(t, family.Applied, family.Found)
		reapplied += family.Reapplied
	}
	require.Positive(t, reapplied)
}

// overreach claims that the first two vertices differ and agree, which no assignment does.
type overreach struct{}

func (overreach) Name() string { return "overreach" }

func (overreach) Separate(context.Context, *separation.Point) []separation.Inequality {
	return []separation.Inequality{separation.Y(0, separation.Set{0}).AtLeast(1), separation.Y(0, separation.Set{1}).AtLeast(1)}
}

func TestACutThatRemovesAPlanIsAnErrorWithItsFamily(t *testing.T) {
	for _, noPresolve := range []bool{false, true} {
		in, settings := crowded(7, 3, 0), solve.Settings{Families: []separation.Family{overreach{}}, NoPresolve: noPresolve, Threads: 1}
		_, bound := solve.Bound(t.Context(), in, solve.Cuts, settings)
		_, solved := solve.Solve(t.Context(), in, settings)
		_, exported := solve.Model(t.Context(), in, settings, true)
		for _, err := range []error{bound, solved, exported} {
			var invalid *formulations.InvalidCutError
			require.ErrorAs(t, err, &invalid)
			require.Equal(t, "overreach", invalid.Family)
		}
	}
}

func TestAWeakRowDoesNotFlatterTheOthers(t *testing.T) {
	in, settings := crowded(6, 3, 2), solve.Settings{Threads: 1, Engine: simplex.Engine(), Closure: true}
	in.Network.Constraints[0].Rule = model.Apart(9, 7) // Every plan pays this, which pcsp sees and pairwise does not.
	linear, err := solve.Bound(t.Context(), in, solve.LP, solve.Settings{NoPresolve: true})
	require.NoError(t, err)
	cuts := solve.Candidate{Families: withTriangles().Families}
	for _, candidates := range [][]solve.Candidate{{cuts}, {cuts, {Formulation: formulations.Pairwise{}}}} {
		table, err := solve.Compare(t.Context(), in, candidates, 0, settings)
		require.NoError(t, err)
		require.InDelta(t, linear.Bound, table.Baseline, 1e-6)
		require.Equal(t, solve.Cuts, table.Rows[0].Result.Relaxation)
		require.Equal(t, len(candidates) > 1, table.BelowBaseline(table.Rows[len(candidates)-1]))
	}
	table, err := solve.Compare(t.Context(), crowded(5, 2, 0), []solve.Candidate{cuts}, 0, settings)
	require.NoError(t, err)
	require.InDelta(t, 10.0/12, table.GapClosed(table.Rows[0]), 1e-6)
}

// workshop has the linear relaxation 41.25 and the optimum 40.
func workshop() *lp.Model {
	m := lp.NewModel("workshop")
	tables, chairs := m.Integer("tables", 0, 10), m.Integer("chairs", 0, 10)
	m.Add(tables.Plus(chairs).AtMost(6), tables.Times(9).Plus(chairs.Times(5)).AtMost(45))
	m.Maximize(tables.Times(8).Plus(chairs.Times(5)))
	return m
}

func TestAGeneralModelHasABoundAndATrace(t *testing.T) {
	var rounds []solve.Round
	b, err := solve.BoundMILP(t.Context(), workshop(), solve.Cuts, solve.Settings{Trace: func(r solve.Round) { rounds = append(rounds, r) }})
	require.NoError(t, err)
	require.InDeltaSlice(t, []float64{41.25, 41.25, 40}, []float64{rounds[0].Bound, b.Gap.From, b.Gap.To}, 1e-9)
	require.Equal(t, map[string]float64{"tables": 3.75, "chairs": 2.25}, rounds[0].Point)
	require.Equal(t, [2]any{b.Bound, b.Stopped}, [2]any{rounds[len(rounds)-1].Bound, rounds[len(rounds)-1].Stopped})
	require.GreaterOrEqual(t, b.Bound, 40.0)

	m := workshop()
	m.Add(lp.Var(0).Plus(lp.Var(1)).AtLeast(7))
	b, err = solve.BoundMILP(t.Context(), m, solve.LP, solve.Settings{})
	require.NoError(t, err)
	require.True(t, b.Infeasible && !b.Unbounded)
}
