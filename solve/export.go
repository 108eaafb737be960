package solve

import (
	"context"
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// Model returns the formulation of the settings as a linear model with readable names, without presolve,
// whose objective is in the file's own units and sense. With rootCuts it has the cuts of the root as
// further rows; if ctx ends during their rounds, it has those found so far. The row triangle_round3_7 is the seventh
// cut of round 3 in the trace.
func Model(ctx context.Context, in *model.Instance, settings Settings, rootCuts bool) (*lp.Model, error) {
	r, err := newRun(in, settings)
	if err != nil {
		return nil, err
	}
	f, err := r.formulation()
	if err != nil {
		return nil, err
	}
	subject := "a model without its root cuts"
	if rootCuts {
		subject = "a model"
	}
	if err := r.heed(subject, selection{}.add(true, setFormulation, setNoPresolve).add(len(r.Families) == 0, setCuts).
		add(rootCuts, setCuts, setSimplexOnly, setRounds, setClosure, setTrace, setEngine, setStart).
		add(rootCuts && r.hasFamilies(), setVerifyCuts)); err != nil {
		return nil, err
	}
	build := r.forFormulations()
	build.Names = true
	program, err := f.Build(ctx, in, build)
	if err != nil {
		return nil, err
	}
	if len(program.Plugins.Lazy) > 0 {
		return nil, formulations.Refuse(f, "it has lazy constraints, which a file cannot hold")
	}
	m := program.Model
	m.Name = in.Name
	if rootCuts {
		if err := r.addRootCuts(ctx, m, f); err != nil {
			return nil, err
		}
	}
	if objectiveOf(in) == model.Interference {
		addLimit(m, in.Limit())
	}
	convert(m, in.CostUnits())
	return m, nil
}

// addRootCuts adds the cuts that the bound of the root rests on. They are tested against the start, or else against
// a plan from a short local search.
func (r *run) addRootCuts(ctx context.Context, m *lp.Model, f formulations.Formulation) error {
	if r.Start != nil {
		r.offer(r.Start)
	} else if r.hasFamilies() {
		if err := r.withPCSP(ctx, r.warmUp); err != nil {
			return err
		}
	}
	settings := r.forFormulations()
	settings.Plan, _ = r.best()
	root, err := formulations.Bound(ctx, f, r.instance, settings, true)
	if err != nil {
		return err
	}
	for _, cut := range root.Origins {
		family := strings.Map(func(c rune) rune {
			if c > unicode.MaxASCII || !unicode.IsLetter(c) && !unicode.IsDigit(c) {
				return '_' // LP files allow few other characters.
			}
			return c
		}, cut.Family)
		m.Add(cut.Row.Named(fmt.Sprintf("%s_round%d_%d", family, cut.Round, cut.Index+1)))
	}
	return nil
}

// addLimit keeps the objective below the instance's limit, unless no plan could reach that anyway.
func addLimit(m *lp.Model, limit model.Cost) {
	objective, most := lp.Constant(m.Offset), m.Offset
	for j, c := range m.Columns {
		if c.Cost != 0 {
			objective.Add(c.Cost, lp.Var(j))
			most += max(c.Cost*c.Lower, c.Cost*c.Upper)
		}
	}
	if limit < model.Forbidden && most >= float64(limit) {
		m.Add(objective.AtMost(float64(limit - 1)).Named("limit"))
	}
}

// convert rewrites an objective in costs as one in a file's units.
func convert(m *lp.Model, units model.Units) {
	scale := math.Pow10(units.Decimals)
	if units.Maximize {
		m.Sense, scale = lp.Maximize, -scale
	}
	m.Offset = units.Convert(m.Offset)
	for j := range m.Columns {
		m.Columns[j].Cost = m.Columns[j].Cost/scale + 0 // Adding 0 turns -0 into 0.
	}
}
