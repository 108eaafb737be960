package polytope

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/testkit"
)

func named(tb testing.TB, graph string, sizes ...int) *Polytope {
	tb.Helper()
	g, err := ParseGraph(graph)
	require.NoError(tb, err)
	p, err := New(g, sizes...)
	require.NoError(tb, err)
	return p
}

func facetsOf(tb testing.TB, p *Polytope) *Description {
	tb.Helper()
	d, err := p.Facets(tb.Context(), Settings{})
	require.NoError(tb, err)
	return d
}

func membersOf(d *Description) []*Inequality {
	var all []*Inequality
	for _, class := range d.Classes {
		all = slices.AppendSeq(all, class.Members())
	}
	return all
}

// canonical lists the half-spaces in a form that does not depend on how they are written.
func canonical(inequalities []*Inequality) []string {
	var forms []string
	for _, q := range inequalities {
		forms = append(forms, fmt.Sprint(q.on.chart().project(q.slack).makePrimitive()))
	}
	slices.Sort(forms)
	return forms
}

// randomPolytope includes one-value domains, isolated vertices and graphs without edges.
func randomPolytope(tb testing.TB, r *rand.Rand, maxPoints int) *Polytope {
	for {
		sizes, density := make([]int, max(1+r.IntN(5), 1+r.IntN(5))), r.Float64()+0.3
		for v := range sizes {
			sizes[v] = []int{1, 2, 2, 2, 3, 3, 4}[r.IntN(7)]
		}
		p, err := New(graphOf(len(sizes), func(_, _ int) bool { return r.Float64() < density }), sizes...)
		require.NoError(tb, err)
		if p.points() <= maxPoints {
			return p
		}
	}
}

// The counts are those of Normaliz.
var knownPolytopes = []struct {
	graph             string
	sizes             []int
	dimension, facets int
}{
	{"K3", []int{2}, 6, 16}, {"K4", []int{2}, 10, 56}, {"K5", []int{2}, 15, 368},
	{"C4", []int{2}, 8, 24}, {"C5", []int{2}, 10, 36}, {"K3,3", []int{2}, 15, 684},
	{"K3", []int{2, 3, 3}, 13, 57}, {"K3", []int{3}, 18, 207}, {"C4", []int{3}, 24, 1116},
}

func TestKnownCountsByBothMethods(t *testing.T) {
	for _, known := range knownPolytopes {
		p := named(t, known.graph, known.sizes...)
		dimension, err := p.Dimension(t.Context())
		require.NoError(t, err)
		require.Equal(t, known.dimension, dimension, p)
		for _, plain := range []bool{false, true} {
			d, err := p.Facets(t.Context(), Settings{Plain: plain})
			require.NoError(t, err)
			require.Equal(t, []int{known.dimension, known.facets}, []int{d.Dimension, d.Facets}, p)
		}
	}
}

func TestK6WithTwoValues(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	d := facetsOf(t, named(t, "K6", 2))
	require.Equal(t, 116764, d.Facets)
	for _, class := range d.Classes {
		v, err := class.Inequality.Check(t.Context())
		require.NoError(t, err)
		require.True(t, v.Facet, class.Inequality)
	}
}

func TestMembersAreExactlyTheFacetsOfPlainDoubleDescription(t *testing.T) {
	for seed := range uint64(150) {
		p := randomPolytope(t, testkit.Rand(seed), 36)
		c := p.chart()
		var points []point
		for a := range p.assignments() {
			points = append(points, c.point(nil, a))
		}
		testkit.Rand(seed).Shuffle(min(len(points), 12), func(i, j int) { points[i], points[j] = points[j], points[i] })
		cone, err := describe(t.Context(), points, c.width(), func(_, _ int) {})
		require.NoError(t, err)
		var want []*Inequality
		for i := 0; i < len(cone.rays) && len(points) > 1; i++ {
			want = append(want, &Inequality{on: p, slack: c.expand(cone.rays[i])})
		}
		d := facetsOf(t, p)
		require.Equal(t, canonical(want), canonical(membersOf(d)), p)
		require.Len(t, want, d.Facets)
		dimension, err := p.Dimension(t.Context())
		require.NoError(t, err)
		require.Equal(t, dimension, d.Dimension)
		for _, class := range d.Classes {
			v, err := class.Inequality.Check(t.Context())
			require.NoError(t, err)
			require.True(t, v.Facet, "%v on %v", class.Inequality, p)
		}
	}
}

func TestClassesHaveTheirSizesAndFamilies(t *testing.T) {
	for p, want := range map[*Polytope][]string{
		named(t, "K3", 3):   {"27 trivial", "81 cycle-3", "27 cycle-3_2", "72 class-4"},
		named(t, "K3,3", 2): {"36 trivial", "72 cycle-4", "576 class-3"},
		named(t, "1 2", 3):  {"6 trivial"},
		named(t, "K5", 2): {"40 trivial", "40 cycle-3", "16 clique-cycle-5-gamma2", "80 clique-cycle-4-gamma1",
			"32 clique-cycle-5-gamma1", "160 hypermetric-5"},
	} {
		var got []string
		for _, class := range facetsOf(t, p).Classes {
			got = append(got, fmt.Sprint(class.Size, " ", class.Inequality.Name))
			for q := range class.Members() {
				require.Equal(t, class.Family, q.Family(), q)
			}
		}
		require.Equal(t, want, got, p)
	}
}

func TestPolytopesPastTheLimitsAreRefusedBeforeAnyWork(t *testing.T) {
	refused := func(err error) {
		t.Helper()
		require.ErrorIs(t, err, ErrTooLarge)
		require.ErrorAs(t, err, new(*input.Error))
	}
	for _, p := range []*Polytope{named(t, "K8", 2), named(t, "K3", 5), named(t, "C19", 2), named(t, "C32", 4)} {
		_, err := p.Facets(t.Context(), Settings{Progress: func(Progress) { t.Error("work began") }})
		refused(err)
	}
	_, err := parsed(t, named(t, "C23", 2), "y(1,1) >= 0").Check(t.Context())
	refused(err)
	for _, size := range []int{30, 1 << 30} {
		_, err = New(Complete(3), size)
		refused(err)
	}
	_, err = ParseGraph("K99999999999999999999")
	refused(err)
}

func TestEnumerationReportsProgressAndStops(t *testing.T) {
	for _, plain := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		late := 0
		_, err := named(t, "K7", 2).Facets(ctx, Settings{Plain: plain, Progress: func(p Progress) {
			if ctx.Err() != nil {
				late++
			}
			if p.Rays > 500 {
				cancel()
			}
		}})
		cancel()
		require.ErrorIs(t, err, context.Canceled)
		require.Zero(t, late)
	}
}

func BenchmarkFacets(b *testing.B) {
	run := func(p *Polytope) {
		b.Run(p.String(), func(b *testing.B) {
			for b.Loop() {
				facetsOf(b, p)
			}
		})
	}
	for _, known := range knownPolytopes {
		run(named(b, known.graph, known.sizes...))
	}
	run(named(b, "K6", 2))
}
