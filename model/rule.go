package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// MaxChannel limits the magnitude of a channel number, so that differences fit an int on every platform.
const MaxChannel = 1 << 29

// Far is the end of a [Band] that is open on that side: no two channels differ by more.
const Far = 2 * MaxChannel

// Band charges Cost when the difference of two channels lies in [Low, High].
type Band struct {
	Low, High int
	Cost      Cost
}

// Rule is a piecewise-constant penalty of the signed difference f − g of two channels. Bands that
// overlap add up, so appending one rule to another gives their sum.
type Rule []Band

// Apart charges cost unless |f − g| ≥ distance.
func Apart(distance int, cost Cost) Rule {
	if distance <= 0 {
		return nil
	}
	return Rule{{1 - distance, distance - 1, cost}}
}

// Exactly charges cost unless |f − g| = distance, as for the two directions of a duplex link.
func Exactly(distance int, cost Cost) Rule {
	return append(Apart(distance, cost), Band{-Far, -distance - 1, cost}, Band{distance + 1, Far, cost})
}

// AtDistance charges cost when |f − g| = distance. A forbidden set T is the sum of one for each member.
func AtDistance(distance int, cost Cost) Rule {
	if distance == 0 {
		return Rule{{0, 0, cost}}
	}
	return Rule{{-distance, -distance, cost}, {distance, distance, cost}}
}

// At returns the penalty of the difference f − g.
func (r Rule) At(difference int) Cost {
	var total Cost
	for _, b := range r {
		if b.Low <= difference && difference <= b.High {
			total = Add(total, b.Cost)
		}
	}
	return total
}

// Pieces returns the same rule as disjoint bands in increasing order, which cover all differences from −Far to Far.
// Its finite costs must add up to at most MaxTotal, as those of a valid network or problem do.
func (r Rule) Pieces() Rule {
	type step struct {
		at, forbids int
		cost        Cost
	}
	steps := append(make([]step, 0, 2*len(r)+1), step{at: Far + 1})
	for _, b := range r {
		switch low, high := max(b.Low, -Far), min(b.High, Far); {
		case low > high:
		case b.Cost >= Forbidden:
			steps = append(steps, step{low, 1, 0}, step{high + 1, -1, 0})
		default:
			steps = append(steps, step{low, 0, b.Cost}, step{high + 1, 0, -b.Cost})
		}
	}
	slices.SortFunc(steps, func(a, b step) int { return cmp.Compare(a.at, b.at) })
	pieces, level := make(Rule, 0, len(steps)), step{at: -Far}
	for _, s := range steps {
		cost := level.cost
		if level.forbids > 0 {
			cost = Forbidden
		}
		switch last := len(pieces) - 1; {
		case s.at == level.at:
		case last >= 0 && pieces[last].Cost == cost:
			pieces[last].High = s.at - 1
		default:
			pieces = append(pieces, Band{level.at, s.at - 1, cost})
		}
		level = step{s.at, level.forbids + s.forbids, level.cost + s.cost}
	}
	return pieces
}

// Reversed returns the same rule for the difference g − f.
func (r Rule) Reversed() Rule {
	reversed := make(Rule, len(r))
	for i, b := range r {
		reversed[i] = Band{-b.High, -b.Low, b.Cost}
	}
	return reversed
}

// String lists the bands, as in "[-2, 2]: 100".
func (r Rule) String() string {
	parts := make([]string, len(r))
	for i, b := range r {
		cost := "forbidden"
		if b.Cost < Forbidden {
			cost = fmt.Sprint(b.Cost)
		}
		parts[i] = fmt.Sprintf("[%d, %d]: %s", b.Low, b.High, cost)
	}
	return strings.Join(parts, ", ")
}

// folded returns the rule that charges r(|f − g|), and forbids f = g: the rule between two channels
// of one transmitter.
func (r Rule) folded() Rule {
	folded := Rule{{0, 0, Forbidden}}
	for _, b := range r {
		if low := max(b.Low, 1); low <= b.High {
			folded = append(folded, Band{low, b.High, b.Cost}, Band{-b.High, -low, b.Cost})
		}
	}
	return folded
}

// isEquality reports whether the rule forbids all large differences, on both sides.
func (r Rule) isEquality() bool { return r.At(Far) == Forbidden && r.At(-Far) == Forbidden }

// softTotal bounds the rule's finite penalties from above. It is Forbidden if a cost is out of range.
func (r Rule) softTotal() Cost {
	var total Cost
	for _, b := range r {
		if b.Cost != Forbidden {
			total = Add(total, checked(b.Cost))
		}
	}
	return total
}

// checked maps a finite cost outside [0, MaxTotal] to Forbidden, which then fails every limit on totals.
func checked(c Cost) Cost {
	if c < 0 || c > MaxTotal {
		return Forbidden
	}
	return c
}
