package benchmarks

import (
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/polytope"
	"github.com/freqcut/freqcut/separation"
)

// splitting divides the domain of each vertex into A and B. Its methods state the inequalities term by
// term as the thesis prints them, not in the forms that the separators use.
type splitting []struct{ a, b separation.Set }

func (s splitting) with(a, b separation.Set) splitting {
	return append(slices.Clone(s), struct{ a, b separation.Set }{a, b})
}

// evenSplit puts the first half of each domain in A.
func evenSplit(p *polytope.Polytope) splitting {
	var s splitting
	for _, size := range p.Domains() {
		s = s.with(domainOf(size)[:size/2], domainOf(size)[size/2:])
	}
	return s
}

// allSplittings lists the splittings in which no A or B is empty.
func allSplittings(sizes []int) []splitting {
	all := []splitting{nil}
	for _, size := range sizes {
		var longer []splitting
		for a := range domainOf(size).Subsets() {
			for _, s := range all {
				longer = append(longer, s.with(a, domainOf(size).Without(a)))
			}
		}
		all = longer
	}
	return all
}

// cycle is (3.11).
func (s splitting) cycle() separation.Inequality {
	last := len(s) - 1
	sum := separation.Z(0, s[0].a, last, s[last].b).Plus(separation.Z(0, s[0].b, last, s[last].a))
	for v := range last {
		sum = sum.Plus(separation.Z(v, s[v].a, v+1, s[v+1].a), separation.Z(v, s[v].b, v+1, s[v+1].b))
	}
	return sum.AtMost(last)
}

// cliqueCycle is (3.12).
func (s splitting) cliqueCycle() separation.Inequality {
	k := len(s)
	sum := s.between(0, k, 0, k)
	for v := range k {
		w := (v + 1) % k
		sum = sum.Plus(separation.Z(v, s[v].a, w, slices.Concat(s[w].a, s[w].b)))
	}
	return sum.AtLeast(k - 1)
}

// gammaCliqueCycle is (3.13).
func (s splitting) gammaCliqueCycle(gamma int) separation.Inequality {
	k := len(s)
	sum := s.between(0, k, 0, k)
	for v := range k {
		sum = sum.Plus(separation.Y(v, s[v].a).Times(gamma))
	}
	return sum.AtLeast(gamma*k - gamma*(gamma+1)/2)
}

// cut is (3.32), where S is the first n vertices and T the rest.
func (s splitting) cut(n int) separation.Inequality {
	return s.cutPairs(n).Plus(s.inB(0, n)).AtLeast(0)
}

// generalisedCut is (3.34).
func (s splitting) generalisedCut(n int) separation.Inequality {
	t := len(s) - n
	return s.cutPairs(n).Plus(s.inB(0, n).Times(t-n), s.inB(n, len(s)).Times(n-t+1)).AtLeast((t - n) * (n - t + 1) / 2)
}

// cutPairs sums z(B, B) inside S and inside T, less that between them.
func (s splitting) cutPairs(n int) separation.Expr {
	k := len(s)
	return s.between(0, n, 0, n).Plus(s.between(n, k, n, k)).Minus(s.between(0, n, n, k))
}

// inB sums y(v, B) over v in [from, to).
func (s splitting) inB(from, to int) (sum separation.Expr) {
	for v := from; v < to; v++ {
		sum = sum.Plus(separation.Y(v, s[v].b))
	}
	return sum
}

// between sums z(v, B, w, B) over v < w with v in [vFrom, vTo) and w in [wFrom, wTo).
func (s splitting) between(vFrom, vTo, wFrom, wTo int) (sum separation.Expr) {
	for v := vFrom; v < vTo; v++ {
		for w := max(wFrom, v+1); w < wTo; w++ {
			sum = sum.Plus(separation.Z(v, s[v].b, w, s[w].b))
		}
	}
	return sum
}

func domainOf(size int) separation.Set { return lists.UpTo(size) }
