package generate

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// Subset returns the instance with a random choice of at most size values for each variable or demanded
// channel, drawn for each anew. A duplex pair keeps size pairs of channels. Forbidden values are chosen last.
// Every plan of the subset is a plan of the original at the same cost.
func Subset(in *model.Instance, size int, seed uint64) (*model.Instance, error) {
	if size < 1 {
		return nil, input.Usagef("a subset needs at least 1 value for each variable, not %d", size)
	}
	size = min(size, input.MaxDomain)
	random := newRandom(seed)
	return restrict(in, size, func(values, demand int, cost func(int) model.Cost) ([]int, error) {
		return sample(random, values, size*demand, cost), nil
	})
}

// SubsetAt returns the instance with the values at the same positions of every domain, which count from 0 and
// wrap round in a domain that is too short; where two then meet, the first free position is kept too.
// Neighbours compete for the same few channels, so the linear relaxation is far weaker than that of a
// [Subset], as in thesis Table 3.3. A duplex pair keeps the pairs of channels at these positions. Every
// plan of the subset is a plan of the original at the same cost.
func SubsetAt(in *model.Instance, positions []int) (*model.Instance, error) {
	sorted := slices.Sorted(slices.Values(positions))
	switch {
	case len(sorted) == 0:
		return nil, input.Usagef("a subset needs at least 1 position")
	case sorted[0] < 0:
		return nil, input.Usagef("positions count from 0, so there is no position %d", sorted[0])
	case len(slices.Compact(sorted)) < len(positions):
		return nil, input.Usagef("the positions %v are not all different", positions)
	}
	widest := 0
	subset, err := restrict(in, len(sorted), func(values, demand int, _ func(int) model.Cost) ([]int, error) {
		kept := wrap(sorted, values)
		if widest = max(widest, values); len(kept) < min(demand, values) {
			return nil, input.Usagef("a transmitter demands %d channels, and the positions leave it %d", demand, len(kept))
		}
		return kept, nil
	})
	if last := sorted[len(sorted)-1]; err == nil && last >= widest {
		return nil, input.Usagef("no domain has a position %d: the largest has %d values, counted from 0", last, widest)
	}
	return subset, err
}

// wrap returns as many indexes below n as there are positions, or all, in order.
func wrap(positions []int, n int) []int {
	taken, missing := make([]bool, n), len(positions)
	for _, position := range positions {
		if n > 0 && !taken[position%n] {
			taken[position%n], missing = true, missing-1
		}
	}
	var kept []int
	for d := range n {
		if taken[d] {
			kept = append(kept, d)
		} else if missing > 0 {
			kept, missing = append(kept, d), missing-1
		}
	}
	return kept
}

// chooser returns, in order, the indexes to keep of so many values, from which a plan takes demand.
type chooser func(values, demand int, cost func(int) model.Cost) ([]int, error)

// restrict keeps the chosen values. The size only goes into the name.
func restrict(in *model.Instance, size int, choose chooser) (*model.Instance, error) {
	encoding, err := in.PCSP()
	if err != nil {
		return nil, err
	}
	p := encoding.Problem
	keep := make([][]int, p.Len())
	for v := range keep {
		if keep[v], err = choose(p.Size(v), 1, func(d int) model.Cost { return p.Unary(v)[d] }); err != nil {
			return nil, err
		}
		if encoding.Entries(v) == nil { // An auxiliary vertex needs all its values.
			keep[v] = lists.UpTo(p.Size(v))
		}
	}
	subset := *in
	subset.Name, subset.Notes = fmt.Sprintf("%s-d%d", in.Name, size), nil
	if in.Network != nil {
		if subset.Network, err = restrictNetwork(in.Network, keptChannels(encoding, keep), choose); err != nil {
			return nil, err
		}
		return &subset, nil
	}
	if in.IsRounded() {
		subset.Notes = []string{"the subset has the rounded costs, not the file's own numbers"}
	}
	subset.Rounding = nil // Its tables are those of the whole domains.
	subset.Problem, subset.Variables = p.Restrict(keep), slices.Clone(in.Variables)
	for v, variable := range in.Variables {
		subset.Variables[v].Values = nil
		for _, d := range keep[v] {
			subset.Variables[v].Values = append(subset.Variables[v].Values, variable.Values[d])
		}
	}
	return &subset, nil
}

// sample returns up to count of the indexes below n, in order.
func sample(random *rand.Rand, n, count int, cost func(int) model.Cost) []int {
	order := random.Perm(n)
	slices.SortStableFunc(order, func(a, b int) int { return int(cost(a)/model.Forbidden - cost(b)/model.Forbidden) })
	return slices.Sorted(slices.Values(order[:min(n, count)]))
}

// keptChannels lists, for each transmitter, the channels that the kept values stand for.
func keptChannels(encoding *model.Encoding, keep [][]int) model.Plan {
	a := make(model.Assignment, len(keep))
	channels := encoding.Plan(a)
	clear(channels)
	for k, more := 0, true; more; k++ {
		more = false
		for v, values := range keep {
			a[v], more = values[min(k, len(values)-1)], more || k+1 < len(values)
		}
		for i, list := range encoding.Plan(a) {
			channels[i] = append(channels[i], list...)
		}
	}
	return channels
}

func restrictNetwork(n *model.Network, kept model.Plan, choose chooser) (*model.Network, error) {
	restricted := *n
	restricted.Transmitters = slices.Clone(n.Transmitters)
	for i, t := range n.Transmitters {
		if t.Demand > 1 { // Its vertices' choices overlap, and could leave too few channels.
			chosen, err := choose(len(t.Channels), t.Demand, t.Penalty)
			if err != nil {
				return nil, err
			}
			kept[i] = nil
			for _, d := range chosen {
				kept[i] = append(kept[i], t.Channels[d])
			}
		}
		slices.Sort(kept[i])
		r := &restricted.Transmitters[i]
		r.Channels, r.Penalties = nil, nil
		for d, channel := range t.Channels {
			if _, found := slices.BinarySearch(kept[i], channel); !found {
				continue
			}
			if r.Channels = append(r.Channels, channel); t.Penalties != nil {
				r.Penalties = append(r.Penalties, t.Penalties[d])
			}
		}
	}
	return &restricted, nil
}
