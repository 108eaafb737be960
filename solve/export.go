package solve

import (
	"context"
	"fmt"
	"math"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// Model returns the formulation of the settings as a linear model with readable names, without presolve,
// whose objective is in the file's own units and sense. With rootCuts it has the cuts of the root as
// further rows; if ctx ends during their rounds, it has those found so far.
func Model(ctx context.Context, in *model.Instance, settings Settings, rootCuts bool) (*lp.Model, error) {
	r, err := newRun(in, settings)
	if err != nil {
		return nil, err
	}
	f, err := r.formulation()
	if err != nil {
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
		root, err := formulations.Bound(ctx, f, in, r.forFormulations(), true)
		if err != nil {
			return nil, err
		}
		for i, row := range root.Rows {
			m.Add(row.Named(fmt.Sprint("cut", i+1)))
		}
	}
	if objectiveOf(in) == model.Interference {
		addLimit(m, in.Limit())
	}
	convert(m, in.CostUnits())
	return m, nil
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
