package solve

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strconv"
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
	// costs less than Bound. [Result.ObjectiveText] and [Result.BoundText] put them in the file's own numbers.
	// If those had to be rounded, only Status tells whether the plan is optimal for them.
	Cost, Bound model.Cost
	// Caveats says what the bound rests on if that is more than exact arithmetic.
	Caveats []string
	// Notes are remarks on the run, such as settings that had no effect. The reader's are in the Instance.
	Notes []string
	// Changes has the carriers that [Replan] has moved, and is nil for any other result.
	Changes []Change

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
	Status      Status          `json:"status"`
	Objective   *json.Number    `json:"objective"`
	Bound       *json.Number    `json:"bound"`
	Goal        string          `json:"goal"`
	Assignment  json.RawMessage `json:"assignment"`
	Changes     []Change        `json:"changes,omitzero"`
	Seconds     float64         `json:"seconds"`
	Method      Method          `json:"method"`
	LP          string          `json:"lp"`
	Caveats     []string        `json:"caveats,omitempty"`
	Notes       []string        `json:"notes,omitempty"`
	Stopped     string          `json:"stopped,omitempty"`
	Probability json.Number     `json:"probability,omitempty"`
	Linear      *json.Number    `json:"lp_bound,omitempty"`
	Rounding    *roundingAnswer `json:"rounding,omitempty"`
	Stats       Stats           `json:"stats"`
}

type roundingAnswer struct {
	Decimals     int     `json:"decimals"`
	LargestError float64 `json:"largest_error"`
}

// ObjectiveText returns the plan's objective as a decimal in the file's own numbers, or "" if there is no plan.
func (r *Result) ObjectiveText() string {
	if r.Cost >= model.Forbidden {
		return ""
	}
	return r.Instance.FormatObjective(r.Plan, r.Cost)
}

// BoundText returns the bound as a decimal that holds for the file's own numbers, or "" if no plan exists.
func (r *Result) BoundText() string {
	switch {
	case r.Bound >= model.Forbidden:
		return ""
	case r.Status == Optimal:
		return r.ObjectiveText()
	}
	return r.Instance.CostUnits().Format(r.Bound)
}

// ProbabilityText returns the plan's probability to 12 digits, or "" unless the objective is −ln of one. For a
// Markov network it is the product of the plan's entries, not divided by the sum over all plans.
func (r *Result) ProbabilityText() string {
	objective, err := strconv.ParseFloat(r.ObjectiveText(), 64)
	if probability := math.Exp(-objective); err == nil && r.Instance.Likelihood && probability > 1e-300 && probability < 1e300 {
		return strconv.FormatFloat(probability, 'g', 12, 64)
	}
	return ""
}

// textNumber returns a decimal as a JSON number, and null for "".
func textNumber(text string) *json.Number {
	if text == "" {
		return nil
	}
	return new(json.Number(text))
}

// MarshalJSON writes the object that "freqcut solve --json" prints, in the file's own ids and units.
func (r *Result) MarshalJSON() ([]byte, error) {
	in := r.Instance
	a := answer{
		Status: r.Status, Objective: textNumber(r.ObjectiveText()), Bound: textNumber(r.BoundText()),
		Goal: string(objectiveOf(in)), Assignment: format.AssignmentJSON(in, r.Plan), Probability: json.Number(r.ProbabilityText()),
		Seconds: r.Time.Seconds(), Method: r.Method, LP: r.LP, Caveats: r.Caveats, Notes: slices.Concat(in.Notes, r.Notes), Stats: r.Stats,
		Changes: r.Changes,
		Stopped: string(r.Stats.Stopped()), Linear: floatNumber(in.CostUnits().Convert(r.Stats.Linear())),
	}
	if in.IsRounded() {
		a.Rounding = &roundingAnswer{in.Units.Decimals, in.Rounding.LargestError}
	}
	return json.Marshal(a)
}

func objectiveOf(in *model.Instance) model.Objective { return cmp.Or(in.Objective, model.Interference) }
