package target_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/freqcut/freqcut/internal/target"
	"github.com/freqcut/freqcut/internal/testkit"
)

// crossPolytope has the vertices ±size·e_i, and the 2^n facets Σ ±x_i ≤ size.
func crossPolytope(size float64) target.Oracle {
	return func(normal, point []float64) {
		clear(point)
		best := 0
		for i, a := range normal {
			if math.Abs(a) > math.Abs(normal[best]) {
				best = i
			}
		}
		point[best] = math.Copysign(size, normal[best])
	}
}

// cube has 2^n vertices, and the facets ±x_i ≤ size.
func cube(size float64) target.Oracle {
	return func(normal, point []float64) {
		for i, a := range normal {
			point[i] = math.Copysign(size, a)
		}
	}
}

func TestDepthIsTheNormOfThePolytope(t *testing.T) {
	for seed := range uint64(300) {
		r := testkit.Rand(seed)
		x, size := make([]float64, 1+r.IntN(30)), []float64{0.01, 1, 50}[seed%3]
		for i := range x {
			x[i] = r.NormFloat64() * float64(r.IntN(3))
		}
		x[0]++
		oracle, norm := crossPolytope(size), 1.0
		if seed%2 == 0 {
			oracle, norm = cube(size), math.Inf(1)
		}
		depth := []float64{-0.5, 0, 0.01, 2}[r.IntN(4)]
		floats.Scale((1+depth)*size/floats.Norm(x, norm), x)
		facet, outside := target.Shoot(t.Context(), make([]float64, len(x)), x, oracle)
		require.Equal(t, depth > 0, outside, "seed %d", seed)
		if outside {
			require.InDelta(t, depth, facet.Depth, 1e-4, "seed %d", seed)
			require.Len(t, facet.Tight, len(x))
			for _, point := range facet.Tight {
				require.InDelta(t, 1, floats.Dot(facet.Normal, point), 1e-9, "seed %d", seed)
			}
		}
	}
}

func TestShootStopsWithTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, outside := target.Shoot(ctx, make([]float64, 5), slices.Repeat([]float64{3}, 5), cube(1))
	require.False(t, outside)
}
