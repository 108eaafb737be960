package polytope

import (
	"context"
	"errors"
	"math"
	"slices"
)

// maxSpared is the most facets that are worth trying to spare.
const maxSpared = 256

// spare tries to show that the ridges of the open classes are not needed. Those with the most points are
// nearly as hard as the polytope itself, and are often simple bounds.
//
// Let U be their facets and those spared before, and Q the cone that U alone describes. Every other facet
// is violated by an extreme ray of Q. The facets that one ray violates are connected through ridges, and
// none of them is in U. So it is enough to know one violated facet for each ray that is no point of the
// polytope, and to find the neighbours of all classes outside U.
//
// Where Q holds a line, the other facets are connected anyway if those of U lack two of the full rank
// (Balinski's theorem) or share a point.
func (a *adjacency) spare(ctx context.Context) (bool, error) {
	var members []bitset
	for _, c := range slices.Concat(a.spared, a.open) {
		for member := range orbitOf(c.zeros, a.group.generators()) {
			if members = append(members, member); len(members) > maxSpared {
				return false, nil
			}
		}
	}
	centre := centroid(a.points, a.width)
	polar, err := a.polarPoints(ctx, members, centre)
	if err != nil {
		return false, err
	}
	spanned, err := rank(ctx, slices.Values(polar), a.width, a.width)
	if err != nil {
		return false, err
	}
	// For each point, the facets of U that hold it. An extreme ray with the same ones is that point.
	holding, shared := map[string]bool{}, false
	for i := range a.points {
		on := newBitset(len(members))
		for k, member := range members {
			if member.has(i) {
				on.set(k)
			}
		}
		holding[on.key()], shared = true, shared || on.count() == len(members)
	}
	var seeds []facetClass
	if spanned == a.width {
		rays, err := a.raysOf(ctx, polar, members)
		if rays == nil {
			return false, err
		}
		var ok bool
		if seeds, ok = a.cutOff(ctx, slices.DeleteFunc(rays, func(c *facetClass) bool { return holding[c.zeros.key()] }), centre); !ok {
			return false, ctx.Err()
		}
	} else if spanned == a.width-1 && !shared || len(a.classes) == len(a.spared)+len(a.open) {
		return false, nil
	}
	sparing := slices.Clone(a.open)
	if err := a.record(ctx, len(seeds), func(i int) (vector, bitset) { return seeds[i].facet, seeds[i].zeros }); err != nil {
		return false, err
	}
	a.spared = append(a.spared, sparing...)
	a.open = slices.DeleteFunc(a.open, func(c *facetClass) bool { return slices.Contains(sparing, c) })
	return true, nil
}

// polarPoints returns facets as points of the polar polytope: their value at the centre is the denominator.
func (a *adjacency) polarPoints(ctx context.Context, facets []bitset, centre point) ([]point, error) {
	polar := make([]point, len(facets))
	return polar, a.each(ctx, len(facets), func(_, i int) error {
		if f := a.facetOn(ctx, facets[i]); f != nil {
			f[0] = f.at(centre)
			polar[i] = f.sparse()
		}
		return nil
	})
}

// raysOf returns the extreme rays of Q up to symmetry, which are the facets of its polar. It returns nil if
// that decomposition promises no less work than the one it would spare.
func (a *adjacency) raysOf(ctx context.Context, polar []point, members []bitset) ([]*facetClass, error) {
	group, err := newChain(ctx, len(members), actionOn(members, a.group.generators()))
	if err != nil {
		return nil, err
	}
	q := a.newAdjacency(polar, a.width, group)
	for !q.done() {
		if q.heavy < math.MaxInt || len(q.classes) > 100+4*a.open[0].points {
			return nil, nil
		}
		if err := q.step(ctx); errors.Is(err, ErrTooLarge) {
			return nil, ctx.Err()
		} else if err != nil {
			return nil, err
		}
	}
	return q.classes, nil
}

// cutOff returns facets of which each of the rays violates one, or false if it finds none for some ray.
func (a *adjacency) cutOff(ctx context.Context, rays []*facetClass, centre point) (facets []facetClass, ok bool) {
	list := newPointList(a.points, a.width)
	for _, ray := range rays {
		// The polar's coordinates are a multiple of the centre, and the way from there.
		v, way := slices.Clone(ray.facet), slices.Clone(ray.facet)
		v[0], way[0] = integer{}, integer{}
		for _, e := range centre {
			v[e.index] = v[e.index].add(e.value.mul(ray.facet[0]))
		}
		x := v.sparse()
		if slices.ContainsFunc(facets, func(c facetClass) bool { return c.facet.at(x).sign() < 0 }) {
			continue
		}
		f, zeros := list.shoot(ctx, list.directionTo(way.sparse().floats(a.width)))
		if f == nil || f.at(x).sign() >= 0 {
			return nil, false
		}
		facets = append(facets, facetClass{facet: f, zeros: zeros})
	}
	return facets, true
}
