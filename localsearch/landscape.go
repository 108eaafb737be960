package localsearch

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/banded"
	"github.com/freqcut/freqcut/model"
)

const (
	// maxTabulatedCells is the total size of the rule matrices up to which their rows are stored. Beyond
	// it the rules themselves are applied, which takes no memory per value.
	maxTabulatedCells = 8 << 20
	// barred is the hard cost of a forbidden value. It exceeds any sum of edge weights at a vertex.
	barred = 1 << 36
)

// landscape is a problem in the form that moves need. It never changes, so all threads share it.
//
// Every row of costs is held as the differences of consecutive values. Penalties between channels are
// constant over long runs of values, so adding a row touches a few cells whatever the domain's size.
type landscape struct {
	problem *model.Problem
	// first[v] is the cell of v's value 0. One spare cell follows each domain, for runs that reach its end.
	first  []int32
	widest int
	// stride, a power of two, is the number of visits to vertices between two looks at the context.
	stride int
	// tabulated tells whether all matrices have tables and stored rows.
	tabulated bool
	// soft has the finite penalties; hard counts the forbidden ones, and is nil if there are none.
	soft, hard *layer
	// hardEdges lists the edges with a forbidden pair at each vertex.
	hardEdges [][]model.Arc
}

// layer holds one kind of cost.
type layer struct {
	unary []int64
	links [][]link
	bands [][]band
	// Stored row r is jumps[rows[r]:rows[r+1]].
	rows  []int32
	jumps []jump
}

// link is an arc with stored rows: value a adds row firstRow + a to the cells from target on.
type link struct{ target, firstRow, edge int32 }

type jump struct {
	value int32
	by    int64
}

// newLandscape returns nil if ctx ends first.
func newLandscape(ctx context.Context, p *model.Problem, tabulatedCells int) *landscape {
	n := p.Len()
	l := &landscape{problem: p, first: make([]int32, n+1), hardEdges: make([][]model.Arc, n)}
	for v := range n {
		l.first[v+1] = l.first[v] + int32(p.Size(v)) + 1
		l.widest = max(l.widest, p.Size(v))
	}
	l.stride = visitsPerStep
	for l.stride > 1 && l.widest > valuesPerStep/l.stride {
		l.stride /= 2
	}
	l.soft, l.hard = newLayer(n, l.first[n]), newLayer(n, l.first[n])
	c := compiler{landscape: l, stored: map[*model.Matrix]storedRows{}, scales: newScales(), scratch: make([]model.Cost, l.widest)}
	l.tabulated = ruleCellsWithin(p, tabulatedCells)
	anyHard := false
	for v := range n {
		anyHard = c.addUnary(v) || anyHard
		for i, arc := range p.Arcs(v) {
			if i%64 == 0 && ctx.Err() != nil {
				return nil
			}
			add := c.addLink
			if !l.tabulated && arc.Penalty.Terms() != nil {
				add = c.addBands
			}
			if add(v, arc) {
				l.hardEdges[v], anyHard = append(l.hardEdges[v], arc), true
			}
		}
	}
	if !anyHard {
		l.hard = nil
	}
	return l
}

// searchBytes estimates the memory of a landscape without stored rows, and that of each thread on it.
func searchBytes(p *model.Problem) (shared, perThread int64) {
	var values, bands int64
	for v := range p.Len() {
		values += int64(p.Size(v) + 1)
	}
	for _, e := range p.Edges() {
		bands++
		if terms := e.Penalty.Terms(); terms != nil {
			bands += int64(len(terms)*len(terms[0].Rule)) - 1
		}
	}
	if values > math.MaxInt32 { // Cells are numbered in 32 bits.
		return math.MaxInt64 / 2, 0
	}
	vertices, edges := int64(p.Len()), int64(len(p.Edges()))
	return 16*values + 130*vertices + 50*edges + 80*bands, 16*values + 300*vertices + 50*edges
}

func newLayer(vertices int, cells int32) *layer {
	return &layer{unary: make([]int64, cells), links: make([][]link, vertices), bands: make([][]band, vertices), rows: []int32{0}}
}

func ruleCellsWithin(p *model.Problem, limit int) bool {
	seen := map[*model.Matrix]bool{}
	for _, e := range p.Edges() {
		if m := e.Penalty; m.Terms() != nil && !seen[m] {
			seen[m] = true
			if banded.Cells(m) > int64(limit) {
				return false
			}
			limit -= m.Rows() * m.Cols()
		}
	}
	return true
}

// split returns a penalty as its number of broken constraints and its finite part.
func split(c model.Cost) (hard, soft int64) {
	if c >= model.Forbidden {
		return 1, 0
	}
	return 0, int64(c)
}

// compiler fills a landscape. Its add methods report whether they met a forbidden cost.
type compiler struct {
	*landscape
	stored  map[*model.Matrix]storedRows
	scales  *scales
	scratch []model.Cost
}

// storedRows has a matrix's first row in each layer, or -1 where all its rows are zero.
type storedRows struct{ soft, hard int32 }

func (c *compiler) addUnary(v int) bool {
	for d, cost := range c.problem.Unary(v) {
		if cost == 0 {
			continue // Memory that is never written costs neither time nor room.
		}
		y, amount, cell := c.soft, int64(cost), int(c.first[v])+d
		if cost >= model.Forbidden {
			y, amount = c.hard, barred
		}
		y.unary[cell] += amount
		y.unary[cell+1] -= amount
	}
	return slices.Contains(c.problem.Unary(v), model.Forbidden)
}

func (c *compiler) addLink(v int, arc model.Arc) bool {
	rows, found := c.stored[arc.Penalty]
	if !found {
		c.problem.Edges()[arc.Edge].Penalty.Cells() // Both directions, and the crossover, then read one table.
		rows = c.store(arc.Penalty)
		c.stored[arc.Penalty] = rows
	}
	if rows.soft >= 0 {
		c.soft.links[v] = append(c.soft.links[v], link{c.first[arc.To], rows.soft, int32(arc.Edge)})
	}
	if rows.hard >= 0 {
		c.hard.links[v] = append(c.hard.links[v], link{c.first[arc.To], rows.hard, int32(arc.Edge)})
	}
	return rows.hard >= 0
}

func (c *compiler) store(m *model.Matrix) storedRows {
	for a := range m.Rows() {
		var previous model.Cost
		for b, cost := range m.Row(a, c.scratch) {
			if cost == previous {
				continue
			}
			hard, soft := split(cost)
			hardBefore, softBefore := split(previous)
			c.soft.addJump(b, soft-softBefore)
			c.hard.addJump(b, hard-hardBefore)
			previous = cost
		}
		c.soft.rows = append(c.soft.rows, int32(len(c.soft.jumps)))
		c.hard.rows = append(c.hard.rows, int32(len(c.hard.jumps)))
	}
	return storedRows{c.soft.keepRows(m.Rows()), c.hard.keepRows(m.Rows())}
}

func (y *layer) addJump(value int, by int64) {
	if by != 0 {
		y.jumps = append(y.jumps, jump{int32(value), by})
	}
}

// keepRows returns the first of the last count rows, or drops them and returns -1 if all are zero.
func (y *layer) keepRows(count int) int32 {
	first := len(y.rows) - 1 - count
	if int(y.rows[first]) == len(y.jumps) {
		y.rows = y.rows[:first+1]
		return -1
	}
	return int32(first)
}

// add adds to cells factor times what value a of v costs its neighbours, and returns the work done. Unless
// weights is nil, each edge is also multiplied by its weight.
func (y *layer) add(cells []int64, v, a int, factor int64, weights []int64) int64 {
	work := 4*len(y.links[v]) + 4*len(y.bands[v])
	for _, k := range y.links[v] {
		scale := factor
		if weights != nil {
			scale *= weights[k.edge]
		}
		work += y.addRow(cells, k, a, scale)
	}
	for i := range y.bands[v] {
		b, scale := &y.bands[v][i], factor
		if weights != nil {
			scale *= weights[b.edge]
		}
		b.add(cells, a, scale)
	}
	return int64(work)
}

// addEdge is add for one edge alone, with factor 1.
func (y *layer) addEdge(cells []int64, v, a, edge int) int64 {
	for _, k := range y.links[v] {
		if int(k.edge) == edge {
			y.addRow(cells, k, a, 1)
		}
	}
	for i := range y.bands[v] {
		if b := &y.bands[v][i]; int(b.edge) == edge {
			b.add(cells, a, 1)
		}
	}
	return int64(len(y.links[v]) + len(y.bands[v]))
}

func (y *layer) addRow(cells []int64, k link, a int, scale int64) int {
	r := int(k.firstRow) + a
	row := y.jumps[y.rows[r]:y.rows[r+1]]
	for _, j := range row {
		cells[k.target+j.value] += scale * j.by
	}
	return len(row)
}
