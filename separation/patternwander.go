package separation

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
)

// wander searches the copies and the labellings together, for a graph that has too many copies to try each.
// Besides new labels, a vertex of the pattern may take a new image that has the edges it needs.
func (s *labelling) wander(ctx context.Context, random *rand.Rand) []Inequality {
	k := len(s.image)
	s.scatter(random)
	s.descend(random.IntN(k), true)
	// Spread labels can cost a little, so that the slack need not fall with every move.
	for v, idle, moves := 0, 0, 0; idle < k && moves < 4*k && ctx.Err() == nil; v = (v + 1) % k {
		idle++
		if moved := s.moved(v, random); moved != nil {
			s, idle, moves = moved, 1, moves+1
			s.descend((v+1)%k, true)
		}
	}
	s.descend(0, false)
	s.keep()
	return s.liftings()
}

// moved returns the labelling in which v has the image that lowers the slack most, or nil if none does.
func (s *labelling) moved(v int, random *rand.Rand) *labelling {
	const maxCandidates = 32
	f, p := s.pattern, s.point
	var neighbours []int
	for u := range s.image {
		if f.joined(u, v) {
			neighbours = append(neighbours, u)
		}
	}
	if len(neighbours) == 0 {
		return nil
	}
	current := 0.0
	for i := s.start[v]; i < s.start[v+1]; i++ {
		current += s.price(v, i, len(s.label))[s.label[i]-f.start[v]]
	}
	var labels, bestLabels []int
	best, least, tried := -1, current-1e-6, 0
	candidates := p.neighbours[s.image[neighbours[0]]]
	for i, offset := 0, random.IntN(len(candidates)); i < len(candidates) && tried < maxCandidates; i++ {
		w := candidates[(i+offset)%len(candidates)]
		if slices.Contains(s.image, w) || slices.ContainsFunc(neighbours[1:], func(u int) bool { return !Set(p.neighbours[w]).Has(s.image[u]) }) {
			continue
		}
		tried++
		var cost float64
		if labels, cost = s.offer(v, w, neighbours, labels[:0]); cost < least {
			best, least, bestLabels = w, cost, append(bestLabels[:0], labels...)
		}
	}
	if best < 0 {
		return nil
	}
	image := slices.Clone(s.image)
	image[v] = best
	next := newLabelling(f, p, image)
	copy(next.label, slices.Concat(s.label[:s.start[v]], bestLabels, s.label[s.start[v+1]:]))
	next.slack = s.slack - current + least
	return next
}

// offer appends the best labels that w could take as the image of v, not all the same, and returns their cost.
func (s *labelling) offer(v, w int, neighbours, labels []int) ([]int, float64) {
	f, p := s.pattern, s.point
	base, k := f.start[v], f.labels(v)
	s.offered = lists.Zeroed(s.offered, k*len(p.support[w]))
	for _, u := range neighbours {
		t := p.table(w, s.image[u])
		for b, e := range p.support[s.image[u]] {
			pair := f.pair[s.label[s.start[u]+b]*len(f.unary)+base:][:k]
			for a, d := range p.support[w] {
				if z := t.at(d, e); z > zero {
					for l, coef := range pair {
						s.offered[a*k+l] += z * coef
					}
				}
			}
		}
	}
	// The cheapest change of one label is kept in case all values choose the same.
	total, regret, value, second := 0.0, math.Inf(1), 0, 0
	for a, d := range p.support[w] {
		costs, best := s.offered[a*k:][:k], 0
		for l := range costs {
			if costs[l] += p.y[w][d] * f.unary[base+l]; costs[l] < costs[best] {
				best = l
			}
		}
		for l, cost := range costs {
			if l != best && cost-costs[best] < regret {
				regret, value, second = cost-costs[best], a, l
			}
		}
		labels, total = append(labels, base+best), total+costs[best]
	}
	if slices.Min(labels) == slices.Max(labels) {
		labels[value], total = base+second, total+regret
	}
	return labels, total
}
