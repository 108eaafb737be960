package localsearch

import (
	"context"

	"github.com/freqcut/freqcut/model"
)

// memetic is the default heuristic. It works in eras: each anneals a population, and crosses its members
// until they stop improving. Every era gets more effort than the one before.
type memetic struct {
	*state
	annealer  *annealer
	crossover *crossover
	// elite is the best plan known. It is crossed with the others but never joins them, so that an era
	// is not drawn into the valley of the last.
	elite plan

	population   []plan
	size, sweeps int
	annealing    bool
	// turn is the member to be crossed next, and idle the number of crossings since one gained.
	turn, idle int
	era        int
}

func newMemetic(s *state, _ Settings) heuristic {
	m := &memetic{state: s, annealer: newAnnealer(s), crossover: newCrossover(s), size: 12, sweeps: 3}
	m.elite = s.snapshot()
	return m
}

func (m *memetic) adopt(a model.Assignment) {
	resume := m.snapshot()
	m.load(a)
	m.descend()
	m.promote(m.snapshot())
	m.load(resume.values)
}

func (m *memetic) step(context.Context) (bool, error) {
	switch {
	case m.annealing:
		if m.annealer.advance() {
			m.annealing = false
			m.population = append(m.population, m.snapshot())
			m.promote(m.population[len(m.population)-1])
		}
	case len(m.population) < m.size:
		m.randomise()
		m.annealer.start(m.annealer.climate.hot, m.sweeps)
		m.annealing = true
	case m.idle < 2*m.size:
		m.breed()
	default:
		m.nextEra()
	}
	return true, nil
}

// child returns the crossover of two plans after 1-OPT, or the better of them if that is no worse.
func (m *memetic) child(a, b plan) plan {
	if b.price.less(a.price) {
		a, b = b, a
	}
	values, _ := m.crossover.cross(a.values, b.values, 8)
	m.load(values)
	m.descend()
	if a.price.less(m.total) {
		return a
	}
	return m.snapshot()
}

func (m *memetic) promote(p plan) { m.elite = m.child(m.elite, p) }

func (m *memetic) breed() {
	i := m.turn
	m.turn = (i + 1) % m.size
	mate := m.population[(i+1+m.random.IntN(m.size-1))%m.size]
	child := m.child(m.population[i], mate)
	if m.idle++; child.price.less(m.population[i].price) {
		m.idle = 0
	}
	m.population[i] = child
}

func (m *memetic) nextEra() {
	m.promote(m.population[0])
	m.population, m.turn, m.idle = m.population[:0], 0, 0
	m.era++
	m.size, m.sweeps = min(int(float64(m.size)*2), 128), min(int(float64(m.sweeps)*1.5), 1<<20)
}
