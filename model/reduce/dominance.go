package reduce

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/internal/banded"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

const (
	// maxStarCells and maxStarValues limit the vertices whose values are all compared with each other. The first
	// is 64 MB.
	maxStarCells  = 1 << 23
	maxStarValues = 512
)

// starCells returns the number of pairs of values on the edges of v.
func starCells(p *model.Problem, v int) (cells int64) {
	for _, arc := range p.Arcs(v) {
		cells += banded.Cells(arc.Penalty)
	}
	return cells
}

// star is a vertex with its edges, each penalty row shifted to the vertex so that its least entry is 0.
type star struct {
	// low and high are the least and the most that a value can cost with its edges: l and (4.9).
	low, high []model.Cost
	// rows has each value's rows of all edges, end to end; those of arc i start at starts[i].
	rows   []model.Cost
	starts []int
}

func (s *star) load(p *model.Problem, v int) {
	s.starts = append(s.starts[:0], 0)
	for _, arc := range p.Arcs(v) {
		s.starts = append(s.starts, s.width()+arc.Penalty.Cols())
	}
	s.low, s.high = append(s.low[:0], p.Unary(v)...), append(s.high[:0], p.Unary(v)...)
	s.rows = slices.Grow(s.rows[:0], s.width()*p.Size(v))[:s.width()*p.Size(v)]
	for i, arc := range p.Arcs(v) {
		for a := range s.low {
			row := s.row(a, i)
			copy(row, arc.Penalty.Row(a, row))
			least, most := row[0], row[0]
			for _, c := range row {
				least, most = min(least, c), max(most, c)
			}
			s.low[a], s.high[a] = model.Add(s.low[a], least), model.Add(s.high[a], most)
			for b := 0; least > 0 && b < len(row); b++ {
				if row[b] < model.Forbidden {
					row[b] -= least
				}
			}
		}
	}
}

func (s *star) width() int { return s.starts[len(s.starts)-1] }

func (s *star) row(a, arc int) []model.Cost {
	return s.rows[a*s.width()+s.starts[arc] : a*s.width()+s.starts[arc+1]]
}

// rise is the most that one edge's shifted penalty can grow when the vertex moves from one value to
// another. It is at least 0, and at least Forbidden/2 if the move can become infeasible.
func (s *star) rise(from, to, arc int) model.Cost {
	var most model.Cost
	after := s.row(to, arc)
	for b, before := range s.row(from, arc) {
		most = max(most, after[b]-before)
	}
	return most
}

// dominates is the test (4.17): whatever the neighbours do, value b costs no more than value a.
func (s *star) dominates(b, a int) bool {
	margin := s.low[a] - s.low[b]
	for arc := 0; margin >= 0 && arc < len(s.starts)-1; arc++ {
		margin -= s.rise(a, b, arc)
	}
	return margin >= 0
}

// undominated returns the values that survive upper bounding and dominance. Of values that dominate
// each other, one stays.
func (s *star) undominated(ctx context.Context) []int {
	ceiling := slices.Min(s.high)
	values := slices.DeleteFunc(lists.UpTo(len(s.low)), func(a int) bool { return s.low[a] == model.Forbidden || s.low[a] > ceiling })
	for i := len(values) - 1; i >= 0 && (i%64 != 63 || ctx.Err() == nil); i-- {
		if a := values[i]; slices.ContainsFunc(values, func(b int) bool { return b != a && s.dominates(b, a) }) {
			values = slices.Delete(values, i, i+1)
		}
	}
	return values
}

// removeDominated drops the values that some other value of their vertex can always replace.
func (r *Reduction) removeDominated(ctx context.Context) {
	keep := make([][]int, r.Problem.Len())
	var s star
	wide, room := chain{left: chainWork}, min(max(limits.Room(ctx)/32, 1<<17), maxStarCells)
	for v := range keep {
		if ctx.Err() != nil {
			return
		}
		if r.Problem.Size(v) > maxStarValues || starCells(r.Problem, v) > room {
			keep[v] = wide.undominated(ctx, r.Problem, v)
			continue
		}
		s.load(r.Problem, v)
		keep[v] = s.undominated(ctx)
	}
	r.restrictIfRoom(ctx, keep)
}
