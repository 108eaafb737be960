package spectrum

import "github.com/freqcut/freqcut/model"

// packing is a partial plan that breaks no hard rule. A slot is one channel of one cell. Unlike a csp it
// does not tell the channels of a cell apart, so its size does not grow with the demands.
type packing struct {
	net *network
	// first has the number of each cell's first slot.
	first []int
	// weight is positive for the slots in the plan.
	weight []int32
	// pressure has, for each slot, the weight of those in the plan that rule it out, itself included.
	pressure []int32
}

type slot struct{ cell, index int }

func newPacking(n *network) packing {
	first := make([]int, len(n.Cells)+1)
	for v, cell := range n.Cells {
		first[v+1] = first[v] + len(cell.Channels)
	}
	slots := first[len(n.Cells)]
	return packing{net: n, first: first, weight: make([]int32, slots), pressure: make([]int32, slots)}
}

func (p *packing) number(s slot) int { return p.first[s.cell] + s.index }

// set gives a slot a weight, where 0 takes it out of the plan.
func (p *packing) set(work *budget, s slot, weight int32) {
	cell, steps := &p.net.Cells[s.cell], 0
	f, change := cell.Channels[s.index], weight-p.weight[p.number(s)]
	p.weight[p.number(s)] = weight
	for _, a := range cell.Arcs {
		pressure := p.pressure[p.first[a.To]:]
		for _, band := range a.Hard {
			from, to := p.net.Cells[a.To].Reach(f, band)
			for i := from; i < to; i++ {
				pressure[i] += change
			}
			steps += 10 + to - from
		}
	}
	work.spend(steps)
}

// blockers appends the slots in the plan that rule out s.
func (p *packing) blockers(work *budget, s slot, found []slot) []slot {
	cell, steps := &p.net.Cells[s.cell], 0
	f, left := cell.Channels[s.index], p.pressure[p.number(s)]
	for k := 0; left > 0; k++ {
		a := &cell.Arcs[k]
		weight := p.weight[p.first[a.To]:]
		for _, band := range a.Hard {
			from, to := p.net.Cells[a.To].Reach(f, band)
			for i := from; i < to; i++ {
				if weight[i] > 0 {
					found, left = append(found, slot{a.To, i}), left-weight[i]
				}
			}
			steps += 10 + to - from
		}
	}
	work.spend(steps)
	return found
}

// planOf returns the plan of the slots with a positive weight.
func (p *packing) planOf(weight []int32) model.Plan {
	plan := make(model.Plan, len(p.net.Cells))
	for v, cell := range p.net.Cells {
		for i, f := range cell.Channels {
			if weight[p.first[v]+i] > 0 {
				plan[v] = append(plan[v], f)
			}
		}
	}
	return plan
}
