package region

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// Sample draws an assignment that follows the tables of the last evaluation: the vertices, outwards from a
// random one, each take a value that is cheap in the regions which it completes. Costs are blurred by about
// noise. The result may be infeasible.
func (d *Dual) Sample(random *rand.Rand, noise float64) model.Assignment {
	values := slices.Repeat(model.Assignment{-1}, d.p.Len())
	completes := make([][]*region, d.p.Len())
	order, place := d.outwards(random)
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

// outwards orders the vertices so that each has about the most neighbours before it, and returns also the
// place of each in that order.
func (d *Dual) outwards(random *rand.Rand) (order, place []int) {
	n := d.p.Len()
	place = slices.Repeat([]int{-1}, n)
	count := make([]int, n)
	stacks := [][]int{random.Perm(n)} // by count; an entry is stale once its vertex is placed
	for len(order) < n {
		top := len(stacks) - 1
		if len(stacks[top]) == 0 {
			stacks = stacks[:top]
			continue
		}
		v := stacks[top][len(stacks[top])-1]
		if stacks[top] = stacks[top][:len(stacks[top])-1]; place[v] >= 0 {
			continue
		}
		place[v], order = len(order), append(order, v)
		for _, arc := range d.p.Arcs(v) {
			if w := arc.To; place[w] < 0 {
				for count[w]++; len(stacks) <= count[w]; {
					stacks = append(stacks, nil)
				}
				stacks[count[w]] = append(stacks[count[w]], w)
			}
		}
	}
	return order, place
}
