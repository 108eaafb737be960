package formulations

import (
	"context"
	"math"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// Pairwise is the formulation (2.25)-(2.29) of the interference problem, for any demands c:
//
//	minimise   Σ q(v,f) x(v,f) + Σ p(v,f,w,g) z(v,f,w,g)
//	subject to Σ_f x(v,f) = c(v),  x(v,f) + x(w,g) ≤ 1 + z(v,f,w,g) for each pair with a penalty
//
// Penalties are never negative, so (2.30) is not needed.
type Pairwise struct {
	// Sums gives every pair a z, and replaces the inequalities by (2.32): Σ_g z(v,f,w,g) = c(w) x(v,f), from
	// both ends of each edge, and with the factor c(v) − 1 on a loop.
	Sums bool
}

// Name returns "pairwise", or "pairwise-sums".
func (f Pairwise) Name() string {
	if f.Sums {
		return "pairwise-sums"
	}
	return "pairwise"
}

// Build returns the program of a network or a PCSP whose objective is interference.
func (f Pairwise) Build(ctx context.Context, in *model.Instance, settings Settings) (*Program, error) {
	s, err := newSelection(f, in, settings)
	if err != nil {
		return nil, err
	}
	m := &pairModel{selection: s}
	add := m.addProducts
	if f.Sums {
		add = m.addSums
	}
	return m.build(ctx, add)
}

// pairModel is a selection with columns that pairs of values switch on.
type pairModel struct {
	*selection
	products []product
}

// product says that z is 1 if both first and second are.
type product struct{ z, first, second lp.Var }

func (m *pairModel) build(ctx context.Context, addEdge func(context.Context, model.Edge) error) (*Program, error) {
	for _, e := range m.edges {
		if err := addEdge(ctx, e); err != nil {
			return nil, err
		}
	}
	return m.program(func(x []float64, _ [][]int) {
		for _, p := range m.products {
			x[p.z] = max(x[p.z], x[p.first]*x[p.second])
		}
	}), nil
}

// addConflict adds x(a) + x(b) ≤ 1 + z, without z if that is absent.
func (m *pairModel) addConflict(a, b place, z lp.Var) {
	terms := append(make([]lp.Term, 0, 3), lp.Term{Var: m.column(a), Coef: 1}, lp.Term{Var: m.column(b), Coef: 1})
	if z != absent {
		terms, m.products = append(terms, lp.Term{Var: z, Coef: -1}), append(m.products, product{z, m.column(a), m.column(b)})
	}
	m.Add(lp.Row{Name: m.name("pair", a, b), Terms: terms, Lower: math.Inf(-1), Upper: 1})
}

func (m *pairModel) addProducts(ctx context.Context, e model.Edge) error {
	return m.eachPair(ctx, e, func(a, b place, cost model.Cost) {
		if cost > 0 {
			m.addConflict(a, b, m.binary(cost, m.name("z", a, b)))
		}
	})
}

func (m *pairModel) addSums(ctx context.Context, e model.Edge) error {
	atU, atV := make([]lp.Expr, len(m.x[e.U])), make([]lp.Expr, len(m.x[e.V]))
	if e.U == e.V {
		atV = atU
	}
	err := m.eachPair(ctx, e, func(a, b place, cost model.Cost) {
		if z := m.binary(cost, m.name("z", a, b)); z != absent {
			atU[a.value].Add(1, z)
			atV[b.value].Add(1, z)
			m.products = append(m.products, product{z, m.column(a), m.column(b)})
		}
	})
	addRows := func(v, other int, sums []lp.Expr, factor int) {
		for d, x := range m.x[v] {
			if x != absent {
				sums[d].Add(-float64(factor), x)
				m.Add(sums[d].Equals(0).Named(m.name("sum", place{v, d}, whole(other))))
			}
		}
	}
	if e.U == e.V {
		addRows(e.U, e.U, atU, m.demand[e.U]-1)
	} else {
		addRows(e.U, e.V, atU, m.demand[e.V])
		addRows(e.V, e.U, atV, m.demand[e.U])
	}
	return err
}
