package polytope

import (
	"context"
	"encoding/binary"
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
	var near []int
	for a, ray := range c.rays {
		if values[a].sign() >= 0 {
			continue
		}
		if err := poll(); err != nil {
			return err
		}
		near = c.near(a, near[:0])
		for _, b := range near {
			if values[b].sign() > 0 && c.adjacent(a, b, near) {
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
	for b := range c.rays {
		if own.shared(c.zerosOf(b)) >= needed && b != a {
			list = append(list, b)
		}
	}
	return list
}

// adjacent reports whether rays a and b meet in a ridge, which they do when no third ray holds all their
// common points. Such a ray would be near a. Any rank−2 points of a simplex span a ridge.
func (c *cone) adjacent(a, b int, near []int) bool {
	za, zb := c.zerosOf(a), c.zerosOf(b)
	if simplex := c.equations.rank - 1; za.count() == simplex || zb.count() == simplex {
		return true
	}
others:
	for _, third := range near {
		for w, word := range c.zerosOf(third) {
			if za[w]&zb[w]&^word != 0 {
				continue others
			}
		}
		if third != b {
			return false
		}
	}
	return true
}

// bitset marks points by their index.
type bitset []uint64

func newBitset(n int) bitset { return make(bitset, (n+63)/64) }

func (s bitset) set(i int) { s[i/64] |= 1 << (i % 64) }

func (s bitset) has(i int) bool { return s[i/64]&(1<<(i%64)) != 0 }

func (s bitset) count() int { return s.shared(s) }

func (s bitset) shared(t bitset) int {
	count := 0
	for w, word := range s {
		count += bits.OnesCount64(word & t[w])
	}
	return count
}

// appendKey appends the set as bytes, to serve as the key of a map.
func (s bitset) appendKey(key []byte) []byte {
	for _, word := range s {
		key = binary.LittleEndian.AppendUint64(key, word)
	}
	return key
}

// permute sets s to the image of t.
func (s bitset) permute(t bitset, image []int) {
	clear(s)
	for w, word := range t {
		for ; word != 0; word &= word - 1 {
			s.set(image[64*w+bits.TrailingZeros64(word)])
		}
	}
}
