package generate

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// Subset returns the instance with a random choice of at most size values for each variable or demanded
// channel, as for thesis Tables 3.2 to 3.4. A duplex pair keeps size pairs of channels. Forbidden values are
// chosen last. Every plan of the subset is a plan of the original at the same cost.
func Subset(in *model.Instance, size int, seed uint64) (*model.Instance, error) {
	if size < 1 {
		return nil, input.Usagef("a subset needs at least 1 value for each variable, not %d", size)
	}
	size = min(size, input.MaxDomain)
	encoding, err := in.PCSP()
	if err != nil {
		return nil, err
	}
	random, p := newRandom(seed), encoding.Problem
	keep := make([][]int, p.Len())
	for v := range keep {
		count := size
		if encoding.Entries(v) == nil { // An auxiliary vertex needs all its values.
			count = p.Size(v)
		}
		keep[v] = sample(random, p.Size(v), count, func(d int) model.Cost { return p.Unary(v)[d] })
	}
	subset := *in
	subset.Name, subset.Notes = fmt.Sprintf("%s-d%d", in.Name, size), nil
	if in.Network != nil {
		subset.Network = restrictNetwork(in.Network, keptChannels(encoding, keep), size, random)
		return &subset, nil
	}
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

func restrictNetwork(n *model.Network, kept model.Plan, size int, random *rand.Rand) *model.Network {
	restricted := *n
	restricted.Transmitters = slices.Clone(n.Transmitters)
	for i, t := range n.Transmitters {
		if t.Demand > 1 { // Its vertices' choices overlap, and could leave too few channels.
			kept[i] = nil
			for _, d := range sample(random, len(t.Channels), size*t.Demand, t.Penalty) {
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
	return &restricted
}
