package solve

import (
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/freqcut/freqcut/model"
)

// BoundResult is the bound of one relaxation. Its numbers are costs, but for the Gap and the families' gains;
// [model.Units.Convert] puts them in the file's units.
type BoundResult struct {
	Instance   *model.Instance
	Relaxation Relaxation
	// Bound is valid and not rounded up. It is +Inf if the relaxation shows that there is no plan.
	Bound float64
	// Stopped says why the relaxation ended. Lagrange has no cuts, and so no reason but StopTime.
	Stopped Stop
	// Complete is false if the relaxation may give more than Bound: it stalled, or a limit stopped it.
	Complete bool
	// Presolved says that Bound and Linear belong to the problem that presolve left, and may be above the values
	// that the relaxation has on the instance itself.
	Presolved bool
	// Linear is the bound before any cuts, for the relaxations that add them, and otherwise NaN. It is also NaN if
	// that first relaxation was not solved.
	Linear float64
	// Plan is the best plan at hand, or nil, and Cost its cost, or Forbidden. Optimal says that it is proved optimal.
	Plan    model.Plan
	Cost    model.Cost
	Optimal bool
	// Gap runs from Linear to Cost. It is nil for a relaxation that adds no cuts.
	Gap *Gap
	// Caveats says what the bound rests on if that is more than exact arithmetic. Notes are remarks on the run,
	// such as settings that had no effect.
	Caveats, Notes []string
	LP             string
	// Time is that of the relaxation, without the search for the optimum.
	Time  time.Duration
	Stats Stats
}

// GapClosed returns the share of the distance from Linear to Cost that a gain in the file's units covers, such
// as a family's. Unless Optimal, the share of the true gap is at least that. It is NaN if there is no such distance.
func (b *BoundResult) GapClosed(gain float64) float64 {
	if b.Cost == model.Forbidden {
		return math.NaN()
	}
	units := b.Instance.CostUnits()
	return Gap{From: units.Convert(b.Linear), To: units.Value(b.Cost)}.Share(gain)
}

// Gain returns what all cuts together have added to Linear, in the file's units, or NaN.
func (b *BoundResult) Gain() float64 {
	return (b.Bound - b.Linear) * math.Pow10(-b.Instance.CostUnits().Decimals)
}

// boundAnswer is the JSON form of a bound.
type boundAnswer struct {
	Bound       *json.Number            `json:"bound"`
	Infeasible  bool                    `json:"infeasible"`
	Unbounded   bool                    `json:"unbounded,omitempty"`
	Relaxation  Relaxation              `json:"relaxation"`
	Presolve    bool                    `json:"presolve"`
	Complete    bool                    `json:"complete"`
	Stopped     Stop                    `json:"stopped,omitempty"`
	Linear      *json.Number            `json:"lp_bound,omitempty"`
	Objective   *json.Number            `json:"objective"`
	Gap         *Gap                    `json:"gap,omitempty"`
	GapClosed   map[string]*json.Number `json:"gap_closed,omitempty"`
	TotalClosed *json.Number            `json:"gap_closed_total,omitempty"`
	Seconds     float64                 `json:"seconds"`
	LP          string                  `json:"lp"`
	Caveats     []string                `json:"caveats,omitempty"`
	Notes       []string                `json:"notes,omitempty"`
	Stats       Stats                   `json:"stats"`
}

// share fills in what the families and all of them together have closed.
func (a *boundAnswer) share(closed func(gain float64) float64, total float64) {
	a.GapClosed, a.TotalClosed = map[string]*json.Number{}, floatNumber(closed(total))
	for _, f := range a.Stats.Families {
		a.GapClosed[f.Name] = floatNumber(closed(f.Gain))
	}
}

// MarshalJSON writes the object that "freqcut bound --json" prints, in the file's units.
func (b *BoundResult) MarshalJSON() ([]byte, error) {
	units := b.Instance.CostUnits()
	a := boundAnswer{
		Bound: floatNumber(units.Convert(b.Bound)), Infeasible: math.IsInf(b.Bound, 1), Relaxation: b.Relaxation, Presolve: b.Presolved,
		Complete: b.Complete, Stopped: b.Stopped, Linear: floatNumber(units.Convert(b.Linear)), Objective: objectiveNumber(b.Instance, b.Plan, b.Cost),
		Gap: b.Gap, Seconds: b.Time.Seconds(), LP: b.LP, Caveats: b.Caveats, Notes: slices.Concat(b.Instance.Notes, b.Notes), Stats: b.Stats,
	}
	a.share(b.GapClosed, b.Gain())
	return json.Marshal(a)
}

// objectiveNumber returns the objective of a plan as an exact JSON number, and null if there is none.
func objectiveNumber(in *model.Instance, plan model.Plan, cost model.Cost) *json.Number {
	switch {
	case cost >= model.Forbidden:
		return nil
	case plan == nil:
		return new(json.Number(in.CostUnits().Format(cost)))
	}
	return new(json.Number(in.FormatObjective(plan, cost)))
}
