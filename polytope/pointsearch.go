package polytope

import (
	"cmp"
	"context"
	"errors"
	"slices"
)

// pointSearch lists the solutions of a model as they look in some of its variables. It halves the ranges of
// the integer variables, the kept ones first, and lets the rows narrow all ranges in between.
type pointSearch struct {
	model *linearModel
	kept  []int // rising, from the constant's 0
	limit int   // on the points
	// budget, if positive, limits the work: a unit for each visit to a row.
	budget   int
	progress func(points int)

	// The convex hull of the points, plus the cone of the rays, is the result. Only a kept continuous
	// variable can give rays.
	points, rays []point

	box
	order    []int     // the integer variables
	deciding int       // how many of them can change the point; the rest need only one feasible choice
	witness  []int64   // the integers of the solution found last
	failures []float64 // by variable, its rows and how often they have failed
	quick    []quickRow
	watchers [2][][]int // by variable, the quick rows that feel its lower and its upper bound
	// late has the rows that the quick ones do not settle, for the time when all integers are fixed.
	late    []constraint
	queue   []int
	queued  []bool
	trail   []boundChange
	seen    map[string]bool
	scratch point
	key     []byte
	work    int
	entries int
}

// quickRow is an inequality whose every sum within the first box fits in an int64.
type quickRow struct {
	constant     int64
	variables    []int
	coefficients []int64
}

type boundChange struct {
	variable     int
	lower, upper int64
}

func (s *pointSearch) run(ctx context.Context) (err error) {
	m, feasible := s.model, false
	if s.box, feasible, err = m.integerBox(ctx); !feasible {
		return err
	}
	s.seen, s.watchers = map[string]bool{}, [2][][]int{make([][]int, len(m.names)), make([][]int, len(m.names))}
	var others []int
	mixed := false
	for j := 1; j < len(m.names); j++ {
		switch _, kept := slices.BinarySearch(s.kept, j); {
		case s.lower[j] > s.upper[j]:
			return nil
		case !m.integral[j]:
			mixed = mixed || kept
		case kept:
			s.order = append(s.order, j)
		default:
			others = append(others, j)
		}
	}
	if s.deciding, s.order = len(s.order), append(s.order, others...); mixed {
		s.deciding = len(s.order)
		slices.Sort(s.order)
	}
	s.failures = slices.Repeat([]float64{1}, len(m.names))
	for _, r := range m.rows {
		_, terms := r.parts()
		settled := !slices.ContainsFunc(terms, func(e entry) bool { return !m.integral[e.index] })
		for _, half := range halves([]constraint{r}) {
			settled = s.addQuick(half) && settled
		}
		if !settled {
			s.late = append(s.late, r)
		}
	}
	if feasible, err = s.propagate(ctx); feasible {
		err = s.branch(ctx, 0)
	}
	return err
}

// addQuick queues an inequality for propagation, and reports false if its sums are unbounded or too large.
func (s *pointSearch) addQuick(r constraint) bool {
	constant, terms := r.parts()
	row, size := quickRow{constant: constant.small}, constant.abs()
	for _, e := range terms {
		bound, finite := s.best(e.index, e.value.sign())
		if !finite {
			return false
		}
		// A bound that starts infinite is only ever set, by a sum that fits.
		if other, finite := s.best(e.index, -e.value.sign()); finite {
			bound = max(bound, -bound, other, -other)
		}
		size = size.add(e.value.abs().mul(whole(max(bound, -bound, 1))))
		row.variables, row.coefficients = append(row.variables, e.index), append(row.coefficients, e.value.small)
	}
	if size.cmp(whole(1<<60)) > 0 {
		return false
	}
	for k, j := range row.variables {
		side := max(terms[k].value.sign(), 0)
		s.failures[j]++
		s.watchers[side][j] = append(s.watchers[side][j], len(s.quick))
	}
	s.queue, s.queued, s.quick = append(s.queue, len(s.quick)), append(s.queued, true), append(s.quick, row)
	return true
}

// narrow changes the range of a variable, and queues the rows that this concerns.
func (s *pointSearch) narrow(j int, lower, upper int64) {
	for side, changed := range [2]bool{lower != s.lower[j], upper != s.upper[j]} {
		for _, i := range s.watchers[side][j] {
			if changed && !s.queued[i] {
				s.queue, s.queued[i] = append(s.queue, i), true
			}
		}
	}
	s.trail = append(s.trail, boundChange{j, s.lower[j], s.upper[j]})
	s.lower[j], s.upper[j] = lower, upper
}

var errBudget = errors.New("the search has used its budget")

// spend counts a unit of work, and now and then looks up from it.
func (s *pointSearch) spend(ctx context.Context) error {
	if s.work++; s.work%1024 != 0 {
		return nil
	}
	if s.budget > 0 && s.work > s.budget {
		return errBudget
	}
	if s.progress != nil {
		s.progress(len(s.points))
	}
	return ctx.Err()
}

// propagate empties the queue, and reports false if some row cannot hold. It may leave a range wider than
// need be, but finds every quick row that fails once all its variables are fixed.
func (s *pointSearch) propagate(ctx context.Context) (feasible bool, err error) {
	// Rows that push each other's bounds by one at a time would fill the trail.
	const maxNarrowings = 1 << 16
	start := len(s.trail)
	for feasible = true; len(s.queue) > 0; {
		i := s.queue[len(s.queue)-1]
		s.queue, s.queued[i] = s.queue[:len(s.queue)-1], false
		if feasible {
			err = s.spend(ctx)
			feasible = err == nil && s.apply(&s.quick[i], len(s.trail)-start < maxNarrowings)
		}
	}
	return feasible, err
}

// apply reports whether the row can hold, and if asked narrows its variables to what its slack allows.
func (s *pointSearch) apply(r *quickRow, narrowing bool) bool {
	slack := r.constant
	for k, j := range r.variables {
		if a := r.coefficients[k]; a > 0 {
			slack += a * s.upper[j]
		} else {
			slack += a * s.lower[j]
		}
	}
	if slack < 0 {
		for _, j := range r.variables {
			s.failures[j]++
		}
	}
	if slack < 0 || !narrowing {
		return slack >= 0
	}
	for k, j := range r.variables {
		a := r.coefficients[k]
		if s.lower[j] == s.upper[j] {
			continue
		}
		size := max(a, -a)
		room := slack / size
		if !s.model.integral[j] && room*size < slack {
			room++
		}
		// A bound past maxBound is of no use, and only one that started infinite could get there.
		if lower := s.upper[j] - room; a > 0 && lower > s.lower[j] && lower >= -maxBound {
			s.narrow(j, lower, s.upper[j])
		} else if upper := s.lower[j] + room; a < 0 && upper < s.upper[j] && upper <= maxBound {
			s.narrow(j, s.lower[j], upper)
		}
	}
	return true
}

// branch goes through the values of the deciding variables from a place in their order. Rows may say little
// about them until the others are fixed, so it enters only ranges that are known to hold a solution.
func (s *pointSearch) branch(ctx context.Context, place int) error {
	if s.deciding < len(s.order) && !s.holdsWitness() {
		if found, err := s.complete(ctx); !found || err != nil {
			return err
		}
	}
	for place < s.deciding && s.lower[s.order[place]] == s.upper[s.order[place]] {
		place++
	}
	var err error
	switch {
	case place < s.deciding:
		_, err = s.halve(ctx, s.order[place], func() (bool, error) { return false, s.branch(ctx, place) })
	case s.deciding == len(s.order):
		_, err = s.leaf(ctx)
	}
	return err
}

func (s *pointSearch) holdsWitness() bool {
	return s.witness != nil && !slices.ContainsFunc(s.order, func(j int) bool { return s.witness[j] < s.lower[j] || s.witness[j] > s.upper[j] })
}

// complete looks for one solution within the ranges, and records it as a point and as the witness. It
// branches on the variable whose rows have failed most often for the length of its range.
func (s *pointSearch) complete(ctx context.Context) (bool, error) {
	chosen, most := 0, 0.0
	for _, j := range s.order {
		if length := s.upper[j] - s.lower[j]; length > 0 && s.failures[j]/float64(length) > most {
			chosen, most = j, s.failures[j]/float64(length)
		}
	}
	if chosen > 0 {
		return s.halve(ctx, chosen, func() (bool, error) { return s.complete(ctx) })
	}
	found, err := s.leaf(ctx)
	if found {
		s.witness = append(s.witness[:0], s.lower...)
	}
	return found, err
}

// halve visits each half of a variable's range that propagation leaves, that of the witness first, until a
// visit reports true.
func (s *pointSearch) halve(ctx context.Context, j int, visit func() (bool, error)) (done bool, err error) {
	mark, middle := len(s.trail), s.lower[j]+(s.upper[j]-s.lower[j])/2
	ranges := [2][2]int64{{middle + 1, s.upper[j]}, {s.lower[j], middle}}
	if s.holdsWitness() && s.witness[j] <= middle {
		ranges[0], ranges[1] = ranges[1], ranges[0]
	}
	for i := 0; i < 2 && !done && err == nil; i++ {
		s.narrow(j, ranges[i][0], ranges[i][1])
		if done, err = s.propagate(ctx); done {
			done, err = visit()
		}
		for _, c := range slices.Backward(s.trail[mark:]) {
			s.lower[c.variable], s.upper[c.variable] = c.lower, c.upper
		}
		s.trail = s.trail[:mark]
	}
	return done, cmp.Or(err, s.spend(ctx))
}
