package polytope

import (
	"context"
	"math/bits"
)

// cone is the state of the double description method (Motzkin, Raiffa, Thompson and Thrall): the affine
// functions that are not negative at the points added so far. Its lineality space holds the equations of
// their hull, and its extreme rays are the facets.
type cone struct {
	equations *kernel
	rays      []vector
	words     int
	zeros     []uint64 // for each ray, words words that mark the points where it vanishes
	added     int
}

// describe returns the cone of all the points. Their order decides the size of the intermediate cones;
// lexicographic order keeps them small, because each prefix is close to a face. It calls report often.
func describe(ctx context.Context, points []point, width int, report func(added, rays int)) (*cone, error) {
	c := &cone{equations: newKernel(width), words: (len(points) + 63) / 64}
	poll := func() error {
		report(c.added, len(c.rays))
		return ctx.Err()
	}
	for _, p := range points {
		if err := poll(); err != nil {
			return nil, err
		}
		if pivot := c.equations.add(p); pivot != nil {
			c.raise(pivot, p)
		} else if err := c.cut(p, poll); err != nil {
			return nil, err
		}
		c.added++
	}
	return c, nil
}

func (c *cone) zerosOf(ray int) bitset { return c.zeros[ray*c.words : (ray+1)*c.words] }

// raise adds a point off the affine hull. The new hull is a pyramid whose base is the old one.
func (c *cone) raise(base vector, apex point) {
	eliminate(c.rays, base, apex)
	for ray := range c.rays {
		c.zerosOf(ray).set(c.added)
	}
	c.rays = append(c.rays, base)
	c.zeros = append(c.zeros, make([]uint64, c.words)...)
	for i := range c.added {
		c.zerosOf(len(c.rays) - 1).set(i)
	}
}

// cut adds a point of the affine hull. The rays that are negative there go, and each adjacent pair of a
// negative and a positive ray gives a new one.
func (c *cone) cut(p point, poll func() error) error {
	values := make([]integer, len(c.rays))
	var rays []vector
	var zeros []uint64
	keep := func(ray vector, a, b bitset, tight bool) {
		rays = append(rays, ray)
		for w := range a {
			zeros = append(zeros, a[w]&b[w])
		}
		if tight {
			bitset(zeros[len(zeros)-c.words:]).set(c.added)
		}
	}
	for a, ray := range c.rays {
		if values[a] = ray.at(p); values[a].sign() >= 0 {
			keep(ray, c.zerosOf(a), c.zerosOf(a), values[a].isZero())
		}
	}
	var near, witnesses []int
	for a, ray := range c.rays {
		if values[a].sign() >= 0 {
			continue
		}
		if err := poll(); err != nil {
			return err
		}
		near = c.near(a, near[:0])
		witnesses = append(witnesses[:0], near...)
		for _, b := range near {
			if values[b].sign() > 0 && c.adjacent(a, b, witnesses) {
				keep(make(vector, len(ray)).cancel(ray, values[a], c.rays[b], values[b]), c.zerosOf(a), c.zerosOf(b), true)
			}
		}
		if len(rays) > maxRays {
			return tooLarge("double description needs more than %d inequalities at once", maxRays)
		}
	}
	c.rays, c.zeros = rays, zeros
	return nil
}

// near appends the other rays that share with ray a enough points to span a ridge.
func (c *cone) near(a int, list []int) []int {
	needed, own := c.equations.rank-2, c.zerosOf(a)
	if c.words == 1 {
		word := own[0]
		for b, other := range c.zeros {
			if bits.OnesCount64(word&other) >= needed && b != a {
				list = append(list, b)
			}
		}
		return list
	}
	// A ray may lack only so many of the points, and most soon lack more.
	spare := own.count() - needed
	for b, rest := 0, c.zeros; b < len(c.rays); b, rest = b+1, rest[len(own):] {
		lacking := 0
		for w := 0; w < len(own) && lacking <= spare; w++ {
			lacking += bits.OnesCount64(own[w] &^ rest[w])
		}
		if lacking <= spare && b != a {
			list = append(list, b)
		}
	}
	return list
}

// adjacent reports whether rays a and b meet in a ridge, which they do when no third ray holds all their
// common points. Such a ray would be near a. Any rank−2 points of a simplex span a ridge. It reorders near.
func (c *cone) adjacent(a, b int, near []int) bool {
	za, zb := c.zerosOf(a), c.zerosOf(b)
	if simplex := c.equations.rank - 1; za.count() == simplex || zb.count() == simplex {
		return true
	}
	for k, third := range near {
		if third != b && c.holdsCommon(third, za, zb) {
			// A ray that lies between one pair often lies between the next.
			near[k], near[k/8] = near[k/8], near[k]
			return false
		}
	}
	return true
}

func (c *cone) holdsCommon(ray int, a, b bitset) bool {
	own := c.zeros[ray*len(a):]
	for w, word := range a {
		if word&b[w]&^own[w] != 0 {
			return false
		}
	}
	return true
}
