package localsearch

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/internal/banded"
	"github.com/freqcut/freqcut/model"
)

const (
	// maxForecasts limits the memory of a guide, which takes 12 bytes for each value at each end of an edge.
	maxForecasts = 2 << 20
	// sweepsPerLesson is the number of sweeps of dual ascent between two forecasts.
	sweepsPerLesson = 2
)

// guide builds assignments from a dual solution of the linear relaxation. Vertices are placed in random
// order. Each pays the true penalty towards its placed neighbours, and the dual's forecast towards the others.
//
// Where the relaxation is strong, this finds narrow valleys that annealing, which is drawn to wide ones, misses.
type guide struct {
	*state
	dual *ascent.State
	// forecasts[v] has, for each arc of v in turn, what the edge and all beyond it add to each value of v.
	forecasts [][]float32
	// lesson is the number of steps left until the forecasts are ready: sweeps first, then one for each vertex.
	lesson int

	placed  []bool
	costs   []float64
	scratch []model.Cost
}

// lessonWork returns the work of a lesson, and whether a guide is feasible: it reads every table, and has to fit.
func lessonWork(l *landscape) (work int64, fits bool) {
	forecasts := 0
	for _, e := range l.problem.Edges() {
		if !banded.Readable(e.Penalty) {
			return 0, false
		}
		work += l.passWork(e.Penalty)
		forecasts += e.Penalty.Rows() + e.Penalty.Cols()
	}
	return 2 * (sweepsPerLesson + 1) * work, forecasts <= maxForecasts
}

// passWork is the work of reading a whole matrix.
func (l *landscape) passWork(m *model.Matrix) int64 {
	work := int64(m.Rows()*m.Cols())/4 + 16
	if !l.tabulated {
		work *= int64(1 + 3*len(m.Terms()))
	}
	return work
}

func newGuide(s *state) *guide {
	return &guide{
		state: s, dual: ascent.New(s.problem), forecasts: make([][]float32, len(s.values)),
		placed: make([]bool, len(s.values)), costs: make([]float64, s.widest), scratch: make([]model.Cost, s.widest),
	}
}

// beginLesson asks for a better dual solution and new forecasts.
func (g *guide) beginLesson() { g.lesson = sweepsPerLesson + len(g.values) }

// learn does one step of the lesson.
func (g *guide) learn(ctx context.Context) {
	if g.lesson--; g.lesson < len(g.values) {
		g.forecast(g.lesson)
		return
	}
	g.dual.Sweep(ctx)
	for _, e := range g.problem.Edges() {
		g.work += 2 * g.passWork(e.Penalty)
	}
}

// forecast sets the forecast of value a on the edge e to w to min_b p(v, a, w, b) − m(e, w, b) + q'(w, b),
// less the least of them.
func (g *guide) forecast(v int) {
	g.forecasts[v] = slices.Grow(g.forecasts[v][:0], len(g.problem.Arcs(v))*g.problem.Size(v))
	unit, costs := math.Ldexp(1, -g.dual.Bits), g.costs[:g.problem.Size(v)]
	for _, arc := range g.problem.Arcs(v) {
		for a := range costs {
			costs[a] = float64(model.Forbidden)
		}
		shifts, atV := g.dual.Shifts(arc.Edge)
		if v < arc.To {
			shifts = atV
		}
		for _, b := range g.dual.Alive(arc.To) {
			beyond := float64(g.dual.Vertex(arc.To)[b]-shifts[b]) * unit
			for a, penalty := range arc.Penalty.T().Row(b, g.scratch) {
				if c := float64(penalty) + beyond; c < costs[a] {
					costs[a] = c
				}
			}
		}
		least := slices.Min(costs)
		for _, c := range costs {
			g.forecasts[v] = append(g.forecasts[v], float32(c-least))
		}
		g.work += g.passWork(arc.Penalty)
	}
}

// sample builds a new assignment, with a random cost below noise added to each value.
func (g *guide) sample(noise float64) {
	g.liftAll()
	clear(g.placed)
	for _, v := range g.random.Perm(len(g.values)) {
		costs := g.costs[:g.problem.Size(v)]
		for d, p := range g.row(v) {
			costs[d] = float64(p.soft) + float64(p.hard)*float64(model.Forbidden) + noise*g.random.Float64()
		}
		for k, arc := range g.problem.Arcs(v) {
			if !g.placed[arc.To] {
				for d, c := range g.forecasts[v][k*len(costs):][:len(costs)] {
					costs[d] += float64(c)
				}
			}
		}
		g.work += int64(len(g.forecasts[v])/4 + 2*len(costs))
		g.place(v, slices.Index(costs, slices.Min(costs)))
		g.placed[v] = true
	}
}
