package spectrum

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// annealing minimises blocking. A move puts a random slot in the plan and ejects what then breaks a rule, a
// demand or the interference limit. Each cycle cools from hot to cold, and lasts longer than the one before.
type annealing struct {
	packing
	board  Board
	random *rand.Rand
	costs  [][]model.Cost
	// held lists the slots that each cell has in the plan, and load the interference at each slot.
	held [][]int
	load []model.Cost
	// price is charged for each channel that a cell is short of its minimum, and rises while it is.
	price []float64
	cost  model.Cost
	short int

	// best is the least cost of a plan with no cell short, and kept that plan until the board has seen it.
	best model.Cost
	kept []int32
	// While unsaved is set, that plan is the present one but for the slots that have since been flipped.
	unsaved bool
	flipped []int

	temperature  float64
	sweep, cycle int
	moves        int
	ejected      []slot
	neighbours   []slot
}

// The temperatures, as shares of what a cell's last channel is worth, and the sweeps of the first cycle.
const (
	hot        = 0.25
	cold       = 0.05
	firstCycle = 50
)

func newAnnealing(n *network, board Board, random *rand.Rand) *annealing {
	a := &annealing{
		packing: newPacking(n), board: board, random: random, costs: n.Instance.BlockingCosts(),
		held: make([][]int, len(n.Cells)), price: make([]float64, len(n.Cells)), best: model.Forbidden, cycle: firstCycle,
	}
	for v, cell := range n.Cells {
		a.cost, a.short, a.price[v] = a.cost+a.costs[v][0], a.short+cell.MinDemand, 1
		a.load = append(a.load, cell.Penalties...)
	}
	a.note()
	return a
}

func (a *annealing) run(work *budget) {
	cost, bound := a.board.State()
	for work.lasts() && len(a.weight) > 0 && min(a.best, cost) > bound {
		if a.moves%len(a.weight) == 0 {
			a.cool()
		}
		a.moves++
		v := a.random.IntN(len(a.held))
		if work.spend(20); len(a.net.Cells[v].Channels) > 0 {
			a.try(work, slot{v, a.random.IntN(len(a.net.Cells[v].Channels))})
		}
	}
	if a.save(); a.kept != nil && a.best < cost {
		a.board.Offer(a.planOf(a.kept))
	}
	a.kept = nil
}

// cool starts a sweep, which is as many moves as there are slots.
func (a *annealing) cool() {
	if a.sweep++; a.sweep > a.cycle {
		a.sweep, a.cycle = 0, a.cycle+a.cycle/2
	}
	var worth []model.Cost
	for v, held := range a.held {
		if m := max(len(held), 1); m < len(a.costs[v]) && a.costs[v][m-1] > a.costs[v][m] {
			worth = append(worth, a.costs[v][m-1]-a.costs[v][m])
		}
	}
	scale := 1.0
	if slices.Sort(worth); len(worth) > 0 {
		scale = float64(worth[len(worth)/2])
	}
	// A cell's last channel may be worth far more than the difference between two cells' channels.
	floor := cold
	if len(worth) > 0 && worth[0] != worth[len(worth)-1] {
		floor /= 10
	}
	a.temperature = scale * hot * math.Pow(floor/hot, float64(a.sweep)/float64(a.cycle))
	for v, held := range a.held {
		if len(held) < a.net.Cells[v].MinDemand {
			a.price[v] = min(max(1.2*a.price[v], scale), 1e18)
		} else {
			a.price[v] *= 0.99
		}
	}
}

// worth returns what cell v gains by its channel number m, from 1.
func (a *annealing) worth(v, m int) float64 {
	worth := float64(a.costs[v][m-1] - a.costs[v][m])
	if m <= a.net.Cells[v].MinDemand {
		worth += a.price[v]
	}
	return worth
}

func (a *annealing) try(work *budget, s slot) {
	// Moves that eject many slots seldom pay, so few of them are worth the time.
	if blockers := int(a.pressure[a.number(s)]); a.weight[a.number(s)] > 0 || blockers > 1 && a.random.IntN(blockers*blockers*blockers) > 1 {
		return
	}
	a.ejected = a.blockers(work, s, a.ejected[:0])
	held := a.held[s.cell]
	if len(held) == a.net.Cells[s.cell].Demand && !slices.ContainsFunc(a.ejected, func(e slot) bool { return e.cell == s.cell }) {
		a.ejected = append(a.ejected, slot{s.cell, held[a.random.IntN(len(held))]})
	}
	allowance := a.temperature * a.random.ExpFloat64()
	if a.rise(s.cell) > allowance {
		return
	}
	if a.net.Limit > 0 {
		if a.relieve(work, s); a.rise(s.cell) > allowance {
			return
		}
	}
	for _, e := range a.ejected {
		a.put(work, e, -1)
	}
	a.put(work, s, 1)
	a.note()
}

// rise returns the change in cost and prices if cell v gains a slot and the ejected ones go.
func (a *annealing) rise(v int) (rise float64) {
	own := len(a.held[v])
	for i, e := range a.ejected {
		m := len(a.held[e.cell])
		for _, earlier := range a.ejected[:i] {
			if earlier.cell == e.cell {
				m--
			}
		}
		if rise += a.worth(e.cell, m); e.cell == v {
			own--
		}
	}
	return rise - a.worth(v, own+1)
}

// relieve adds to the ejected slots until the plan with s keeps the interference limit. It changes no load.
func (a *annealing) relieve(work *budget, s slot) {
	a.neighbours = a.neighbours[:0]
	a.radiate(work, s, 1, &a.neighbours)
	for _, e := range a.ejected {
		a.radiate(work, e, -1, nil)
	}
	a.random.Shuffle(len(a.neighbours), func(i, j int) { a.neighbours[i], a.neighbours[j] = a.neighbours[j], a.neighbours[i] })
	for _, victim := range []func(slot) slot{func(other slot) slot { return other }, func(slot) slot { return s }} {
		for _, other := range a.neighbours {
			if a.load[a.number(victim(other))] > a.net.Limit && !slices.Contains(a.ejected, other) {
				a.ejected = append(a.ejected, other)
				a.radiate(work, other, -1, nil)
			}
		}
	}
	a.radiate(work, s, -1, nil)
	for _, e := range a.ejected {
		a.radiate(work, e, 1, nil)
	}
}

// radiate adds or removes the interference that s causes. It lists in hit the slots of the plan that feel it.
func (a *annealing) radiate(work *budget, s slot, sign model.Cost, hit *[]slot) {
	cell := &a.net.Cells[s.cell]
	for _, arc := range cell.Arcs {
		for _, band := range arc.Soft {
			from, to := a.net.Cells[arc.To].Reach(cell.Channels[s.index], band)
			for i := from; i < to; i++ {
				other := slot{arc.To, i}
				if a.load[a.number(other)] += sign * band.Cost; hit != nil && a.weight[a.number(other)] > 0 {
					*hit = append(*hit, other)
				}
			}
			work.spend(10 + to - from)
		}
	}
}

// put adds a slot to the plan for the sign 1, and takes it out for -1.
func (a *annealing) put(work *budget, s slot, sign int) {
	v, before := s.cell, len(a.held[s.cell])
	if sign > 0 {
		a.held[v] = append(a.held[v], s.index)
	} else {
		a.held[v] = slices.DeleteFunc(a.held[v], func(i int) bool { return i == s.index })
	}
	if a.set(work, s, int32(max(sign, 0))); a.net.Limit > 0 {
		a.radiate(work, s, model.Cost(sign), nil)
	}
	if a.unsaved {
		a.flipped = append(a.flipped, a.number(s))
	}
	least := a.net.Cells[v].MinDemand
	a.cost += a.costs[v][before+sign] - a.costs[v][before]
	a.short += max(least-before-sign, 0) - max(least-before, 0)
}

func (a *annealing) note() {
	if a.short == 0 && a.cost < a.best {
		a.best, a.unsaved, a.flipped = a.cost, true, a.flipped[:0]
	} else if len(a.flipped) > len(a.weight) {
		a.save()
	}
}

// save copies the best plan. That is put off because a copy takes as long as many moves.
func (a *annealing) save() {
	if !a.unsaved {
		return
	}
	a.kept = append(make([]int32, 0, len(a.weight)), a.weight...)
	for _, number := range a.flipped {
		a.kept[number] ^= 1
	}
	a.unsaved, a.flipped = false, a.flipped[:0]
}
