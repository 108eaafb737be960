package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Measure names what the Blocking objective adds up over the transmitters.
type Measure string

// The measures of thesis section 2.5.
const (
	UnmetDemand Measure = "unmet"  // the channels that are missing
	ErlangB     Measure = "erlang" // the share of all traffic that finds every channel busy
)

// erlangDecimals is the precision to which each transmitter's share of blocked traffic is rounded.
const erlangDecimals = 9

func (in *Instance) minimisesInterference() bool {
	return in.Objective == "" || in.Objective == Interference
}

func (in *Instance) hasTraffic() bool {
	return in.Network != nil && slices.ContainsFunc(in.Network.Transmitters, func(t Transmitter) bool { return t.Traffic > 0 })
}

func (in *Instance) usesErlang() bool { return in.Measure != UnmetDemand && in.hasTraffic() }

func (in *Instance) validateObjective() error {
	switch {
	case in.minimisesInterference():
	case !slices.Contains([]Objective{Order, Span, MaxFrequency, Blocking}, in.Objective):
		return fmt.Errorf("unknown objective %q", in.Objective)
	case in.Network == nil:
		return fmt.Errorf("the objective %s needs a network", in.Objective)
	}
	switch {
	case in.Measure != "" && in.Measure != UnmetDemand && in.Measure != ErlangB:
		return fmt.Errorf("unknown blocking measure %q: use %s or %s", in.Measure, UnmetDemand, ErlangB)
	case in.Objective == Blocking && in.Measure == ErlangB && !in.hasTraffic():
		return errors.New("the blocking measure erlang needs traffic, and no transmitter has any")
	case checked(in.InterferenceLimit) == Forbidden:
		return errors.New("the interference limit must be from 0 to 2^58")
	}
	return nil
}

// CostUnits returns the units of the costs that [Instance.Score] gives under the instance's objective.
func (in *Instance) CostUnits() Units {
	switch {
	case in.minimisesInterference() || in.Network == nil:
		return in.Units
	case in.Objective == Blocking && in.usesErlang():
		return Units{Decimals: erlangDecimals}
	case in.Objective == MaxFrequency:
		lowest := 0 // Costs are never negative, and channels may be.
		for _, t := range in.Network.Transmitters {
			if len(t.Channels) > 0 {
				lowest = min(lowest, t.Channels[0])
			}
		}
		return Units{Offset: int64(lowest)}
	}
	return Units{}
}

// BlockingCosts returns, for each transmitter of a network, what it adds to the Blocking objective with
// 0, 1, … up to Demand channels. The costs never rise, and are the same on every platform.
func (in *Instance) BlockingCosts() [][]Cost {
	transmitters, erlang := in.Network.Transmitters, in.usesErlang()
	// Counting traffic in units of the largest keeps the total finite.
	largest, total := math.SmallestNonzeroFloat64, 0.0
	for _, t := range transmitters {
		largest = max(largest, t.Traffic)
	}
	for _, t := range transmitters {
		total += t.Traffic / largest
	}
	costs := make([][]Cost, len(transmitters))
	for i, t := range transmitters {
		costs[i] = make([]Cost, t.Demand+1)
		if erlang {
			fillErlang(costs[i], t.Traffic, t.Traffic/largest/total)
			continue
		}
		for m := range costs[i] {
			costs[i][m] = Cost(t.Demand - m)
		}
	}
	return costs
}

// fillErlang sets costs[m] to share × B(traffic, m), by B(λ, m) = λB(λ, m−1) / (m + λB(λ, m−1)). The
// conversions keep a compiler from fusing a product with a sum, which would round differently.
func fillErlang(costs []Cost, traffic, share float64) {
	blocked, scale := 1.0, float64(share*math.Pow10(erlangDecimals))
	for m := range costs {
		costs[m] = Cost(math.Round(float64(scale * blocked)))
		lost := float64(traffic * blocked)
		blocked = min(blocked, lost/(float64(m+1)+lost))
	}
}

// objectiveValue returns the cost of a plan under an objective other than Interference.
func (in *Instance) objectiveValue(plan Plan) Cost {
	if in.Objective == Blocking {
		var total Cost
		for i, costs := range in.BlockingCosts() {
			total += costs[min(len(plan[i]), len(costs)-1)]
		}
		return total
	}
	used := slices.Concat(plan...)
	if len(used) == 0 {
		return 0
	}
	slices.Sort(used)
	// Only a plan that is refused anyway has channels out of range.
	low, high := Cost(min(max(used[0], -Far), Far)), Cost(min(max(used[len(used)-1], -Far), Far))
	switch in.Objective {
	case Order:
		return Cost(len(slices.Compact(used)))
	case Span:
		return high - low
	}
	return max(high-Cost(in.CostUnits().Offset), 0)
}
