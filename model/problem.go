package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
)

// ErrCostRange reports a negative cost, or costs whose total could pass MaxTotal.
var ErrCostRange = errors.New("costs must not be negative, and the largest ones must add up to at most 2^58")

// Edge joins two vertices. The rows of Penalty are the values of U, and its columns those of V.
type Edge struct {
	U, V    int
	Penalty *Matrix
}

// Arc is an edge seen from one end. The rows of Penalty are that end's values.
type Arc struct {
	To      int
	Edge    int // index into [Problem.Edges]
	Penalty *Matrix
}

// Assignment gives each vertex of a Problem the index of one of its values.
type Assignment []int

// Problem is a PCSP on a simple graph. Vertices and values are numbered from 0. A Problem never
// changes, so goroutines may share it; do not change the slices that it returns.
type Problem struct {
	unary    [][]Cost
	edges    []Edge
	arcs     [][]Arc
	constant Cost
	total    Cost
}

// NewProblem builds a PCSP and keeps the slices of unary. The length of unary[v] is the size of v's
// domain. Edges are turned so that U < V, parallel ones are summed, and all are sorted by their ends.
func NewProblem(unary [][]Cost, edges []Edge, constant Cost) (*Problem, error) {
	return newProblem(unary, append(make([]Edge, 0, len(edges)), edges...), constant)
}

// newProblem is NewProblem for edges that it may keep and change.
func newProblem(unary [][]Cost, edges []Edge, constant Cost) (*Problem, error) {
	p := &Problem{unary: unary, constant: constant, total: largestFinite([]Cost{constant})}
	var largest Cost
	for v, costs := range unary {
		if len(costs) == 0 {
			return nil, fmt.Errorf("vertex %d has no values", v)
		}
		if v == 0 || lists.IdentityOf(costs) != lists.IdentityOf(unary[v-1]) {
			largest = largestFinite(costs)
		}
		p.total = Add(p.total, largest)
	}
	for i, e := range edges {
		if err := p.checkEdge(e); err != nil {
			return nil, fmt.Errorf("edge %d: %w", i, err)
		}
		if e.U > e.V {
			edges[i] = Edge{e.V, e.U, e.Penalty.T()}
		}
		p.total = Add(p.total, e.Penalty.ceiling)
	}
	if p.total > MaxTotal {
		return nil, ErrCostRange
	}
	if byEnds := func(a, b Edge) int { return cmp.Or(a.U-b.U, a.V-b.V) }; !slices.IsSortedFunc(edges, byEnds) {
		slices.SortStableFunc(edges, byEnds)
	}
	p.edges = edges[:0]
	for _, e := range edges {
		if last := len(p.edges) - 1; last >= 0 && p.edges[last].U == e.U && p.edges[last].V == e.V {
			p.edges[last].Penalty = p.edges[last].Penalty.Plus(e.Penalty)
		} else {
			p.edges = append(p.edges, e)
		}
	}
	p.addArcs()
	return p, nil
}

// addArcs cuts the arcs of all vertices from one slice.
func (p *Problem) addArcs() {
	degrees, all := make([]int, p.Len()), make([]Arc, 2*len(p.edges))
	for _, e := range p.edges {
		degrees[e.U]++
		degrees[e.V]++
	}
	p.arcs = make([][]Arc, p.Len())
	for v, degree := range degrees {
		if degree > 0 {
			p.arcs[v], all = all[:0:degree], all[degree:]
		}
	}
	for i, e := range p.edges {
		p.arcs[e.U] = append(p.arcs[e.U], Arc{e.V, i, e.Penalty})
		p.arcs[e.V] = append(p.arcs[e.V], Arc{e.U, i, e.Penalty.T()})
	}
}

func (p *Problem) checkEdge(e Edge) error {
	switch {
	case e.U < 0 || e.V < 0 || e.U >= p.Len() || e.V >= p.Len():
		return fmt.Errorf("ends %d and %d are not both among the %d vertices", e.U, e.V, p.Len())
	case e.U == e.V:
		return fmt.Errorf("both ends are vertex %d", e.U)
	case e.Penalty == nil:
		return errors.New("it has no penalty matrix")
	case e.Penalty.rows != p.Size(e.U) || e.Penalty.cols != p.Size(e.V):
		return fmt.Errorf("the matrix is %d×%d but the domains have %d and %d values",
			e.Penalty.rows, e.Penalty.cols, p.Size(e.U), p.Size(e.V))
	}
	return nil
}

// Len returns the number of vertices.
func (p *Problem) Len() int { return len(p.unary) }

// Size returns the number of values of vertex v.
func (p *Problem) Size(v int) int { return len(p.unary[v]) }

// Unary returns the penalties q(v, ·) of the values of v.
func (p *Problem) Unary(v int) []Cost { return p.unary[v] }

// Constant returns the cost that every assignment pays.
func (p *Problem) Constant() Cost { return p.constant }

// MaxCost returns a cost that no feasible assignment exceeds. It is at most MaxTotal.
func (p *Problem) MaxCost() Cost { return p.total }

// Edges returns the edges, with U < V, sorted by U and then V.
func (p *Problem) Edges() []Edge { return p.edges }

// Arcs returns the edges at v, sorted by their other end.
func (p *Problem) Arcs(v int) []Arc { return p.arcs[v] }

// Arc returns the edge from u to v, if there is one.
func (p *Problem) Arc(u, v int) (Arc, bool) {
	arcs := p.arcs[u]
	for len(arcs) > 1 { // slices.BinarySearchFunc would copy an arc for each comparison.
		if half := len(arcs) / 2; arcs[half].To <= v {
			arcs = arcs[half:]
		} else {
			arcs = arcs[:half]
		}
	}
	if len(arcs) == 0 || arcs[0].To != v {
		return Arc{}, false
	}
	return arcs[0], true
}

// Score returns the exact cost of an assignment. It is Forbidden if the assignment uses a forbidden
// value or pair, or does not give each vertex one of its values.
func (p *Problem) Score(a Assignment) Cost {
	if len(a) != p.Len() {
		return Forbidden
	}
	total := p.constant
	for v, d := range a {
		if d < 0 || d >= p.Size(v) {
			return Forbidden
		}
		total = Add(total, p.unary[v][d])
	}
	for _, e := range p.edges {
		total = Add(total, e.Penalty.At(a[e.U], a[e.V]))
	}
	return total
}
