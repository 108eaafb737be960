package separation

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/freqcut/freqcut/internal/target"
)

// maxLocalCoef limits the coefficients of a local cut. A facet that needs more is of no use as a row.
const maxLocalCoef = 200

// hull is the polytope of a subgraph. The merged values, called labels, are numbered vertex after vertex.
// Its coordinates are the y and z without any first label, in which it has full dimension.
type hull struct {
	subgraph
	start       []int // the first label of each vertex, and then the total
	owner       []int // the vertex of each label
	coordinates []coordinate
	x, centre   []float64
	edges       int

	// facet and depth are those of the last shot.
	facet target.Facet
	depth float64

	// The oracle's objective is pair by two labels, and gains[v] by label, given the labels before vertex v.
	pair         []float64
	gains        [][]float64
	chosen, best []int
	most         float64
}

// coordinate is z(l, m) for labels l < m, and y(l) if they are equal.
type coordinate struct{ l, m int }

func newHull(g subgraph) *hull {
	h := &hull{subgraph: g, start: []int{0}}
	for v, parts := range g.parts {
		for range parts {
			h.owner = append(h.owner, v)
		}
		h.start = append(h.start, len(h.owner))
		for b := 1; b < len(parts); b++ {
			h.addCoordinate(h.start[v]+b, h.start[v]+b, g.point.Y(g.vertices[v], parts[b]), len(parts))
		}
		for u := range v {
			if g.joined(u, v) {
				h.addEdge(u, v)
			}
		}
	}
	return h
}

func (h *hull) addCoordinate(l, m int, x float64, choices int) {
	h.coordinates, h.x, h.centre = append(h.coordinates, coordinate{l, m}), append(h.x, x), append(h.centre, 1/float64(choices))
}

func (h *hull) addEdge(u, v int) {
	h.edges++
	for a := 1; a < len(h.parts[u]); a++ {
		for b := 1; b < len(h.parts[v]); b++ {
			z := h.point.Z(h.vertices[u], h.parts[u][a], h.vertices[v], h.parts[v][b])
			h.addCoordinate(h.start[u]+a, h.start[v]+b, z, len(h.parts[u])*len(h.parts[v]))
		}
	}
}

// shoot reports whether the point violates a facet by more than the given depth.
func (h *hull) shoot(ctx context.Context, least float64) bool {
	k, n := len(h.vertices), len(h.owner)
	if h.edges < max(k, 3) {
		return false // It is a tree, whose polytope is the linear relaxation, or it has a vertex to spare.
	}
	h.pair, h.gains, h.chosen, h.best = make([]float64, n*n), make([][]float64, k), make([]int, k), make([]int, k)
	for v := range h.gains {
		h.gains[v] = make([]float64, n)
	}
	var outside bool
	h.facet, outside = target.Shoot(ctx, h.centre, h.x, h.maximise)
	h.depth = h.facet.Depth
	return outside && h.depth > least
}

// maximise is the oracle. It enumerates the assignments, and leaves the optimum in most.
func (h *hull) maximise(normal, point []float64) {
	for i, c := range h.coordinates {
		if c.l == c.m {
			h.gains[0][c.l] = normal[i]
		} else {
			h.pair[c.l*len(h.owner)+c.m] = normal[i]
		}
	}
	h.most = math.Inf(-1)
	h.extend(0, 0)
	for i, c := range h.coordinates {
		if point[i] = 0; h.best[h.owner[c.l]] == c.l && h.best[h.owner[c.m]] == c.m {
			point[i] = 1
		}
	}
}

// extend tries each label of v, where the labels before it have gained sum.
func (h *hull) extend(v int, sum float64) {
	n, end, gains := len(h.owner), h.start[v+1], h.gains[v]
	for l := h.start[v]; l < end; l++ {
		h.chosen[v] = l
		pair := h.pair[l*n+end : (l+1)*n]
		if v+2 < len(h.chosen) {
			next := h.gains[v+1][end:]
			for m, gain := range gains[end:] {
				next[m] = gain + pair[m]
			}
			h.extend(v+1, sum+gains[l])
			continue
		}
		for m, gain := range gains[end:] {
			if total := sum + gains[l] + gain + pair[m]; total > h.most {
				h.most, h.chosen[v+1] = total, end+m
				copy(h.best, h.chosen)
			}
		}
	}
}

// inequality returns the facet of the last shot in whole numbers, and reports whether it has small ones. Sums
// of these are exact, so the oracle proves the right-hand side, and the facet's points are seen to attain it.
func (h *hull) inequality() (Inequality, bool) {
	normal := wholeMultiple(h.facet.Normal)
	if normal == nil {
		return Inequality{}, false
	}
	h.maximise(normal, make([]float64, len(normal)))
	for _, point := range h.facet.Tight {
		if floats.Dot(normal, point) != h.most {
			return Inequality{}, false
		}
	}
	var terms Expr
	for i, c := range h.coordinates {
		u, v := h.owner[c.l], h.owner[c.m]
		t := Term{int(normal[i]), h.vertices[u], h.parts[u][c.l-h.start[u]], -1, nil}
		if u != v {
			t.V, t.B = h.vertices[v], h.parts[v][c.m-h.start[v]]
		}
		if t.Coef != 0 {
			terms = append(terms, t)
		}
	}
	return terms.AtMost(int(h.most)), true
}

// wholeMultiple returns the least positive multiple of a vector that is whole up to noise, or nil.
func wholeMultiple(vector []float64) []float64 {
	whole, largest := make([]float64, len(vector)), floats.Norm(vector, math.Inf(1))
	for size := 1.0; size <= maxLocalCoef; size++ {
		noise := 0.0
		for i, x := range vector {
			whole[i] = math.Round(x / largest * size)
			noise = max(noise, math.Abs(x/largest*size-whole[i]))
		}
		if noise < 1e-5 {
			return whole
		}
	}
	return nil
}
