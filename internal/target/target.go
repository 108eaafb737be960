package target

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

const (
	// minDepth is the depth up to which a point counts as inside.
	minDepth = 2e-5
	// perturbation moves the point off the faces that it lies on, where pivots would stall.
	perturbation = 2e-7
	// firstPenalty and lastPenalty bound the cost of an artificial column, and so the size of a coefficient.
	firstPenalty, lastPenalty = 16, 1e7
	pivotsPerCoordinate       = 200
)

// Oracle writes into point a vertex of the polytope that maximises normal·point.
type Oracle func(normal, point []float64)

// Facet is the inequality Normal·(p − centre) ≤ 1.
type Facet struct {
	Normal []float64
	// Depth is the violation at the point that was separated.
	Depth float64
	// Tight has one vertex of the facet for each coordinate. They are affinely independent.
	Tight [][]float64
}

// Shoot returns the facet through which the ray from centre to x leaves a polytope of full dimension. It
// reports false if x is inside, if ctx ends, or if rounding errors prevent an answer.
func Shoot(ctx context.Context, centre, x []float64, oracle Oracle) (Facet, bool) {
	n := len(x)
	b := newBasis(centre, x)
	point, column := make([]float64, n), make([]float64, n)
	for pivots := 0; pivots < pivotsPerCoordinate*n && !b.inside(); pivots++ {
		if pivots%16 == 0 && ctx.Err() != nil {
			break
		}
		oracle(b.normal, point)
		floats.SubTo(column, point, centre)
		switch excess := floats.Dot(b.normal, column) - 1; {
		case excess > 1e-8:
			if !b.enter(point, column, excess) {
				return Facet{}, false
			}
		case b.artificial == 0:
			b.refine(centre)
			depth := floats.Dot(b.normal, floats.SubTo(column, x, centre)) - 1
			return Facet{b.normal, depth, b.points}, depth > minDepth
		case b.penalty < lastPenalty:
			b.raisePenalty()
		default:
			return Facet{}, false
		}
	}
	return Facet{}, false
}

// basis starts with an artificial column ±e_i for each coordinate. One that has left never returns.
type basis struct {
	inverse    [][]float64
	points     [][]float64 // the vertex of each column, or nil for an artificial one
	weights    []float64   // λ
	normal     []float64   // the dual solution a
	direction  []float64
	artificial int
	penalty    float64
}

func newBasis(centre, x []float64) *basis {
	n := len(x)
	cells := make([]float64, n*(n+3))
	b := &basis{
		inverse: make([][]float64, n), points: make([][]float64, n), artificial: n, penalty: firstPenalty,
		weights: cells[:n], normal: cells[n : 2*n : 2*n], direction: cells[2*n : 3*n],
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range n {
		offset := x[i] - centre[i] + perturbation*(random.Float64()-0.5)
		sign := math.Copysign(1, offset)
		b.inverse[i] = cells[(3+i)*n:][:n]
		b.inverse[i][i], b.weights[i], b.normal[i] = sign, sign*offset, sign*b.penalty
	}
	return b
}

// inside reports whether the basis already writes the point as a convex combination.
func (b *basis) inside() bool { return b.artificial == 0 && floats.Sum(b.weights) <= 1+minDepth }

// enter brings in a vertex, whose column is the vertex minus the centre. It reports whether one could leave.
func (b *basis) enter(point, column []float64, excess float64) bool {
	leaving, step := -1, math.Inf(1)
	for i, row := range b.inverse {
		d := floats.Dot(row, column)
		if b.direction[i] = d; d > 1e-7 && b.weights[i] < step*d {
			leaving, step = i, b.weights[i]/d
		}
	}
	if leaving < 0 {
		return false
	}
	pivot := b.inverse[leaving]
	floats.Scale(1/b.direction[leaving], pivot)
	for i, d := range b.direction {
		if i != leaving && math.Abs(d) > 1e-13 {
			floats.AddScaled(b.inverse[i], -d, pivot)
			b.weights[i] = max(b.weights[i]-step*d, 0)
		}
	}
	floats.AddScaled(b.normal, -excess, pivot)
	if b.points[leaving] == nil {
		b.artificial--
	}
	b.weights[leaving], b.points[leaving] = step, append(b.points[leaving][:0], point...)
	return true
}

// raisePenalty makes the artificial columns that are left more costly.
func (b *basis) raisePenalty() {
	const factor = 8
	for i, row := range b.inverse {
		if b.points[i] == nil {
			floats.AddScaled(b.normal, (factor-1)*b.penalty, row)
		}
	}
	b.penalty *= factor
}

// refine takes out of the normal the rounding errors that the pivots have left.
func (b *basis) refine(centre []float64) {
	atCentre := floats.Dot(b.normal, centre)
	for i, point := range b.points {
		b.direction[i] = 1 + atCentre - floats.Dot(b.normal, point)
	}
	for i, row := range b.inverse {
		floats.AddScaled(b.normal, b.direction[i], row)
	}
}
