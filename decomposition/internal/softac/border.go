package softac

import "math"

// Border is the edges from some vertices to a run of others, at one moment.
type Border struct {
	// Outflow[i][a] is the cost that had moved from them to value a of the i-th vertex. It can be negative,
	// and is 0 for a value that was not alive.
	Outflow  [][]int64
	vertices []int32
	// shifts has the offsets of each vertex's shifts on those edges.
	shifts [][]int32
}

func (s *state[C]) Border(vertices []int32, first, end int) *Border {
	b := &Border{vertices: vertices}
	for _, v := range vertices {
		from, to := s.arcsInto(v, first, end)
		outflow, shifts := make([]int64, s.vertices[v].Size), make([]int32, 0, to-from)
		for _, arc := range s.arcs[from:to] {
			shifts = append(shifts, arc.near.Shift)
			for _, a := range s.Live(int(v)) {
				outflow[a] -= int64(s.Cells[arc.near.Shift+a])
			}
		}
		b.Outflow, b.shifts = append(b.Outflow, outflow), append(b.shifts, shifts)
	}
	return b
}

func (s *state[C]) Backflow(b *Border) (total int64) {
	cells := s.Cells
	for i, v := range b.vertices {
		outflow, shifts, least := b.Outflow[i], b.shifts[i], int64(math.MaxInt64)
		for _, a := range s.live(&s.vertices[v]) {
			back := outflow[a]
			for _, shift := range shifts {
				back += int64(cells[shift+a])
			}
			least = min(least, back)
		}
		total += least
	}
	return total
}
