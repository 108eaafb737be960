package spectrum

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// weighting repairs a complete assignment of a csp. It takes a violated edge at random and moves one of
// its ends if that lowers the weight of all violated edges; otherwise the edge gains weight.
type weighting struct {
	*csp
	random *rand.Rand
	// current is -1 until restrict has placed a variable.
	current []int
	weight  []int32
	// pressure has, for each value, the weight of the edges that it would violate.
	pressure []int32
	// allowed lists the values on open channels, for each kind of variable.
	allowed  [][]int32
	violated []int32
	// place is an edge's position in violated, or -1.
	place []int32
	// raised counts the weight added since the weights were last halved.
	raised int
}

// forgetAfter is the mean weight that edges may gain before all weights are halved.
const forgetAfter = 30

func newWeighting(c *csp, random *rand.Rand) *weighting {
	return &weighting{
		csp: c, random: random, current: slices.Repeat([]int{-1}, len(c.vars)), pressure: make([]int32, c.values),
		weight: slices.Repeat([]int32{1}, len(c.edges)), place: slices.Repeat([]int32{-1}, len(c.edges)),
		allowed: make([][]int32, len(c.kinds)),
	}
}

func (w *weighting) plan() model.Plan { return w.csp.plan(func(v int) int { return w.current[v] }) }

func (w *weighting) restrict(work *budget, open []bool) bool {
	work.spend(len(w.vars) + len(open))
	for kind, values := range w.kinds {
		w.allowed[kind] = w.allowed[kind][:0]
		for a, val := range values {
			if open[val[0]] && open[val[1]] {
				w.allowed[kind] = append(w.allowed[kind], int32(a))
			}
		}
		if len(w.allowed[kind]) == 0 {
			return false
		}
	}
	for _, v := range w.random.Perm(len(w.vars)) {
		if a := w.current[v]; a < 0 || !open[w.vars[v].values[a][0]] || !open[w.vars[v].values[a][1]] {
			w.current[v] = w.move(work, v, w.lowestBest(v))
		}
	}
	return true
}

// lowestBest returns the first allowed value with the least pressure, which packs a first plan tightly.
func (w *weighting) lowestBest(v int) int {
	pressure := w.pressure[w.vars[v].first:]
	return int(slices.MinFunc(w.allowed[w.vars[v].kind], func(a, b int32) int { return int(pressure[a] - pressure[b]) }))
}

func (w *weighting) repair(work *budget) bool {
	for len(w.violated) > 0 && work.lasts() {
		e := w.violated[w.random.IntN(len(w.violated))]
		side := w.random.IntN(2)
		v, other := int(w.edges[e].ends[side]), int(w.edges[e].ends[1-side])
		a, change := w.bestMove(work, v)
		if b, otherChange := w.bestMove(work, other); otherChange < change {
			v, a, change = other, b, otherChange
		}
		if change >= 0 {
			w.reweigh(e, 1)
			w.raised++
		}
		if change <= 0 {
			w.current[v] = w.move(work, v, a)
		}
		if w.raised > forgetAfter*len(w.edges) {
			w.forget(work)
		}
	}
	return len(w.violated) == 0
}

// bestMove returns the best other value of a variable, and what it changes.
func (w *weighting) bestMove(work *budget, v int) (best int, change int32) {
	pressure, allowed := w.pressure[w.vars[v].first:], w.allowed[w.vars[v].kind]
	least, ties := int32(math.MaxInt32), 0
	for _, a := range allowed {
		if pressure[a] > least || int(a) == w.current[v] {
			continue
		}
		if ties++; pressure[a] < least {
			least, ties = pressure[a], 1
		}
		if ties == 1 || w.random.IntN(ties) == 0 {
			best = int(a)
		}
	}
	work.spend(len(allowed) + 40)
	return best, least - pressure[w.current[v]]
}

// move updates the neighbours of v for its new value, and returns that value.
func (w *weighting) move(work *budget, v, a int) int {
	links, steps := w.vars[v].links, 0
	for i := range links {
		l := &links[i]
		row, weight := w.row(l, a), w.weight[l.edge]
		if w.current[v] >= 0 {
			steps += w.press(l, w.current[v], -weight)
		}
		steps += w.press(l, a, weight)
		w.mark(l.edge, w.current[l.to] >= 0 && hasBit(row, w.current[l.to]))
	}
	work.spend(steps)
	return a
}

// press adds weight to the values at the far end of a link that conflict with a, and returns the steps taken.
func (w *weighting) press(l *link, a int, weight int32) (steps int) {
	pressure := w.pressure[w.vars[l.to].first:]
	for word, set := range w.row(l, a) {
		steps += 12 + bits.OnesCount64(set)
		for ; set != 0; set &= set - 1 {
			pressure[word<<6+bits.TrailingZeros64(set)] += weight
		}
	}
	return steps
}

func (w *weighting) mark(e int32, violated bool) {
	switch at := w.place[e]; {
	case violated && at < 0:
		w.place[e], w.violated = int32(len(w.violated)), append(w.violated, e)
	case !violated && at >= 0:
		last := w.violated[len(w.violated)-1]
		w.violated[at], w.place[last] = last, at
		w.violated, w.place[e] = w.violated[:len(w.violated)-1], -1
	}
}

func (w *weighting) reweigh(e, change int32) {
	w.weight[e] += change
	for side, v := range w.edges[e].ends {
		w.press(&w.vars[v].links[w.edges[e].links[side]], w.current[v], change)
	}
}

func (w *weighting) forget(work *budget) {
	for e, weight := range w.weight {
		w.reweigh(int32(e), -weight/2)
	}
	w.raised = 0
	work.spend(40 * len(w.edges))
}

func (w *weighting) losses(work *budget, open []bool, loss []int64) (total int64) {
	clear(loss)
	for v := range w.vars {
		values, pressure := w.vars[v].values, w.pressure[w.vars[v].first:]
		// cheapest returns the best open value without channel k, which is the present one if that ties.
		cheapest := func(k int32) (best int, least int64) {
			least = indispensable
			for a, val := range values {
				if cost := int64(pressure[a]); open[val[0]] && open[val[1]] && val[0] != k && val[1] != k &&
					(cost < least || cost == least && a == w.current[v]) {
					best, least = a, cost
				}
			}
			return best, least
		}
		best, least := cheapest(-1)
		total += least
		for i, k := range values[best][:len(w.vars[v].cells)] {
			if i == 0 || k != values[best][0] {
				_, next := cheapest(k)
				loss[k] += next - least
			}
		}
	}
	work.spend(6 * w.values)
	return total
}
