package branchcut

import (
	"math"

	"github.com/freqcut/freqcut/lp"
)

// price is what the root's duals charge for moving a column away from the bound at which they hold it.
type price struct {
	column      int
	reduced, at float64
}

// rootPrices is kept to fix more columns in the whole tree whenever a better solution turns up.
type rootPrices struct {
	bound  Value
	prices []price
}

// prices appends those of the last solve that exceed the slack over the range of their integer column.
func (s *search) prices(list []price, slack float64) []price {
	for j, reduced := range s.lp.safe.Reduced {
		c := &s.domain.columns[j]
		if !s.domain.integral[j] || !(math.Abs(reduced)*(c.Upper-c.Lower) > slack) {
			continue
		}
		at := c.Lower
		if reduced < 0 {
			at = c.Upper
		}
		if math.Abs(at) < 1e15 {
			list = append(list, price{j, reduced, at})
		}
	}
	return list
}

// slack returns, rounded up, how far the objective may rise above a bound and still be an improvement.
func (s *search) slack(bound Value) float64 {
	if !s.threshold.finite() || !bound.finite() {
		return math.Inf(1)
	}
	return s.threshold.minus(bound)*(1+1e-12) + 1e-28*math.Abs(bound.head)
}

// limits returns the bounds outside which the prices use up more than the slack.
func (s *search) limits(prices []price, slack float64) []lp.Bounds {
	var changes []lp.Bounds
	for _, p := range prices {
		c := &s.domain.columns[p.column]
		switch steps := math.Floor(slack / math.Abs(p.reduced)); {
		case steps > 1e9:
		case p.reduced > 0 && p.at+steps < c.Upper:
			changes = append(changes, lp.Bounds{Index: p.column, Lower: math.Inf(-1), Upper: p.at + steps})
		case p.reduced < 0 && p.at-steps > c.Lower:
			changes = append(changes, lp.Bounds{Index: p.column, Lower: p.at - steps, Upper: math.Inf(1)})
		}
	}
	return changes
}

// fix tightens a node by the reduced costs of the last solve, whose own safe bound is given. It returns
// false if no better solution is left.
func (s *search) fix(n *node, bound Value) bool {
	if n.depth == 0 {
		s.root = rootPrices{bound, s.prices(s.root.prices[:0], 0)}
		return s.fixGlobally()
	}
	slack := s.slack(bound)
	changes := s.limits(s.prices(nil, slack), slack)
	n.changes = append(n.changes, changes...)
	return s.domain.restrict(changes...)
}

// fixGlobally tightens the whole tree by the root's prices. It leaves the domain at the root.
func (s *search) fixGlobally() bool {
	s.domain.undo(0)
	s.fixedFor = s.upper
	feasible := s.domain.restrict(s.limits(s.root.prices, s.slack(s.root.bound))...)
	s.domain.commit()
	return feasible
}
