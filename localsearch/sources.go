package localsearch

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

const (
	maxPopulation = 256
	// The shares of the work, against 1 for every other source.
	leaderShare   = 4
	regionalShare = 3
	// From a mean degree of denseDegree, two plans differ in too tangled a way for crossover to gain much.
	// The work of all sources but annealing then counts denseCharge times.
	denseDegree = 64
	denseCharge = 16
)

// origin is a way to make the members of a population.
type origin int

const (
	guided    origin = iota // built from dual forecasts
	annealed                // cooled slowly
	scattered               // drawn at random
	regional                // copied from a winner, with one region drawn at random
)

// source is an origin with the effort of its next era and its results so far.
type source struct {
	origin       origin
	size, sweeps int
	// spent is the work so far, times charge.
	spent, charge int64
	best          price
}

func newSources(l *landscape) []*source {
	var sources []*source
	if work, fits := lessonWork(l); fits {
		// A guide that would use up a short run waits until the other sources have had as much.
		wait := max(work-ShortRun(l.problem)*workPerIteration/2, 0)
		sources = append(sources, &source{origin: guided, size: 8, spent: wait, best: worst()})
	}
	sources = append(sources,
		&source{origin: annealed, size: 2, sweeps: 16, best: worst()},
		&source{origin: scattered, size: 24, best: worst()},
		&source{origin: regional, size: 16, best: worst()})
	for _, s := range sources {
		s.charge = 1
		if s.origin != annealed && 2*len(l.problem.Edges()) >= denseDegree*l.problem.Len() {
			s.charge = denseCharge
			s.spent += denseCharge * ShortRun(l.problem) * workPerIteration
		}
	}
	return sources
}

// nextSource returns the source that is furthest behind its share of the work.
func nextSource(sources []*source) *source {
	leader := slices.MinFunc(sources, func(a, b *source) int { return a.best.compare(b.best) })
	load := func(s *source) int64 {
		switch {
		case s.origin == regional:
			return s.spent / regionalShare
		case s.best == leader.best:
			return s.spent / leaderShare
		}
		return s.spent
	}
	return slices.MinFunc(sources, func(a, b *source) int { return cmp.Compare(load(a), load(b)) })
}

// finish records an era and sets the effort of the next.
func (s *source) finish(result price, work int64, random *rand.Rand) {
	s.spent += s.charge * work
	if s.origin != regional && result.less(s.best) { // A regional result is mostly another source's.
		s.best = result
	}
	switch s.origin {
	case annealed:
		s.sweeps = min(3*s.sweeps, 1<<24)
	case regional:
		s.size = 16 + random.IntN(32)
	default:
		s.size = min(s.size+s.size/2, maxPopulation)
	}
}

// growRegion returns 5% to 40% of the vertices, grown from a random one along random edges.
func (s *state) growRegion() []int {
	n := len(s.values)
	size, inside := 1+n/20+s.random.IntN(1+n/3), make([]bool, n)
	var region, frontier []int
	for len(region) < size {
		if len(frontier) == 0 {
			frontier = append(frontier, s.random.IntN(n))
		}
		i, last := s.random.IntN(len(frontier)), len(frontier)-1
		v := frontier[i]
		frontier[i], frontier = frontier[last], frontier[:last]
		if inside[v] {
			continue
		}
		inside[v], region = true, append(region, v)
		for _, arc := range s.problem.Arcs(v) {
			frontier = append(frontier, arc.To)
		}
		s.work += int64(4 * len(s.problem.Arcs(v)))
	}
	return region
}
