package polytope

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
)

func hullOfPoints(points ...[]int) *Hull {
	h := &Hull{width: len(points[0]) + 1, names: portaNames(len(points[0]))}
	for _, x := range points {
		v := vector{whole(1)}
		for _, c := range x {
			v = append(v, whole(int64(c)))
		}
		h.points = append(h.points, v.sparse())
	}
	return h
}

// randomHull has points of a small grid, closed under a random signed permutation or two.
func randomHull(r *rand.Rand, maxDimension, maxPoints int) *Hull {
	n, top := 1+r.IntN(maxDimension), 1+r.IntN(4)/3
	var points [][]int
	for range 1 + r.IntN(maxPoints/2) {
		x := make([]int, n)
		for j := range x {
			x[j] = r.IntN(top + 1)
		}
		points = append(points, x)
	}
	for range r.IntN(3) {
		image, flips := r.Perm(n), r.IntN(1<<n)*r.IntN(2)
		for i := 0; i < len(points) && len(points) < maxPoints; i++ {
			y := make([]int, n)
			for j, c := range points[i] {
				if y[image[j]] = c; flips>>j&1 == 1 {
					y[image[j]] = top - c
				}
			}
			if !slices.ContainsFunc(points, func(x []int) bool { return slices.Equal(x, y) }) {
				points = append(points, y)
			}
		}
	}
	return hullOfPoints(points...)
}

// faceKeys proves the functions valid, and names each by its points.
func faceKeys(t *testing.T, functions []vector, points []point) (keys []string) {
	for _, f := range functions {
		zeros, valid := tightPoints(f, points)
		require.True(t, valid)
		keys = append(keys, fmt.Sprint(zeros))
	}
	slices.Sort(keys)
	return keys
}

// With room for few rays, nearly every facet is decomposed in its turn, or spared.
func TestRecursionAgreesWithPlainDoubleDescription(t *testing.T) {
	for seed := range uint64(200) {
		h := randomHull(testkit.Rand(seed), 6, 26)
		cone, err := describe(t.Context(), h.points, h.width, func(_, _ int) {})
		require.NoError(t, err)
		s := systemOf(t, h, Settings{Threads: 1 + int(seed%8/7), rays: []int{1, 3, 10, 0}[seed%4]})
		if s.Dimension == 0 {
			cone.rays = nil
		}
		var members []vector
		for _, c := range s.Classes() {
			before := len(members)
			for member := range c.Members() {
				members = append(members, member.slack)
			}
			require.Equal(t, c.Size, len(members)-before, seed)
		}
		require.Equal(t, faceKeys(t, cone.rays, h.points), faceKeys(t, members, h.points), seed)
		require.Len(t, members, s.Facets, seed)
		require.Len(t, s.Equations(), h.width-1-s.Dimension, seed)
	}
}

func TestKnownCountsByRecursion(t *testing.T) {
	for _, known := range knownPolytopes {
		d, err := named(t, known.graph, known.sizes...).Facets(t.Context(), Settings{Threads: 1, rays: 600})
		require.NoError(t, err)
		require.Equal(t, known.facets, d.Facets, known)
	}
}

// Brute force tries every signed permutation, and counts the different ways in which they move the points.
func TestSymmetriesAreAllSignedPermutations(t *testing.T) {
	for seed := range uint64(60) {
		h := randomHull(testkit.Rand(seed), 4, 12)
		points, n := distinct(h.points), h.width-1
		if slices.ContainsFunc(points, func(x point) bool { return slices.ContainsFunc(x, func(e entry) bool { return !e.value.isOne() }) }) {
			continue
		}
		number := map[string]int{}
		for i, x := range points {
			number[fmt.Sprint(x.dense(h.width))] = i + 1
		}
		ways, choices := map[string]bool{}, 1
		for range n {
			choices *= 2 * n
		}
		// Equal variables count as one, so each variable may take any other as its source.
		for code := range choices {
			var images []int
			for _, x := range points {
				from, y := x.dense(h.width), vector{whole(1)}
				for rest := code; len(y) <= n; rest /= 2 * n {
					y = append(y, from[1+rest%n].sub(whole(int64(rest/n%2))).abs())
				}
				if images = append(images, number[fmt.Sprint(y)]); images[len(images)-1] == 0 {
					break
				}
			}
			if sorted := slices.Compact(slices.Sorted(slices.Values(images))); sorted[0] > 0 && len(sorted) == len(points) {
				ways[fmt.Sprint(images)] = true
			}
		}
		order, all := systemOf(t, h, Settings{Threads: 1}).Symmetries()
		require.True(t, all)
		require.EqualValues(t, len(ways), order.Int64(), seed)
	}
}

func cube(n int) *lp.Model {
	m := lp.NewModel("cube")
	for j := range n {
		m.Binary(fmt.Sprint("x", j+1))
	}
	return m
}

func TestGivenSymmetries(t *testing.T) {
	for text, classes := range map[string]int{
		"freqcut-symmetries 1\n(x1 x2 x3)\n(x1 ~x1)  # a complement\n": 1, // The frozen sample of version 1.
		"(x1, x2)": 4, "(x1 ~x2)(x3 ~x3)": 3, "(x1 x2 ~x1 ~x2)": 3, "()": 6,
	} {
		h, err := hullOf(t, cube(3)).WithSymmetryFile(t.Context(), saved(t, text))
		require.NoError(t, err, text)
		s := systemOf(t, h, Settings{})
		require.Equal(t, []int{6, classes}, []int{s.Facets, len(s.Classes())}, text)
	}
	ring := hullOf(t, stableSets(5))
	for text, cause := range map[string]string{
		"(x1 x2 x3 x4 x5)\n(x1 x2)": ":2: it is no symmetry", "(x1 ~x1)": "no symmetry", "(x1 x2)(x2 x3)": "two images",
		"(x1 y)": `"y" is not among`, "(x1 x2": "found nothing", "x1 x2": `expected "("`, "# none": "no symmetry",
	} {
		_, err := ring.WithSymmetryFile(t.Context(), saved(t, text))
		require.ErrorContains(t, err, cause, text)
	}
	_, err := ring.WithSymmetries(t.Context(), Symmetry{"x1": "x2"})
	require.ErrorContains(t, err, "no permutation")
	_, err = ring.WithSymmetries(t.Context(), Symmetry{"x1": ""})
	require.ErrorContains(t, err, "not among")
}

func TestSampleIsPartialAndFindsTrueClasses(t *testing.T) {
	d, err := named(t, "K5", 2).Facets(t.Context(), Settings{Sample: 300, Threads: 1})
	require.NoError(t, err)
	require.True(t, d.Partial)
	require.Contains(t, written(t, d.WriteText), "a partial list from 300 random rays: at least")
	require.Contains(t, written(t, d.WriteIEQ), "partial")
	sizes, hits := map[string]int{}, []int{}
	for _, c := range facetsOf(t, d.Polytope).Classes {
		sizes[c.Inequality.Name] = c.Size
	}
	sum := 0
	for _, c := range d.Classes {
		require.Equal(t, sizes[c.Inequality.Name], c.Size)
		hits, sum = append(hits, -c.Hits), sum+c.Hits
	}
	require.Equal(t, 300, sum)
	require.True(t, len(hits) > 2 && slices.IsSorted(hits))
	again, err := d.Polytope.Facets(t.Context(), Settings{Sample: 300, Threads: 2})
	require.NoError(t, err)
	require.Equal(t, written(t, d.WriteText), written(t, again.WriteText))

	// An affine map makes a triangle regular, so each side gets a third of the rays.
	triangle, err := hullOfPoints([]int{0, 0}, []int{1000, 1}, []int{3, 2}).WithSymmetries(t.Context())
	require.NoError(t, err)
	for _, c := range systemOf(t, triangle, Settings{Sample: 3000, Threads: 1}).Classes() {
		require.InDelta(t, 1000, c.Hits, 100)
	}
}

// stoppedAfter enumerates until progress has been reported so often.
func stoppedAfter(t *testing.T, p *Polytope, settings Settings, reports int) (*Description, error) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings.Progress = func(Progress) {
		if reports--; reports == 0 {
			cancel()
		}
	}
	return p.Facets(ctx, settings)
}

func TestInterruptedRunsGoOnFromTheirCheckpoint(t *testing.T) {
	p, settings := named(t, "K5", 2), Settings{Threads: 1, rays: 20, Checkpoint: filepath.Join(t.TempDir(), "state")}
	nested := false
	for reports, found := 20, 0; ; reports += reports / 2 {
		d, err := stoppedAfter(t, p, settings, reports)
		require.GreaterOrEqual(t, d.Facets, found)
		if found = d.Facets; err == nil {
			require.Equal(t, []int{368, 6}, []int{d.Facets, len(d.Classes)})
			require.False(t, d.Partial)
			break
		}
		require.ErrorIs(t, err, context.Canceled)
		require.True(t, d.Partial)
		text, err := os.ReadFile(settings.Checkpoint)
		require.NoError(t, err)
		nested = nested || strings.Contains(string(text), `"ridges"`) && strings.Contains(string(text), `"finished"`)
	}
	require.True(t, nested, "no checkpoint held the state within a facet")
}

const frozenCheckpoint = "testdata/k5-v1.checkpoint"

func TestFrozenCheckpoint(t *testing.T) {
	content, err := os.ReadFile(frozenCheckpoint)
	require.NoError(t, err)
	text, p := string(content), named(t, "K5", 2)
	d, err := stoppedAfter(t, p, Settings{Checkpoint: saved(t, text)}, 1)
	require.ErrorIs(t, err, context.Canceled)
	require.Greater(t, len(d.Classes), 1, "the classes must come from the file")
	d, err = p.Facets(t.Context(), Settings{Checkpoint: saved(t, text)})
	require.NoError(t, err)
	require.Equal(t, 368, d.Facets)

	refused := func(p *Polytope, text, cause string) {
		path := saved(t, text)
		_, err := p.Facets(t.Context(), Settings{Checkpoint: path})
		require.ErrorContains(t, err, cause)
		after, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Equal(t, text, string(after))
	}
	refused(named(t, "C5", 2), text, "another polytope")
	refused(p, text[:len(text)/2], "no checkpoint")
	refused(p, strings.Replace(text, `"version":1`, `"version":2`, 1), "version 2")
	refused(p, strings.Replace(text, `"finished":true`, `"finished":false`, 1), "damaged")

	path, h := filepath.Join(t.TempDir(), "state"), hullOf(t, cube(3))
	systemOf(t, h, Settings{Checkpoint: path})
	h, err = h.WithSymmetries(t.Context())
	require.NoError(t, err)
	_, err = h.Facets(t.Context(), Settings{Checkpoint: path})
	require.ErrorContains(t, err, "symmetries that this run does not have")
}

func TestInterimResultsComeBeforeTheEnd(t *testing.T) {
	d, err := named(t, "K4", 3).Facets(t.Context(), Settings{Threads: 1, Interim: func(so Interim) error {
		require.True(t, so.Description.Partial)
		return io.EOF
	}})
	require.ErrorIs(t, err, io.EOF)
	require.True(t, d.Partial)
	for _, c := range d.Classes[:min(len(d.Classes), 20)] {
		v, err := c.Inequality.Check(t.Context())
		require.NoError(t, err)
		require.True(t, v.Facet)
	}
}

func FuzzSymmetries(f *testing.F) {
	f.Add("freqcut-symmetries 1\n(x1 x2 x3 x4)\n(x1, x3) # c\n(x1 ~x1)")
	ring := hullOf(f, stableSets(4))
	f.Fuzz(func(t *testing.T, text string) {
		h, err := ring.withSymmetryText(t.Context(), fileOf(text))
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
			return
		}
		require.Equal(t, 8, systemOf(t, h, Settings{Threads: 1}).Facets)
	})
}

func FuzzCheckpoint(f *testing.F) {
	content, err := os.ReadFile(frozenCheckpoint)
	require.NoError(f, err)
	f.Add(string(content))
	p := named(f, "K5", 2)
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := p.Facets(t.Context(), Settings{Threads: 1, Checkpoint: saved(t, text)}); err != nil {
			require.ErrorAs(t, err, new(*input.Error))
		} else {
			require.Equal(t, 368, d.Facets)
		}
	})
}
