package classes

import (
	"cmp"
	"context"
	"slices"

	"github.com/freqcut/freqcut/model"
)

const (
	// patience is the number of fruitless local searches that end SplitAround.
	patience = 4
	// excessRange is how many times less than the largest an excess may be and still cause a split.
	excessRange = 100
)

// SplitAt splits where the true penalties within a coarse assignment exceed its own.
func (r *Refiner) SplitAt(ctx context.Context, old model.Assignment) {
	if coarse := r.Coarse(ctx); coarse != nil {
		r.splitExcess(ctx, coarse, r.within(old))
	}
}

// SplitAround splits at the cheap coarse assignments that it finds near an optimum of the given cost, until
// the classes have grown by a tenth or it finds no more. A local search is far quicker at finding the next
// such assignment than a round of the subsolver.
func (r *Refiner) SplitAround(ctx context.Context, optimum model.Assignment, cost model.Cost) {
	limit := r.Count() + r.Count()/10
	for idle := 0; idle < patience && r.Count() <= limit && !r.best.Closed(); {
		coarse := r.Coarse(ctx)
		if coarse == nil || ctx.Err() != nil {
			return
		}
		chosen := r.explore(ctx, coarse, r.within(optimum))
		cheap := coarse.Score(chosen) <= cost+(r.ceiling()-cost)/2
		if !cheap || r.splitExcess(ctx, coarse, chosen) == 0 {
			idle++
		}
	}
}

// SplitSamples splits at the local optima near some coarse assignments, until the classes have grown by a
// seventh. Each may be cheap in only a part of the graph, so none is passed over for its total.
func (r *Refiner) SplitSamples(ctx context.Context, samples []model.Assignment) {
	limit := r.Count() + r.Count()/7
	for _, sample := range samples {
		coarse := r.Coarse(ctx)
		if coarse == nil || ctx.Err() != nil || r.Count() > limit || r.best.Closed() {
			return
		}
		r.splitExcess(ctx, coarse, r.explore(ctx, coarse, r.within(sample)))
	}
}

// splitExcess splits the chosen classes of the vertices whose excess matters beside the largest, and
// returns how many. It cuts where Δπ is greatest, or else where the values are least alike.
func (r *Refiner) splitExcess(ctx context.Context, coarse *model.Problem, chosen model.Assignment) int {
	excess := r.realise(ctx, coarse, chosen)
	vertices, gap := r.ranked(chosen, excess), r.best.Cost()-r.best.Bound()
	for count, v := range vertices {
		if excess[v] < min(excess[vertices[0]], gap)/excessRange || gap == 0 || ctx.Err() != nil {
			return count
		}
		at, gain := r.bestCut(v, chosen, gap)
		if gain == 0 {
			at = r.widestGap(v, chosen[v])
		}
		r.split(v, chosen[v], at)
		if !slices.Contains(r.classes[v][chosen[v]], r.fine[v]) {
			chosen[v] = len(r.classes[v]) - 1
		}
	}
	return len(vertices)
}

// SplitDeltaPi splits the chosen classes of the vertices with the greatest positive Δπ, at most limit of
// them. It first offers a plan within those classes.
func (r *Refiner) SplitDeltaPi(ctx context.Context, old model.Assignment, limit int) {
	coarse, chosen := r.Coarse(ctx), r.within(old)
	if coarse == nil {
		return
	}
	r.realise(ctx, coarse, chosen)
	at, gain := make([]int, len(chosen)), make([]model.Cost, len(chosen))
	for v := 0; v < len(chosen) && ctx.Err() == nil; v++ {
		at[v], gain[v] = r.bestCut(v, chosen, r.ceiling())
	}
	vertices := r.ranked(chosen, gain)
	for _, v := range vertices[:min(limit, len(vertices))] {
		r.split(v, chosen[v], at[v])
	}
}

// SplitLargest splits the largest classes, at most limit of them and one for each vertex.
func (r *Refiner) SplitLargest(limit int) {
	largest, size := make(model.Assignment, r.p.Len()), make([]model.Cost, r.p.Len())
	for v, classes := range r.classes {
		for i, class := range classes {
			if model.Cost(len(class)) > size[v] {
				largest[v], size[v] = i, model.Cost(len(class))
			}
		}
	}
	vertices := r.ranked(largest, size)
	for _, v := range vertices[:min(limit, len(vertices))] {
		r.split(v, largest[v], r.widestGap(v, largest[v]))
	}
}

// ranked returns the vertices with a positive score whose chosen class can be split, highest first.
func (r *Refiner) ranked(chosen model.Assignment, score []model.Cost) []int {
	vertices := slices.DeleteFunc(r.random.Perm(len(chosen)), func(v int) bool {
		return score[v] == 0 || len(r.classes[v][chosen[v]]) == 1
	})
	slices.SortStableFunc(vertices, func(u, v int) int { return cmp.Compare(score[v], score[u]) })
	return vertices
}
