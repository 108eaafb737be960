package treewidth

import (
	"math/rand/v2"

	"github.com/freqcut/freqcut/model"
)

// CardinalityOrder orders the vertices so that each has the most earlier neighbours, ties going by chance.
func CardinalityOrder(p *model.Problem, random *rand.Rand) []int {
	order, taken := make([]int, 0, p.Len()), make([]bool, p.Len())
	for q := newQueue(p.Len(), func(int) float64 { return random.Float64() }); q.Len() > 0; {
		v := q.take()
		order, taken[v] = append(order, v), true
		for _, arc := range p.Arcs(v) {
			if !taken[arc.To] {
				q.update(arc.To, q.keys[arc.To]-1)
			}
		}
	}
	return order
}
