package treewidth

import (
	"math/rand/v2"

	"github.com/freqcut/freqcut/model"
)

// CardinalityOrder orders the vertices so that each has the most earlier neighbours, ties going by chance.
func CardinalityOrder(p *model.Problem, random *rand.Rand) []int {
	const taken = -1
	order, earlier := make([]int, 0, p.Len()), make([]int, p.Len())
	// stacks[k] has the vertices that at some time had k earlier neighbours.
	stacks := [][]int{random.Perm(p.Len())}
	for len(order) < p.Len() {
		top := len(stacks) - 1
		if len(stacks[top]) == 0 {
			stacks = stacks[:top]
			continue
		}
		v := stacks[top][len(stacks[top])-1]
		if stacks[top] = stacks[top][:len(stacks[top])-1]; earlier[v] == taken {
			continue
		}
		order, earlier[v] = append(order, v), taken
		for _, arc := range p.Arcs(v) {
			if w := arc.To; earlier[w] != taken {
				if earlier[w]++; earlier[w] == len(stacks) {
					stacks = append(stacks, nil)
				}
				stacks[earlier[w]] = append(stacks[earlier[w]], w)
			}
		}
	}
	return order
}
