package polytope

import (
	"context"
	"iter"
	"math/big"
	"slices"
)

// setImage is the image of a set of points under the elements along its line of parents.
type setImage struct {
	set    bitset
	parent *setImage
	by     permutation
}

// element returns the permutation that gave the image, with or without the points.
func (m *setImage) element(withPoints bool) permutation {
	switch {
	case m.parent.parent != nil:
		return m.parent.element(withPoints).then(m.by)
	case withPoints:
		return m.by
	}
	return permutation{labels: m.by.labels}
}

// leastImage returns one image of a set, the same for all of its orbit, without listing the orbit. Level by
// level it keeps the images of least weight, which no deeper level can change. Two ways to one image
// differ by an element that fixes the set, and those that meet is told of generate all such.
func (c *chain) leastImage(ctx context.Context, set bitset, meet func(a, b *setImage) error) (bitset, error) {
	images := []*setImage{{set: set}}
	var elements []int32
	var ties []setImage
	for _, l := range c.levels {
		var least uint64
		ties = ties[:0]
		for _, m := range images {
			elements = m.set.appendElements(elements[:0])
			for _, g := range l.toBase {
				var weight uint64
				for _, i := range elements {
					weight += l.weights[g.points[i]]
				}
				if len(ties) == 0 || weight < least {
					least, ties = weight, ties[:0]
				}
				if weight == least {
					ties = append(ties, setImage{parent: m, by: g})
				}
			}
			if len(ties)*(4*len(set)+32) > maxGroupEntries {
				return nil, tooLarge("one of its facets has too many images to compare; give fewer symmetries as generators")
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
		var err error
		if images, err = distinctImages(ties, meet); err != nil {
			return nil, err
		}
	}
	return slices.MinFunc(images, func(a, b *setImage) int { return slices.Compare(a.set, b.set) }).set, nil
}

// distinctImages computes the sets of the images, and returns the first image with each.
func distinctImages(images []setImage, meet func(a, b *setImage) error) (distinct []*setImage, err error) {
	seen := map[string]*setImage{}
	var key []byte
	for _, m := range images {
		m.set = make(bitset, len(m.parent.set))
		m.set.permute(m.parent.set, m.by.points)
		key = m.set.appendKey(key[:0])
		if earlier := seen[string(key)]; earlier == nil {
			seen[string(key)], distinct = &m, append(distinct, &m)
		} else if meet != nil {
			if err := meet(earlier, &m); err != nil {
				return nil, err
			}
		}
	}
	return distinct, nil
}

// classKey returns a text that two sets share exactly if they lie in one orbit.
func (c *chain) classKey(ctx context.Context, set bitset) (string, error) {
	image, err := c.leastImage(ctx, set, nil)
	return image.key(), err
}

// stabiliser returns the elements that fix a set, as they act on its points, which are numbered anew.
func (c *chain) stabiliser(ctx context.Context, set bitset) (*chain, error) {
	elements, number := set.appendElements(nil), make([]int32, c.points)
	for k, i := range elements {
		number[i] = int32(k)
	}
	s := &chain{points: len(elements)}
	_, err := c.leastImage(ctx, set, func(a, b *setImage) error {
		if s.holds(0, a.element(false).then(b.element(false).inverse()).labels) {
			return ctx.Err()
		}
		g := a.element(true).then(b.element(true).inverse())
		return s.add(ctx, 0, permutation{g.labels, composed(composed(elements, g.points), number)})
	})
	if err != nil {
		return nil, err
	}
	s.finish()
	return s, nil
}

// orbitSize returns the number of images of a set.
func (c *chain) orbitSize(ctx context.Context, set bitset) (*big.Int, error) {
	s, err := c.stabiliser(ctx, set)
	if err != nil {
		return nil, err
	}
	return new(big.Int).Quo(c.order(), s.order()), nil
}

// orbitStep says how a member of an orbit arises: by a generator from an earlier member.
type orbitStep struct{ parent, generator int }

// orbitOf yields each image of a set with the step to it. The first, the set itself, has no step.
func orbitOf(set bitset, generators []permutation) iter.Seq2[bitset, orbitStep] {
	return func(yield func(bitset, orbitStep) bool) {
		members, seen := []bitset{set}, map[string]bool{set.key(): true}
		image, key := make(bitset, len(set)), []byte(nil)
		if !yield(set, orbitStep{}) {
			return
		}
		for parent := 0; parent < len(members); parent++ {
			for generator, g := range generators {
				image.permute(members[parent], g.points)
				if key = image.appendKey(key[:0]); seen[string(key)] {
					continue
				}
				seen[string(key)], members = true, append(members, slices.Clone(image))
				if !yield(members[len(members)-1], orbitStep{parent, generator}) {
					return
				}
			}
			members[parent] = nil
		}
	}
}

// actionOn returns how each generator permutes a family of sets, which the group must map to itself.
func actionOn(sets []bitset, generators []permutation) []permutation {
	if len(generators) == 0 || len(sets) == 0 {
		return nil
	}
	index := make(map[string]int32, len(sets))
	for i, s := range sets {
		index[s.key()] = int32(i)
	}
	action, image, key := make([]permutation, len(generators)), make(bitset, len(sets[0])), []byte(nil)
	for k, g := range generators {
		action[k] = permutation{g.labels, make([]int32, len(sets))}
		for i, s := range sets {
			image.permute(s, g.points)
			key = image.appendKey(key[:0])
			action[k].points[i] = index[string(key)]
		}
	}
	return action
}

// leadingRays returns the first ray of each orbit, under generators that permute the cone's points.
func (c *cone) leadingRays(generators []permutation) []int {
	sets := make([]bitset, len(c.rays))
	for ray := range sets {
		sets[ray] = c.zerosOf(ray)
	}
	var images [][]int32
	for _, g := range actionOn(sets, generators) {
		images = append(images, g.points)
	}
	var leading []int
	for ray, first := range orbitLeaders(len(sets), images) {
		if int(first) == ray {
			leading = append(leading, ray)
		}
	}
	return leading
}

// symmetries is a group that acts both on the points of a polytope and on its inequalities.
type symmetries struct {
	*chain
	moves []permutation
	// move returns the function that has at the image of each point the value that f has at the point.
	move func(generator int, f vector) vector
}

// members yields the points and the function of each image of a facet, starting with the facet.
func (g *symmetries) members(f vector, zeros bitset) iter.Seq2[bitset, vector] {
	return func(yield func(bitset, vector) bool) {
		var functions []vector
		for set, step := range orbitOf(zeros, g.moves) {
			member := f
			if len(functions) > 0 {
				member = g.move(step.generator, functions[step.parent])
				if step.parent > 0 {
					functions[step.parent-1] = nil // Parents come in rising order.
				}
			}
			if functions = append(functions, member); !yield(set, member) {
				return
			}
		}
	}
}
