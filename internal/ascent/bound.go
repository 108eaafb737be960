package ascent

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// Bound returns a lower bound on all assignments of alive values, rounded up and before rounding. It is
// Forbidden if there are none, and 0 if ctx ends first.
func (s *State) Bound(ctx context.Context) (model.Cost, float64) {
	switch {
	case !s.evaluate(ctx):
		return 0, 0
	case s.empty:
		return model.Forbidden, math.Inf(1)
	}
	return model.Cost(max((s.sum+1<<s.Bits-1)>>s.Bits, 0)), math.Ldexp(float64(s.sum), -s.Bits)
}

// evaluate finds the minima of all shifted penalties, and reports whether it finished.
func (s *State) evaluate(ctx context.Context) bool {
	s.sum = s.scaled(s.p.Constant())
	for v := 0; v < s.p.Len() && !s.empty; v++ {
		if ctx.Err() != nil {
			return false
		}
		s.vertexMin[v] = s.least(v)
		s.sum += s.vertexMin[v]
		for _, arc := range s.p.Arcs(v) {
			if arc.To < v {
				continue
			}
			near, far := s.ends(v, arc)
			for _, b := range s.alive[arc.To] {
				s.in[b] = -far[b]
			}
			s.minimise(v, arc)
			least := infinite
			for _, a := range s.alive[v] {
				least = min(least, s.out[a]-near[a])
			}
			if least >= infinite/2 {
				s.empty = true
				return true
			}
			s.edgeMin[arc.Edge] = least
			s.sum += least
		}
	}
	return true
}

// Prune rules out values that no assignment below the cutoff uses, and returns how many. It relies on
// the minima of a completed call of Bound, with no Sweep since.
func (s *State) Prune(ctx context.Context, cutoff model.Cost) int {
	removed, slack := 0, s.slack(cutoff)
	excess := make([]int64, len(s.out))
	for v := 0; v < s.p.Len() && !s.empty && ctx.Err() == nil; v++ {
		s.star(v, excess)
		removed += s.keep(v, func(a int) bool { return excess[a] <= slack })
	}
	return removed
}

// slack is how far above the bound an assignment below the cutoff can be.
func (s *State) slack(cutoff model.Cost) int64 {
	return int64(min(cutoff-1, s.p.MaxCost()))<<s.Bits - s.sum
}

// star sets excess[a] to what value a adds to the bound at v, its edges and its neighbours.
func (s *State) star(v int, excess []int64) {
	for _, a := range s.alive[v] {
		excess[a] = s.vertex[v][a] - s.vertexMin[v]
	}
	for _, arc := range s.p.Arcs(v) {
		s.branch(v, arc)
		for _, a := range s.alive[v] {
			excess[a] = min(excess[a]+s.out[a], infinite)
		}
	}
}

// branch sets out[a] to what value a of v adds to the bound at one edge and its other end.
func (s *State) branch(v int, arc model.Arc) {
	near, far := s.ends(v, arc)
	for _, b := range s.alive[arc.To] {
		s.in[b] = s.vertex[arc.To][b] - s.vertexMin[arc.To] - far[b]
	}
	s.minimise(v, arc)
	for _, a := range s.alive[v] {
		s.out[a] -= near[a] + s.edgeMin[arc.Edge]
	}
}

// PrunePairs calls forbid for each pair of alive values that no assignment below the cutoff uses, with a
// at the edge's U and b at its V. Like Prune, it follows a call of Bound.
func (s *State) PrunePairs(ctx context.Context, cutoff model.Cost, forbid func(edge, a, b int)) {
	slack, excess := s.slack(cutoff), make([]int64, len(s.out))
	for v := 0; v < s.p.Len() && !s.empty && ctx.Err() == nil; v++ {
		s.star(v, excess)
		for _, arc := range s.p.Arcs(v) {
			s.branch(v, arc)
			near, _ := s.ends(v, arc)
			for _, a := range s.alive[v] {
				// The star of a, with its best partner on this edge replaced by b.
				rest := excess[a] - s.out[a] - near[a] - s.edgeMin[arc.Edge]
				row := arc.Penalty.Row(a, s.row)
				for _, b := range s.alive[arc.To] {
					switch {
					case row[b] == model.Forbidden || rest+s.scaled(row[b])+s.in[b] <= slack:
					case v < arc.To:
						forbid(arc.Edge, a, b)
					default:
						forbid(arc.Edge, b, a)
					}
				}
			}
		}
	}
}

// Round returns an assignment that follows the shifted penalties: each vertex in turn takes its best
// value given the earlier ones. It is meant to follow a Sweep, and may be infeasible.
func (s *State) Round() model.Assignment {
	a := make(model.Assignment, s.p.Len())
	for v := 0; v < s.p.Len() && !s.empty; v++ {
		copy(s.out, s.vertex[v])
		for _, arc := range s.p.Arcs(v) {
			if arc.To > v {
				break
			}
			near, _ := s.ends(v, arc)
			row := arc.Penalty.T().Row(a[arc.To], s.row)
			for _, d := range s.alive[v] {
				s.out[d] = min(s.out[d]+s.scaled(row[d])-near[d], infinite)
			}
		}
		a[v] = slices.MinFunc(s.alive[v], func(c, d int) int { return int(min(max(s.out[c]-s.out[d], -1), 1)) })
	}
	return a
}

// Ceil rounds a bound up to a cost.
func Ceil(bound float64) model.Cost {
	return model.Cost(math.Ceil(min(max(bound, 0), float64(model.Forbidden))))
}

// Below returns the largest float64 that is not above a cost, and +Inf for Forbidden.
func Below(c model.Cost) float64 {
	if c >= model.Forbidden {
		return math.Inf(1)
	}
	if x := float64(c); model.Cost(x) > c {
		return math.Nextafter(x, 0)
	}
	return float64(c)
}
