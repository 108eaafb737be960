package polytope

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
)

// The first line of a file of symmetries. People may leave it out.
const (
	symmetriesSignature = "freqcut-symmetries"
	symmetriesVersion   = "1"
)

// Symmetry gives the image of each variable that it moves. The image "~y" is the complement of y: 1 − y for
// a binary, and in general the sum of its least and greatest value minus y.
type Symmetry map[string]string

// WithSymmetries returns the hull whose classes are those of the group that these generate, in place of all
// symmetries that can be found. With none, each facet is a class. Each must map the points to themselves.
func (h *Hull) WithSymmetries(ctx context.Context, generators ...Symmetry) (*Hull, error) {
	return h.withSymmetries(ctx, generators, func(i int, err error) error { return input.Usagef("symmetry %d: %w", i+1, err) })
}

// WithSymmetryFile is [Hull.WithSymmetries] for a file with a symmetry a line, as cycles: (x y z)(u ~u).
func (h *Hull) WithSymmetryFile(ctx context.Context, path string) (*Hull, error) {
	file, err := input.OpenContext(ctx, path)
	if err != nil {
		return nil, err
	}
	return h.withSymmetryText(ctx, file)
}

func (h *Hull) withSymmetryText(ctx context.Context, file *input.File) (*Hull, error) {
	var generators []Symmetry
	var lines []int
	index := indexNames(h.names)
	for number, line := range file.Lines() {
		header, err := checkHeader(file, number, line, symmetriesSignature, symmetriesVersion)
		if err != nil {
			return nil, err
		}
		if c := (&cursor{tokens: appendNamedTokens(nil, line, number)}); !header && c.peek() != "" {
			generators, lines = append(generators, c.cycles(h.names, index)), append(lines, number)
			if c.err != nil {
				return nil, locate(file, number, c.err)
			}
		}
	}
	if len(generators) == 0 {
		return nil, file.Errorf(file.LastLine(), "the file holds no symmetry")
	}
	return h.withSymmetries(ctx, generators, func(i int, err error) error { return file.Errorf(lines[i], "%w", err) })
}

// cycles takes a symmetry in cycle notation.
func (c *cursor) cycles(names []string, index nameIndex) Symmetry {
	type item struct {
		name         string
		complemented bool
	}
	s := Symmetry{}
	for c.peek() != "" {
		c.expect("(")
		var cycle []item
		for c.err == nil && !c.accept(")") {
			complemented := c.accept("~")
			cycle = append(cycle, item{names[c.namedVariable(index)], complemented})
			c.accept(",")
		}
		for i, from := range cycle {
			to := cycle[(i+1)%len(cycle)]
			if to.complemented != from.complemented {
				to.name = "~" + to.name
			}
			if earlier, moved := s[from.name]; moved && earlier != to.name {
				c.failf("%s has two images, %s and %s: put each symmetry on a line of its own", from.name, earlier, to.name)
			}
			s[from.name] = to.name
		}
	}
	return s
}

func (h *Hull) withSymmetries(ctx context.Context, generators []Symmetry, place func(i int, err error) error) (*Hull, error) {
	with := *h
	with.given = []Symmetry{}
	if len(generators) == 0 {
		return &with, nil
	}
	t, err := newValueTable(ctx, distinct(h.points), h.width)
	if err != nil {
		return nil, err
	}
	for i, s := range generators {
		if _, err := t.permutationOf(s, h.names); err != nil {
			return nil, place(i, err)
		}
		if with.given = append(with.given, maps.Clone(s)); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return &with, nil
}

// symmetries returns the given or detected group of the points, and whether a search for it gave up.
func (h *Hull) symmetries(ctx context.Context, points []point) (g *symmetries, cutShort bool, err error) {
	g = &symmetries{chain: &chain{points: len(points)}}
	if h.given != nil && len(h.given) == 0 {
		return g, false, nil
	}
	t, err := newValueTable(ctx, points, h.width)
	if err != nil {
		return nil, false, err
	}
	if h.given == nil {
		g.moves, cutShort, err = t.automorphisms(ctx)
	}
	for i := 0; err == nil && i < len(h.given); i++ {
		var move permutation
		move, err = t.permutationOf(h.given[i], h.names)
		g.moves = append(g.moves, move)
	}
	if err != nil {
		return nil, false, err
	}
	var substitutions []substitution
	for _, move := range g.moves {
		substitutions = append(substitutions, t.substitutionOf(move.labels))
	}
	g.move = func(generator int, f vector) vector { return substitutions[generator].apply(f) }
	g.chain, err = newChain(ctx, len(points), g.moves)
	return g, cutShort, err
}

// permutationOf proves that s is a symmetry, and returns how it acts.
func (t *valueTable) permutationOf(s Symmetry, names []string) (permutation, error) {
	index, labels, taken := indexNames(names), slices.Repeat([]int32{-1}, len(t.columns)), map[int]bool{}
	for _, name := range slices.Sorted(maps.Keys(s)) {
		if index[name] == 0 || index[s[name]] == 0 && index[strings.TrimPrefix(s[name], "~")] == 0 {
			return permutation{}, fmt.Errorf("%s or its image %s is not among the variables of the polytope", input.Quote(name), input.Quote(s[name]))
		}
	}
	for j := 1; j < len(names); j++ {
		k, side := j, 0
		if image, moved := s[names[j]]; moved {
			if k = index[image]; k == 0 {
				k, side = index[image[1:]], 1
			}
		}
		from, to := t.variables[j], t.variables[k]
		switch {
		case taken[k]:
			return permutation{}, fmt.Errorf("it is no permutation: %s is the image of two variables", names[k])
		case from.length().Cmp(to.length()) != 0 || from.length().Sign() > 0 && from.least.Cmp(to.least) != 0:
			return permutation{}, fmt.Errorf("it is no symmetry of the points: %s runs from %s to %s, and %s from %s to %s",
				names[j], from.least.RatString(), from.greatest.RatString(), names[k], to.least.RatString(), to.greatest.RatString())
		}
		taken[k] = true
		for own := 0; own < 2 && from.length().Sign() > 0; own++ {
			a, image := from.labels[own], to.labels[own^side]
			if labels[a] >= 0 && labels[a] != image {
				return permutation{}, fmt.Errorf("it is no symmetry of the points: %s decides %s, and their images are not tied so",
					names[t.origins[a].variable], names[j])
			}
			labels[a] = image
		}
	}
	images := t.imagesUnder(labels)
	if images == nil || !slices.Equal(slices.Sorted(slices.Values(labels)), unmoved(len(labels))) {
		return permutation{}, errors.New("it is no symmetry of the points: it maps one of them to a vector that is none")
	}
	return permutation{labels, images}, nil
}
