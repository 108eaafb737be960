package lptest

import (
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/simplex"
)

func readModel(t *testing.T, name string) *lp.Model {
	t.Helper()
	file, err := os.Open(testkit.Data(t, name))
	require.NoError(t, err)
	defer file.Close()
	model, err := lp.ReadMPS(file, name)
	require.NoError(t, err)
	require.Equal(t, lp.Minimize, model.Sense)
	return model
}

// TestPublicPrograms also solves the relaxations of the integer programs, for their certificates.
func TestPublicPrograms(t *testing.T) {
	forEachEngine(t, func(t *testing.T, engine lp.Engine) {
		for _, reference := range testkit.References(t, "mps/") {
			t.Run(reference.File, func(t *testing.T) {
				model := readModel(t, reference.File)
				m := loaded(t, engine, model)
				defer m.close()
				solution := m.solve()
				t.Log(solution.Iterations, "pivots")
				want, err := strconv.ParseFloat(reference.Value, 64)
				if err != nil {
					require.Equal(t, lp.Status(reference.Value), solution.Status)
					return
				}
				require.Equal(t, lp.Optimal, solution.Status)
				if slices.ContainsFunc(model.Columns, func(c lp.Column) bool { return c.Integer }) {
					require.LessOrEqual(t, solution.Objective+model.Offset, want)
				} else {
					require.InEpsilon(t, want, solution.Objective+model.Offset, 1e-8)
				}
			})
		}
	})
}

// TestPublicProgramsFromAnyBasis starts real, badly scaled programs from singular and infeasible bases.
func TestPublicProgramsFromAnyBasis(t *testing.T) {
	for _, reference := range testkit.References(t, "mps/") {
		t.Run(reference.File, func(t *testing.T) {
			m := loaded(t, simplex.Engine(), readModel(t, reference.File))
			defer m.close()
			want := m.solve()
			for seed := range *seeds / 200 {
				g := newGenerator(seed)
				m.setBasis(lp.Basis{Columns: g.statuses(len(m.model.Columns)), Rows: g.statuses(len(m.model.Rows))})
				if got := m.expect(want.Status); got.Status == lp.Optimal {
					require.InEpsilon(t, want.Objective, got.Objective, 1e-8)
				}
			}
		})
	}
}
