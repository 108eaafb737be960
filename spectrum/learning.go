package spectrum

import (
	"slices"

	"github.com/freqcut/freqcut/internal/cells"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/spectrum/internal/cdcl"
)

// The most carriers times the range of their channels, and the most intervals to avoid, for clause learning.
const maxLearningValues, maxLearningSides = 500_000, 100_000

// learner asks by clause learning for a plan whose largest channel is below that of the best.
type learner struct {
	*cdcl.Solver
	// cellOf has the cell of each variable, and base is the largest channel of a plan that costs 0.
	cellOf []int
	base   int
}

// newLearner returns nil unless the cost is the largest channel, or the span of plans that can all be moved down to
// the first channel. It leaves colourings, whose symmetry it cannot break, to the search with arc consistency.
func newLearner(n *network) *learner {
	objective := n.Instance.Objective
	if objective != model.MaxFrequency && (objective != model.Span || !n.slides()) || len(n.Channels) == 0 || n.isColouring() || !n.suitsLearning() {
		return nil
	}
	l := &learner{Solver: cdcl.New(), base: n.Base}
	if objective == model.Span {
		l.base = n.Channels[0]
	}
	first := []int{0}
	for v, cell := range n.Cells {
		for range cell.Demand {
			l.Add(cell.Channels)
			l.cellOf = append(l.cellOf, v)
		}
		first = append(first, len(l.cellOf))
	}
	// mirror is the side between two cells of one carrier that weighs most.
	mirror, heaviest, symmetric := 0, 0, n.slides()
	for x, v := range l.cellOf {
		for _, a := range n.Cells[v].Arcs {
			symmetric = symmetric && cells.Symmetric(a.Hard)
			for y := max(first[a.To], x+1); y < first[a.To+1]; y++ {
				for _, b := range a.Hard {
					side, apart := l.Avoid(x, y, b.Low, b.High), b.Low <= 0 && 0 <= b.High
					weight := min(b.High+1, 1<<10) * len(n.Cells[v].Arcs) * len(n.Cells[a.To].Arcs)
					if apart && a.To == v {
						l.Fix(side) // The carriers of a cell are interchangeable, so they may be taken in order.
					} else if apart && n.Cells[v].Demand == 1 && n.Cells[a.To].Demand == 1 && weight > heaviest {
						mirror, heaviest = side, weight
					}
				}
			}
		}
	}
	if symmetric && heaviest > 0 {
		l.Fix(mirror) // A plan turned upside down between its own ends is as good.
	}
	return l
}

func (n *network) suitsLearning() bool {
	var values, sides float64
	for _, cell := range n.Cells {
		if cell.Demand > len(cell.Channels) {
			return false
		} else if cell.Demand > 0 {
			values += float64(cell.Demand) * float64(cell.Channels[len(cell.Channels)-1]-cell.Channels[0]+1)
		}
		for _, a := range cell.Arcs {
			sides += float64(cell.Demand) * float64(n.Cells[a.To].Demand) * float64(len(a.Hard)) / 2
		}
	}
	return values <= maxLearningValues && sides <= maxLearningSides && max(-n.Channels[0], n.Channels[len(n.Channels)-1]) < 1<<27
}

// improve offers better and better plans while the work lasts, and closes the gap if it shows that there is none.
func (l *learner) improve(work *budget, n *network, board Board) {
	for work.lasts() {
		cost, bound := board.State()
		if bound >= cost {
			return
		}
		l.Limit(int(min(model.Cost(l.base)+cost-1, 1<<28)))
		solvable, decided := l.Solve(func(steps int) bool {
			work.spend(2 * steps)
			return work.lasts()
		})
		if solvable {
			plan := make(model.Plan, len(n.Cells))
			for x, f := range l.Values() {
				plan[l.cellOf[x]] = append(plan[l.cellOf[x]], f)
			}
			for _, channels := range plan {
				slices.Sort(channels)
			}
			board.Offer(plan)
		} else if decided {
			board.Raise(cost)
		}
	}
}
