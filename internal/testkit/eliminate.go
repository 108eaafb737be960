package testkit

import (
	"slices"

	"github.com/freqcut/freqcut/model"
)

// factor is a table over some vertices, with the last one fastest.
type factor struct {
	scope []int
	cells []model.Cost
}

// eliminate is plain variable elimination from the last vertex of order to the first. It shares no code
// with any method. It returns an optimal assignment, or nil if there is none.
func eliminate(p *model.Problem, order []int) model.Assignment {
	position, buckets := make([]int, p.Len()), make([][]factor, p.Len())
	for i, v := range order {
		position[v] = i
	}
	file := func(f factor) {
		if len(f.scope) > 0 {
			last := slices.MaxFunc(f.scope, func(u, v int) int { return position[u] - position[v] })
			buckets[last] = append(buckets[last], f)
		}
	}
	for _, e := range p.Edges() {
		file(factor{[]int{e.U, e.V}, e.Penalty.Cells()})
	}
	a := make(model.Assignment, p.Len())
	for _, v := range slices.Backward(order) {
		file(minimise(p, v, buckets[v], a))
	}
	for _, v := range order {
		a[v], _ = cheapest(p, v, buckets[v], a)
	}
	if p.Score(a) == model.Forbidden {
		return nil
	}
	return a
}

// minimise returns the least sum of a bucket over the values of v. a is scratch.
func minimise(p *model.Problem, v int, bucket []factor, a model.Assignment) factor {
	var result factor
	count := 1
	for _, f := range bucket {
		for _, u := range f.scope {
			if u != v && !slices.Contains(result.scope, u) {
				result.scope, count = append(result.scope, u), count*p.Size(u)
			}
		}
	}
	for cell := range count {
		for _, u := range slices.Backward(result.scope) {
			a[u], cell = cell%p.Size(u), cell/p.Size(u)
		}
		_, least := cheapest(p, v, bucket, a)
		result.cells = append(result.cells, least)
	}
	return result
}

// cheapest returns the best value of v and its cost, given the other values in a.
func cheapest(p *model.Problem, v int, bucket []factor, a model.Assignment) (value int, least model.Cost) {
	least = model.Forbidden
	for d, cost := range p.Unary(v) {
		a[v] = d
		for _, f := range bucket {
			cell := 0
			for _, u := range f.scope {
				cell = cell*p.Size(u) + a[u]
			}
			cost = model.Add(cost, f.cells[cell])
		}
		if cost < least {
			value, least = d, cost
		}
	}
	return value, least
}
