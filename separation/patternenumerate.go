package separation

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// thoroughLabellings is the work of a thorough search, and thoroughLiftings what its copies may give together.
const thoroughLabellings, thoroughLiftings = 1 << 17, 200

// thorough enumerates the labellings of as many copies as its budget allows, which is all on a small graph.
// These copies may have integral vertices too: with one of them a lifting can still be violated.
func (f *Pattern) thorough(ctx context.Context, p *Point) []Inequality {
	wide, vertices := p.widened(2)
	images := slices.Collect(p.sample(f.copies(ctx, wide, vertices, 20_000), 1_000))
	total := 0.0
	for _, image := range images {
		total += f.labellings(p, image, false)
	}
	var found []Inequality
	spread, budget := total > thoroughLabellings, float64(thoroughLabellings)
	for _, image := range images {
		if count := f.labellings(p, image, spread); count <= budget && ctx.Err() == nil {
			budget -= count
			s := newLabelling(f, p, image)
			s.room = thoroughLiftings / len(images)
			s.enumerate(ctx, spread)
			found = append(found, s.liftings()...)
		}
	}
	return found
}

// exhaustive tries every labelling of every copy with three or more fractional vertices. On two, the linear
// relaxation is the polytope.
func (f *Pattern) exhaustive(ctx context.Context, p *Point) []Inequality {
	wide, vertices := p.widened(0)
	integral := func(v int) bool { return len(p.support[v]) < 2 }
	return p.sweep(ctx, f.copies(ctx, wide, vertices, math.MaxInt), func(image []int, _ *rand.Rand) []Inequality {
		if len(slices.DeleteFunc(slices.Clone(image), integral)) < 3 {
			return nil
		}
		s := newLabelling(f, p, image)
		s.enumerate(ctx, false)
		return s.liftings()
	})
}

// widened returns a point whose subgraph also has the integral vertices with at least so many fractional
// neighbours, and the vertices of that subgraph.
func (p *Point) widened(least int) (*Point, []int) {
	var vertices Set
	for v, support := range p.support {
		fractional := 0
		for _, arc := range p.Problem().Arcs(v) {
			if len(p.support[arc.To]) > 1 {
				fractional++
			}
		}
		if len(support) > 1 || len(support) == 1 && fractional >= least {
			vertices = append(vertices, v)
		}
	}
	wide := *p
	wide.neighbours = make([][]int, len(p.y))
	for _, v := range vertices {
		for _, arc := range p.Problem().Arcs(v) {
			if vertices.Has(arc.To) {
				wide.neighbours[arc.To] = append(wide.neighbours[arc.To], v)
			}
		}
	}
	return &wide, vertices
}

// labellings counts those that [labelling.enumerate] tries on a copy.
func (f *Pattern) labellings(p *Point, image []int, spread bool) float64 {
	count := 1.0
	for v, w := range image[:len(image)-1] {
		values, labels := len(p.support[w]), f.labels(v)
		switch {
		case !spread || values > 20:
			count *= math.Pow(float64(labels), float64(values))
		case values <= labels:
			for i := range values {
				count *= float64(labels - i)
			}
		default:
			count *= surjections(values, labels)
		}
	}
	return count
}

// surjections counts the maps from n things onto k, by inclusion and exclusion.
func surjections(n, k int) float64 {
	sum, binomial := 0.0, 1.0
	for missed := range k {
		sum += binomial * math.Pow(float64(k-missed), float64(n))
		binomial *= -float64(k-missed) / float64(missed+1)
	}
	return sum
}

// enumerate tries every labelling of all vertices but the last, whose values then take their best labels.
// If spread is set, it tries only those that use as many labels at each vertex as they can.
func (s *labelling) enumerate(ctx context.Context, spread bool) {
	f, last := s.pattern, len(s.image)-1
	uses := make([]int, len(f.unary))
	// repeats is how many more values of v may take a label that another has.
	var extend func(v, i, repeats int, slack float64)
	extend = func(v, i, repeats int, slack float64) {
		if i == s.start[v] {
			if repeats = s.start[v+1] - i; spread {
				repeats = max(repeats-f.labels(v), 0)
			}
		}
		if v == last {
			s.finish(slack)
			return
		}
		if ctx.Err() != nil {
			return
		}
		next := v
		if i+1 == s.start[v+1] {
			next++
		}
		for a, cost := range s.price(v, i, i) {
			l := f.start[v] + a
			if left := repeats - min(uses[l], 1); left >= 0 {
				s.label[i] = l
				uses[l]++
				extend(next, i+1, left, slack+cost)
				uses[l]--
			}
		}
	}
	extend(0, 0, 0, f.constant)
}

// finish gives the values of the last vertex their best labels, where the others leave the given slack.
func (s *labelling) finish(slack float64) {
	v := len(s.image) - 1
	for i := s.start[v]; i < s.start[v+1]; i++ {
		costs, best := s.price(v, i, i), 0
		for a, cost := range costs {
			if cost < costs[best] {
				best = a
			}
		}
		s.label[i], slack = s.pattern.start[v]+best, slack+costs[best]
	}
	s.slack = slack
	s.keep()
}
