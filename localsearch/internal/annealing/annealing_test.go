package annealing

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func TestVectorKernelsEqualThePlainOnes(t *testing.T) {
	random := testkit.Rand(1)
	draw := func() (v vector) {
		for k := range v {
			v[k] = random.Int32N(100)
		}
		return v
	}
	for width := 3; width < 30; width++ {
		var table []vector
		var keys, line []int32
		for range 2 * width {
			table, keys, line = append(table, draw()), append(keys, random.Int32()), append(line, random.Int32())
		}
		blocks, from, to := []block{{draw(), draw(), 0}, {draw(), draw(), int64(width)}}, 1+random.IntN(width-2), 1+random.IntN(width-2)
		plain := slices.Clone(table)
		shift(table, blocks, from, to)
		shiftPlain(plain, blocks, from, to)
		require.Equal(t, plain, table)

		limits, drawn := draw(), [2]vector{}
		drawBelow(table, keys[:width], &limits, &drawn[0])
		drawPlain(table, keys[:width], &limits, &drawn[1])
		require.Equal(t, drawn[1], drawn[0])

		lowered := slices.Clone(line)
		lowerTo(lowered[:width], keys, -5)
		lowerPlain(line[:width], keys, -5)
		require.Equal(t, line, lowered)
	}
}

func TestTheTableFollowsMovesAndPrices(t *testing.T) {
	for seed := range uint64(200) {
		in := testkit.AnyNetwork(seed)
		l := NewLayout(t.Context(), in.Network)
		if l == nil {
			continue
		}
		g := newGroup(newState(l, rand.NewPCG(seed, 0), nil))
		for range 10 {
			g.sweep(float32(l.typical))
			g.reassign(float32(l.typical))
			g.relax(l.typical, 0.1)
			score := in.Score(l.plan(g.column))
			require.Equal(t, score.Feasible, g.penalise(1000) == 0, "seed %d", seed)
			if score.Feasible {
				require.InDelta(t, float64(score.Cost)*l.scale, float64(g.energy())/2, 100, "seed %d", seed)
			}
		}
	}
}

func TestASiteIsReassignedExactly(t *testing.T) {
	for seed := range uint64(40) {
		random, n := testkit.Rand(seed), &model.Network{}
		for c := range 3 {
			cell := model.Transmitter{ID: string(rune('a' + c)), Demand: 1 + c/2, Channels: []int{1, 2, 3, 4, 5, 6, 7, 8, 9}}
			for range cell.Channels {
				cell.Penalties = append(cell.Penalties, model.Cost(random.IntN(50)))
			}
			n.Transmitters = append(n.Transmitters, cell)
			for other := range c + 1 {
				n.Constraints = append(n.Constraints, model.Constraint{From: other, To: c, Rule: model.Apart(2+(other+1)/(c+1), model.Forbidden)})
			}
		}
		in, l := &model.Instance{Network: n}, NewLayout(t.Context(), n)
		g := newGroup(newState(l, rand.NewPCG(seed, 0), model.Plan{{1}, {3}, {5, 8}}))
		g.relax(float64(l.mostPrice), 1)
		g.cells, g.stride = []int32{0, 1, 2}, []int{1, 2, 4, 12}
		g.solve(0)
		require.Equal(t, testkit.NetworkOptimum(in), in.Score(l.plan(g.column)).Cost, "seed %d", seed)
	}
}
