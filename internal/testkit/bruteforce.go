package testkit

import (
	"iter"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// Assignments yields every assignment of a problem, reusing one slice.
func Assignments(p *model.Problem) iter.Seq[model.Assignment] {
	return func(yield func(model.Assignment) bool) {
		a := make(model.Assignment, p.Len())
		for yield(a) {
			v := 0
			for ; v < len(a) && a[v] == p.Size(v)-1; v++ {
				a[v] = 0
			}
			if v == len(a) {
				return
			}
			a[v]++
		}
	}
}

// Optimum returns the least cost of any assignment, which is Forbidden for an infeasible problem.
func Optimum(p *model.Problem) model.Cost {
	best := model.Forbidden
	for a := range Assignments(p) {
		best = min(best, p.Score(a))
	}
	return best
}

// Plans yields every plan of a network that gives each transmitter its demand, or, if partial is set,
// at most its demand. It reuses one plan, but not its lists.
func Plans(n *model.Network, partial bool) iter.Seq[model.Plan] {
	return func(yield func(model.Plan) bool) {
		plan := make(model.Plan, len(n.Transmitters))
		var extend func(i, from int) bool
		extend = func(i, from int) bool {
			if i == len(plan) {
				return yield(plan)
			}
			t, chosen := &n.Transmitters[i], plan[i]
			if (partial || len(chosen) == t.Demand) && !extend(i+1, 0) {
				return false
			}
			for k := from; k < len(t.Channels) && len(chosen) < t.Demand; k++ {
				plan[i] = append(slices.Clip(chosen), t.Channels[k])
				if !extend(i, k+1) {
					return false
				}
			}
			plan[i] = chosen
			return true
		}
		extend(0, 0)
	}
}

// NetworkOptimum returns the least interference of any feasible plan, or Forbidden if there is none.
func NetworkOptimum(in *model.Instance) model.Cost {
	best := model.Forbidden
	for plan := range Plans(in.Network, false) {
		if score := in.Score(plan); score.Feasible {
			best = min(best, score.Cost)
		}
	}
	return best
}
