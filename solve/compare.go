package solve

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"time"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/parallel"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// Candidate is one bound to compare: a call of [Bound] with this formulation and these families.
type Candidate struct {
	Name        string
	Relaxation  Relaxation
	Formulation formulations.Formulation
	Families    []separation.Family
}

// Candidates returns the usual ones for an objective: the linear relaxation of each built-in formulation of it,
// the default cuts and, for interference, the Lagrangean and semidefinite relaxations.
func Candidates(objective model.Objective) []Candidate {
	// A formulation that refuses a single transmitter is one for another objective.
	probe := &model.Instance{Objective: objective, Network: &model.Network{
		Transmitters: []model.Transmitter{{ID: "probe", Demand: 1, Channels: []int{1}}},
	}}
	var list []Candidate
	for _, f := range formulations.All() {
		if _, err := f.Build(context.Background(), probe, formulations.Settings{}); err == nil {
			list = append(list, Candidate{Name: f.Name(), Formulation: f})
		}
	}
	if len(list) > 0 {
		list = append(list, Candidate{Name: list[0].Name + " + cuts", Relaxation: Cuts, Formulation: list[0].Formulation})
	}
	if objectiveOf(probe) == model.Interference {
		for _, relaxation := range []Relaxation{Lagrange, SDP, SDPLP} {
			list = append(list, Candidate{Name: string(relaxation), Relaxation: relaxation})
		}
	}
	return list
}

// Comparison is the table of [Compare].
type Comparison struct {
	// Best is the solve that the gaps are measured against.
	Best *Result
	// Baseline is where each gap starts: the weakest finished bound of the table, or the cost 0 if that is more.
	Baseline float64
	Rows     []ComparisonRow
}

// ComparisonRow is the outcome of one candidate.
type ComparisonRow struct {
	Name string
	// Reason says why there is no Result.
	Reason string
	Result *BoundResult
	Size   ModelSize
}

// ModelSize describes the model behind a bound. What does not apply to it is 0.
type ModelSize struct {
	// Columns, Integers, Rows and Nonzeros describe a formulation before any cuts.
	Columns  int `json:"columns,omitempty"`
	Integers int `json:"integers,omitempty"`
	Rows     int `json:"rows,omitempty"`
	Nonzeros int `json:"nonzeros,omitempty"`
	// Cuts counts the cuts and lazy constraints that were applied.
	Cuts int `json:"cuts,omitempty"`
	// Order is that of the semidefinite matrix.
	Order int `json:"order,omitempty"`
}

// Compare solves an instance, and then computes each candidate's bound without presolve. The solve and each
// bound stop after limit, if that is positive. A candidate that does not apply gets a row with the reason, as do
// those that are left when ctx ends. The settings' Method, Formulation and Families are not used.
func Compare(ctx context.Context, in *model.Instance, candidates []Candidate, limit time.Duration, settings Settings) (*Comparison, error) {
	for _, c := range candidates {
		if err := input.OneOf("relaxation", c.Relaxation, Relaxations()...); err != nil {
			return nil, err
		}
	}
	limited, cancel := within(ctx, limit)
	best, err := Solve(limited, in, Settings{Engine: settings.Engine, Start: settings.Start, Threads: settings.Threads, Seed: settings.Seed})
	if cancel(); err != nil {
		return nil, err
	}
	settings.Method, settings.NoPresolve, settings.Start = "", true, best.Plan
	table := &Comparison{Best: best, Baseline: math.Inf(1)}
	for _, c := range candidates {
		settings.Formulation, settings.Families = c.Formulation, c.Families
		row, err := compareOne(ctx, in, c, limit, settings)
		if _, usage := errors.AsType[*input.Error](err); usage || errors.Is(err, formulations.ErrNotApplicable) {
			row.Reason = err.Error()
		} else if err != nil {
			return nil, err
		}
		if table.Rows = append(table.Rows, row); row.Result != nil && row.Result.Complete {
			table.Baseline = min(table.Baseline, row.Result.Bound)
		}
	}
	if table.Baseline < 0 || math.IsInf(table.Baseline, 1) {
		table.Baseline = 0
	}
	return table, nil
}

func within(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit <= 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, limit)
}

func compareOne(ctx context.Context, in *model.Instance, c Candidate, limit time.Duration, settings Settings) (ComparisonRow, error) {
	row := ComparisonRow{Name: c.Name}
	if ctx.Err() != nil {
		row.Reason = "interrupted before its turn"
		return row, nil
	}
	limited, cancel := within(ctx, limit)
	defer cancel()
	var err error
	if row.Size, err = measure(limited, in, c.Relaxation, settings); err != nil {
		return row, err
	}
	if row.Result, err = Bound(limited, in, c.Relaxation, settings); err != nil {
		return row, err
	}
	for _, family := range row.Result.Stats.Families {
		row.Size.Cuts += family.Applied
	}
	return row, nil
}

// measure returns the size of a relaxation's model, or nothing if ctx ends first.
func measure(ctx context.Context, in *model.Instance, relaxation Relaxation, settings Settings) (size ModelSize, err error) {
	switch relaxation {
	case "", LP, Cuts:
		return measureFormulation(ctx, in, settings)
	case SDP, SDPLP:
		encoding, err := in.PCSP()
		if err != nil {
			return size, &input.Error{File: in.Name, Err: err}
		}
		size.Order = 1
		for v := range encoding.Problem.Len() {
			for _, cost := range encoding.Problem.Unary(v) {
				if cost < model.Forbidden {
					size.Order++
				}
			}
		}
	}
	return size, nil
}

func measureFormulation(ctx context.Context, in *model.Instance, settings Settings) (size ModelSize, err error) {
	r, err := newRun(in, settings)
	if err != nil {
		return size, err
	}
	f, err := r.formulation()
	if err != nil {
		return size, err
	}
	program, err := f.Build(ctx, in, r.forFormulations())
	if err != nil || program == nil || program.Model == nil { // Bound reports a program that lacks something.
		return size, parallel.UnlessStopped(ctx, err)
	}
	size.Columns, size.Rows = len(program.Model.Columns), len(program.Model.Rows)
	for _, column := range program.Model.Columns {
		if column.Integer {
			size.Integers++
		}
	}
	for _, row := range program.Model.Rows {
		size.Nonzeros += len(row.Terms)
	}
	return size, nil
}

// GapClosed returns the share of the distance from the baseline to the best plan that a row's bound covers. It is
// NaN without a bound or a plan, and 1 if there is no distance and the bound has reached the plan.
func (c *Comparison) GapClosed(row ComparisonRow) float64 {
	if row.Result == nil || c.Best.Cost >= model.Forbidden {
		return math.NaN()
	}
	cost := float64(c.Best.Cost)
	noise := 1e-9 * max(cost, 1)
	switch {
	case row.Result.Bound >= cost-noise:
		return 1
	case c.Baseline >= cost-noise:
		return 0
	}
	return max(row.Result.Bound-c.Baseline, 0) / (cost - c.Baseline)
}

// comparedRow is the JSON form of a row.
type comparedRow struct {
	Name   string `json:"name"`
	Reason string `json:"reason,omitempty"`
	ModelSize
	Bound      *json.Number `json:"bound"`
	Infeasible bool         `json:"infeasible,omitempty"`
	GapClosed  *json.Number `json:"gap_closed"`
	Complete   bool         `json:"complete"`
	Seconds    float64      `json:"seconds"`
	Caveats    []string     `json:"caveats,omitempty"`
}

// MarshalJSON writes the object that "freqcut compare --json" prints, in the file's units.
func (c *Comparison) MarshalJSON() ([]byte, error) {
	units, rows := c.Best.Instance.CostUnits(), make([]comparedRow, len(c.Rows))
	for i, row := range c.Rows {
		out := comparedRow{Name: row.Name, Reason: row.Reason, ModelSize: row.Size, GapClosed: floatNumber(c.GapClosed(row))}
		if b := row.Result; b != nil {
			out.Bound, out.Infeasible = floatNumber(units.Convert(b.Bound)), math.IsInf(b.Bound, 1)
			out.Complete, out.Seconds, out.Caveats = b.Complete, b.Time.Seconds(), b.Caveats
		}
		rows[i] = out
	}
	return json.Marshal(struct {
		Status    Status        `json:"status"`
		Objective *json.Number  `json:"objective"`
		Baseline  *json.Number  `json:"baseline"`
		LP        string        `json:"lp"`
		Rows      []comparedRow `json:"rows"`
	}{c.Best.Status, costNumber(units, c.Best.Cost), floatNumber(units.Convert(c.Baseline)), c.Best.LP, rows})
}
