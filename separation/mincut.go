package separation

import "math"

// The terminals of a network.
const (
	source = 0
	sink   = 1
)

// negligible is the capacity up to which a link counts as full.
const negligible = 1e-10

// network lists the links at each node of an undirected graph with capacities.
type network [][]link

type link struct {
	to, back int // back is the place of the opposite link in the list of to
	spare    float64
}

func (n network) join(u, v int, capacity float64) {
	if capacity > negligible {
		n[u] = append(n[u], link{v, len(n[v]), capacity})
		n[v] = append(n[v], link{u, len(n[u]) - 1, capacity})
	}
}

// minimumCut returns the nodes on the source's side of a minimum cut. It uses up the capacities, along
// shortest augmenting paths.
func (n network) minimumCut() []bool {
	reached, via := make([]bool, len(n)), make([]*link, len(n))
	queue := make([]int, 0, len(n))
	opposite := func(l *link) *link { return &n[l.to][l.back] }
	for {
		clear(reached)
		reached[source], queue = true, append(queue[:0], source)
		for head := 0; head < len(queue) && !reached[sink]; head++ {
			for i := range n[queue[head]] {
				if l := &n[queue[head]][i]; !reached[l.to] && l.spare > negligible {
					reached[l.to], via[l.to], queue = true, l, append(queue, l.to)
				}
			}
		}
		if !reached[sink] {
			return reached
		}
		flow := math.Inf(1)
		for v := sink; v != source; v = opposite(via[v]).to {
			flow = min(flow, via[v].spare)
		}
		for v := sink; v != source; v = opposite(via[v]).to {
			via[v].spare -= flow
			opposite(via[v]).spare += flow
		}
	}
}
