package separation

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// Pattern is the family of all liftings of one valid inequality on a small graph. A lifting picks a copy
// of that graph in the problem, and gives each value there the coefficients of one value of the pattern.
//
// Every assignment then has the same left-hand side as some assignment of the pattern, so a lifting is
// valid even if it leaves values of the pattern unused, as it must in a smaller domain. One that uses them
// all keeps a non-trivial facet a facet on the copy (Theorem 3.8).
type Pattern struct {
	name string
	// search is Heuristic or Both.
	search Mode
	// The pattern's vertices are numbered so that each has many neighbours before it. Its values, called
	// labels here, are numbered vertex after vertex.
	start    []int   // the first label of each vertex, and then the total
	earlier  [][]int // the neighbours before each vertex
	above    [][]int // the earlier vertices whose images must be smaller, which leaves one of all symmetric copies
	original Inequality
	// The slack is constant + Σ unary(l) + Σ pair(l, m) over the chosen labels. Each vertex's part of unary,
	// and of each row of pair, sums to 0; no other form that is equal by (3.2) and (3.3) does that.
	constant    float64
	unary, pair []float64
}

// NewPattern proves the inequality valid for domains of the given sizes, and returns the family of its
// liftings. Its graph has the edges on which it has a z.
func NewPattern(ctx context.Context, name string, q Inequality, sizes ...int) (*Pattern, error) {
	problem, err := problemOf(q, sizes)
	if err != nil {
		return nil, fmt.Errorf("inequality %s: %w", name, err)
	}
	witness, err := q.Check(ctx, problem)
	if err != nil {
		return nil, fmt.Errorf("inequality %s: %w", name, err)
	}
	if witness != nil {
		return nil, fmt.Errorf("inequality %s is not valid: the assignment %v violates it", name, witness)
	}
	// With one class of zeros at each vertex, a value that a lifting does not mention has a label too.
	t := newQuotient(problem, q, false)
	t.eliminateLargest()
	if reduced, _ := t.inequality(); reduced.Fits(problem) != nil {
		return nil, fmt.Errorf("inequality %s: %w", name, reduced.Fits(problem))
	}
	f := patternOf(t)
	f.name = name
	f.centre()
	f.breakSymmetry()
	return f, nil
}

// problemOf returns a problem without penalties that has the edges of the inequality.
func problemOf(q Inequality, sizes []int) (*model.Problem, error) {
	unary := make([][]model.Cost, len(sizes))
	for v, size := range sizes {
		unary[v] = make([]model.Cost, max(size, 0))
	}
	var edges []model.Edge
	for _, t := range q.Terms {
		if min(t.U, t.V) >= 0 && max(t.U, t.V) < len(sizes) {
			rows, cols := len(unary[t.U]), len(unary[t.V])
			edges = append(edges, model.Edge{U: t.U, V: t.V, Penalty: model.NewTable(rows, cols, make([]model.Cost, rows*cols))})
		}
	}
	return model.NewProblem(unary, edges, 0)
}

// patternOf renumbers the vertices of a quotient, and makes its classes the labels.
func patternOf(t *quotient) *Pattern {
	k := len(t.vertices)
	f := &Pattern{start: make([]int, k+1), earlier: make([][]int, k), above: make([][]int, k)}
	placed, place := make([]bool, k), make([]int, k)
	for v := range k {
		i := t.mostConnected(placed)
		placed[i], place[i] = true, v
		f.start[v+1] = f.start[v] + len(t.classes[i])
	}
	f.original.Lower = t.lower
	for i, y := range t.y {
		for a, coef := range y {
			f.original.Terms = append(f.original.Terms, Y(place[i], Set{a}).Times(coef)...)
		}
	}
	for _, b := range t.blocks {
		u, v, cols := place[b.i], place[b.j], len(t.classes[b.j])
		for at, coef := range b.coef {
			f.original.Terms = append(f.original.Terms, Z(u, Set{at / cols}, v, Set{at % cols}).Times(coef)...)
		}
		if slices.ContainsFunc(b.coef, func(coef int) bool { return coef != 0 }) {
			f.earlier[max(u, v)] = append(f.earlier[max(u, v)], min(u, v))
		}
	}
	return f
}

func (f *Pattern) vertices() int { return len(f.earlier) }

func (f *Pattern) labels(v int) int { return f.start[v+1] - f.start[v] }

func (f *Pattern) joined(u, v int) bool { return slices.Contains(f.earlier[max(u, v)], min(u, v)) }

// centre computes the slack's centred form. A label's indicator is its centred indicator plus 1/size.
func (f *Pattern) centre() {
	n := f.start[f.vertices()]
	f.constant, f.unary, f.pair = -float64(f.original.Lower), make([]float64, n), make([]float64, n*n)
	centred := func(v, label, l int) float64 {
		if l == label {
			return 1 - 1/float64(f.labels(v))
		}
		return -1 / float64(f.labels(v))
	}
	addUnary := func(v, label int, coef float64) {
		for l := range f.labels(v) {
			f.unary[f.start[v]+l] += coef * centred(v, label, l)
		}
	}
	for _, t := range f.original.Terms {
		coef, rows := float64(t.Coef), float64(f.labels(t.U))
		if t.IsY() {
			f.constant += coef / rows
			addUnary(t.U, t.A[0], coef)
			continue
		}
		cols := float64(f.labels(t.V))
		f.constant += coef / rows / cols
		addUnary(t.U, t.A[0], coef/cols)
		addUnary(t.V, t.B[0], coef/rows)
		for l := range f.labels(t.U) {
			for m := range f.labels(t.V) {
				r, s := f.start[t.U]+l, f.start[t.V]+m
				f.pair[r*n+s] += coef * centred(t.U, t.A[0], l) * centred(t.V, t.B[0], m)
				f.pair[s*n+r] = f.pair[r*n+s]
			}
		}
	}
}

// Name returns the name given to [NewPattern].
func (f *Pattern) Name() string { return f.name }

// Smooth returns the heuristic search: a lifting is valid at whatever point it was found.
func (f *Pattern) Smooth() Family { return f.in(Heuristic) }

// Exact returns the pattern with a search that, when the heuristic finds nothing, tries every labelling of every
// copy. Its time is exponential in the pattern's vertices and in the supports.
func (f *Pattern) Exact() Family { return f.in(Both) }

func (f *Pattern) mode() Mode { return f.search }

func (f *Pattern) in(mode Mode) *Pattern {
	if mode == f.search {
		return f
	}
	other := *f
	other.search = mode
	return &other
}

func (*Pattern) proved() {}

// Separate returns a few violated liftings for each copy of the graph among the fractional vertices, by descents
// from random labellings of their supports. If the copies are many it samples them, and lets some descents
// move from copy to copy. If they are very few, or few and this finds nothing, it also enumerates labellings.
func (f *Pattern) Separate(ctx context.Context, p *Point) []Inequality {
	if f.vertices() == 0 {
		return nil
	}
	return f.search.run(func() []Inequality { return f.heuristic(ctx, p) }, func() []Inequality { return f.exhaustive(ctx, p) })
}

func (f *Pattern) heuristic(ctx context.Context, p *Point) []Inequality {
	// A pattern of more than three vertices has about so many descents for all its copies, and so many that move.
	const descents, wanderers = 20_000, 600
	limit := max(2_000, 200_000>>(2*max(f.vertices()-3, 0)))
	images := slices.Collect(p.sample(f.copies(ctx, p, p.Fractional(), 50*limit), limit))
	restarts := 64
	if p.space.Restarts > 0 {
		restarts = min(restarts, p.space.Restarts)
	}
	if f.vertices() > 3 {
		restarts = min(restarts, max(descents/(len(images)+1), 4))
	}
	found := p.sweep(ctx, slices.Values(images), func(image []int, random *rand.Rand) []Inequality {
		return newLabelling(f, p, image).search(ctx, random, restarts)
	})
	if f.vertices() > 3 && len(images) > 2*wanderers {
		found = append(found, p.sweep(ctx, slices.Values(images[:wanderers]), func(image []int, random *rand.Rand) []Inequality {
			return newLabelling(f, p, image).wander(ctx, random)
		})...)
	}
	// Where little is fractional, shallow liftings can hide the one that moves the bound for many rounds. A
	// caller who limits the descents prefers speed.
	small := len(p.Fractional()) <= f.vertices()+1
	if (small || len(found) == 0 && len(images) < limit) && p.space.Restarts == 0 {
		found = append(found, f.thorough(ctx, p)...)
	}
	return found
}
