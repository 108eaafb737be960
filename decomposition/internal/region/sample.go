package region

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/internal/treewidth"
	"github.com/freqcut/freqcut/model"
)

// Sample draws an assignment that follows the tables of the last evaluation: the vertices, outwards from a
// random one, each take a value that is cheap in the regions which it completes. Costs are blurred by about
// noise. The result may be infeasible.
func (d *Dual) Sample(random *rand.Rand, noise float64) model.Assignment {
	values := slices.Repeat(model.Assignment{-1}, d.p.Len())
	completes := make([][]*region, d.p.Len())
	order, place := treewidth.CardinalityOrder(d.p, random), make([]int, d.p.Len())
	for i, v := range order {
		place[v] = i
	}
	for _, r := range d.regions {
		last := slices.MaxFunc(r.scope, func(u, v int) int { return place[u] - place[v] })
		completes[last] = append(completes[last], r)
	}
	for _, v := range order {
		chosen, least := 0, infinity
		for _, a := range d.alive[v] {
			values[v] = a
			cost := noise * math.Log(random.ExpFloat64()) // The least of these follows the Boltzmann law.
			for _, r := range completes[v] {
				cost += min(r.costAt(values)-r.least, float64(d.p.MaxCost())+1)
			}
			if cost < least {
				chosen, least = a, cost
			}
		}
		values[v] = chosen
	}
	return values
}

func (r *region) costAt(values model.Assignment) float64 {
	total := 0.0
	for _, s := range r.shares {
		at := 0
		for i, v := range r.scope {
			at += values[v] * s.stride[i]
		}
		total += s.table[at]
	}
	return total
}
