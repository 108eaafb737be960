package polytope

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"
)

// adjacency finds the facets of one polytope of full dimension up to a group, by adjacency decomposition
// (Christof and Reinelt): take the ridges of one facet of each class, and turn about each to the facet
// beyond it. Facets are connected through ridges, so none is missed.
//
// The ridges come from double description where that stays small. Otherwise the facet is a polytope in its
// turn, with its stabiliser as the group. The work goes in short steps, each on the open class with the
// fewest points: those are the cheap ones, and reveal most classes early.
type adjacency struct {
	*enumeration
	points []point
	width  int
	group  *chain

	classes []*facetClass // in the order found
	known   map[string]bool
	open    []*facetClass // by rising number of points
	spared  []*facetClass // see [adjacency.spare]
	// heavy is the least number of points of a facet on which double description has grown too large.
	heavy int
}

// facetClass is an orbit of facets, with the first member found.
type facetClass struct {
	facet    vector
	zeros    bitset
	points   int
	key      string
	finished bool // all its neighbours are known

	ridges  *adjacency // the facet as a polytope, while that is being decomposed
	dropped int        // the coordinate that ridges does without
	turned  int        // how many classes of ridges have been turned about

	// These are set for the facets of the whole polytope only.
	size, hits int
	form       form
}

func (e *enumeration) newAdjacency(points []point, width int, group *chain) *adjacency {
	return &adjacency{enumeration: e, points: points, width: width, group: group, known: map[string]bool{}, heavy: math.MaxInt}
}

func (a *adjacency) done() bool { return len(a.classes) > 0 && len(a.open) == 0 }

// step does a bounded piece of work. If it fails, all that is recorded stays true.
func (a *adjacency) step(ctx context.Context) error {
	if len(a.classes) == 0 {
		facet, zeros, err := a.anyFacet(ctx)
		if err != nil {
			return err
		}
		return a.record(ctx, 1, func(int) (vector, bitset) { return facet, zeros })
	}
	first := a.open[0]
	if first.ridges == nil && first.points < a.heavy {
		return a.describeLightest(ctx)
	}
	if first.ridges == nil {
		if spared, err := a.spare(ctx); spared || err != nil {
			return err
		}
		if err := a.descend(ctx, first); err != nil {
			return err
		}
	}
	return a.stepWithin(ctx, first)
}

// anyFacet tilts the inequality 1 ≥ 0 until the points at which it is tight leave it no freedom.
func (a *adjacency) anyFacet(ctx context.Context) (vector, bitset, error) {
	f, zeros, free := make(vector, a.width), newBitset(len(a.points)), newKernel(a.width)
	for f[0] = whole(1); len(free.basis) > 1; {
		direction := free.basis[len(free.basis)-1]
		if direction.equal(f) || direction.equal(f.negated()) {
			direction = free.basis[0]
		}
		f, zeros = a.turn(direction, f, a.heights(f))
		for _, x := range zeros.among(a.points) {
			if free.add(x); ctx.Err() != nil {
				return nil, nil, ctx.Err()
			}
		}
	}
	return f, zeros, nil
}

func (a *adjacency) heights(f vector) []integer {
	heights := make([]integer, len(a.points))
	for i, x := range a.points {
		heights[i] = f.at(x)
	}
	return heights
}

// turn returns ridge − λ·facet for the largest λ that leaves it valid, with its points. That λ is the least
// ratio of the two over the points off the facet.
func (a *adjacency) turn(ridge, facet vector, heights []integer) (vector, bitset) {
	zeros := newBitset(len(a.points))
	var value, height integer
	var ties []int
	for i, x := range a.points {
		v := ridge.at(x)
		if heights[i].isZero() {
			if v.isZero() {
				zeros.set(i)
			}
			continue
		}
		order := v.mul(height).cmp(value.mul(heights[i]))
		if order < 0 || ties == nil {
			value, height, ties = v, heights[i], ties[:0]
		}
		if order <= 0 {
			ties = append(ties, i)
		}
	}
	for _, i := range ties {
		zeros.set(i)
	}
	return make(vector, a.width).cancel(ridge, value, facet, height), zeros
}

// record opens a class for each of n facets that belongs to no known one. It skips a facet that is nil.
func (a *adjacency) record(ctx context.Context, n int, facet func(i int) (vector, bitset)) error {
	const chunk = 512
	for start := 0; start < n; start += chunk {
		found := make([]*facetClass, min(chunk, n-start))
		err := a.each(ctx, len(found), func(_, i int) (err error) {
			if f, zeros := facet(start + i); f != nil {
				found[i], err = a.classOf(ctx, f, zeros)
			}
			return err
		})
		if err == nil {
			err = a.admit(ctx, found)
		}
		if err == nil {
			a.report(0, 0, 0)
			err = a.keep(false)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *adjacency) classOf(ctx context.Context, f vector, zeros bitset) (*facetClass, error) {
	key, err := a.group.classKey(ctx, zeros)
	return &facetClass{facet: f, zeros: zeros, points: zeros.count(), key: key}, err
}

// admit adds those of the classes that are new.
func (a *adjacency) admit(ctx context.Context, found []*facetClass) error {
	seen := map[string]bool{}
	fresh := slices.DeleteFunc(slices.Clone(found), func(c *facetClass) bool {
		if c == nil || a.known[c.key] || seen[c.key] {
			return true
		}
		seen[c.key] = true
		return false
	})
	if len(a.classes)+len(fresh) > maxClasses {
		return tooLarge("it or one of its faces has more than %d classes of facets", maxClasses)
	}
	if a == a.root {
		if err := a.measure(ctx, fresh); err != nil {
			return err
		}
	}
	for _, c := range fresh {
		a.known[c.key], a.classes = true, append(a.classes, c)
		a.open = slices.Insert(a.open, sort.Search(len(a.open), func(i int) bool { return a.open[i].points > c.points }), c)
	}
	return nil
}

// finish closes the open classes that have been marked as finished.
func (a *adjacency) finish() {
	a.open = slices.DeleteFunc(a.open, func(c *facetClass) bool { return c.finished })
}

// describeLightest finds the neighbours of some of the classes with the fewest points.
func (a *adjacency) describeLightest(ctx context.Context) error {
	// Only the points beyond those of a simplex cost time.
	most := min(2*a.open[0].points-a.width+3, a.heavy-1)
	var batch []*facetClass
	for _, c := range a.open[:min(len(a.open), max(16, 2*a.threads))] {
		if c.points <= most && c.ridges == nil {
			batch = append(batch, c)
		}
	}
	ridges, heights := make([][]vector, len(batch)), make([][]integer, len(batch))
	err := a.each(ctx, len(batch), func(thread, i int) (err error) {
		heights[i] = a.heights(batch[i].facet)
		ridges[i], err = a.ridgesOf(ctx, batch[i], thread)
		return err
	})
	if err != nil {
		return err
	}
	var turns [][2]int
	for i := range batch {
		for k := range ridges[i] {
			turns = append(turns, [2]int{i, k})
		}
	}
	err = a.record(ctx, len(turns), func(t int) (vector, bitset) {
		i, k := turns[t][0], turns[t][1]
		return a.turn(ridges[i][k], batch[i].facet, heights[i])
	})
	if err != nil {
		return err
	}
	for i, c := range batch {
		if c.finished = ridges[i] != nil; !c.finished {
			a.heavy = min(a.heavy, c.points)
		}
	}
	a.finish()
	return nil
}

// ridgesOf returns one ridge of a facet from each orbit of its stabiliser, or nil if they are too many.
func (a *adjacency) ridgesOf(ctx context.Context, c *facetClass, thread int) ([]vector, error) {
	stabiliser, err := a.group.stabiliser(ctx, c.zeros)
	if err != nil {
		return nil, err
	}
	// The more symmetry a facet has, the sooner its own decomposition pays.
	order := fromBig(stabiliser.order()).float()
	cone, err := a.describe(ctx, c.zeros.among(a.points), a.width, int(float64(a.rays)*max(1/math.Sqrt(order), 0.1)), thread)
	if cone == nil {
		return nil, err
	}
	var ridges []vector
	for _, ray := range cone.leadingRays(stabiliser.generators()) {
		ridges = append(ridges, cone.rays[ray])
	}
	return ridges, nil
}

// describe runs a double description, and returns nil if it holds more than so many rays beyond a simplex's.
func (e *enumeration) describe(ctx context.Context, points []point, width, limit, thread int) (*cone, error) {
	bounded, stop := context.WithCancel(ctx)
	defer stop()
	c, err := describe(bounded, points, width, func(added, rays int) {
		if rays-width > limit {
			stop()
		} else if thread == 0 && ctx.Err() == nil {
			e.report(added, len(points), rays)
		}
	})
	if errors.Is(err, ErrTooLarge) && limit > maxRays {
		return nil, err
	}
	return c, ctx.Err()
}

// descend makes a facet a polytope of its own. On it, one coordinate follows from the others.
func (a *adjacency) descend(ctx context.Context, c *facetClass) error {
	stabiliser, err := a.group.stabiliser(ctx, c.zeros)
	if err != nil {
		return err
	}
	c.dropped = 0
	for j := 1; j < a.width; j++ {
		if size := c.facet[j].abs(); !size.isZero() && (c.dropped == 0 || size.cmp(c.facet[c.dropped].abs()) <= 0) {
			c.dropped = j
		}
	}
	c.ridges = a.newAdjacency(withoutCoordinates(c.zeros.among(a.points), a.width, c.dropped), a.width-1, stabiliser)
	return nil
}

// withoutCoordinates returns the points with some coordinates removed, and the others numbered anew.
func withoutCoordinates(points []point, width int, dropped ...int) []point {
	number, next := make([]int, width), 0
	for j := range number {
		if number[j] = -1; !slices.Contains(dropped, j) {
			number[j] = next
			next++
		}
	}
	reduced := make([]point, len(points))
	for i, x := range points {
		reduced[i] = make(point, 0, len(x))
		for _, e := range x {
			if number[e.index] >= 0 {
				reduced[i] = append(reduced[i], entry{number[e.index], e.value})
			}
		}
	}
	return reduced
}

// stepWithin takes a step in the decomposition of a facet, and turns at once about the new ridges. So
// classes appear long before a large facet is finished.
func (a *adjacency) stepWithin(ctx context.Context, c *facetClass) error {
	if !c.ridges.done() {
		if err := c.ridges.step(ctx); err != nil {
			return err
		}
	}
	if fresh := c.ridges.classes[c.turned:]; len(fresh) > 0 {
		heights := a.heights(c.facet)
		err := a.record(ctx, len(fresh), func(i int) (vector, bitset) {
			return a.turn(slices.Insert(slices.Clone(fresh[i].facet), c.dropped, integer{}), c.facet, heights)
		})
		if err != nil {
			return err
		}
		c.turned += len(fresh)
	}
	if c.ridges.done() {
		c.finished, c.ridges = true, nil
		a.finish()
	}
	return nil
}

// facetOn returns the facet whose points are exactly these, or nil if there is none.
func (a *adjacency) facetOn(ctx context.Context, zeros bitset) vector {
	basis, err := independent(ctx, zeros.among(a.points), a.width, a.width-1)
	if err != nil || len(basis) != a.width-1 {
		return nil
	}
	for i, x := range a.points {
		if zeros.has(i) {
			continue
		}
		if f := facetThrough(basis, x); f != nil {
			if tight, valid := tightPoints(f, a.points); valid && slices.Equal(tight, zeros) {
				return f
			}
		}
		break
	}
	return nil
}
