package polytope

import (
	"context"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// Polytope is X(PCSP) for a graph and the sizes of its domains: the convex hull of the vectors (y, z) of
// all assignments. It never changes, so goroutines may share it.
//
// Its variables are numbered from 1: first y by vertex and value, then z by edge, value at the lower
// vertex and value at the higher one.
type Polytope struct {
	graph  Graph // with ordered, sorted edges
	sizes  []int
	yStart []int
	zStart []int
	width  int // the number of variables, plus 1 for the constant
}

// New returns the polytope of a graph. Give one domain size for all vertices, or one for each.
func New(g Graph, sizes ...int) (*Polytope, error) {
	g, err := g.normalised()
	if err != nil {
		return nil, err
	}
	if len(sizes) == 1 {
		sizes = slices.Repeat(sizes, g.Vertices)
	}
	switch {
	case len(sizes) != g.Vertices:
		return nil, input.Usagef("the graph has %d vertices but there are %d domain sizes: give one for all, or one each",
			g.Vertices, len(sizes))
	case slices.Min(sizes) < 1:
		return nil, input.Usagef("a domain needs at least one value")
	case slices.Max(sizes) > maxVariables:
		return nil, tooLarge("a domain of %d values passes the limit of %d variables", slices.Max(sizes), maxVariables)
	}
	p := layOut(g, slices.Clone(sizes))
	if p.Variables() > maxVariables {
		return nil, tooLarge("it has %d variables, and the limit is %d", p.Variables(), maxVariables)
	}
	return p, nil
}

// layOut numbers the variables of a normalised graph.
func layOut(g Graph, sizes []int) *Polytope {
	p := &Polytope{graph: g, sizes: sizes, width: 1}
	for _, size := range sizes {
		p.yStart = append(p.yStart, p.width)
		p.width += size
	}
	for _, e := range g.Edges {
		p.zStart = append(p.zStart, p.width)
		p.width += sizes[e[0]] * sizes[e[1]]
	}
	return p
}

// Graph returns the graph, with its edges sorted and each from its lower end.
func (p *Polytope) Graph() Graph { return Graph{p.graph.Vertices, slices.Clone(p.graph.Edges)} }

// Domains returns the number of values of each vertex.
func (p *Polytope) Domains() []int { return slices.Clone(p.sizes) }

// Variables returns the number of y and z variables.
func (p *Polytope) Variables() int { return p.width - 1 }

// String returns the graph and the domain sizes, such as "K3 with domains 2,3,3".
func (p *Polytope) String() string { return p.graph.String() + " with domains " + p.domainList() }

func (p *Polytope) domainList() string {
	if slices.Min(p.sizes) == slices.Max(p.sizes) {
		return strconv.Itoa(p.sizes[0])
	}
	return joinNumbers(p.sizes, 0, ",")
}

// joinNumbers lists the numbers, each raised by shift.
func joinNumbers(numbers []int, shift int, separator string) string {
	words := make([]string, len(numbers))
	for i, n := range numbers {
		words[i] = strconv.Itoa(n + shift)
	}
	return strings.Join(words, separator)
}

func (p *Polytope) same(q *Polytope) bool {
	return slices.Equal(p.sizes, q.sizes) && slices.Equal(p.graph.Edges, q.graph.Edges)
}

func (p *Polytope) y(v, d int) int { return p.yStart[v] + d }

// z returns the variable of an edge for value d at its lower end and f at its higher one.
func (p *Polytope) z(edge, d, f int) int {
	return p.zStart[edge] + d*p.sizes[p.graph.Edges[edge][1]] + f
}

// zFrom returns the variable of an edge for value d at its end v and f at the other.
func (p *Polytope) zFrom(edge, v, d, f int) int {
	if p.graph.Edges[edge][0] == v {
		return p.z(edge, d, f)
	}
	return p.z(edge, f, d)
}

// table returns the coefficients that f has on an edge.
func (p *Polytope) table(f vector, edge int) vector {
	e := p.graph.Edges[edge]
	return f[p.zStart[edge]:][:p.sizes[e[0]]*p.sizes[e[1]]]
}

// pairs yields the variables of an edge with the values at its lower and higher end.
func (p *Polytope) pairs(edge int) iter.Seq2[int, [2]int] {
	e := p.graph.Edges[edge]
	return func(yield func(int, [2]int) bool) {
		for i := range p.sizes[e[0]] * p.sizes[e[1]] {
			if !yield(p.zStart[edge]+i, [2]int{i / p.sizes[e[1]], i % p.sizes[e[1]]}) {
				return
			}
		}
	}
}

// points returns the number of assignments, or a number just past every limit if there are more.
func (p *Polytope) points() int {
	count := 1
	for _, size := range p.sizes {
		count = min(count*size, maxCheckPoints+1)
	}
	return count
}

// assignments yields every assignment in lexicographic order, all in one slice.
func (p *Polytope) assignments() iter.Seq[model.Assignment] {
	return func(yield func(model.Assignment) bool) {
		a := make(model.Assignment, len(p.sizes))
		for yield(a) {
			v := len(a) - 1
			for ; v >= 0 && a[v] == p.sizes[v]-1; v-- {
				a[v] = 0
			}
			if v < 0 {
				return
			}
			a[v]++
		}
	}
}

// assignmentsAfter yields some assignments that are likely to settle a rank early, and then all.
func (p *Polytope) assignmentsAfter(promising iter.Seq[model.Assignment]) iter.Seq[model.Assignment] {
	return func(yield func(model.Assignment) bool) {
		for a := range promising {
			if !yield(a) {
				return
			}
		}
		p.assignments()(yield)
	}
}

// indexOf returns the position of an assignment in lexicographic order.
func (p *Polytope) indexOf(a model.Assignment) int {
	index := 0
	for v, d := range a {
		index = index*p.sizes[v] + d
	}
	return index
}

// appendPoint appends the vector (1, y, z) of an assignment.
func (p *Polytope) appendPoint(x point, a model.Assignment) point {
	one := whole(1)
	x = append(x, entry{0, one})
	for v, d := range a {
		x = append(x, entry{p.y(v, d), one})
	}
	for i, e := range p.graph.Edges {
		x = append(x, entry{p.z(i, a[e[0]], a[e[1]]), one})
	}
	return x
}

// equations returns (3.2) and (3.3), as functions that vanish on the polytope.
func (p *Polytope) equations() []point {
	var equations []point
	for v, size := range p.sizes {
		equation := point{{0, whole(-1)}}
		for d := range size {
			equation = append(equation, entry{p.y(v, d), whole(1)})
		}
		equations = append(equations, equation)
	}
	for i, e := range p.graph.Edges {
		for end, v := range e {
			for d := range p.sizes[v] {
				equation := point{{p.y(v, d), whole(-1)}}
				for f := range p.sizes[e[1-end]] {
					equation = append(equation, entry{p.zFrom(i, v, d, f), whole(1)})
				}
				equations = append(equations, equation)
			}
		}
	}
	return equations
}

// Dimension computes the dimension by rank. The rank of the model's equations bounds it from above, and
// assignments are added, those with at most two values other than the first before the rest, until
// their rank meets that bound or none is left.
func (p *Polytope) Dimension(ctx context.Context) (int, error) {
	tied, err := rank(ctx, slices.Values(p.equations()), p.width, p.width)
	if err != nil {
		return 0, err
	}
	points := func(yield func(point) bool) {
		for a := range p.assignmentsAfter(p.nearFirstValues()) {
			if !yield(p.appendPoint(nil, a)) {
				return
			}
		}
	}
	spanned, err := rank(ctx, points, p.width, p.width-tied)
	return spanned - 1, err
}

// nearFirstValues yields the assignments that leave the first value only at one vertex or along one edge.
func (p *Polytope) nearFirstValues() iter.Seq[model.Assignment] {
	return func(yield func(model.Assignment) bool) {
		if !yield(make(model.Assignment, len(p.sizes))) {
			return
		}
		for v, size := range p.sizes {
			for d := 1; d < size; d++ {
				a := make(model.Assignment, len(p.sizes))
				if a[v] = d; !yield(a) {
					return
				}
			}
		}
		for i, e := range p.graph.Edges {
			for _, pair := range p.pairs(i) {
				a := make(model.Assignment, len(p.sizes))
				if a[e[0]], a[e[1]] = pair[0], pair[1]; min(pair[0], pair[1]) > 0 && !yield(a) {
					return
				}
			}
		}
	}
}
