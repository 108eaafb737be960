package classes

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/model"
)

const (
	// homeBonus is the part of the gap that explore gives up to stay in all classes of the best plan.
	homeBonus = 0.1
	// exploringPasses is how often explore shakes around each vertex.
	exploringPasses = 3
)

// Refiner splits the classes of a Partition where they make a coarse assignment look cheaper than it is.
// Its methods take assignments of the classes as they were at the last call of Descent.
type Refiner struct {
	*Partition
	best   *model.Incumbent
	random *rand.Rand
	// fine is the last assignment that was worked out within a coarse one.
	fine model.Assignment
}

// NewRefiner returns a Refiner for a partition of the problem of best, to which it offers what it finds.
func NewRefiner(pt *Partition, best *model.Incumbent, seed uint64) *Refiner {
	return &Refiner{pt, best, rand.New(rand.NewPCG(seed, 0x636c617373)), make(model.Assignment, pt.p.Len())}
}

// ceiling returns a penalty that is as bad as any higher one.
func (r *Refiner) ceiling() model.Cost { return min(r.best.Cost(), r.p.MaxCost()+1) }

// Last returns the present classes of the last assignment that was split at, as Project does.
func (r *Refiner) Last() model.Assignment { return r.Project(r.fine) }

// within returns an assignment of the present classes that descends from an old one, at random where a
// class has been split. A vertex whose class has been dropped takes its first.
func (r *Refiner) within(old model.Assignment) model.Assignment {
	now := make(model.Assignment, len(old))
	for v, origin := range old {
		count := 0
		for i, o := range r.origins[v] {
			if o != origin {
				continue
			}
			if count++; r.random.IntN(count) == 0 {
				now[v] = i
			}
		}
	}
	return now
}

// explore returns a cheap assignment of the coarse problem, found from start. A vertex leaves the class of
// the best plan only for a gain, since splitting where the two merely tie would not raise the bound.
func (r *Refiner) explore(ctx context.Context, coarse *model.Problem, start model.Assignment) model.Assignment {
	all := make([][]int, coarse.Len())
	for v := range all {
		for i := range coarse.Size(v) {
			all[v] = append(all[v], i)
		}
	}
	w := newWalker(ctx, coarse, all, start, r.ceiling(), r.random)
	if plan, found := r.best.Best(); found {
		gap := r.best.Cost() - r.best.Bound()
		bonus := homeBonus * float64(gap) / float64(coarse.Len())
		for v, class := range r.Project(plan) {
			if class >= 0 {
				w.price[v][class] -= bonus
			}
		}
		w.coldest = max(bonus/2, 1e-3)
	}
	for v := range all {
		w.move(v, w.draw(v, w.coldest))
	}
	for range exploringPasses {
		w.shakeAll(ctx, func(int) bool { return true })
	}
	r.work += w.work
	return w.values
}

// realise looks for the best assignment within the chosen classes and offers it. It returns by how much
// the true penalties at each vertex exceed the coarse ones.
func (r *Refiner) realise(ctx context.Context, coarse *model.Problem, chosen model.Assignment) []model.Cost {
	plan, found := r.best.Best()
	allowed := make([][]int, len(chosen))
	for v, class := range chosen {
		allowed[v] = r.classes[v][class]
		if found && slices.Contains(allowed[v], plan[v]) {
			r.fine[v] = plan[v]
		} else if !slices.Contains(allowed[v], r.fine[v]) {
			r.fine[v] = allowed[v][len(allowed[v])/2]
		}
	}
	w := newWalker(ctx, r.p, allowed, r.fine, r.ceiling(), r.random)
	for v := 0; v < len(chosen) && ctx.Err() == nil; v++ {
		w.move(v, w.draw(v, w.coldest))
	}
	for range 2 {
		w.shakeAll(ctx, func(v int) bool { return r.excess(coarse, chosen, v) > 0 })
	}
	r.work += w.work
	r.best.Offer(r.fine)
	excess := make([]model.Cost, len(chosen))
	for v := range excess {
		excess[v] = r.excess(coarse, chosen, v)
	}
	return excess
}

func (r *Refiner) excess(coarse *model.Problem, chosen model.Assignment, v int) model.Cost {
	total := r.p.Unary(v)[r.fine[v]] - coarse.Unary(v)[chosen[v]]
	for i, arc := range r.p.Arcs(v) {
		blocks := coarse.Arcs(v)[i].Penalty
		total = model.Add(total, arc.Penalty.At(r.fine[v], r.fine[arc.To])-blocks.At(chosen[v], chosen[arc.To]))
	}
	return total
}
