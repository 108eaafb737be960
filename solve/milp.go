package solve

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/highs"
)

// MILPResult is the answer to a general mixed-integer program, in the model's own sense.
type MILPResult struct {
	Model  *lp.Model
	Status Status
	// X is the best solution found, or nil.
	X []float64
	// Objective is the value of X, and no solution is better than Bound. Each is infinite if there is none.
	Objective, Bound float64
	// Caveats says what the result rests on if that is more than exact arithmetic.
	Caveats []string

	Method Method
	LP     string
	Time   time.Duration
	Stats  Stats
}

// MILP solves a general model by BranchCut, or by MIP if the settings say so. Of the other settings it
// heeds Engine, Threads, Seed and Log, and an empty list of Families turns its rounding cuts off.
// When ctx ends it returns the best solution and bound so far.
func MILP(ctx context.Context, m *lp.Model, settings Settings) (*MILPResult, error) {
	started := time.Now()
	if settings.Formulation != nil || len(settings.Families) > 0 || settings.Start != nil {
		return nil, input.Usagef("a formulation, cuts and a start apply to an instance, not to a general MILP")
	}
	if err := settings.complete(); err != nil {
		return nil, err
	}
	if err := m.Validate(); err != nil {
		return nil, &input.Error{File: m.Name, Err: err}
	}
	r := &MILPResult{Model: m, Method: BranchCut, LP: settings.Engine.Name}
	var err error
	switch settings.Method {
	case Auto, BranchCut:
		err = r.byBranchCut(ctx, settings)
	case MIP:
		err = r.byHiGHS(ctx, settings)
	default:
		err = input.Usagef("a general MILP needs the method branchcut or mip, not %s", settings.Method)
	}
	if err != nil {
		return nil, err
	}
	if r.Status == Unbounded {
		r.X, r.Objective = nil, r.Bound
	}
	r.Stats.use(r.Method)
	r.Time = time.Since(started)
	return r, nil
}

func (r *MILPResult) byBranchCut(ctx context.Context, settings Settings) error {
	search := branchcut.Settings{Threads: settings.Threads, Log: settings.Log}
	if settings.Families == nil {
		search.Separators = [][]branchcut.Separator{{branchcut.MIR(r.Model)}}
	}
	result, err := branchcut.Solve(ctx, r.Model, settings.Engine, search)
	if err != nil {
		return err
	}
	r.Status, r.X, r.Objective, r.Bound = Status(result.Status), result.X, result.Objective.Float64(), result.Bound.Float64()
	r.Stats.addBranchCut(result.Stats, 1)
	for _, c := range result.Caveats {
		r.Caveats = append(r.Caveats, string(c))
	}
	return nil
}

func (r *MILPResult) byHiGHS(ctx context.Context, settings Settings) error {
	result, err := highs.SolveMIP(ctx, r.Model, highs.MIPSettings{Seed: settings.Seed})
	if err != nil {
		return err
	}
	r.Method, r.LP, r.Caveats = MIP, "highs", []string{highsCaveat}
	r.X, r.Objective, r.Bound, r.Stats.Nodes = result.X, result.Objective, result.Bound, int64(result.Nodes)
	switch {
	case result.Status == lp.Optimal:
		r.Status, r.Bound = Optimal, r.Objective
	case result.Status == lp.Infeasible || result.Status == lp.Unbounded:
		r.Status = Status(result.Status)
	case r.X != nil:
		r.Status = Feasible
	default:
		r.Status = Unknown
	}
	return nil
}

// MarshalJSON writes the object that "freqcut solve --json" prints, with the solution by column name.
func (r *MILPResult) MarshalJSON() ([]byte, error) {
	a := answer{
		Status: r.Status, Objective: floatNumber(r.Objective), Bound: floatNumber(r.Bound), Goal: "minimize",
		Seconds: r.Time.Seconds(), Method: r.Method, LP: r.LP, Caveats: r.Caveats, Stats: r.Stats,
	}
	if r.Model.Sense == lp.Maximize {
		a.Goal = "maximize"
	}
	if r.X != nil {
		pairs := make([][]byte, len(r.X))
		for j, value := range r.X {
			name := r.Model.Columns[j].Name
			if name == "" {
				name = fmt.Sprint("x", j)
			}
			key, err := json.Marshal(name)
			if err != nil {
				return nil, err
			}
			pairs[j] = fmt.Appendf(key, ":%v", value+0) // Adding 0 turns -0 into 0.
		}
		a.Assignment = fmt.Appendf(nil, "{%s}", bytes.Join(pairs, []byte(",")))
	}
	return json.Marshal(a)
}

// floatNumber returns a JSON number, and null for an infinite one.
func floatNumber(x float64) *json.Number {
	text, err := json.Marshal(x)
	if err != nil {
		return nil
	}
	return new(json.Number(text))
}
