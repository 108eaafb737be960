package minplus

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

// edge is a random edge in a space of its own.
type edge struct {
	Space[int32]
	near, far Vertex
	side      Side
	back, sum int32
}

func newEdge(r *rand.Rand, nearSize, farSize, ceiling int32, deadShare float64) *edge {
	e := &edge{Space: Space[int32]{Ceiling: ceiling}}
	vector := func(size, low, high int32) int32 {
		at := int32(len(e.Cells))
		for range (size + Lanes - 1) / Lanes * Lanes {
			e.Cells = append(e.Cells, []int32{0, low, high, low + r.Int32N(high-low+1)}[r.IntN(4)])
		}
		return at
	}
	vertex := func(size int32) Vertex {
		v := Vertex{Costs: vector(size, 0, ceiling), List: int32(len(e.Lists)), Size: size, Low: size}
		kept := r.IntN(int(size))
		for _, a := range r.Perm(len(e.Cells) - int(v.Costs)) {
			if a >= int(size) || a != kept && r.Float64() < deadShare {
				e.Cells[int(v.Costs)+a] += Dead[int32]()
				continue
			}
			e.Lists, v.Live = append(e.Lists, int32(a)), v.Live+1
			v.Low, v.High = min(v.Low, int32(a&-Lanes)), max(v.High, int32(a&-Lanes+Lanes))
		}
		return v
	}
	e.near, e.far = vertex(nearSize), vertex(farSize)
	e.side.Shift, e.back = vector(nearSize, -e.MaxShift(), e.MaxShift()), vector(farSize, -e.MaxShift(), e.MaxShift())
	e.sum = vector(nearSize, 0, ceiling)
	for range nearSize*farSize + Lanes {
		e.Tables = append(e.Tables, r.Int32N(ceiling+1))
	}
	e.Log = make([]int32, 3+e.near.High)
	return e
}

func (e *edge) portable() *edge {
	c := *e
	c.Cells, c.Log, c.Portable = slices.Clone(e.Cells), slices.Clone(e.Log), true
	return &c
}

// makeNonnegative raises the shifts of the near end as far as a search would have them.
func (e *edge) makeNonnegative() {
	for _, a := range e.Lists[:e.near.Live] {
		e.Cells[e.side.Shift+a] = max(e.Cells[e.side.Shift+a], -e.least(&e.near, &e.far, a, e.back, e.far.Costs))
	}
}

func TestVectorsEqualPortable(t *testing.T) {
	if !hasVectors {
		t.Skip("this processor has no vector kernels")
	}
	seen := map[Effect]bool{}
	for seed := range uint64(5000) {
		r := testkit.Rand(seed)
		ceiling := []int32{1, 5, 1000, MaxCeiling[int32]()}[r.IntN(4)]
		e := newEdge(r, 1+r.Int32N(1+r.Int32N(90)), 1+r.Int32N(20), ceiling, r.Float64())
		e.makeNonnegative()
		other, slack := e.portable(), r.Int32N(ceiling+2)
		before := slices.Clone(e.Cells)
		for range 2 {
			effect := e.Project(&e.near, &e.far, e.side, e.back, e.far.Costs, 3, slack)
			require.Equal(t, other.Project(&e.near, &e.far, e.side, e.back, e.far.Costs, 3, slack), effect, "seed %d", seed)
			require.True(t, slices.Equal(other.Cells, e.Cells) && slices.Equal(other.Log, e.Log), "seed %d", seed)
			seen[effect] = true
			for _, c := range []*edge{e, other} {
				c.Revert([]Move{{e.near.Costs + e.near.Low, e.side.Shift + e.near.Low, e.near.High - e.near.Low}}, 3)
				require.True(t, slices.Equal(before, c.Cells), "seed %d", seed)
			}
			slack = ceiling + 1
		}
		for _, c := range []*edge{e, other} {
			c.Accumulate(&e.near, &e.far, e.side, e.back, e.far.Costs, e.sum)
		}
		for _, a := range e.Lists[:e.near.Live] {
			require.Equal(t, other.Cells[e.sum+a], e.Cells[e.sum+a], "seed %d", seed)
		}
	}
	require.GreaterOrEqual(t, len(seen), 8)
}

func BenchmarkProject(b *testing.B) {
	for _, size := range []int32{2, 8, 44} {
		vectors := newEdge(testkit.Rand(1), size, size, 1000, 0)
		for _, e := range []*edge{vectors, vectors.portable()} {
			b.Run(fmt.Sprintf("values=%d/portable=%t", size, e.Portable), func(b *testing.B) {
				for b.Loop() {
					e.Project(&e.near, &e.far, e.side, e.back, e.far.Costs, 0, 1000)
				}
			})
		}
	}
}
