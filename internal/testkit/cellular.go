package testkit

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// CellularNetwork returns a crowded network of at most so many carriers, with gaps in its spectrum, blocked channels,
// separations and co-channel and adjacent-channel penalties. A cell is one transmitter with a demand, or one for each
// carrier, of which the first may have rules of its own.
func CellularNetwork(r *rand.Rand, carriers int) *model.Instance {
	var spectrum []int
	for f, count, step := 1, 3+r.IntN(4), choose(r, 1, 1, 1, 3); len(spectrum) < count; f += step * choose(r, 1, 1, 1, 2, 4) {
		spectrum = append(spectrum, f)
	}
	n, spelled := &model.Network{}, r.IntN(3) > 0
	var cells [][]int
	for carriers > 0 {
		demand, channels := min(choose(r, 1, 1, 2, 2, 3), carriers), slices.Clone(spectrum)
		if r.IntN(4) == 0 {
			at := r.IntN(len(channels))
			channels = slices.Delete(channels, at, at+1)
		}
		t, members := model.Transmitter{ID: fmt.Sprint("c", len(cells)), Demand: demand, Channels: channels}, []int{}
		copies := 1
		if spelled {
			t.Demand, copies = 1, demand
		}
		for range copies {
			members, n.Transmitters = append(members, len(n.Transmitters)), append(n.Transmitters, t)
		}
		cells, carriers = append(cells, members), carriers-demand
	}
	for a, members := range cells {
		for b, others := range cells[:a+1] {
			soft := append(model.AtDistance(0, model.Cost(r.IntN(100))), model.AtDistance(1, model.Cost(r.IntN(20)))...)
			separation, extra := choose(r, 0, 0, 0, 0, 0, 0, 1, 2), choose(r, 0, 0, 0, 0, 1)
			if a == b {
				separation, extra = choose(r, 1, 1, 2), 0
			}
			for i, u := range members {
				for _, v := range others {
					rule := append(model.Apart(separation+extra*(1-min(i, 1)), model.Forbidden), soft...)
					if u > v || !spelled {
						n.Constraints = append(n.Constraints, model.Constraint{From: u, To: v, Rule: rule})
					}
				}
			}
		}
	}
	return &model.Instance{Name: "cellular", Network: n}
}

// AnyNetwork returns a small network: by turns a cellular one, and one with rules of all kinds.
func AnyNetwork(seed uint64) *model.Instance {
	if seed%2 == 0 {
		return CellularNetwork(Rand(seed), 2+int(seed/2%4))
	}
	return RandomNetwork(Rand(seed), 4, 5, 2)
}
