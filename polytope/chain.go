package polytope

import (
	"context"
	"math/big"
	"slices"
)

// permutation is a symmetry, as the image of each label and of each point. Labels stand for variables.
// They are few and decide the symmetry, so most work on a group needs only them, and leaves points nil.
type permutation struct{ labels, points []int32 }

// then returns the permutation that applies a first and b after it.
func (a permutation) then(b permutation) permutation {
	return permutation{composed(a.labels, b.labels), composed(a.points, b.points)}
}

func (a permutation) inverse() permutation {
	return permutation{inverted(a.labels), inverted(a.points)}
}

func composed(a, b []int32) []int32 {
	c := make([]int32, len(a))
	for i, image := range a {
		c[i] = b[image]
	}
	return c
}

func inverted(a []int32) []int32 {
	back := make([]int32, len(a))
	for i, image := range a {
		back[image] = int32(i)
	}
	return back
}

func unmoved(n int) []int32 {
	same := make([]int32, n)
	for i := range same {
		same[i] = int32(i)
	}
	return same
}

// firstMoved returns the first label that a permutation moves, or -1.
func firstMoved(labels []int32) int {
	for i, image := range labels {
		if int(image) != i {
			return i
		}
	}
	return -1
}

// chain is a group of permutations as a chain of stabilisers, built by the method of Schreier and Sims.
// The group of each level fixes the bases of the levels before it. A finished chain may be shared.
type chain struct {
	points  int
	levels  []*level
	entries int
}

type level struct {
	base       int
	generators []permutation
	toBase     []permutation // for each label in the orbit of the base, one element that sends it there
	position   []int         // for each label, its index in toBase, or -1
	weights    []uint64      // for each point, a number that the group of the next level keeps
}

func newChain(ctx context.Context, points int, generators []permutation) (*chain, error) {
	c := &chain{points: points}
	for _, g := range generators {
		if err := c.add(ctx, 0, g); err != nil {
			return nil, err
		}
	}
	c.finish()
	return c, nil
}

// generators returns elements that generate the group.
func (c *chain) generators() []permutation {
	if len(c.levels) == 0 {
		return nil
	}
	return c.levels[0].generators
}

func (c *chain) order() *big.Int {
	order := whole(1)
	for _, l := range c.levels {
		order = order.mul(whole(int64(len(l.toBase))))
	}
	return order.big()
}

// holds reports whether the group of a level has an element that moves the labels so.
func (c *chain) holds(depth int, labels []int32) bool {
	for _, l := range c.levels[depth:] {
		// Removing a factor from the element's end leaves one that fixes the base.
		switch k := l.position[labels[l.base]]; {
		case k < 0:
			return false
		case k > 0:
			labels = composed(labels, l.toBase[k].labels)
		}
	}
	return firstMoved(labels) < 0
}

// add makes g an element of the group of a level.
func (c *chain) add(ctx context.Context, depth int, g permutation) error {
	if c.holds(depth, g.labels) {
		return nil
	}
	if depth == len(c.levels) {
		l := &level{base: firstMoved(g.labels), position: slices.Repeat([]int{-1}, len(g.labels))}
		l.toBase, l.position[l.base] = []permutation{{unmoved(len(g.labels)), unmoved(len(g.points))}}, 0
		c.levels = append(c.levels, l)
	}
	l := c.levels[depth]
	l.generators = append(l.generators, g)
	for k := range len(l.toBase) {
		if err := c.extend(ctx, depth, l.toBase[k].inverse(), g); err != nil {
			return err
		}
	}
	return nil
}

// extend follows a generator from the label to which fromBase sends the base. A new label joins the orbit,
// and a second way to an old one gives a generator for the next level.
func (c *chain) extend(ctx context.Context, depth int, fromBase, g permutation) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	l := c.levels[depth]
	label := g.labels[fromBase.labels[l.base]]
	if k := l.position[label]; k >= 0 {
		if c.holds(depth+1, composed(composed(fromBase.labels, g.labels), l.toBase[k].labels)) {
			return nil
		}
		return c.add(ctx, depth+1, fromBase.then(g).then(l.toBase[k]))
	}
	if c.entries += len(g.labels) + len(g.points); c.entries > maxGroupEntries {
		return tooLarge("its symmetries need more than %d numbers; give fewer as generators", maxGroupEntries)
	}
	next := fromBase.then(g)
	l.position[label], l.toBase = len(l.toBase), append(l.toBase, next.inverse())
	for _, other := range l.generators {
		if err := c.extend(ctx, depth, next, other); err != nil {
			return err
		}
	}
	return nil
}

// finish gives the points of each orbit of a level's stabiliser one weight.
func (c *chain) finish() {
	for depth, l := range c.levels {
		var images [][]int32
		if depth+1 < len(c.levels) {
			for _, g := range c.levels[depth+1].generators {
				images = append(images, g.points)
			}
		}
		l.weights = make([]uint64, c.points)
		for i, first := range orbitLeaders(c.points, images) {
			l.weights[i] = scramble(uint64(first))
		}
	}
}

// orbitLeaders returns for each of n elements the least in its orbit under some permutations.
func orbitLeaders(n int, images [][]int32) []int32 {
	leaders := slices.Repeat([]int32{-1}, n)
	var stack []int32
	for first := range int32(n) {
		if leaders[first] >= 0 {
			continue
		}
		for leaders[first], stack = first, append(stack, first); len(stack) > 0; {
			i := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, image := range images {
				if leaders[image[i]] < 0 {
					leaders[image[i]], stack = first, append(stack, image[i])
				}
			}
		}
	}
	return leaders
}

// scramble is a fixed bijection whose values look random, so that sums of them seldom agree by chance.
func scramble(x uint64) uint64 {
	for range 2 {
		x = (x + 1) * 0x9e3779b97f4a7c15
		x ^= x >> 29
	}
	return x
}
