package cutproof

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/prooflog"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

const (
	// maxStates limits the table with which a checker proves a cut, and maxVertices its length. Both are
	// below what the format allows.
	maxStates   = 1 << 16
	maxVertices = 1 << 10
)

// cut is a sparse inequality that a checker can prove.
type cut struct {
	separation.Inequality
	row lp.Row
	// order has its vertices, in an order that keeps the checker's table small.
	order []int
	// weight adds up the magnitudes of its numbers.
	weight float64
	// number is the cut's in the proof, or −1. idle counts the solves since it last had a multiplier.
	number, idle int
}

// newCut returns nil for an inequality that is too hard to prove, or holds only because of forbidden pairs, or not at all.
func (r *relaxation) newCut(ctx context.Context, q separation.Inequality) *cut {
	c := &cut{Inequality: q, number: -1, weight: math.Abs(float64(q.Lower))}
	for _, t := range q.Terms {
		c.weight += math.Abs(float64(t.Coef))
	}
	if len(q.Terms) == 0 || !c.arrange(r.problem) {
		return nil
	}
	witness, err := q.Check(ctx, r.problem)
	if witness == nil && err == nil {
		if c.row, err = r.standard.Row(q); err == nil {
			return c
		}
	}
	return nil
}

// activity returns by how much a solution passes the right-hand side.
func (c *cut) activity(x []float64) float64 {
	sum := -c.row.Lower
	for _, t := range c.row.Terms {
		sum += t.Coef * x[t.Var]
	}
	return sum
}

// arrange takes next the vertex with most terms to those before it, and reports whether a checker's table then fits.
func (c *cut) arrange(p *model.Problem) bool {
	vertices := c.Vertices()
	if len(vertices) > maxVertices {
		return false
	}
	neighbours, sets := make([][]int, len(vertices)), make([][]separation.Set, len(vertices))
	for _, t := range c.Terms {
		u, _ := slices.BinarySearch(vertices, t.U)
		if sets[u] = append(sets[u], t.A); !t.IsY() {
			v, _ := slices.BinarySearch(vertices, t.V)
			neighbours[u], neighbours[v], sets[v] = append(neighbours[u], v), append(neighbours[v], u), append(sets[v], t.B)
		}
	}
	// links counts the terms to placed vertices, and is −1 for those.
	links, classes, total := make([]int, len(vertices)), make([]int, len(vertices)), 0
	var frontier []int
	for range vertices {
		states := 1
		for _, u := range frontier {
			states = min(states*classes[u], maxStates+1)
		}
		total += states
		v := slices.Index(links, slices.Max(links))
		c.order, links[v], classes[v] = append(c.order, vertices[v]), -1, countClasses(p.Size(vertices[v]), sets[v])
		for _, w := range neighbours[v] {
			if links[w] >= 0 {
				links[w]++
			}
		}
		frontier = slices.DeleteFunc(append(frontier, v), func(u int) bool {
			return !slices.ContainsFunc(neighbours[u], func(w int) bool { return links[w] >= 0 })
		})
	}
	return total <= maxStates
}

// countClasses returns the number of kinds of values that some sets tell apart.
func countClasses(size int, sets []separation.Set) int {
	class, count := make([]int, size), 1
	for _, set := range sets {
		fresh := map[int]int{}
		for _, a := range set {
			if fresh[class[a]] == 0 {
				fresh[class[a]], count = count, count+1
			}
			class[a] = fresh[class[a]]
		}
	}
	slices.Sort(class)
	return len(slices.Compact(class))
}

func (c *cut) terms(p *model.Problem) []prooflog.Term {
	members := func(v int, set separation.Set) []bool {
		in := make([]bool, p.Size(v))
		for _, a := range set {
			in[a] = true
		}
		return in
	}
	terms := make([]prooflog.Term, len(c.Terms))
	for i, t := range c.Terms {
		terms[i] = prooflog.Term{Coefficient: t.Coef, Place: t.U, Sets: [][]bool{members(t.U, t.A)}}
		if arc, found := p.Arc(t.U, t.V); found { // A sparse term has U < V, as its edge does.
			terms[i].Place, terms[i].Sets = p.Len()+arc.Edge, append(terms[i].Sets, members(t.V, t.B))
		}
	}
	return terms
}
