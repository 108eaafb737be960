package localsearch

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// block finds the best values for a few vertices while the others keep theirs, by branch and bound. The
// bound adds the cheapest value of each open vertex, given the outside and the vertices already chosen.
type block struct {
	*state
	set []int
	// edges[i×len(set) + j] is the matrix from set[i] to set[j] for i < j, or nil.
	edges []*model.Matrix
	// rows[i×len(set) + j] has the prices of set[j] once the first i vertices are chosen.
	rows [][]price

	old, chosen, best []int
	limit             price
	scratch           []model.Cost
}

// improve gives the vertices of set their best values, if that is a gain.
func (b *block) improve(ctx context.Context, set []int) {
	before := b.total
	b.set, b.old = set, b.old[:0]
	for _, v := range set {
		b.old = append(b.old, b.values[v])
		b.lift(v)
	}
	b.prepare()
	b.limit, b.best = before.minus(b.total), b.best[:0]
	b.branch(ctx, 0, price{})
	for i, v := range set {
		b.put(v, b.old[i])
	}
	if ctx.Err() != nil {
		b.pending.push(set[0]) // The search was cut short, so a later slice must repeat it.
	}
	if len(b.best) == 0 {
		return
	}
	// Rules that overlap can count one forbidden pair twice, so the tables have the last word.
	if b.assign(b.best); !b.total.less(before) {
		b.assign(b.old)
		return
	}
	for i, v := range set {
		if b.values[v] != b.old[i] {
			b.touch(v)
		}
	}
	b.note()
}

func (b *block) assign(values []int) {
	for i, v := range b.set {
		b.lift(v)
		b.put(v, values[i])
	}
}

func (b *block) prepare() {
	k := len(b.set)
	b.edges, b.rows, b.chosen = lists.Zeroed(b.edges, k*k), emptied(b.rows, k*k), lists.Zeroed(b.chosen, k)
	b.scratch = slices.Grow(b.scratch, b.widest)
	for j, w := range b.set {
		b.rows[j] = append(b.rows[j], b.row(w)...)
		for i, v := range b.set[:j] {
			if arc, found := b.problem.Arc(v, w); found {
				b.edges[i*k+j] = arc.Penalty
			}
		}
	}
}

// branch tries the values of set[i], where the earlier ones have paid so much.
func (b *block) branch(ctx context.Context, i int, paid price) {
	k := len(b.set)
	if i == k {
		b.limit, b.best = paid, append(b.best[:0], b.chosen...)
		return
	}
	bound := paid
	for _, row := range b.rows[i*k+i+1 : (i+1)*k] {
		bound = bound.plus(cheapestOf(row))
	}
	for d, p := range b.rows[i*k+i] {
		if !bound.plus(p).less(b.limit) {
			continue
		}
		if (i+2 < k || b.stride < visitsPerStep) && ctx.Err() != nil {
			return
		}
		b.chosen[i] = d
		for j := i + 1; j < k; j++ {
			b.condition(i, j)
		}
		b.branch(ctx, i+1, paid.plus(p))
	}
}

// condition adds to the prices of set[j] what the value chosen for set[i] costs it.
func (b *block) condition(i, j int) {
	k := len(b.set)
	row := b.rows[(i+1)*k+j][:0]
	row = append(row, b.rows[i*k+j]...)
	if m := b.edges[i*k+j]; m != nil {
		for d, c := range m.Row(b.chosen[i], b.scratch) {
			hard, soft := split(c)
			row[d] = row[d].plus(price{hard, soft})
		}
	}
	b.rows[(i+1)*k+j] = row
	b.work += int64(2 * len(row))
}

func cheapestOf(row []price) price {
	least := row[0]
	for _, p := range row {
		if p.less(least) {
			least = p
		}
	}
	return least
}
