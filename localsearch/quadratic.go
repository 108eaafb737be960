package localsearch

import (
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
)

// free marks a variable that has no value yet.
const free = -1

// quadratic minimises Σ linear_i x_i + Σ weight_ij x_i x_j over 0/1 vectors. It fixes the variables whose
// best value does not depend on the others, and eliminates the rest in order of least degree. All its
// slices are reused from one function to the next.
type quadratic struct {
	linear    []int64
	couplings [][]coupling
	x         []int8
	work      int64

	stack []int32
	eliminationOrder
	buckets
}

type coupling struct {
	with   int32
	weight int64
}

// emptied returns n empty lists, which keep the memory of those in s.
func emptied[T comparable](s [][]T, n int) [][]T {
	s = slices.Grow(s[:cap(s)], max(n-cap(s), 0))[:n]
	for i := range s {
		s[i] = s[i][:0]
	}
	return s
}

func (q *quadratic) reset(n int) {
	q.linear, q.couplings, q.x, q.work = lists.Zeroed(q.linear, n), emptied(q.couplings, n), lists.Zeroed(q.x, n), int64(20*n)
	for i := range q.x {
		q.x[i] = free
	}
}

func (q *quadratic) couple(i, j int32, weight int64) {
	if weight != 0 {
		q.couplings[i] = append(q.couplings[i], coupling{j, weight})
		q.couplings[j] = append(q.couplings[j], coupling{i, weight})
	}
}

// minimise sets x, to a vector no worse than 0, and reports whether it is sure to be a minimum.
func (q *quadratic) minimise(width int) bool {
	q.fixDominant()
	complete := q.chooseOrder(width)
	q.eliminate()
	return complete
}

// fixDominant fixes each variable for which one value is at least as good whatever the free ones take.
func (q *quadratic) fixDominant() {
	q.stack = q.stack[:0]
	for i := range q.x {
		q.stack = append(q.stack, int32(i))
	}
	for len(q.stack) > 0 {
		i := q.stack[len(q.stack)-1]
		if q.stack = q.stack[:len(q.stack)-1]; q.x[i] != free {
			continue
		}
		low, high := q.linear[i], q.linear[i]
		for _, c := range q.couplings[i] {
			if q.x[c.with] == free {
				low, high = low+min(c.weight, 0), high+max(c.weight, 0)
			}
		}
		q.work += int64(3*len(q.couplings[i]) + 8)
		if high <= 0 {
			q.fix(i, 1)
		} else if low >= 0 {
			q.fix(i, 0)
		}
	}
}

func (q *quadratic) fix(i int32, value int8) {
	q.x[i] = value
	for _, c := range q.couplings[i] {
		if q.x[c.with] == free {
			q.linear[c.with] += int64(value) * c.weight
			q.stack = append(q.stack, c.with)
		}
	}
}

// eliminationOrder is the graph of the free variables as elimination fills it in.
type eliminationOrder struct {
	order      []int32
	neighbours [][]int32
	// byDegree lists variables under their degree, or the width + 1 if that is less. Entries go stale.
	byDegree [][]int32
	lowest   int
	gone     []bool
	mark     []int
	stamp    int
}

// chooseOrder lists the free variables so that each has at most width neighbours when it is eliminated.
// When none is left that has, it fixes one of high degree at 0; it reports whether it never had to.
func (q *quadratic) chooseOrder(width int) (complete bool) {
	n := len(q.x)
	q.order, q.neighbours, q.byDegree = q.order[:0], emptied(q.neighbours, n), emptied(q.byDegree, width+2)
	q.gone, q.mark, q.stamp, q.lowest = lists.Zeroed(q.gone, n), lists.Zeroed(q.mark, n), 0, 0
	for i, couplings := range q.couplings {
		if q.x[i] != free {
			continue
		}
		for _, c := range couplings {
			if q.x[c.with] == free {
				q.neighbours[i] = append(q.neighbours[i], c.with)
			}
		}
		q.file(int32(i))
	}
	complete = true
	for q.lowest < len(q.byDegree) {
		list := q.byDegree[q.lowest]
		if len(list) == 0 {
			q.lowest++
			continue
		}
		switch i := list[len(list)-1]; {
		case q.gone[i] || min(len(q.neighbours[i]), width+1) != q.lowest:
			q.byDegree[q.lowest] = list[:len(list)-1]
		case q.lowest <= width:
			q.order = append(q.order, i)
			q.remove(i, true)
		default:
			hub := slices.MaxFunc(q.neighbours[i], func(j, k int32) int { return len(q.neighbours[j]) - len(q.neighbours[k]) })
			q.x[hub], complete = 0, false
			q.remove(hub, false)
		}
	}
	return complete
}

func (o *eliminationOrder) file(i int32) {
	degree := min(len(o.neighbours[i]), len(o.byDegree)-1)
	o.byDegree[degree], o.lowest = append(o.byDegree[degree], i), min(o.lowest, degree)
}

// remove takes i out of the graph, and joins its neighbours to each other if fill is set.
func (q *quadratic) remove(i int32, fill bool) {
	q.gone[i] = true
	for _, j := range q.neighbours[i] {
		list := q.neighbours[j]
		list[slices.Index(list, i)] = list[len(list)-1]
		list = list[:len(list)-1]
		if fill {
			q.stamp++
			q.mark[j] = q.stamp
			for _, k := range list {
				q.mark[k] = q.stamp
			}
			for _, k := range q.neighbours[i] {
				if q.mark[k] != q.stamp {
					list = append(list, k)
				}
			}
		}
		q.neighbours[j] = list
		q.work += int64(2*len(list) + 16)
		q.file(j)
	}
}
