package model

import (
	"errors"
	"math/big"
	"slices"
	"strconv"

	"github.com/freqcut/freqcut/internal/exact"
)

// Rounding keeps the numbers of a file that have more digits than a [Cost] can hold. Each is then in the instance
// rounded to the cheaper side, so every bound on the instance holds for the file. A plan's objective in the file's
// own numbers is the sum of those that it pays here, which [Instance.FormatObjective] writes.
//
// Numbers are decimals as text, in the file's sense.
type Rounding struct {
	// Rules has every soft rule and channel penalty of a network, and Tables every function of a problem.
	Rules  []ExactRule
	Tables []ExactTable
	// Logarithmic says that the numbers are probabilities, and that the cost of each is −ln of it.
	Logarithmic bool
	// Cutoff and InterferenceLimit are those of the instance before rounding, or empty.
	Cutoff, InterferenceLimit string
	// LargestError is at least what rounding took off any one cost, in the file's units.
	LargestError float64
}

// ExactRule charges Number wherever its Constraint applies a band. The bands do not overlap, and each has the
// rounded cost. If To is negative, they apply to each channel of transmitter From itself.
type ExactRule struct {
	Constraint
	Number string
}

// ExactTable is a function on up to two different vertices, with a number for each cell, row after row. The number of
// a forbidden cell does not matter.
type ExactTable struct {
	Vertices []int
	Numbers  []string
}

// IsRounded reports whether a plan's objective can differ from its score, because costs were rounded.
func (in *Instance) IsRounded() bool { return in.Rounding != nil && in.minimisesInterference() }

func (in *Instance) validateRounding() error {
	misfit := errors.New("the rounded numbers belong to another instance")
	if in.Network == nil && len(in.Rounding.Rules) > 0 || in.Network != nil && len(in.Rounding.Tables) > 0 {
		return misfit
	}
	for _, r := range in.Rounding.Rules {
		if r.From < 0 || max(r.From, r.To) >= in.Len() || len(r.Rule) == 0 {
			return misfit
		}
	}
	for _, t := range in.Rounding.Tables {
		cells := 1
		for _, v := range t.Vertices {
			if v < 0 || v >= in.Problem.Len() {
				return misfit
			}
			cells *= in.Problem.Size(v)
		}
		if len(t.Vertices) > 2 || len(t.Numbers) != cells {
			return misfit
		}
	}
	return nil
}

// eachCharge calls visit wherever the rule applies, with the positions of the channels of From and of To.
func (r *ExactRule) eachCharge(plan Plan, visit func(k, l int)) {
	applies := func(x int) bool {
		return slices.ContainsFunc(r.Rule, func(b Band) bool { return b.Low <= x && x <= b.High })
	}
	for k, f := range plan[r.From] {
		if r.To < 0 {
			if applies(f) {
				visit(k, -1)
			}
			continue
		}
		for l, g := range plan[r.To] {
			if r.From != r.To && applies(f-g) || r.From == r.To && l < k && applies(max(f-g, g-f)) {
				visit(k, l)
			}
		}
	}
}

// assignment returns the value of each vertex of a problem under a plan, or nil if the plan lacks one.
func (in *Instance) assignment(plan Plan) Assignment {
	a := make(Assignment, in.Problem.Len())
	for v := range a {
		if v >= len(in.Variables) {
			a[v], _ = in.Problem.BestValue(v, a)
		} else if len(plan[v]) != 1 {
			return nil
		} else if a[v] = slices.Index(in.Variables[v].Values, plan[v][0]); a[v] < 0 {
			return nil
		}
	}
	return a
}

func (t *ExactTable) at(p *Problem, a Assignment) string {
	cell := 0
	for _, v := range t.Vertices {
		cell = cell*p.Size(v) + a[v]
	}
	return t.Numbers[cell]
}

// tally adds step to the count of each number, for each time that a plan pays it.
func (in *Instance) tally(counts map[string]int64, plan Plan, step int64) map[string]int64 {
	for i := range in.Rounding.Rules {
		r := &in.Rounding.Rules[i]
		r.eachCharge(plan, func(_, _ int) { counts[r.Number] += step })
	}
	if in.Problem == nil {
		return counts
	}
	a := in.assignment(plan)
	for i := 0; a != nil && i < len(in.Rounding.Tables); i++ {
		counts[in.Rounding.Tables[i].at(in.Problem, a)] += step
	}
	return counts
}

func weightedSum(counts map[string]int64) *big.Rat {
	sum := new(big.Rat)
	for number, count := range counts {
		if count != 0 {
			x := exact.Rat(number)
			sum.Add(sum, x.Mul(x, big.NewRat(count, 1)))
		}
	}
	return sum
}

// FormatObjective writes the objective of a plan with the given score in the file's own numbers. That is
// [Units.Format] of the score unless costs were rounded. It is exact, except that a sum of logarithms has the
// precision of a float64.
func (in *Instance) FormatObjective(plan Plan, score Cost) string {
	if !in.IsRounded() || len(plan) != in.Len() || in.Problem != nil && in.Problem.Score(in.assignment(plan)) == Forbidden {
		return in.CostUnits().Format(score)
	}
	counts := in.tally(map[string]int64{}, plan, 1)
	if !in.Rounding.Logarithmic {
		return exact.Text(weightedSum(counts))
	}
	sum := new(big.Float).SetPrec(256) // So wide a sum does not depend on the order of its terms.
	for number, count := range counts {
		if exact.Rat(number).Sign() > 0 {
			sum.Add(sum, big.NewFloat(exact.MinusLog(number)*float64(count)))
		}
	}
	value, _ := sum.Float64()
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// Better reports whether feasible plan a is strictly better than b in the file's own numbers. It is exact.
func (in *Instance) Better(a, b Plan) bool {
	if !in.IsRounded() {
		first, _ := in.Evaluate(a)
		second, _ := in.Evaluate(b)
		return first < second
	}
	counts := in.tally(in.tally(map[string]int64{}, a, 1), b, -1)
	if !in.Rounding.Logarithmic {
		return in.cheaper(weightedSum(counts))
	}
	// The product of a's probabilities over that of b's is above / below.
	above, below := big.NewInt(1), big.NewInt(1)
	for number, count := range counts {
		x, power := exact.Rat(number), big.NewInt(max(count, -count))
		top, bottom := x.Num(), x.Denom()
		if count < 0 {
			top, bottom = bottom, top
		}
		above.Mul(above, new(big.Int).Exp(top, power, nil))
		below.Mul(below, new(big.Int).Exp(bottom, power, nil))
	}
	return above.Cmp(below) > 0
}

// cheaper reports whether a change of the objective is for the better.
func (in *Instance) cheaper(change *big.Rat) bool {
	return change.Sign() < 0 && !in.Units.Maximize || change.Sign() > 0 && in.Units.Maximize
}

// shortfall is at least the units by which the rounded cost of a number is too low. A logarithm loses up to one
// in rounding, and less than one more to the margin for its own error.
func (in *Instance) shortfall(number string) Cost {
	switch x := exact.Rat(number); {
	case in.Rounding.Logarithmic && x.Cmp(big.NewRat(1, 1)) != 0:
		return 2
	case !in.Rounding.Logarithmic && !exact.Shift(x, in.Units.Decimals).IsInt():
		return 1
	}
	return 0
}

// Shortfall returns at least the units by which the score of a feasible plan is below its true cost. It is 0 only if
// the score is exact.
func (in *Instance) Shortfall(plan Plan) (total Cost) {
	if !in.IsRounded() {
		return 0
	}
	for number, count := range in.tally(map[string]int64{}, plan, 1) {
		total += in.shortfall(number) * Cost(count)
	}
	return total
}

// WorstCase returns the instance in which the costs that a feasible plan x pays are rounded up, and all others
// down. If x is optimal there, it is so in the file's own numbers: for any plan y, what only y pays is at least,
// and what only x pays at most, what that instance charges.
//
// It is nil where this argument fails, which is when x pays a rounded rule that another plan could pay more often.
func (in *Instance) WorstCase(x Plan) *Instance {
	worst := *in
	worst.Rounding, worst.Cutoff, worst.Notes = nil, nil, nil
	switch {
	case !in.IsRounded():
		return in
	case in.Network != nil:
		worst.Network = in.worstNetwork(x)
	default:
		worst.Problem = in.worstProblem(in.assignment(x))
	}
	if worst.Validate() != nil {
		return nil
	}
	return &worst
}

func (in *Instance) worstNetwork(x Plan) *Network {
	n := &Network{slices.Clone(in.Network.Transmitters), slices.Clone(in.Network.Constraints)}
	for _, r := range in.Rounding.Rules {
		paid := 0
		if r.eachCharge(x, func(_, _ int) { paid++ }); paid == 0 || in.shortfall(r.Number) == 0 {
			continue
		}
		if paid < n.Charges(r.Constraint) {
			return nil
		}
		n.Surcharge(r.Constraint)
	}
	return n
}

// Charges returns the number of channels, or pairs of them, that the constraint of an [ExactRule] applies to.
func (n *Network) Charges(c Constraint) int {
	switch demand := n.Transmitters[c.From].Demand; {
	case c.To < 0:
		return demand
	case c.To == c.From:
		return demand * (demand - 1) / 2
	default:
		return demand * n.Transmitters[c.To].Demand
	}
}

// Surcharge adds one unit of cost wherever the constraint of an [ExactRule] applies. It changes the network's own
// two lists, and nothing that their elements share.
func (n *Network) Surcharge(c Constraint) {
	c.Rule = slices.Clone(c.Rule)
	for i := range c.Rule {
		c.Rule[i].Cost = 1
	}
	if c.To >= 0 {
		n.Constraints = append(n.Constraints, c)
		return
	}
	t := &n.Transmitters[c.From]
	penalties := make([]Cost, len(t.Channels))
	for i, f := range t.Channels {
		penalties[i] = Add(t.Penalty(i), c.Rule.At(f))
	}
	t.Penalties = penalties
}

// worstProblem raises all cells of a table that hold the number paid, so that a tie within a table stays one.
func (in *Instance) worstProblem(a Assignment) *Problem {
	p := in.Problem
	unary, edges := slices.Clone(p.unary), slices.Clone(p.edges)
	for _, t := range in.Rounding.Tables {
		paid := t.at(p, a)
		step := in.shortfall(paid)
		if step == 0 || len(t.Vertices) == 0 {
			continue
		}
		raise := make([]Cost, len(t.Numbers))
		for cell, number := range t.Numbers {
			if number == paid {
				raise[cell] = step
			}
		}
		if u := t.Vertices[0]; len(t.Vertices) == 2 {
			edges = append(edges, Edge{u, t.Vertices[1], NewTable(p.Size(u), p.Size(t.Vertices[1]), raise)})
		} else {
			for d := range raise {
				raise[d] = Add(raise[d], unary[u][d])
			}
			unary[u] = raise
		}
	}
	worst, _ := NewProblem(unary, edges, p.constant) // The caller takes nil for a fault.
	return worst
}

// scoreExactly finds the hard rules that a plan keeps only in rounded costs.
func (in *Instance) scoreExactly(plan Plan, s *scorer) {
	r := in.Rounding
	if in.minimisesInterference() {
		if r.Cutoff == "" || s.Cost+in.Shortfall(plan) < in.Limit()-1 {
			return
		}
		if total := weightedSum(in.tally(map[string]int64{}, plan, 1)); !in.cheaper(new(big.Rat).Sub(total, exact.Rat(r.Cutoff))) {
			s.refuse("the cost %s reaches the instance's limit of %s", exact.Text(total), r.Cutoff)
		}
		return
	}
	limit := new(big.Rat)
	if in.Objective == Blocking && in.InterferenceLimit > 0 {
		limit = exact.Rat(r.InterferenceLimit)
	}
	suffered := map[[2]int]*big.Rat{}
	suffer := func(i, k int, number string) {
		total := exact.Rat(number)
		if before := suffered[[2]int{i, k}]; before != nil {
			total.Add(total, before)
		}
		if suffered[[2]int{i, k}] = total; s.Feasible && total.Cmp(limit) > 0 {
			s.refuse("%s on %d suffers at least %s, and the limit is %s", in.ID(i), plan[i][k], exact.Text(total), exact.Text(limit))
		}
	}
	for _, rule := range r.Rules {
		rule.eachCharge(plan, func(k, l int) {
			if suffer(rule.From, k, rule.Number); l >= 0 {
				suffer(rule.To, l, rule.Number)
			}
		})
	}
}
