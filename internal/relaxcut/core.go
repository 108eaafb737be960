package relaxcut

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/separation"
)

// core is the part of a dual that has weight at one temperature: the ascent works on it alone. Its cells
// are values and pairs, factor after factor.
type core struct {
	*dual
	temperature float64
	// start has the first cell of each factor, and then their number.
	start []int32
	// ends has the slots of a pair at U and at V. For a value, ends[0] is the value.
	ends         [2][]int32
	cost, weight []float64
	// total is the weight of each factor, and peak its largest since it was last summed.
	total, peak []float64
	rows        []row
	parts       []part
	cells       []int32

	inSet            []bool    // by slot; all false between uses
	marginal, scales []float64 // by slot
	mean, own        []float64 // by value of one vertex
	linear           []linear
	previous         []float64 // all multipliers
}

// row is a cut in balanced form: Σ coef × weight of a part ≥ lower. Each z(u,A,v,B) in it is written as
// (y(u,A) + y(v,B) − differ)/2, where differ is the weight of the pairs with just one value in its set.
// That is the same under (3.3), but a step in μ then hardly disturbs those equations, and the ascent
// converges many times faster.
type row struct {
	*cut
	lower    float64
	from, to int // in parts
	// reach is the largest step in μ/T, which changes no weight by more than a factor e.
	reach float64
}

type part struct {
	factor, from, to int32 // from and to are in cells
	coef             float64
}

// linear is coef × y(v, set).
type linear struct {
	v    int
	set  separation.Set
	coef float64
}

func newCore(d *dual) *core {
	return &core{
		dual: d, total: make([]float64, len(d.least)), peak: make([]float64, len(d.least)),
		inSet: make([]bool, len(d.shift)), marginal: make([]float64, len(d.shift)), scales: make([]float64, len(d.shift)),
		mean: make([]float64, len(d.row)), own: make([]float64, len(d.row)),
	}
}

// choose makes the core of the cells whose θ is near the least of their factor. A value in it also
// keeps its best pairs on each edge, or the ascent could not give it weight.
func (c *core) choose(ctx context.Context, temperature, width float64) {
	p, wide, narrow := c.problem, width*temperature, width*temperature/2
	c.temperature, c.start, c.cost = temperature, append(c.start[:0], 0), c.cost[:0]
	c.ends[0], c.ends[1] = c.ends[0][:0], c.ends[1][:0]
	push := func(cost float64, first, second int) {
		c.cost, c.ends[0], c.ends[1] = append(c.cost, cost), append(c.ends[0], int32(first)), append(c.ends[1], int32(second))
	}
	limit := c.marginal
	for v := range c.vertex {
		for _, a := range c.alive[v] {
			chosen := c.vertex[v][a]-c.least[v] <= wide
			for _, arc := range p.Arcs(v) {
				chosen = chosen || c.floor[c.near(v, arc)+a] <= wide
			}
			for _, arc := range p.Arcs(v) {
				if limit[c.near(v, arc)+a] = 0; chosen {
					limit[c.near(v, arc)+a] = max(wide, c.floor[c.near(v, arc)+a]+narrow)
				}
			}
			if chosen {
				push(float64(p.Unary(v)[a]), a, 0)
			}
		}
		c.start = append(c.start, int32(len(c.cost)))
	}
	for i, e := range p.Edges() {
		atU, atV, least := c.slot[i][0], c.slot[i][1], c.least[len(c.vertex)+i]
		for _, a := range c.alive[e.U] {
			theta, costs := c.edge[i][a*p.Size(e.V):], e.Penalty.Row(a, c.row)
			for _, b := range c.alive[e.V] {
				if excess := theta[b] - least; (excess <= limit[atU+a] || excess <= limit[atV+b]) && excess != dead {
					push(float64(costs[b]), atU+a, atV+b)
				}
			}
		}
		c.start = append(c.start, int32(len(c.cost)))
	}
	c.weight = slices.Grow(c.weight[:0], len(c.cost))[:len(c.cost)]
	c.rows, c.parts, c.cells = c.rows[:0], c.parts[:0], c.cells[:0]
	for i := 0; i < len(c.cuts) && ctx.Err() == nil; i++ {
		c.addRow(c.cuts[i])
	}
}

func (c *core) addRow(q *cut) {
	r := row{cut: q, lower: float64(q.Lower), from: len(c.parts)}
	c.linear = c.linear[:0]
	for _, t := range q.terms {
		if t.IsY() {
			c.addLinear(t.U, t.A, float64(t.Coef))
			continue
		}
		half := float64(t.Coef) / 2
		c.addLinear(t.U, t.A, half)
		c.addLinear(t.V, t.B, half)
		c.addDiffering(&r, t, -half)
	}
	for _, y := range c.linear {
		if y.coef == 0 {
			continue
		}
		from := len(c.cells)
		for i := c.start[y.v]; i < c.start[y.v+1]; i++ {
			if y.set.Has(int(c.ends[0][i])) {
				c.cells = append(c.cells, i)
			}
		}
		c.addPart(y.v, from, y.coef)
	}
	r.to, r.reach = len(c.parts), 2
	for _, part := range c.parts[r.from:] {
		r.reach = min(r.reach, 1/max(part.coef, -part.coef))
	}
	c.rows = append(c.rows, r)
}

func (c *core) addLinear(v int, set separation.Set, coef float64) {
	for i, y := range c.linear {
		if y.v == v && slices.Equal(y.set, set) {
			c.linear[i].coef += coef
			return
		}
	}
	c.linear = append(c.linear, linear{v, set, coef})
}

// addPart makes a part of the cells listed since from.
func (c *core) addPart(factor, from int, coef float64) {
	if len(c.cells) > from {
		c.parts = append(c.parts, part{int32(factor), int32(from), int32(len(c.cells)), coef})
	}
}

// addDiffering adds coef × differ for the sets of a term, as coef × (1 − agree) if that has fewer cells.
func (c *core) addDiffering(r *row, t separation.Term, coef float64) {
	arc, _ := c.problem.Arc(t.U, t.V)
	mark := func(in bool) {
		for end, set := range [2]separation.Set{t.A, t.B} {
			for _, a := range set {
				c.inSet[c.slot[arc.Edge][end]+a] = in
			}
		}
	}
	mark(true)
	factor, from := len(c.vertex)+arc.Edge, len(c.cells)
	first, n := c.start[factor], int(c.start[factor+1]-c.start[factor])
	// The differing cells fill the list from its front, and the agreeing ones from its back.
	list := slices.Grow(c.cells, n)[:from+n]
	front, back, atV := from, from+n-1, c.ends[1][first:][:n]
	for i, slot := range c.ends[0][first:][:n] {
		list[front], list[back] = first+int32(i), first+int32(i)
		differs := 0
		if c.inSet[slot] != c.inSet[atV[i]] {
			differs = 1
		}
		front, back = front+differs, back+differs-1
	}
	mark(false)
	if c.cells = list[:front]; 2*(front-from) > n {
		c.cells = slices.Delete(list, from, front)
		r.lower, coef = r.lower-coef, -coef
	}
	c.addPart(factor, from, coef)
}
