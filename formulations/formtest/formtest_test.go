package formtest

import (
	"context"
	"flag"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/highs"
	"github.com/freqcut/freqcut/model"
)

var rounds = flag.Int("rounds", 0, "the random instances of each kind")

func TestEveryFormulationConforms(t *testing.T) {
	for _, f := range formulations.All() {
		t.Run(f.Name(), func(t *testing.T) { Run(t, f, Settings{Rounds: *rounds, Exact: true}) })
	}
}

func TestEveryFormulationConformsOnHiGHS(t *testing.T) {
	engine, err := highs.Engine()
	if err != nil {
		testkit.Missing(t, err.Error())
	}
	for _, f := range formulations.All() {
		t.Run(f.Name(), func(t *testing.T) {
			Run(t, f, Settings{Engine: engine, Rounds: max(*rounds, 40), Seed: 1 << 20, Exact: true})
		})
	}
}

// faulty is the pairwise formulation with a mistake.
type faulty struct {
	formulations.Pairwise
	change func(*formulations.Program) error
}

func (f faulty) Build(ctx context.Context, in *model.Instance, settings formulations.Settings) (*formulations.Program, error) {
	program, err := f.Pairwise.Build(ctx, in, settings)
	if err != nil {
		return nil, err
	}
	program.Plugins.Evaluate, program.Plugins.Separators = nil, nil
	return program, f.change(program)
}

func TestMistakesAreCaught(t *testing.T) {
	onModel := func(change func(m *lp.Model)) func(*formulations.Program) error {
		return func(p *formulations.Program) error {
			if len(p.Model.Rows) > 5 {
				change(p.Model)
			}
			return nil
		}
	}
	for name, change := range map[string]func(*formulations.Program) error{
		"a missing row":      onModel(func(m *lp.Model) { m.Rows = m.Rows[:len(m.Rows)-1] }),
		"an invalid row":     onModel(func(m *lp.Model) { m.Add(lp.Sum(0).AtMost(0)) }),
		"too high an offset": onModel(func(m *lp.Model) { m.Offset++ }),
		"too low an offset":  onModel(func(m *lp.Model) { m.Offset-- }),
		"a wrong encoding": func(p *formulations.Program) error {
			p.Encode = wrongEncoding(len(p.Model.Columns))
			return nil
		},
		"no instance at all": func(*formulations.Program) error { return formulations.Refuse(faulty{}, "never") },
	} {
		require.Error(t, run(t.Context(), faulty{change: change}, Settings{}), name)
	}
	require.NoError(t, run(t.Context(), faulty{change: onModel(func(*lp.Model) {})}, Settings{Rounds: 30}))
}

func wrongEncoding(columns int) func(model.Plan) []float64 {
	return func(model.Plan) []float64 { return make([]float64, columns) }
}
