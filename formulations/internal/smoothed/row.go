package smoothed

import (
	"slices"

	"github.com/freqcut/freqcut/separation"
)

// row is a cut in balanced form: Σ coef × weight of a part ≥ lower. Each z(u,A,v,B) in it is written as
// (y(u,A) + y(v,B) − differ)/2, where differ is the weight of the pairs with just one value in its set.
// That is the same under (3.3), but a step in μ then hardly disturbs those equations, and the ascent
// converges many times faster.
type row struct {
	*cut
	lower float64
	parts []part
	// cells has the lists of the parts, one after another.
	cells []int32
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

// builder makes rows on one goroutine, and holds their memory.
type builder struct {
	*core
	parts []part
	cells []int32
	// firstCell is where the cells of the row in the making start.
	firstCell int
	inSet     []bool // by slot; all false between uses
	linear    []linear
	// charged is scratch for chargeRows.
	charged []float64
}

func (c *builder) build(q *cut) row {
	r, firstPart := row{cut: q, lower: float64(q.Lower)}, len(c.parts)
	c.firstCell = len(c.cells)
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
	r.parts, r.cells, r.reach = c.parts[firstPart:], c.cells[c.firstCell:], 2
	for _, part := range r.parts {
		r.reach = min(r.reach, 1/max(part.coef, -part.coef))
	}
	return r
}

func (c *builder) addLinear(v int, set separation.Set, coef float64) {
	for i, y := range c.linear {
		if y.v == v && slices.Equal(y.set, set) {
			c.linear[i].coef += coef
			return
		}
	}
	c.linear = append(c.linear, linear{v, set, coef})
}

// addPart makes a part of the cells listed since from.
func (c *builder) addPart(factor, from int, coef float64) {
	if len(c.cells) > from {
		c.parts = append(c.parts, part{int32(factor), int32(from - c.firstCell), int32(len(c.cells) - c.firstCell), coef})
	}
}

// addDiffering adds coef × differ for the sets of a term, as coef × (1 − agree) if that has fewer cells.
func (c *builder) addDiffering(r *row, t separation.Term, coef float64) {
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
