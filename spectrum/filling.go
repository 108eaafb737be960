package spectrum

import (
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// filling minimises blocking by asking an ejection search for one more channel at a time. It packs more
// tightly than annealing when nearly all demand can be met, but it knows no interference limit.
type filling struct {
	*ejection
	board Board
	costs [][]model.Cost
	// wanted counts each cell's units, placed or waiting, and refused the times that it asked in vain.
	wanted, refused []int
	// attempt is the number of steps after which a unit is given up, and spent those since the last plan.
	attempt, spent int64
	started        bool
}

func newFilling(n *network, board Board, random *rand.Rand, attempt int64) *filling {
	f := &filling{
		ejection: newEjection(n, random), board: board, costs: n.Instance.BlockingCosts(),
		wanted: make([]int, len(n.Cells)), refused: make([]int, len(n.Cells)), attempt: attempt,
	}
	f.waiting = f.waiting[:0]
	for v, cell := range n.Cells {
		for range cell.MinDemand {
			f.want(v)
		}
	}
	return f
}

func (f *filling) want(v int) {
	f.wanted[v]++
	f.waiting = append(f.waiting, unit{v, 1})
}

func (f *filling) run(work *budget) {
	var pending model.Plan
	best, _ := f.board.State()
	for work.lasts() {
		before, repaired := work.left, false
		work.part(f.attempt/20, func() { repaired = f.repair(work) })
		if f.spent += before - work.left; !repaired {
			f.giveUp()
			continue
		}
		if !f.started {
			f.takeFreeSlots(work)
		}
		if cost := f.cost(); cost < best {
			best, pending = cost, f.plan()
			work.spend(len(f.weight))
		}
		work.spend(20 * len(f.wanted))
		if f.spent = 0; !f.wantMore() {
			break
		}
	}
	if pending != nil {
		f.board.Offer(pending)
	}
}

func (f *filling) cost() (cost model.Cost) {
	for v, m := range f.wanted {
		cost += f.costs[v][m]
	}
	return cost
}

// takeFreeSlots gives each cell in turn a free slot, until there are none.
func (f *filling) takeFreeSlots(work *budget) {
	for placed := true; placed && work.lasts(); f.started = !placed {
		placed = false
		for v, cell := range f.net.Cells {
			if f.wanted[v] == cell.Demand {
				continue
			}
			if s, pressure := f.bestSlot(work, v); pressure == 0 {
				f.set(work, s, 1)
				f.wanted[v], placed = f.wanted[v]+1, true
			}
		}
	}
}

// wantMore asks for the channel that gains most, less so for a cell that was often refused.
func (f *filling) wantMore() bool {
	best, most := -1, 0.0
	for v, m := range f.wanted {
		if m >= min(f.net.Cells[v].Demand, len(f.net.Cells[v].Channels)) {
			continue
		}
		if gain := float64(f.costs[v][m]-f.costs[v][m+1]) * (1 + f.random.Float64()) / float64(1+f.refused[v]); gain > most {
			best, most = v, gain
		}
	}
	if best >= 0 {
		f.want(best)
	}
	return best >= 0
}

// giveUp drops the waiting units beyond the minimum demands once the attempt is over. It allows twice
// as long for a moment at which only one waits.
func (f *filling) giveUp() {
	if f.spent < f.attempt || len(f.waiting) > 1 && f.spent < 2*f.attempt {
		return
	}
	f.waiting = slices.DeleteFunc(f.waiting, func(u unit) bool {
		optional := f.wanted[u.cell] > f.net.Cells[u.cell].MinDemand
		if optional {
			f.wanted[u.cell]--
			f.refused[u.cell]++
		}
		return optional
	})
}
