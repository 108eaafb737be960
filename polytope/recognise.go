package polytope

import (
	"fmt"
	"math/big"
	"slices"
)

// Family names the known family that gives the inequality, up to lifting, relabelling, scaling and the
// model's equations: "trivial" (3.7), "cycle" (3.11), "clique-cycle" (3.13), or "hypermetric" (the end of
// section 3.6). The cut inequalities (3.32) and (3.34) are clique-cycle inequalities with A and B swapped
// at some vertices. For any other inequality the name is empty.
func (q *Inequality) Family() string {
	family, _ := q.recognise()
	return family
}

// recognise returns the family, and a name that adds its parameters.
func (q *Inequality) recognise() (family, name string) {
	core, _ := q.core()
	k := len(core.on.sizes)
	if k == 0 || slices.Max(core.on.sizes) > 2 {
		return "", ""
	}
	f := core.on.chart().project(core.slack)
	g := core.on.graph
	switch {
	case k <= 2 && isBound(core):
		return "trivial", "trivial"
	case k <= 2:
		return "", ""
	case isCycleInequality(g, f):
		return "cycle", fmt.Sprint("cycle-", k)
	}
	weights, gamma, ok := hypermetric(g, f)
	if !ok {
		return "", ""
	}
	for _, b := range weights {
		if !b.abs().isOne() {
			return "hypermetric", fmt.Sprint("hypermetric-", k)
		}
		if b.sign() < 0 { // Swapping the two values turns −x into x − 1.
			gamma = gamma.add(whole(1))
		}
	}
	if twin := whole(int64(k - 1)).sub(gamma); twin.cmp(gamma) < 0 {
		gamma = twin
	}
	return "clique-cycle", fmt.Sprintf("clique-cycle-%d-gamma%v", k, gamma)
}

// isBound reports whether the inequality says that one variable is not negative.
func isBound(q *Inequality) bool {
	for a := range q.on.assignments() {
		if f := q.on.without(q.slack, a); f.terms() == 1 && f[len(q.on.sizes)*2+1:].terms() == len(q.on.graph.Edges) {
			if e := f.sparse()[0]; e.index > 0 && e.value.sign() > 0 {
				return true
			}
		}
	}
	return false
}

// isCycleInequality reports whether f, in the coordinates (1, x_v, x_u·x_v), says that a cycle cannot
// change value along exactly an odd set F of its edges: Σ_F [x_u = x_v] + Σ_rest [x_u ≠ x_v] − 1 = 2f.
func isCycleInequality(g Graph, f vector) bool {
	twice := make(vector, len(f))
	twice[0] = whole(-1)
	odd := false
	for i, e := range g.Edges {
		sign := whole(int64(f[1+g.Vertices+i].sign()))
		if g.degree(e[0]) != 2 || g.degree(e[1]) != 2 {
			return false
		}
		if sign.isOne() {
			odd, twice[0] = !odd, twice[0].add(sign)
		}
		twice[1+e[0]], twice[1+e[1]] = twice[1+e[0]].sub(sign), twice[1+e[1]].sub(sign)
		twice[1+g.Vertices+i] = sign.add(sign)
	}
	return odd && g.components() == 1 && twice.makePrimitive().equal(f)
}

// hypermetric looks for whole numbers b and γ with 2f = (b·x − γ)(b·x − γ − 1) on a clique of 3 or more.
func hypermetric(g Graph, f vector) (b vector, gamma integer, ok bool) {
	n := g.Vertices
	if len(g.Edges) != n*(n-1)/2 {
		return nil, gamma, false
	}
	product := func(u, v int) integer { // b_u·b_v
		i, _ := g.edge(u, v)
		return f[1+n+i]
	}
	square := product(0, 1).mul(product(0, 2)).quo(product(1, 2))
	if square.sign() <= 0 {
		return nil, gamma, false
	}
	b = vector{fromBig(new(big.Int).Sqrt(square.big()))}
	for v := 1; v < n; v++ {
		b = append(b, product(0, v).quo(b[0]))
	}
	// The coefficient of x_v in 2f is b_v(b_v − 2γ − 1). Any rounding above fails the comparison below.
	one, two := whole(1), whole(2)
	gamma = b[0].sub(one).sub(two.mul(f[1]).quo(b[0])).quo(two)
	twice := vector{gamma.mul(gamma.add(one))}
	for _, weight := range b {
		twice = append(twice, weight.mul(weight.sub(two.mul(gamma)).sub(one)))
	}
	for _, e := range g.Edges {
		twice = append(twice, two.mul(b[e[0]]).mul(b[e[1]]))
	}
	return b, gamma, twice.makePrimitive().equal(f)
}
