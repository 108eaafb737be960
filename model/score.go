package model

import (
	"fmt"
	"slices"
	"strings"
)

// Violation is a rule that a plan breaks.
type Violation struct {
	// Entries are the transmitters or variables involved, as indexes into the plan.
	Entries []int
	// Cost is the interference penalty, or Forbidden for a hard rule.
	Cost Cost
	// Reason says what is wrong, in the instance's own ids.
	Reason string
}

// Score is the verdict on a plan.
type Score struct {
	// Feasible reports that no hard rule is broken.
	Feasible bool
	// Cost is the objective value, leaving out the broken hard rules.
	Cost Cost
	// Violations lists the broken rules, hard and soft.
	Violations []Violation
}

func (s *Score) charge(cost Cost, reason string, entries ...int) {
	if cost >= Forbidden {
		s.Feasible = false
	} else {
		s.Cost += cost
	}
	s.Violations = append(s.Violations, Violation{entries, cost, reason})
}

// Score recomputes a plan's objective from the instance's own rules, in integers and in [Instance.CostUnits].
func (in *Instance) Score(plan Plan) Score {
	s := Score{Feasible: true}
	switch {
	case len(plan) != in.Len():
		s.charge(Forbidden, fmt.Sprintf("the plan has %d entries and the instance %d", len(plan), in.Len()))
	case in.Network != nil:
		in.scoreNetwork(plan, &s)
	default:
		in.scoreVariables(plan, &s)
	}
	if s.Feasible && in.minimisesInterference() && s.Cost >= in.Limit() {
		s.charge(Forbidden, fmt.Sprintf("the cost %s reaches the instance's limit of %s",
			in.Units.Format(s.Cost), in.Units.Format(in.Limit())))
	}
	return s
}

// networkScorer scores one plan of a network.
type networkScorer struct {
	*Network
	plan  Plan
	score *Score
	// strict makes every penalty a prohibition.
	strict bool
	// suffered, if set, adds up the penalties of each channel of the plan.
	suffered [][]Cost
}

func (in *Instance) scoreNetwork(plan Plan, score *Score) {
	limited := in.Objective == Blocking && in.InterferenceLimit > 0
	s := networkScorer{Network: in.Network, plan: plan, score: score, strict: !in.minimisesInterference() && !limited}
	for i := 0; limited && i < len(plan); i++ {
		s.suffered = append(s.suffered, make([]Cost, len(plan[i])))
	}
	s.demands(in.Objective == Blocking)
	s.channels()
	s.constraints()
	for i, totals := range s.suffered {
		for k, total := range totals {
			if total > in.InterferenceLimit {
				score.charge(Forbidden, fmt.Sprintf("%s on %d suffers %s, and the limit is %s",
					in.ID(i), plan[i][k], in.Units.Format(total), in.Units.Format(in.InterferenceLimit)), i)
			}
		}
	}
	if !in.minimisesInterference() {
		score.Cost = in.objectiveValue(plan)
	}
}

func (s *networkScorer) charge(cost Cost, reason string, entries ...int) {
	if s.strict {
		cost = Forbidden
	}
	s.score.charge(cost, reason, entries...)
}

func (s *networkScorer) suffer(i, k int, cost Cost) {
	if s.suffered != nil && cost < Forbidden {
		s.suffered[i][k] = Add(s.suffered[i][k], cost)
	}
}

func (s *networkScorer) demands(partial bool) {
	for i, channels := range s.plan {
		switch t := &s.Transmitters[i]; {
		case len(channels) > t.Demand || !partial && len(channels) < t.Demand:
			s.charge(Forbidden, fmt.Sprintf("%s has %d channels and needs %d", t.ID, len(channels), t.Demand), i)
		case len(channels) < t.MinDemand:
			s.charge(Forbidden, fmt.Sprintf("%s has %d channels and needs at least %d", t.ID, len(channels), t.MinDemand), i)
		}
	}
}

func (s *networkScorer) channels() {
	for i, channels := range s.plan {
		t := &s.Transmitters[i]
		for k, f := range channels {
			switch index, found := slices.BinarySearch(t.Channels, f); {
			case !found || t.Penalty(index) == Forbidden:
				s.charge(Forbidden, fmt.Sprintf("%s may not use %d", t.ID, f), i)
			case slices.Contains(channels[:k], f):
				s.charge(Forbidden, fmt.Sprintf("%s uses %d twice", t.ID, f), i)
			case t.Penalty(index) > 0 && k < t.Demand:
				s.charge(t.Penalty(index), fmt.Sprintf("%s pays for using %d", t.ID, f), i)
				s.suffer(i, k, t.Penalty(index))
			}
		}
	}
}

func (s *networkScorer) constraints() {
	// Channels past the demand are already refused, and leaving them out keeps the sum within MaxTotal.
	used := func(i int) []int { return s.plan[i][:min(len(s.plan[i]), s.Transmitters[i].Demand)] }
	for _, c := range s.Constraints {
		for k, f := range used(c.From) {
			others := used(c.To)
			if c.From == c.To {
				others = others[:k]
			}
			for l, g := range others {
				difference, distance := f-g, max(f-g, g-f)
				if c.From == c.To {
					difference = distance
				}
				if cost := c.Rule.At(difference); cost > 0 {
					s.charge(cost, fmt.Sprintf("%s on %d and %s on %d are %d apart",
						s.Transmitters[c.From].ID, f, s.Transmitters[c.To].ID, g, distance), c.From, c.To)
					s.suffer(c.From, k, cost)
					s.suffer(c.To, l, cost)
				}
			}
		}
	}
}

func (in *Instance) scoreVariables(plan Plan, s *Score) {
	p := in.Problem
	a := make(Assignment, p.Len())
	for v, variable := range in.Variables {
		if len(plan[v]) != 1 {
			s.charge(Forbidden, fmt.Sprintf("%s has %d values and needs 1", variable.ID, len(plan[v])), v)
		} else if a[v] = slices.Index(variable.Values, plan[v][0]); a[v] < 0 {
			s.charge(Forbidden, fmt.Sprintf("%s has no value %d", variable.ID, plan[v][0]), v)
		}
	}
	if !s.Feasible {
		return
	}
	charge := func(cost Cost, entries ...int) {
		if cost == 0 {
			return
		}
		parts := make([]string, len(entries))
		for i, v := range entries {
			parts[i] = fmt.Sprintf("%s = %d", in.ID(v), plan[v][0])
		}
		s.charge(cost, strings.Join(parts, " with "), entries...)
	}
	if p.constant == Forbidden {
		s.charge(Forbidden, "the instance forbids every plan")
	} else {
		s.Cost += p.constant
	}
	for v := range in.Variables {
		charge(p.unary[v][a[v]], v)
	}
	for _, e := range p.edges {
		if e.V < len(in.Variables) {
			charge(e.Penalty.At(a[e.U], a[e.V]), e.U, e.V)
		}
	}
	for v := len(in.Variables); v < p.Len(); v++ {
		entries := make([]int, len(p.arcs[v]))
		for i, arc := range p.arcs[v] {
			entries[i] = arc.To
		}
		_, cost := p.BestValue(v, a)
		charge(cost, entries...)
	}
}

// BestValue returns the first cheapest value of v when its neighbours take their values in a, and what
// that value and its edges cost.
func (p *Problem) BestValue(v int, a Assignment) (value int, cost Cost) {
	cost = Forbidden
	for d, total := range p.unary[v] {
		for _, arc := range p.arcs[v] {
			total = Add(total, arc.Penalty.At(d, a[arc.To]))
		}
		if total < cost {
			value, cost = d, total
		}
	}
	return value, cost
}
