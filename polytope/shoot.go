package polytope

import (
	"context"
	"encoding/binary"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/freqcut/freqcut/internal/target"
)

// pointList is a polytope of full dimension whose points are all known, made ready for shooting rays from
// its centroid. Floating point only proposes a facet: exact arithmetic at every point is the proof.
// Goroutines may share a list.
type pointList struct {
	points []point
	middle point
	// Floating point works without the denominator, and with each coordinate divided by its scale.
	centre, scale []float64
	// Point i has the entries from starts[i] on.
	starts, indexes []int32
	values          []float64
}

func newPointList(points []point, width int) *pointList {
	l := &pointList{points: points, middle: centroid(points, width), starts: []int32{0}, scale: make([]float64, width-1)}
	l.centre = l.middle.floats(width)[1:]
	for _, p := range points {
		x := p.floats(width)[1:]
		for j, c := range l.centre {
			l.scale[j] = max(l.scale[j], math.Abs(x[j]-c))
		}
		for _, e := range p[1:] {
			l.indexes, l.values = append(l.indexes, int32(e.index-1)), append(l.values, x[e.index-1])
		}
		l.starts = append(l.starts, int32(len(l.values)))
	}
	for k, j := range l.indexes {
		l.values[k] /= l.scale[j]
	}
	for j := range l.centre {
		l.centre[j] /= l.scale[j]
	}
	return l
}

func (a integer) float() float64 {
	if a.large == nil {
		return float64(a.small)
	}
	x, _ := new(big.Float).SetInt(a.large).Float64()
	return x
}

// floats returns the point as a dense vector, divided by its denominator if it has one.
func (p point) floats(width int) []float64 {
	x, denominator := make([]float64, width), 1.0
	for _, e := range p {
		if e.index == 0 {
			denominator = math.Abs(e.value.float())
		}
		x[e.index] = e.value.float() / denominator
	}
	return x
}

// centroid returns the mean of the points.
func centroid(points []point, width int) point {
	sum, common := make(vector, width), whole(1)
	for _, p := range points {
		denominator := p[0].value
		if growth := denominator.quo(gcd(common, denominator)); !growth.isOne() {
			for j := range sum {
				sum[j] = sum[j].mul(growth)
			}
			common = common.mul(growth)
		}
		factor := common.quo(denominator)
		for _, e := range p {
			sum[e.index] = sum[e.index].add(e.value.mul(factor))
		}
	}
	return sum.makePrimitive().sparse()
}

// directionTo returns the way from the centre to a vector in homogeneous coordinates. Of all facets, the
// one in that direction has the least ratio of its values there and at the centre.
func (l *pointList) directionTo(x []float64) []float64 {
	direction := make([]float64, len(l.centre))
	for j, c := range l.centre {
		direction[j] = x[j+1]/l.scale[j] - x[0]*c
	}
	return direction
}

// randomDirection returns Σ g_p·(p − centre) for independent standard normal g_p.
func (l *pointList) randomDirection(random *rand.Rand) []float64 {
	direction, sum := make([]float64, len(l.centre)), 0.0
	for i := range l.points {
		g := random.NormFloat64()
		sum += g
		for k := l.starts[i]; k < l.starts[i+1]; k++ {
			direction[l.indexes[k]] += g * l.values[k]
		}
	}
	for j, c := range l.centre {
		direction[j] -= sum * c
	}
	return direction
}

// highest returns a point that maximises a linear function.
func (l *pointList) highest(normal []float64) int {
	best, most := 0, math.Inf(-1)
	for i := range l.points {
		value := 0.0
		for k := l.starts[i]; k < l.starts[i+1]; k++ {
			value += normal[l.indexes[k]] * l.values[k]
		}
		if value > most {
			best, most = i, value
		}
	}
	return best
}

// shoot returns the facet through which a ray from the centre leaves, and its points. It returns nil if
// rounding errors or the end of the context prevent an answer.
func (l *pointList) shoot(ctx context.Context, direction []float64) (vector, bitset) {
	// No point is further than 1 from the centre in any coordinate, so this one is outside.
	outside, length := make([]float64, len(direction)), max(slices.Max(direction), -slices.Min(direction))
	if !(length > 0) || math.IsInf(length, 1) {
		return nil, nil
	}
	for j, d := range direction {
		outside[j] = l.centre[j] + 2*d/length
	}
	offered := map[string]point{}
	facet, found := target.Shoot(ctx, l.centre, outside, func(normal, x []float64) {
		i := l.highest(normal)
		clear(x)
		for k := l.starts[i]; k < l.starts[i+1]; k++ {
			x[l.indexes[k]] = l.values[k]
		}
		offered[floatsKey(x)] = l.points[i]
	})
	if !found {
		return nil, nil
	}
	var basis []point
	for _, x := range facet.Tight {
		basis = append(basis, offered[floatsKey(x)])
	}
	if f := facetThrough(basis, l.middle); f != nil {
		if zeros, valid := tightPoints(f, l.points); valid {
			return f, zeros
		}
	}
	return nil, nil
}

func floatsKey(x []float64) string {
	key := make([]byte, 0, 8*len(x))
	for _, c := range x {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(c))
	}
	return string(key)
}

// facetThrough returns the primitive function that vanishes at width − 1 points and is positive at the
// centre, or nil if there is not exactly one.
func facetThrough(basis []point, centre point) vector {
	k := newKernel(len(basis) + 1)
	for _, p := range basis {
		if k.add(p) == nil {
			return nil
		}
	}
	return k.add(centre)
}

// independent returns as many independent points as there are, up to a ceiling.
func independent(ctx context.Context, points []point, width, ceiling int) ([]point, error) {
	k := newKernel(width)
	var found []point
	for i := 0; i < len(points) && k.rank < ceiling; i++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// A prime stride visits all points, and reaches the full rank sooner than their sorted order does.
		if p := points[int(int64(i)*15_485_863%int64(len(points)))]; k.add(p) != nil {
			found = append(found, p)
		}
	}
	return found, nil
}

// tightPoints returns the points at which f vanishes, and whether it is negative at none.
func tightPoints(f vector, points []point) (zeros bitset, valid bool) {
	zeros, valid = newBitset(len(points)), true
	for i, x := range points {
		sign := f.at(x).sign()
		if valid = valid && sign >= 0; sign == 0 {
			zeros.set(i)
		}
	}
	return zeros, valid
}
