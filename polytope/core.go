package polytope

import (
	"math/rand/v2"
	"slices"
)

const (
	thoroughWalk     = 400  // moves for each equation in the search for a sparse form
	maxThinnedPoints = 1024 // up to these, that search starts from the best of one form for each assignment
)

// core undoes the liftings of Theorems 3.5 and 3.8. It returns the inequality on the smallest polytope
// from which q arises, in primitive form without first values, and the map onto that polytope. Values
// that q cannot tell apart are merged; vertices left with one value, which are sent to -1, and edges whose
// ends do not interact are dropped. The result depends only on the half-space, not on how it is written.
func (q *Inequality) core() (*Inequality, relabelling) {
	p := q.on
	f := p.without(q.slack, make([]int, len(p.sizes))).makePrimitive()
	onto, back := relabelling{values: make([][]int, len(p.sizes))}, relabelling{}
	var sizes []int
	for v, size := range p.sizes {
		var distinct []int
		for d := range size {
			k := slices.IndexFunc(distinct, func(other int) bool { return p.alike(f, v, d, other) })
			if k < 0 {
				k, distinct = len(distinct), append(distinct, d)
			}
			onto.values[v] = append(onto.values[v], k)
		}
		if len(distinct) == 1 {
			onto.vertices = append(onto.vertices, -1)
			continue
		}
		onto.vertices = append(onto.vertices, len(sizes))
		back.vertices, back.values = append(back.vertices, v), append(back.values, distinct)
		sizes = append(sizes, len(distinct))
	}
	g := Graph{Vertices: len(sizes)}
	for i, e := range p.graph.Edges {
		if p.table(f, i).terms() > 0 {
			g.Edges = append(g.Edges, [2]int{onto.vertices[e[0]], onto.vertices[e[1]]})
		}
	}
	small := layOut(g, sizes)
	return &Inequality{Name: q.Name, Line: q.Line, on: small, slack: small.pullBack(back, p, f)}, onto
}

// alike reports whether values d and other of v have the same coefficients in f.
func (p *Polytope) alike(f vector, v, d, other int) bool {
	for w, size := range p.sizes {
		i, found := p.graph.edge(v, w)
		for k := 0; found && k < size; k++ {
			if !f[p.zFrom(i, v, d, k)].equal(f[p.zFrom(i, v, other, k)]) {
				return false
			}
		}
	}
	return f[p.y(v, d)].equal(f[p.y(v, other)])
}

// sparse returns the same half-space with few terms. Finding the fewest is hard, so this is a heuristic.
func (q *Inequality) sparse() *Inequality { return q.thinned(thoroughWalk) }

// thinned is sparse with so many moves of the random walk for each equation.
func (q *Inequality) thinned(moves int) *Inequality {
	core, onto := q.core()
	best := core.slack
	if core.on.points() <= maxThinnedPoints {
		for a := range core.on.assignments() {
			if f := core.on.without(core.slack, a); clutter(f) < clutter(best) {
				best = f
			}
		}
	}
	best = thin(best, core.on.equations(), moves)
	return &Inequality{Name: q.Name, Line: q.Line, on: q.on, slack: q.on.pullBack(onto, core.on, best).makePrimitive()}
}

// clutter is the measure of how hard a function is to read: its terms, with the constant as half of one.
func clutter(f vector) int { return 2*f[1:].terms() + f[:1].terms() }

// thin adds multiples of equations to f in a random walk that seldom accepts more terms, and returns the
// best function met, up to a positive factor. Each move cancels one term.
func thin(f vector, equations []point, movesPerEquation int) vector {
	const uphillOdds = 24
	random := rand.New(rand.NewPCG(1, 1))
	best, f := f, slices.Clone(f)
	least, current := clutter(f), clutter(f)
	add := func(equation point, multiple integer) (change int) {
		for _, e := range equation {
			weight := min(e.index, 1) + 1
			if f[e.index].isZero() {
				change += weight
			}
			if f[e.index] = f[e.index].add(multiple.mul(e.value)); f[e.index].isZero() {
				change -= weight
			}
		}
		return change
	}
	for range movesPerEquation * len(equations) {
		equation := equations[random.IntN(len(equations))]
		e := equation[random.IntN(len(equation))]
		if f[e.index].isZero() {
			continue
		}
		if size := e.value.abs(); !size.isOne() {
			for j, c := range f.makePrimitive() {
				f[j] = c.mul(size)
			}
		}
		multiple := f[e.index].quo(e.value).neg()
		change := add(equation, multiple)
		if change > 2 || change > 0 && random.IntN(uphillOdds) > 0 {
			add(equation, multiple.neg())
			continue
		}
		if current += change; current < least {
			best, least = slices.Clone(f), current
		}
	}
	return best
}
