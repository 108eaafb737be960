package lptest

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/highs"
	"github.com/freqcut/freqcut/lp/simplex"
)

var seeds = flag.Uint64("seeds", 300, "number of random programs in each test")

func highsEngine(t *testing.T) lp.Engine {
	t.Helper()
	engine, err := highs.Engine()
	if err != nil {
		testkit.Missing(t, err.Error())
	}
	return engine
}

func forEachEngine(t *testing.T, test func(*testing.T, lp.Engine)) {
	t.Run("builtin", func(t *testing.T) { test(t, simplex.Engine()) })
	t.Run("highs", func(t *testing.T) { test(t, highsEngine(t)) })
}

func TestConformance(t *testing.T) { forEachEngine(t, Run) }

func TestEnginesAgreeOnRandomEdits(t *testing.T) {
	other := highsEngine(t)
	seen := map[lp.Status]int{}
	for seed := 1000 + uint64(0); seed < 1000+*seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			ours, theirs := playSeed(t, simplex.Engine(), seed), playSeed(t, other, seed)
			for k, s := range ours {
				seen[s.Status]++
				if s.Status != theirs[k].Status || s.Status == lp.Optimal && !near(s.Objective, theirs[k].Objective) {
					t.Fatalf("solve %d: builtin %s %v, highs %s %v", k, s.Status, s.Objective, theirs[k].Status, theirs[k].Objective)
				}
			}
		})
	}
	for _, status := range []lp.Status{lp.Optimal, lp.Infeasible, lp.Unbounded} {
		if seen[status] < int(*seeds) {
			t.Errorf("too few solves end %s: %v", status, seen)
		}
	}
	t.Log(seen)
}

func TestBuiltinRepeatsItself(t *testing.T) {
	for seed := range uint64(30) {
		require.Equal(t, playSeed(t, simplex.Engine(), seed), playSeed(t, simplex.Engine(), seed))
	}
}

func TestBuiltinOnLargerEdits(t *testing.T) {
	for seed := range *seeds / 10 {
		m := newMirror(t, simplex.Engine())
		newGenerator(seed).play(m, 400, 10)
		m.close()
	}
}

// TestBuiltinIgnoresUnits restates random programs in ways that keep their status and optimum.
func TestBuiltinIgnoresUnits(t *testing.T) {
	for name, restate := range map[string]func(generator, *lp.Model){
		"scaled":    rescale,
		"box 10^9":  func(_ generator, model *lp.Model) { box(model, 1e9) },
		"box 10^25": func(_ generator, model *lp.Model) { box(model, 1e25) },
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range *seeds {
				g, m := newGenerator(seed), newMirror(t, simplex.Engine())
				size := []int{8, 30, 120}[seed%3]
				g.addColumns(m, size)
				g.addRows(m, size*2/3)
				want := m.solve()
				if want.Status == lp.Unbounded {
					continue
				}
				restate(g, &m.model)
				got, err := loaded(t, m.engine, &m.model).solver.Solve(t.Context(), lp.Limits{})
				require.NoError(t, err)
				require.Equal(t, want.Status, got.Status, "seed %d", seed)
				require.True(t, near(got.Objective, want.Objective), "seed %d: %v, want %v", seed, got.Objective, want.Objective)
			}
		})
	}
}

// rescale changes the unit of each row and column by a factor of up to 10^4.
func rescale(g generator, model *lp.Model) {
	units := make([]float64, len(model.Columns))
	for j, c := range model.Columns {
		units[j] = math.Pow(10, g.between(-4, 4))
		model.Columns[j] = lp.Column{Lower: c.Lower / units[j], Upper: c.Upper / units[j], Cost: c.Cost * units[j]}
	}
	for i, r := range model.Rows {
		unit := math.Pow(10, g.between(-4, 4))
		model.Rows[i].Lower, model.Rows[i].Upper = r.Lower*unit, r.Upper*unit
		for k, term := range r.Terms {
			r.Terms[k].Coef *= unit * units[term.Var]
		}
	}
}

func box(model *lp.Model, size float64) {
	for j, c := range model.Columns {
		model.Columns[j].Lower, model.Columns[j].Upper = max(c.Lower, -size), min(c.Upper, size)
	}
}

func TestCertificatesRejectWrongAnswers(t *testing.T) {
	m := newMirror(t, simplex.Engine())
	defer m.close()
	m.loadSmall()
	primal, dual, cutoff := []float64{2, 6}, []float64{-1.5, -1}, -30.0
	limits := lp.Limits{Cutoff: &cutoff}
	require.NoError(t, m.certify(&lp.Solution{Status: lp.Optimal, Objective: -36, Primal: primal, Dual: dual}, limits))
	for name, wrong := range map[string]lp.Solution{
		"not optimal":       {Status: lp.Optimal, Objective: -30, Primal: []float64{0, 6}, Dual: dual},
		"outside a row":     {Status: lp.Optimal, Objective: -36, Primal: []float64{0, 7.2}, Dual: dual},
		"wrong objective":   {Status: lp.Optimal, Objective: -36, Primal: []float64{0, 0}, Dual: dual},
		"duals' sign":       {Status: lp.Optimal, Objective: -36, Primal: primal, Dual: []float64{1.5, 1}},
		"NaN dual":          {Status: lp.Optimal, Objective: -36, Primal: primal, Dual: []float64{math.NaN(), -1}},
		"false ray":         {Status: lp.Infeasible, Ray: dual},
		"no ray":            {Status: lp.Infeasible},
		"bounded":           {Status: lp.Unbounded},
		"early cutoff":      {Status: lp.CutOff},
		"limit without one": {Status: lp.IterationLimit},
		"failure":           {Status: lp.Failed},
	} {
		require.Error(t, m.certify(&wrong, limits), name)
	}
}
