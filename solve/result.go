package solve

import (
	"cmp"
	"encoding/json"
	"time"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

// Status is what a solve has established.
type Status string

// The outcomes of a solve.
const (
	Optimal    Status = "optimal"    // the bound equals the objective
	Feasible   Status = "feasible"   // there is a plan, and a gap
	Infeasible Status = "infeasible" // it is proved that there is no plan
	Unbounded  Status = "unbounded"  // only for a general MILP
	Unknown    Status = "unknown"    // there is no plan, and no proof that none exists
)

// Result is the answer to an instance.
type Result struct {
	Instance *model.Instance
	Status   Status
	// Plan is the best feasible plan found, or nil.
	Plan model.Plan
	// Cost is the score of Plan on the instance itself, and Forbidden without one. No feasible plan
	// costs less than Bound. [model.Instance.CostUnits] puts both in the file's own numbers.
	Cost, Bound model.Cost
	// Caveats says what the bound rests on if that is more than exact arithmetic.
	Caveats []string

	Method Method
	// LP names the engine for any linear programs.
	LP    string
	Time  time.Duration
	Stats Stats
	// History has the changes of Cost and Bound, thinned out where they came fast.
	History []Event
}

// Event is the state of a solve at one moment.
type Event struct {
	Time time.Duration
	// Cost is Forbidden until there is a plan.
	Cost, Bound model.Cost
}

// answer is the JSON form of a result.
type answer struct {
	Status     Status          `json:"status"`
	Objective  *json.Number    `json:"objective"`
	Bound      *json.Number    `json:"bound"`
	Goal       string          `json:"goal"`
	Assignment json.RawMessage `json:"assignment"`
	Seconds    float64         `json:"seconds"`
	Method     Method          `json:"method"`
	LP         string          `json:"lp"`
	Caveats    []string        `json:"caveats,omitempty"`
	Stats      Stats           `json:"stats"`
}

// MarshalJSON writes the object that "freqcut solve --json" prints, in the file's own ids and units.
func (r *Result) MarshalJSON() ([]byte, error) {
	units := r.Instance.CostUnits()
	return json.Marshal(answer{
		Status: r.Status, Objective: costNumber(units, r.Cost), Bound: costNumber(units, r.Bound),
		Goal: string(objectiveOf(r.Instance)), Assignment: format.AssignmentJSON(r.Instance, r.Plan),
		Seconds: r.Time.Seconds(), Method: r.Method, LP: r.LP, Caveats: r.Caveats, Stats: r.Stats,
	})
}

// costNumber returns a cost as an exact JSON number, and null for Forbidden.
func costNumber(units model.Units, c model.Cost) *json.Number {
	if c >= model.Forbidden {
		return nil
	}
	return new(json.Number(units.Format(c)))
}

func objectiveOf(in *model.Instance) model.Objective { return cmp.Or(in.Objective, model.Interference) }
