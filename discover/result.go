package discover

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/polytope"
)

// Result is what [Run] has found. Its bounds and gains are costs; [model.Units] puts them in a file's units.
type Result struct {
	// Classes has those that closed most of the gaps first. It leaves out the classes of the chosen families.
	Classes []Class
	// Outcomes has one for each instance.
	Outcomes []Outcome
	LP       string
	Time     time.Duration
}

// Class is the liftings of one facet.
type Class struct {
	// Inequality is the facet in its canonical form, on the smallest polytope that has it, and with a name.
	Inequality *polytope.Inequality
	// Family is as [polytope.Inequality.Family] returns, and so empty for a class that is not in the thesis.
	Family string
	// Violated counts the violated liftings that were found, over all rounds and instances. A round counts at most
	// the best 100, or two for each edge of the instance.
	Violated int
	// Gains has, for each instance, the class's part of the distance from Stall to Bound. Each rise of the bound is
	// shared among the cuts of all classes in proportion to violation times dual value.
	Gains []float64
}

// Stop says why the work on an instance ended.
type Stop string

// The reasons.
const (
	Closed      Stop = "closed"      // the bound, rounded up, proves the best plan optimal
	Infeasible  Stop = "infeasible"  // the cuts show that there is no plan
	Stalled     Stop = "stalled"     // no facet was found that still moves the bound
	Interrupted Stop = "interrupted" // the context ended, or the work goes on
)

// Outcome is the work on one instance. Its bounds are valid and not rounded up.
type Outcome struct {
	Instance *model.Instance
	// Linear is the bound without cuts, and Stall that of the chosen families. Each is NaN unless it was reached.
	Linear, Stall float64
	// Bound is that with the classes too. It is +Inf if there is no plan.
	Bound float64
	// Cost is that of the best plan that came up, or Forbidden.
	Cost model.Cost
	// Smoothed says that the last rounds ran on a smoothed dual, and StallSmoothed that the stall was reached
	// there. Linear programs with the same families may then give a little more than Bound or Stall.
	Smoothed, StallSmoothed bool
	Rounds                  int
	Stopped                 Stop
	Time                    time.Duration
}

// GapClosed returns the share of the distance from Stall to Cost that a gain covers, or NaN if there is no such
// distance. Unless the best plan is optimal, the share of the true gap is larger.
func (o Outcome) GapClosed(gain float64) float64 {
	gap := float64(o.Cost) - o.Stall
	// Smoothed rounds stop as soon as they prove the plan optimal.
	if o.Cost == model.Forbidden || !(gap > 1e-6+1e-11*o.Stall) || o.StallSmoothed && gap < 1 {
		return math.NaN()
	}
	return gain / gap
}

// InUnits returns a gain in the units of the instance's file. It is positive for a maximisation too.
func (o Outcome) InUnits(gain float64) float64 {
	return gain * math.Pow10(-o.Instance.CostUnits().Decimals)
}

// WriteText writes the classes as an inequality file, which [polytope.ReadFamilies] reads. Such a file must hold
// an inequality, so without a class it gets the facet z ≥ 0, which makes no family.
func (r *Result) WriteText(w io.Writer) error {
	var inequalities []*polytope.Inequality
	for _, c := range r.Classes {
		inequalities = append(inequalities, c.Inequality)
	}
	if len(inequalities) > 0 {
		return polytope.WriteText(w, slices.Values(inequalities))
	}
	edge, err := polytope.New(polytope.Complete(2), 2)
	if err != nil {
		return err
	}
	trivial, err := edge.Parse("z(1,1, 2,1) >= 0")
	if err != nil {
		return err
	}
	trivial.Name = "trivial"
	if err := polytope.WriteText(w, slices.Values([]*polytope.Inequality{trivial})); err != nil {
		return err
	}
	_, err = fmt.Fprintln(w, "# No class was found. This facet makes no family of cuts.")
	return err
}

type outcomeJSON struct {
	Name          string       `json:"name"`
	Linear        *float64     `json:"lp_bound"`
	Stall         *float64     `json:"stall"`
	Bound         *float64     `json:"bound"`
	Objective     *json.Number `json:"objective"`
	GapClosed     *float64     `json:"gap_closed"`
	Stopped       Stop         `json:"stopped"`
	Smoothed      bool         `json:"smoothed"`
	StallSmoothed bool         `json:"stall_smoothed"`
	Rounds        int          `json:"rounds"`
	Seconds       float64      `json:"seconds"`
}

type classJSON struct {
	Name       string     `json:"name"`
	Family     string     `json:"family"`
	New        bool       `json:"new"`
	Graph      string     `json:"graph"`
	Domains    []int      `json:"domains"`
	Inequality string     `json:"inequality"`
	Violated   int        `json:"violated"`
	Gains      []float64  `json:"gains"`
	GapClosed  []*float64 `json:"gap_closed"`
}

// MarshalJSON writes the object that "freqcut discover --json" prints, in the files' units.
func (r *Result) MarshalJSON() ([]byte, error) {
	outcomes, classes := []outcomeJSON{}, []classJSON{}
	for _, o := range r.Outcomes {
		units := o.Instance.CostUnits()
		out := outcomeJSON{
			o.Instance.Name, finite(units.Convert(o.Linear)), finite(units.Convert(o.Stall)), finite(units.Convert(o.Bound)), nil,
			finite(o.GapClosed(o.Bound - o.Stall)), o.Stopped, o.Smoothed, o.StallSmoothed, o.Rounds, o.Time.Seconds(),
		}
		if o.Cost < model.Forbidden {
			out.Objective = new(json.Number(units.Format(o.Cost)))
		}
		outcomes = append(outcomes, out)
	}
	for _, c := range r.Classes {
		q, on := c.Inequality, c.Inequality.Polytope()
		out := classJSON{q.Name, c.Family, c.Family == "", on.Graph().String(), on.Domains(), q.String(), c.Violated, nil, nil}
		for i, o := range r.Outcomes {
			out.Gains, out.GapClosed = append(out.Gains, o.InUnits(c.Gains[i])), append(out.GapClosed, finite(o.GapClosed(c.Gains[i])))
		}
		classes = append(classes, out)
	}
	return json.Marshal(struct {
		Instances []outcomeJSON `json:"instances"`
		Classes   []classJSON   `json:"classes"`
		LP        string        `json:"lp"`
		Seconds   float64       `json:"seconds"`
	}{outcomes, classes, r.LP, r.Time.Seconds()})
}

func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}
