package polytope

import (
	"context"
	"encoding/binary"
	"math/big"
	"slices"
)

// valueTable has a column for each variable and for its complement, scaled to run from 0 to 1 over the
// points. Equal columns are one, and that is a label. A permutation of the labels that maps the table's rows
// to themselves is an affine symmetry of the points.
type valueTable struct {
	points    int
	columns   [][]int32 // by label and point, a number that stands for the value; 0 for 0
	origins   []literal // for each label, the first variable that has it
	variables []variableRange
	rows      map[uint64][]int32 // the points by the hash of their row
}

type literal struct{ variable, complemented int }

type variableRange struct {
	least, greatest *big.Rat
	labels          [2]int32 // of the variable and its complement; unused if it is constant
}

func (r variableRange) length() *big.Rat { return new(big.Rat).Sub(r.greatest, r.least) }

func newValueTable(ctx context.Context, points []point, width int) (*valueTable, error) {
	if 2*width*len(points) > maxGroupEntries {
		return nil, tooLarge("it has too many points and variables to look at its symmetries; give none")
	}
	t := &valueTable{points: len(points), variables: make([]variableRange, width), rows: map[uint64][]int32{}}
	numbers, labels := map[string]int32{"0": 0}, map[string]int32{}
	next := slices.Repeat([]int{1}, len(points)) // each point's first entry that is still to come
	for j := 1; j < width; j++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		values, codes := valuesOf(points, next, j)
		r := &t.variables[j]
		r.least, r.greatest = slices.MinFunc(values, (*big.Rat).Cmp), slices.MaxFunc(values, (*big.Rat).Cmp)
		for side := 0; side < 2 && r.length().Sign() > 0; side++ {
			var scaled []int32
			for _, value := range values {
				distance := new(big.Rat).Sub(value, [2]*big.Rat{r.least, r.greatest}[side])
				scaled = append(scaled, numberOf(numbers, distance.Quo(distance.Abs(distance), r.length()).RatString()))
			}
			column, key := composed(codes, scaled), make([]byte, 0, len(points))
			for _, number := range column {
				key = binary.AppendUvarint(key, uint64(number))
			}
			if r.labels[side] = numberOf(labels, string(key)); len(labels) > len(t.columns) {
				t.columns, t.origins = append(t.columns, column), append(t.origins, literal{j, side})
			}
		}
	}
	for i, hash := range t.rowHashes(labelColours(unmoved(len(t.columns)))) {
		t.rows[hash] = append(t.rows[hash], int32(i))
	}
	return t, nil
}

// numberOf numbers keys in the order in which they first come.
func numberOf[K comparable](numbers map[K]int32, key K) int32 {
	number, known := numbers[key]
	if !known {
		number = int32(len(numbers))
		numbers[key] = number
	}
	return number
}

// valuesOf returns the values that variable j takes, and for each point the index of its own.
func valuesOf(points []point, next []int, j int) (values []*big.Rat, codes []int32) {
	numbers := map[[2]integer]int32{}
	for i, x := range points {
		fraction := [2]integer{whole(0), whole(1)}
		if next[i] < len(x) && x[next[i]].index == j {
			fraction = [2]integer{x[next[i]].value, x[0].value}
			next[i]++
		}
		if codes = append(codes, numberOf(numbers, fraction)); len(numbers) > len(values) {
			values = append(values, ratio(fraction[0], fraction[1]))
		}
	}
	return values, codes
}

func labelColours(labels []int32) []uint64 {
	colours := make([]uint64, len(labels))
	for a, image := range labels {
		colours[a] = scramble(uint64(image))
	}
	return colours
}

// rowHashes returns for each point a hash of the set of its values, each with the colour of its label.
func (t *valueTable) rowHashes(colours []uint64) []uint64 {
	hashes := make([]uint64, t.points)
	for a, column := range t.columns {
		for i, number := range column {
			if number != 0 {
				hashes[i] += scramble(colours[a] + uint64(number))
			}
		}
	}
	return hashes
}

// imagesUnder returns where a permutation of the labels sends each point, or nil if it is no symmetry.
func (t *valueTable) imagesUnder(labels []int32) []int32 {
	images := make([]int32, t.points)
	for i, hash := range t.rowHashes(labelColours(labels)) {
		k := slices.IndexFunc(t.rows[hash], func(image int32) bool {
			for a, column := range t.columns {
				if t.columns[labels[a]][image] != column[i] {
					return false
				}
			}
			return true
		})
		if k < 0 {
			return nil
		}
		images[i] = t.rows[hash][k]
	}
	return images
}

// substitution puts (factors[j]·x[images[j]] + shifts[j]) / shifts[0] in the place of variable j.
type substitution struct {
	images          []int
	factors, shifts vector
}

func (t *valueTable) substitutionOf(labels []int32) substitution {
	width := len(t.variables)
	s, numbers := substitution{images: make([]int, width)}, make([]*big.Rat, 2*width)
	numbers[width] = big.NewRat(1, 1)
	for j := 1; j < width; j++ {
		from, factor, shift := t.variables[j], big.NewRat(1, 1), new(big.Rat)
		if s.images[j] = j; from.length().Sign() > 0 && labels[from.labels[0]] != from.labels[0] {
			image := t.origins[labels[from.labels[0]]]
			to := t.variables[image.variable]
			start := to.least
			if factor.Quo(from.length(), to.length()); image.complemented == 1 {
				factor, start = factor.Neg(factor), to.greatest
			}
			s.images[j] = image.variable
			shift.Sub(from.least, shift.Mul(factor, start))
		}
		numbers[j], numbers[width+j] = factor, shift
	}
	cleared := clearDenominators(numbers)
	s.factors, s.shifts = cleared[:width], cleared[width:]
	return s
}

func (s substitution) apply(f vector) vector {
	g := make(vector, len(f))
	for j, c := range f {
		if !c.isZero() {
			g[s.images[j]] = g[s.images[j]].add(c.mul(s.factors[j]))
			g[0] = g[0].add(c.mul(s.shifts[j]))
		}
	}
	return g.makePrimitive()
}
