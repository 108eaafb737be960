package localsearch

import (
	"math"
	"slices"
)

const (
	// Boltzmann factors are tabulated in steps of 1/resolution, and are zero from reach temperatures up.
	resolution = 16
	reach      = 10
	// minRange is the least ratio of the hot temperature to the cold one.
	minRange = 8
	// visitsPerStep and valuesPerStep bound the time between two looks at the context.
	visitsPerStep, valuesPerStep = 256, 1 << 21
	// climateValues limits the values that the temperatures are read from.
	climateValues = 1 << 20
)

// climate is the range of temperatures in which a problem's assignments change.
type climate struct{ hot, cold float64 }

// measureClimate reads the temperatures off a local optimum. The hot end lets a vertex reach a typical
// value, and the cold end shuts out all but the smallest steps.
func measureClimate(s *state) climate {
	var typical, smallest, rises []float64
	for v := 0; v < len(s.values); v += 1 + max(len(s.values)/1024, len(s.softCells)/climateValues) {
		row := s.row(v)
		rises = rises[:0]
		for _, p := range row {
			if rise := p.soft - row[s.values[v]].soft; rise != 0 && p.hard < barred {
				rises = append(rises, math.Abs(float64(rise)))
			}
		}
		if len(rises) > 0 {
			typical, smallest = append(typical, quantile(rises, 0.5)), append(smallest, rises[0])
		}
	}
	if len(typical) == 0 {
		return climate{1, 1.0 / minRange}
	}
	hot := 0.5 * quantile(typical, 0.75)
	return climate{hot, min(0.15*quantile(smallest, 0.1), hot/minRange)}
}

// quantile sorts the numbers and returns the one that has the given share below it.
func quantile(numbers []float64, share float64) float64 {
	slices.Sort(numbers)
	return numbers[int(share*float64(len(numbers)))]
}

// annealer cools a state by heat-bath moves: each vertex in turn draws a value with probability
// proportional to exp(−cost / temperature). It works in steps, so that a run can pause anywhere.
type annealer struct {
	*state
	climate climate
	// fine is the energy of a broken hard edge of weight 1.
	fine int64

	temperature, cooling float64
	// sweeps and repairs are the passes left, and next is the vertex that the sweep has come to.
	sweeps, repairs, next int
	// changes counts the moves of this sweep that changed the price.
	changes int

	factors  [resolution*reach + 1]uint32
	energies []int64
	choices  []choice
}

// choice is a value with the sum of the Boltzmann factors up to it.
type choice struct {
	value int
	upTo  uint64
}

func newAnnealer(s *state) *annealer {
	s.descend()
	a := &annealer{state: s, climate: measureClimate(s), energies: make([]int64, s.widest), choices: make([]choice, s.widest)}
	a.fine = int64(min(math.Ceil(a.climate.hot), 1<<58))
	factor := float64(1 << 30)
	for i := range a.factors {
		a.factors[i] = uint32(factor)
		factor *= 0.9394130628134758 // exp(−1/resolution)
	}
	return a
}

// start begins a run of the given number of sweeps, from a temperature down to the cold end.
func (a *annealer) start(temperature float64, sweeps int) {
	a.temperature, a.sweeps, a.repairs, a.next, a.changes = temperature, sweeps, 8*sweeps+8, 0, 0
	a.cooling = math.Pow(a.climate.cold/temperature, 1/float64(max(sweeps-1, 1)))
}

// advance does a bounded part of the run, and reports whether that ended it, in a 1-optimal assignment.
func (a *annealer) advance() bool {
	switch {
	case a.sweeps > 0:
		a.sweep()
	case a.repairs > 0 && a.total.hard > 0 && a.hard != nil:
		a.repairs--
		a.repair()
	default:
		a.descend()
		a.relax()
		return true
	}
	return false
}

func (a *annealer) sweep() {
	end := min(a.next+a.stride, len(a.values))
	for v := a.next; v < end; v++ {
		if d := a.draw(v); d != a.values[v] {
			before := a.total
			if a.move(v, d); a.total != before {
				a.changes++
			}
		}
		if a.total.hard > 0 && a.hard != nil && a.temperature < a.climate.hot/2 && a.broken(v) {
			a.stress(v)
		}
	}
	if a.next = end; end == len(a.values) {
		a.note()
		a.cool()
	}
}

// cool ends a sweep. It hurries through temperatures at which nothing settles or nothing moves.
func (a *annealer) cool() {
	strides := 1
	if a.changes == 0 || 3*a.changes > len(a.values) {
		strides = 4
	}
	for range strides {
		a.temperature *= a.cooling
	}
	a.sweeps, a.next, a.changes = a.sweeps-strides, 0, 0
}

func (a *annealer) draw(v int) int {
	energies, least := a.energiesOf(v)
	limit, scale := least+int64(min(reach*a.temperature, 1<<58)), resolution/a.temperature
	choices, count, total := a.choices, 0, uint64(0)
	for d, e := range energies {
		if e <= limit {
			total += uint64(a.factors[int(float64(e-least)*scale)])
			choices[count] = choice{d, total}
			count++
		}
	}
	a.work += int64(len(energies) + 2*count + 12)
	i := 0
	if count > 1 {
		for drawn := a.random.Uint64N(total); choices[i].upTo <= drawn; {
			i++
		}
	}
	return choices[i].value
}

// energiesOf returns soft + fine × hard for each value of v, and the least of them.
func (a *annealer) energiesOf(v int) (energies []int64, least int64) {
	cells := a.softCells[a.first[v] : a.first[v+1]-1]
	energies, least = a.energies[:len(cells)], math.MaxInt64
	var soft, hard int64
	if a.hard == nil {
		for d, c := range cells {
			soft += c
			energies[d], least = soft, min(least, soft)
		}
		return energies, least
	}
	hardCells, most := a.hardCells[a.first[v]:][:len(cells)], 1<<62/a.fine
	for d, c := range cells {
		soft, hard = soft+c, hard+hardCells[d]
		e := soft + a.fine*min(hard, most)
		energies[d], least = e, min(least, e)
	}
	return energies, least
}
