package solve

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// Gap is the distance of which a bound or a family closes a share. Its numbers are in the file's units.
type Gap struct {
	// Relaxation says in words what From is the value of. From is NaN if that is not known.
	Relaxation string
	From       float64
	// To is the objective of a plan, or NaN without one, and Plan says in words which plan that is.
	To   float64
	Plan string
	// Optimal says that the plan is proved optimal. Otherwise the true gap may be smaller, and every share
	// is only a lower limit.
	Optimal bool
}

// Share returns the part of the gap that a gain covers, or NaN if there is no gap.
func (g Gap) Share(gain float64) float64 {
	width := math.Abs(g.To - g.From)
	if !(width > 1e-9*math.Abs(g.To)) || math.IsInf(width, 0) {
		return math.NaN()
	}
	return min(gain/width, 1)
}

// ShareText writes a share of the gap as "87.5%" or "at least 87.4%", and NaN as "-". It rounds so that the words
// stay true: a lower limit downwards, and to 100% only what leaves no more than an engine's noise.
func (g Gap) ShareText(share float64) string {
	tenths := math.Round(1000 * share)
	switch {
	case math.IsNaN(share):
		return "-"
	case share > 1-1e-6:
		return "100.0%"
	case !g.Optimal:
		return fmt.Sprintf("at least %.1f%%", math.Floor(1000*share)/10)
	}
	return fmt.Sprintf("%.1f%%", min(tenths, 999)/10)
}

// String says where the gap starts and ends.
func (g Gap) String() string {
	switch {
	case math.IsNaN(g.To):
		return "not measured: there is no plan"
	case math.IsNaN(g.From):
		return fmt.Sprintf("not measured: %s was not solved", g.Relaxation)
	}
	return fmt.Sprintf("from %s, %s, to %s, %s", shortNumber(g.From), g.Relaxation, strconv.FormatFloat(g.To, 'f', -1, 64), g.Plan)
}

// shortNumber writes a bound without the digits that its safety margin disturbs.
func shortNumber(x float64) string {
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.10g", x), 64) // It was just written as a number.
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// MarshalJSON writes the object "gap" of the commands bound and compare.
func (g Gap) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Relaxation string       `json:"relaxation"`
		From       *json.Number `json:"from"`
		To         *json.Number `json:"to"`
		Plan       string       `json:"plan,omitempty"`
		Optimal    bool         `json:"optimal"`
		AtLeast    bool         `json:"at_least"`
	}{g.Relaxation, floatNumber(g.From), floatNumber(g.To), g.Plan, g.Optimal, !g.Optimal})
}

// endAt makes a plan the end of the gap. source names it if it is not proved optimal.
func (g *Gap) endAt(objective float64, optimal bool, source string) {
	if g.To, g.Optimal, g.Plan = objective, optimal, "the optimum"; !optimal {
		g.Plan = source + ", which is not proved optimal"
	}
}

// objectiveValue returns the objective of a feasible plan in the file's own numbers.
func objectiveValue(in *model.Instance, plan model.Plan, cost model.Cost) float64 {
	value, _ := strconv.ParseFloat(in.FormatObjective(plan, cost), 64) // That writes only valid numbers.
	return value
}

// defaultOptimumLimit is a long moment: Auto proves most instances on which cuts are studied in under a second.
const defaultOptimumLimit = 5 * time.Second

// optimumLimit returns the time for the solve that a gap is measured against, which leaves most to the relaxation.
func (s *Settings) optimumLimit(ctx context.Context) time.Duration {
	limit := cmp.Or(s.OptimumLimit, defaultOptimumLimit)
	if deadline, limited := ctx.Deadline(); limited && s.OptimumLimit == 0 {
		limit = min(limit, time.Until(deadline)/5)
	}
	return limit
}

// forOptimum returns the settings of that solve.
func (s *Settings) forOptimum() Settings {
	return Settings{Engine: s.Engine, Start: s.Start, Threads: s.Threads, Seed: s.Seed, MemoryLimit: s.MemoryLimit}
}

// seekOptimum solves the instance by Auto for a short time. It returns nil if it has no time, or if the instance is
// one that only the relaxation can take.
func (r *run) seekOptimum(ctx context.Context) (*Result, error) {
	limit := r.optimumLimit(ctx)
	if limit <= 0 {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	best, err := Solve(ctx, r.instance, r.forOptimum())
	if _, refused := errors.AsType[*input.Error](err); refused {
		return nil, nil
	}
	return best, err
}

// planSource names the plan of a result that is not proved optimal.
func planSource(best *Result, start model.Plan) string {
	if start != nil && best.Instance.Score(start).Feasible && best.Instance.Score(start).Cost == best.Cost {
		return "the plan given as the start"
	}
	return fmt.Sprintf("the best plan that the method %s found in %.1f s", best.Method, best.Time.Seconds())
}
