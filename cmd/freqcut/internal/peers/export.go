package peers

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/solve"
)

// The files in a peer's working folder.
const (
	modelFile    = "model.mps"
	wcspFile     = "model.wcsp"
	solutionFile = "solution"
)

// exported is the way back from a file that a peer reads.
type exported struct {
	// offset turns the file's objective into a cost.
	offset float64
	decode func(values map[int]float64) (model.Plan, error)
}

// exportModel writes the model of "freqcut export" in the form that all solvers read alike: it minimises
// whole costs, has no constant, and calls column j "xj".
func exportModel(ctx context.Context, in *model.Instance, dir string) (*exported, error) {
	f := formulations.Default(in.Objective)
	public, err := solve.Model(ctx, in, solve.Settings{Formulation: f}, false)
	if err != nil {
		return nil, err
	}
	program, err := f.Build(ctx, in, formulations.Settings{})
	if err != nil {
		return nil, err
	}
	// The rows of the public model include the instance's limit on the cost.
	m := &lp.Model{Name: "model", Columns: public.Columns, Rows: public.Rows}
	for j := range m.Columns {
		m.Columns[j].Name, m.Columns[j].Cost = "", program.Model.Columns[j].Cost
	}
	for i := range m.Rows {
		m.Rows[i].Name = ""
	}
	decode := func(values map[int]float64) (model.Plan, error) {
		x := make([]float64, len(program.Model.Columns))
		for j, value := range values {
			if j < 0 || j >= len(x) {
				return nil, fmt.Errorf("its solution has a column %d, and the model has %d", j, len(x))
			}
			x[j] = value
		}
		return program.Decode(x), nil
	}
	err = atomicfile.Write(filepath.Join(dir, modelFile), func(w io.Writer) error { return lp.WriteMPS(w, m) })
	return &exported{program.Model.Offset, decode}, err
}

func exportWCSP(_ context.Context, in *model.Instance, dir string) (*exported, error) {
	if objective := cmp.Or(in.Objective, model.Interference); objective != model.Interference {
		return nil, fmt.Errorf("a wcsp file %w to the objective %s", formulations.ErrNotApplicable, objective)
	}
	encoding, err := in.PCSP()
	if err != nil {
		return nil, err
	}
	p := encoding.Problem
	decode := func(values map[int]float64) (model.Plan, error) {
		a := make(model.Assignment, p.Len())
		for v := range a {
			value, given := values[v]
			if a[v] = int(value); !given || a[v] < 0 || a[v] >= p.Size(v) {
				return nil, fmt.Errorf("its solution gives variable %d no value of its domain", v)
			}
		}
		return encoding.Plan(a), nil
	}
	err = atomicfile.Write(filepath.Join(dir, wcspFile), func(w io.Writer) error { return format.WriteWCSP(w, "model", p, in.Limit()) })
	return &exported{0, decode}, err
}
