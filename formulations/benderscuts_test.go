package formulations

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
)

// At an integral point, where the subproblem is most degenerate, the cut must be as good at the core point as
// the second linear program of Magnanti and Wong makes it.
func TestBendersCutsAreParetoOptimal(t *testing.T) {
	const n = 4
	for seed := range uint64(100) {
		r, cells := testkit.Rand(seed), make([]model.Cost, n*n)
		for k := range cells {
			cells[k] = model.Cost(r.IntN(20))
		}
		free := make([]model.Cost, n)
		p, err := model.NewProblem([][]model.Cost{free, free}, []model.Edge{{U: 0, V: 1, Penalty: model.NewTable(n, n, cells)}}, 0)
		require.NoError(t, err)
		m, err := newMaster(t.Context(), p)
		require.NoError(t, err)
		a, b := r.IntN(n), r.IntN(n)
		point, core := make([]float64, 2*n+1), make([]float64, 2*n+1)
		point[a], point[n+b] = 1, 1

		second := lp.NewModel("second")
		for j := range 2 * n {
			core[j] = 1.0 / n
			second.AddColumn(lp.Column{Lower: -1000, Upper: 1000, Cost: -core[j]})
		}
		for k, cost := range cells {
			second.Add(lp.Sum(lp.Var(k/n), lp.Var(n+k%n)).AtMost(float64(cost)))
		}
		second.Add(lp.Sum(lp.Var(a), lp.Var(n+b)).Between(float64(cells[a*n+b]), math.Inf(1)))
		solver, err := simplex.Engine().New()
		require.NoError(t, err)
		require.NoError(t, lp.Load(solver, second))
		want, err := solver.Solve(t.Context(), lp.Limits{})
		require.NoError(t, err)
		require.NoError(t, solver.Close())

		cut := m.cut(t.Context(), 0, point)
		require.InDelta(t, float64(cells[a*n+b]), cut.Violation(point), 1e-9, "seed %d", seed)
		require.InDelta(t, -want.Objective, cut.Lower-lp.Expr{Terms: cut.Terms}.Value(core), 1e-6, "seed %d", seed)
	}
}
