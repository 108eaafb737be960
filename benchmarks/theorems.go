package benchmarks

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/freqcut/freqcut/polytope"
	"github.com/freqcut/freqcut/separation"
)

// Theorem is one claim about the PCSP polytope, on one small case.
type Theorem struct {
	Claim    string `json:"claim"`
	Case     string `json:"case"`
	Expected string `json:"expected"`
	Computed string `json:"computed"`
	Holds    bool   `json:"holds"`
}

// Theorems confirms the results of sections 3.2 to 3.6 of the thesis on small cases, by exact rank and
// enumeration, and recomputes the facet counts that Normaliz gives for nine polytopes.
func Theorems(ctx context.Context) ([]Theorem, error) {
	l := &laboratory{ctx: ctx}
	for _, experiment := range []func(){
		l.dimensions, l.trivialFacets, l.liftings, l.cycles, l.cliqueCycles, l.counts, l.cuts, l.descriptions,
	} {
		if experiment(); l.err != nil {
			return nil, l.err
		}
	}
	return l.rows, nil
}

// laboratory collects rows, and keeps the first error.
type laboratory struct {
	ctx  context.Context
	rows []Theorem
	err  error
}

func (l *laboratory) ok(err error) bool {
	if l.err == nil {
		l.err = err
	}
	return l.err == nil
}

func (l *laboratory) record(claim, instance, expected, computed string) {
	l.rows = append(l.rows, Theorem{claim, instance, expected, computed, expected == computed})
}

// polytope returns a polytope named in this file, which cannot fail.
func (*laboratory) polytope(graph string, sizes ...int) *polytope.Polytope {
	g, err := polytope.ParseGraph(graph)
	if err != nil {
		panic(err)
	}
	p, err := polytope.New(g, sizes...)
	if err != nil {
		panic(err)
	}
	return p
}

// place returns an inequality built in this file for p, which cannot fail.
func (*laboratory) place(p *polytope.Polytope, q separation.Inequality) *polytope.Inequality {
	placed, err := p.Inequality(q)
	if err != nil {
		panic(err)
	}
	return placed
}

const (
	isFacet = "facet"
	noFacet = "valid, no facet"
)

// judge records whether the inequality is what the claim expects.
func (l *laboratory) judge(claim, detail, expected string, q *polytope.Inequality) {
	v, err := q.Check(l.ctx)
	computed := "not valid"
	if v.Facet {
		computed = isFacet
	} else if v.Valid {
		computed = noFacet
	}
	if l.ok(err) {
		l.record(claim, q.Polytope().String()+detail, expected, computed)
	}
}

func (l *laboratory) dimensions() {
	for _, p := range []*polytope.Polytope{
		l.polytope("K1", 4), l.polytope("K2", 3, 5), l.polytope("P4", 2, 1, 3, 4), l.polytope("K3", 2, 3, 4),
		l.polytope("C5", 3), l.polytope("K2,3", 3), l.polytope("K5", 4),
	} {
		sizes, formula := p.Domains(), 0
		for _, size := range sizes {
			formula += size - 1
		}
		for _, e := range p.Graph().Edges {
			formula += (sizes[e[0]] - 1) * (sizes[e[1]] - 1)
		}
		if dimension, err := p.Dimension(l.ctx); l.ok(err) {
			l.record("Theorem 3.3: dimension", p.String(), strconv.Itoa(formula), strconv.Itoa(dimension))
		}
	}
}

func (l *laboratory) trivialFacets() {
	for _, p := range []*polytope.Polytope{l.polytope("K2", 2), l.polytope("K3", 2, 3, 4), l.polytope("C4", 3)} {
		sizes, bounds, facets := p.Domains(), 0, 0
		for _, e := range p.Graph().Edges {
			for pair := range sizes[e[0]] * sizes[e[1]] {
				z := separation.Z(e[0], separation.Set{pair / sizes[e[1]]}, e[1], separation.Set{pair % sizes[e[1]]})
				if bounds++; l.isFacet(l.place(p, z.AtLeast(0))) {
					facets++
				}
			}
		}
		l.record("Theorem 3.4: every z ≥ 0 is a facet", p.String(), fmt.Sprint(bounds, " facets"), fmt.Sprint(facets, " facets"))
	}
}

func (l *laboratory) isFacet(q *polytope.Inequality) bool {
	v, err := q.Check(l.ctx)
	return l.ok(err) && v.Facet
}

// liftings lifts one facet of every class: to a graph with one more vertex, and by a copy of each value.
func (l *laboratory) liftings() {
	for _, p := range []*polytope.Polytope{l.polytope("K3", 3), l.polytope("K4", 2), l.polytope("K3,3", 2)} {
		d, err := p.Facets(l.ctx, polytope.Settings{})
		if !l.ok(err) {
			return
		}
		for _, class := range d.Classes {
			if extended, err := class.Inequality.AddVertex(0, 1); l.ok(err) {
				l.judge("Theorem 3.5: a new vertex keeps a facet", ", "+class.Inequality.Name, isFacet, extended)
			}
		}
		for _, class := range d.Classes {
			if class.Family != "trivial" {
				l.copies(class.Inequality)
			}
		}
	}
}

func (l *laboratory) copies(q *polytope.Inequality) {
	copies, facets := 0, 0
	for v, size := range q.Polytope().Domains() {
		for d := range size {
			lifted, err := q.CopyValue(v, d)
			if copies++; l.ok(err) && l.isFacet(lifted) {
				facets++
			}
		}
	}
	l.record("Theorem 3.8: a copied value keeps a facet", fmt.Sprintf("%v, %s", q.Polytope(), q.Name),
		fmt.Sprint(copies, " facets"), fmt.Sprint(facets, " facets"))
}

func (l *laboratory) cycles() {
	for _, p := range []*polytope.Polytope{
		l.polytope("C3", 2), l.polytope("C4", 2), l.polytope("C5", 2), l.polytope("C6", 2), l.polytope("C4", 2, 3, 4, 3),
	} {
		l.judge("Theorem 3.9: cycle inequality", "", isFacet, l.place(p, evenSplit(p).cycle()))
	}
}

func (l *laboratory) cliques() []*polytope.Polytope {
	return []*polytope.Polytope{
		l.polytope("K3", 2), l.polytope("K4", 2), l.polytope("K5", 2), l.polytope("K6", 2), l.polytope("K4", 2, 3, 4, 3),
	}
}

func (l *laboratory) cliqueCycles() {
	for _, p := range l.cliques() {
		l.judge("Theorem 3.10: clique-cycle inequality", "", isFacet, l.place(p, evenSplit(p).cliqueCycle()))
	}
	for _, p := range l.cliques() {
		k := len(p.Domains())
		for gamma := 1; gamma < k; gamma++ {
			claim, expected := "Theorem 3.11: (γ,k)-clique-cycle inequality", isFacet
			if gamma == k-1 {
				claim, expected = "Theorem 3.11: γ = k − 1 is no facet", noFacet
			}
			l.judge(claim, fmt.Sprint(", γ = ", gamma), expected, l.place(p, evenSplit(p).gammaCliqueCycle(gamma)))
		}
	}
}

func (l *laboratory) counts() {
	for _, p := range []*polytope.Polytope{l.polytope("C3", 2), l.polytope("C3", 3), l.polytope("C3", 2, 3, 4), l.polytope("C4", 2, 3, 2, 3)} {
		l.count("Lemma 3.12: number of cycle facets", "", p, 2, splitting.cycle)
	}
	for _, c := range []struct {
		p     *polytope.Polytope
		gamma int
	}{
		{l.polytope("K4", 2), 1}, {l.polytope("K4", 2, 2, 3, 3), 2}, {l.polytope("K5", 2), 1},
		{l.polytope("K5", 2), 2}, {l.polytope("K5", 2, 2, 2, 2, 3), 2}, {l.polytope("K6", 2), 2},
	} {
		// The lemma overlooks that swapping all A and B gives the same facet when γ = k − 1 − γ.
		claim, repeats := "Lemma 3.19: number of clique-cycle facets", 1
		if c.gamma == len(c.p.Domains())-1-c.gamma {
			claim, repeats = "Lemma 3.19, halved as γ = k − 1 − γ", 2
		}
		l.count(claim, fmt.Sprint(", γ = ", c.gamma), c.p, repeats, func(s splitting) separation.Inequality {
			return s.gammaCliqueCycle(c.gamma)
		})
	}
}

// count compares Π (2^|D| − 2) / repeats with the number of different facets that all splittings give.
func (l *laboratory) count(claim, detail string, p *polytope.Polytope, repeats int, write func(splitting) separation.Inequality) {
	formula := 1
	for _, size := range p.Domains() {
		formula *= 1<<size - 2
	}
	var facets []*polytope.Inequality
	for _, s := range allSplittings(p.Domains()) {
		if q := l.place(p, write(s)); !slices.ContainsFunc(facets, q.Equivalent) && l.isFacet(q) {
			facets = append(facets, q)
		}
	}
	l.record(claim, p.String()+detail, strconv.Itoa(formula/repeats), strconv.Itoa(len(facets)))
}

func (l *laboratory) cuts() {
	for _, family := range []struct {
		claim string
		write func(splitting, int) separation.Inequality
	}{
		{"Corollary 3.31: cut inequality", splitting.cut},
		{"Corollary 3.33: generalised cut inequality", splitting.generalisedCut},
	} {
		for _, p := range l.cliques() {
			for s, k := 1, len(p.Domains()); s <= k-2; s++ {
				l.judge(family.claim, fmt.Sprintf(", |S| = %d, |T| = %d", s, k-s), isFacet, l.place(p, family.write(evenSplit(p), s)))
			}
		}
	}
}

func (l *laboratory) descriptions() {
	for _, known := range []struct {
		p                 *polytope.Polytope
		dimension, facets int
	}{
		{l.polytope("K3", 2), 6, 16}, {l.polytope("K4", 2), 10, 56}, {l.polytope("K5", 2), 15, 368},
		{l.polytope("C4", 2), 8, 24}, {l.polytope("C5", 2), 10, 36}, {l.polytope("K3,3", 2), 15, 684},
		{l.polytope("K3", 2, 3, 3), 13, 57}, {l.polytope("K3", 3), 18, 207}, {l.polytope("C4", 3), 24, 1116},
	} {
		const format = "dimension %d, %d facets"
		dimension, err := known.p.Dimension(l.ctx)
		if d, failure := known.p.Facets(l.ctx, polytope.Settings{}); l.ok(err) && l.ok(failure) {
			l.record("Complete description", known.p.String(),
				fmt.Sprintf(format, known.dimension, known.facets), fmt.Sprintf(format, dimension, d.Facets))
		}
	}
	if d, err := l.polytope("K3", 3).Facets(l.ctx, polytope.Settings{}); l.ok(err) {
		const format = "%d trivial, %d cycle, %d other"
		sizes := map[string]int{}
		for _, class := range d.Classes {
			sizes[class.Family] += class.Size
		}
		l.record("Facets by family", d.Polytope.String(),
			fmt.Sprintf(format, 27, 108, 72), fmt.Sprintf(format, sizes["trivial"], sizes["cycle"], sizes[""]))
	}
}
