package formtest

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

// truth is what enumeration shows. The plans are nil if none is feasible.
type truth struct {
	optimum     model.Cost
	best, worst model.Plan
}

func bruteForce(in *model.Instance) truth {
	t, highest := truth{optimum: model.Forbidden}, model.Cost(-1)
	for plan := range plans(in) {
		score := in.Score(plan)
		if score.Feasible && score.Cost < t.optimum {
			t.optimum, t.best = score.Cost, slices.Clone(plan)
		}
		if score.Feasible && score.Cost > highest {
			highest, t.worst = score.Cost, slices.Clone(plan)
		}
	}
	return t
}

func plans(in *model.Instance) iter.Seq[model.Plan] {
	if in.Network != nil {
		return testkit.Plans(in.Network, in.Objective == model.Blocking)
	}
	return func(yield func(model.Plan) bool) {
		for a := range testkit.Assignments(in.Problem) {
			if !yield(slices.Collect(slices.Chunk([]int(slices.Clone(a)), 1))) {
				return
			}
		}
	}
}

func costText(c model.Cost) string {
	if c >= model.Forbidden {
		return "forbidden"
	}
	return fmt.Sprint(c)
}

// describe writes out an instance, for the reader of a failure.
func describe(in *model.Instance) string {
	var text strings.Builder
	if in.Network != nil {
		if in.Objective != "" {
			fmt.Fprintln(&text, "objective", in.Objective)
		}
		for _, t := range in.Network.Transmitters {
			fmt.Fprintf(&text, "%s: demand %d, channels %v, penalties %v\n", t.ID, t.Demand, t.Channels, t.Penalties)
		}
		for _, c := range in.Network.Constraints {
			fmt.Fprintf(&text, "%s - %s: %v\n", in.ID(c.From), in.ID(c.To), c.Rule)
		}
		return text.String()
	}
	fmt.Fprintln(&text, "constant", in.Problem.Constant())
	for v := range in.Problem.Len() {
		fmt.Fprintf(&text, "vertex %d: %v\n", v, in.Problem.Unary(v))
	}
	for _, e := range in.Problem.Edges() {
		fmt.Fprintf(&text, "edge %d-%d: %v\n", e.U, e.V, slices.Collect(slices.Chunk(e.Penalty.Cells(), e.Penalty.Cols())))
	}
	return strings.ReplaceAll(text.String(), fmt.Sprint(model.Forbidden), "forbidden")
}
