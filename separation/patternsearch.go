package separation

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// fewMinima is the number of liftings that a copy gives, unless the copies are few.
const fewMinima = 3

// labelling gives each supported value of one copy of a pattern a label, and seeks the least slack. The
// values are numbered vertex after vertex. The slack is linear in the labels of one vertex when the others
// stay, so each of that vertex's values can take its best label at once.
type labelling struct {
	pattern *Pattern
	point   *Point
	image   []int
	start   []int // the first value of each vertex, and then the total
	label   []int
	y       []float64
	links   []partner // the positive z of each value, by increasing partner
	first   []int     // the first link of each value, and then the total
	costs   []float64
	offered []float64 // the same for the values of another image
	uses    []int     // how many values have each label of the vertex that responds
	slack   float64
	minima  []minimum // the most violated few so far, the least slack first
	room    int       // for minima, if more than fewMinima
}

// partner is another value, and the z of the pair.
type partner struct {
	value int
	z     float64
}

func newLabelling(f *Pattern, p *Point, image []int) *labelling {
	s := &labelling{pattern: f, point: p, image: image, start: make([]int, len(image)+1)}
	widest := 0
	for v, w := range image {
		s.start[v+1] = s.start[v] + len(p.support[w])
		widest = max(widest, f.labels(v))
	}
	n := s.start[len(image)]
	whole, numbers := make([]int, 2*n+1+widest), make([]float64, n+n*widest)
	s.label, s.first, s.uses, s.y, s.costs = whole[:n], whole[n:2*n+1], whole[2*n+1:], numbers[:n], numbers[n:]
	s.links = make([]partner, 0, 2*n*len(image))
	tables := make([]table, len(image))
	for v, w := range image {
		for u := range image {
			if tables[u] = (table{}); f.joined(u, v) {
				tables[u] = p.table(w, image[u])
			}
		}
		for a, d := range p.support[w] {
			s.addLinks(tables, d)
			s.y[s.start[v]+a], s.first[s.start[v]+a+1] = p.y[w][d], len(s.links)
		}
	}
	return s
}

// addLinks adds the links of value d, given its vertex's table to each neighbour in the pattern.
func (s *labelling) addLinks(tables []table, d int) {
	for u, t := range tables {
		if t.cells == nil {
			continue
		}
		for b, e := range s.point.support[s.image[u]] {
			if z := t.at(d, e); z > zero {
				s.links = append(s.links, partner{s.start[u] + b, z})
			}
		}
	}
}

// scatter draws labels that use as many different ones as possible at each vertex.
func (s *labelling) scatter(random *rand.Rand) {
	f := s.pattern
	for v := range s.image {
		labels, k := s.label[s.start[v]:s.start[v+1]], f.labels(v)
		turn := random.IntN(k)
		for i := range labels {
			l := (turn + i) % k
			if i >= k {
				l = random.IntN(k)
			}
			j := random.IntN(i + 1)
			labels[i], labels[j] = labels[j], f.start[v]+l
		}
	}
	s.slack = f.constant
	for i, l := range s.label {
		s.slack += s.y[i] * f.unary[l]
		for _, link := range s.links[s.first[i]:s.first[i+1]] {
			s.slack += link.z / 2 * f.pair[l*len(f.unary)+s.label[link.value]]
		}
	}
}

// price returns what each label would cost value i of vertex v, given the labels of the values before end.
func (s *labelling) price(v, i, end int) []float64 {
	f := s.pattern
	base, costs := f.start[v], s.costs[i*len(s.uses):][:f.labels(v)]
	for l := range costs {
		costs[l] = s.y[i] * f.unary[base+l]
	}
	for _, link := range s.links[s.first[i]:s.first[i+1]] {
		if link.value >= end {
			break
		}
		for l, coef := range f.pair[s.label[link.value]*len(f.unary)+base:][:len(costs)] {
			costs[l] += link.z * coef
		}
	}
	return costs
}

// respond gives the values of vertex v their best labels. If spread is set they must use as many labels
// as they can: otherwise most descents end at a lifting that is trivially tight.
func (s *labelling) respond(v int, spread bool) {
	const tie = 1e-9
	f := s.pattern
	base, k := f.start[v], f.labels(v)
	clear(s.uses)
	used := 0
	for i := s.start[v]; i < s.start[v+1]; i++ {
		costs, best := s.price(v, i, len(s.label)), s.label[i]-base
		for l, cost := range costs {
			if cost < costs[best]-tie {
				best = l
			}
		}
		s.slack += costs[best] - costs[s.label[i]-base]
		if s.label[i] = base + best; s.uses[best] == 0 {
			used++
		}
		s.uses[best]++
	}
	for ; spread && used < min(k, s.start[v+1]-s.start[v]); used++ {
		s.useAnotherLabel(v)
	}
}

// useAnotherLabel makes the cheapest move of a value that shares its label to a label that none has.
func (s *labelling) useAnotherLabel(v int) {
	base, least, value, label := s.pattern.start[v], math.Inf(1), s.start[v], 0
	for i := s.start[v]; i < s.start[v+1]; i++ {
		costs, own := s.costs[i*len(s.uses):][:s.pattern.labels(v)], s.label[i]-base
		for l, cost := range costs {
			if s.uses[own] > 1 && s.uses[l] == 0 && cost-costs[own] < least {
				least, value, label = cost-costs[own], i, l
			}
		}
	}
	s.uses[s.label[value]-base]--
	s.uses[label]++
	s.label[value], s.slack = base+label, s.slack+least
}

// descend lets the vertices respond in turn, from the given one, until none has gained since its last turn.
func (s *labelling) descend(v int, spread bool) {
	for idle, least := 0, s.slack; idle < len(s.image); v = (v + 1) % len(s.image) {
		s.respond(v, spread)
		if idle++; s.slack < least-1e-9 {
			idle, least = 1, s.slack
		}
	}
}

// minimum is the end of a descent.
type minimum struct {
	slack float64
	label []int
}

// search returns the most violated few of the liftings that it meets. It descends from random labellings,
// at most so many, unless enumeration is as cheap.
func (s *labelling) search(ctx context.Context, random *rand.Rand, most int) []Inequality {
	// Each further value or label is one more way to start badly.
	f, k := s.pattern, len(s.image)
	restarts := min(2*(len(s.label)-k)*max(len(f.unary)/k-1, 1), most)
	// A descent takes as long as about two labellings for each vertex.
	if budget := float64(2 * k * restarts); f.labellings(s.point, s.image, true) <= budget {
		s.enumerate(ctx, f.labellings(s.point, s.image, false) > budget/2)
		return s.liftings()
	}
	for restart := 0; restart < restarts && ctx.Err() == nil; restart++ {
		s.scatter(random)
		first := random.IntN(k)
		s.descend(first, true)
		s.descend(first, false)
		s.keep()
	}
	return s.liftings()
}

// keep adds the current labels to the minima if they are among the most violated. With room for only a few,
// it passes over those that look like one it has.
func (s *labelling) keep() {
	most := max(s.room, fewMinima)
	if s.slack >= -Tolerance || len(s.minima) == most && s.slack >= s.minima[most-1].slack ||
		most == fewMinima && slices.ContainsFunc(s.minima, s.repeats) {
		return
	}
	s.minima = append(s.minima[:min(len(s.minima), most-1)], minimum{s.slack, slices.Clone(s.label)})
	slices.SortStableFunc(s.minima, func(a, b minimum) int { return cmp.Compare(a.slack, b.slack) })
}

func (s *labelling) liftings() []Inequality {
	found := make([]Inequality, len(s.minima))
	for i, m := range s.minima {
		found[i] = s.lifting(m.label)
	}
	return found
}

// repeats reports whether the current labels have the slack of m and split the supports as it does. Then
// the two are nearly always one inequality, related by a symmetry of the pattern.
func (s *labelling) repeats(m minimum) bool {
	if !nearly(s.slack, m.slack) {
		return false
	}
	for i, l := range s.label {
		if slices.Index(s.label, l) != slices.Index(m.label, m.label[i]) {
			return false
		}
	}
	return true
}

func (s *labelling) lifting(label []int) Inequality {
	f := s.pattern
	sets := make([]Set, len(f.unary))
	for v, w := range s.image {
		for a, d := range s.point.support[w] {
			l := label[s.start[v]+a]
			sets[l] = append(sets[l], d)
		}
	}
	q := f.original.mapSets(func(v int, one Set) Set { return sets[f.start[v]+one[0]] })
	for i, t := range q.Terms {
		if q.Terms[i].U = s.image[t.U]; !t.IsY() {
			q.Terms[i].V = s.image[t.V]
		}
	}
	return q
}
