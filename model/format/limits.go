package format

import "github.com/freqcut/freqcut/model"

// The limits on what a file may claim, beside those of package input. docs/reference/formats.md states them.
const (
	maxVariables    = 2_000_000   // variables, transmitters and auxiliary vertices
	maxConstraints  = 20_000_000  // constraints, functions, edges and clauses
	maxTableCells   = 25_000_000  // cells of one table
	maxCells        = 200_000_000 // cells of all different tables together
	maxArity        = 10_000      // variables of one function
	maxDecimals     = 300         // decimal places of the scale of costs
	maxExponent     = 400         // the power of ten of a number
	maxNumberLength = 1100        // characters of a number, which is enough for every float64 in full
)

// What a reader takes for each variable or transmitter, and for each constraint.
const (
	bytesPerVariable   = 200
	bytesPerConstraint = 40
)

const (
	costOverflow  = "the costs overflow: the largest ones must add up to at most 2^58, about 2.8e17; state a prohibition as such, and not by a huge cost"
	tooManyValues = "the domains have more than %d values in all, which is the limit"
	tooManyCells  = "the tables have more than %d cells in all, which is the limit"
)

// costTotal sums the largest finite cost of each function, so that a reader can name the line at which
// the sum passes model.MaxTotal.
type costTotal model.Cost

// add counts a cost a number of times, and reports whether the total is still in range.
func (t *costTotal) add(cost model.Cost, times int) bool {
	if cost == model.Forbidden || times == 0 {
		return true
	}
	if cost > (model.MaxTotal-model.Cost(*t))/model.Cost(times) {
		return false
	}
	*t += costTotal(cost) * costTotal(times)
	return true
}

// addRule is add for each band of a rule, which is how a network bounds its total.
func (t *costTotal) addRule(rule model.Rule, times int) bool {
	for _, band := range rule {
		if !t.add(band.Cost, times) {
			return false
		}
	}
	return true
}
