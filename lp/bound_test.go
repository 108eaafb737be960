package lp_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/lp"
)

func rational(parts ...float64) *big.Rat {
	sum := new(big.Rat)
	for _, x := range parts {
		sum.Add(sum, new(big.Rat).SetFloat64(x))
	}
	return sum
}

// exactBound evaluates the bound's formula in rational arithmetic, for finite column bounds.
func exactBound(columns []lp.Column, rows []lp.Row, first, second []float64) (bound *big.Rat, reduced []*big.Rat) {
	bound = new(big.Rat)
	for _, c := range columns {
		reduced = append(reduced, rational(c.Cost))
	}
	for i, row := range rows {
		y, side := rational(first[i], second[i]), row.Lower
		if y.Sign() < 0 {
			side = row.Upper
		}
		if math.IsInf(side, 0) {
			continue
		}
		bound.Add(bound, new(big.Rat).Mul(y, rational(side)))
		for _, t := range row.Terms {
			reduced[t.Var].Sub(reduced[t.Var], new(big.Rat).Mul(y, rational(t.Coef)))
		}
	}
	for j, c := range columns {
		at := c.Lower
		if reduced[j].Sign() < 0 {
			at = c.Upper
		}
		bound.Add(bound, new(big.Rat).Mul(reduced[j], rational(at)))
	}
	return bound, reduced
}

func TestSafeBoundIsValidAndTightAgainstRationals(t *testing.T) {
	var b lp.SafeBound
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 1))
		number := func(digits int) float64 {
			x := r.NormFloat64() * math.Pow(10, float64(r.IntN(digits+1)))
			return []float64{x, math.Round(x)}[r.IntN(2)]
		}
		columns := make([]lp.Column, 1+r.IntN(8))
		for j := range columns {
			lower := number(1)
			columns[j] = lp.Column{Lower: lower, Upper: lower + math.Abs(number(1))}
		}
		rows := make([]lp.Row, r.IntN(8))
		first, second := make([]float64, len(rows)), make([]float64, len(rows))
		for i := range rows {
			var e lp.Expr
			first[i], second[i] = number(13), number(0)*1e-5*float64(r.IntN(2))
			for j := range columns {
				coef := number(1)
				e.Add(coef, lp.Var(j))
				columns[j].Cost += coef * first[i] // so that the reduced costs cancel, as for basic columns
			}
			rows[i] = []lp.Row{e.AtLeast(number(1)), e.AtMost(number(1)), e.Equals(number(1)), e.Between(-3, 7)}[r.IntN(4)]
		}
		b.FromDual(columns, rows, first, second)
		exact, reduced := exactBound(columns, rows, first, second)
		loss, _ := exact.Sub(exact, rational(b.Value, b.Tail)).Float64()
		require.GreaterOrEqual(t, loss, 0.0, "seed %d", seed)
		require.Less(t, loss, 1e-9, "seed %d", seed)
		require.GreaterOrEqual(t, b.Tail, 0.0, "seed %d", seed)
		require.False(t, b.Approximate)
		for j, d := range reduced {
			got := rational(b.Reduced[j])
			require.True(t, got.Sign() == 0 || got.Sign() == d.Sign(), "seed %d", seed)
			require.LessOrEqual(t, got.Abs(got).Cmp(new(big.Rat).Abs(d)), 0, "seed %d", seed)
			want, _ := d.Float64()
			require.InDelta(t, want, b.Reduced[j], 1e-9+1e-14*math.Abs(want), "seed %d", seed)
		}
	}
}

func TestSafeBoundKeepsUnitsBeyondFloat64(t *testing.T) {
	var b lp.SafeBound
	b.FromDual([]lp.Column{{Lower: 1, Upper: 1, Cost: 0x1p60}, {Lower: 1, Upper: 2, Cost: 3}}, nil)
	require.Equal(t, 0x1p60, b.Value)
	require.InDelta(t, 3, b.Tail, 1e-9)
}

func TestSafeBoundWithAnUnboundedColumn(t *testing.T) {
	columns := []lp.Column{{Upper: math.Inf(1), Cost: 1}}
	rows := []lp.Row{lp.Var(0).Times(1).AtLeast(2)}
	for _, c := range []struct {
		dual, bound float64
		approximate bool
	}{{1, 2, false}, {0.5, 1, false}, {1 + 0x1p-40, 2 + 0x1p-39, true}, {1.1, math.Inf(-1), false},
		{-1, 0, false}, {math.NaN(), 0, false}, {math.Inf(1), 0, false}, {math.MaxFloat64, math.Inf(-1), false}} {
		var b lp.SafeBound
		b.FromDual(columns, rows, []float64{c.dual})
		require.Equal(t, c.bound, b.Value, "dual %v", c.dual)
		require.Equal(t, c.approximate, b.Approximate, "dual %v", c.dual)
	}
}

func TestRayProvesOnlyInfeasibility(t *testing.T) {
	columns := []lp.Column{{Upper: 1, Cost: 5}, {Upper: 1, Cost: 5}}
	var b lp.SafeBound
	require.True(t, b.FromRay(columns, []lp.Row{lp.Sum(0, 1).AtLeast(math.Nextafter(2, 3))}, []float64{0.1}))
	require.False(t, b.FromRay(columns, []lp.Row{lp.Sum(0, 1).AtLeast(2)}, []float64{0.1}))
	require.False(t, b.FromRay(columns, []lp.Row{lp.Sum(0, 1).AtLeast(3)}, []float64{-1}))
	require.False(t, b.FromRay(columns, []lp.Row{lp.Sum(0, 1).AtLeast(3)}, nil))
}

func ExampleSafeBound() {
	m := lp.NewModel("cover")
	x, y := m.Binary("x"), m.Binary("y")
	m.Add(lp.Sum(x, y).AtLeast(1))
	m.Minimize(x.Times(3).Plus(y.Times(5)))

	var bound lp.SafeBound
	for _, dual := range []float64{2.5, 3, 6} { // too small, optimal, too large
		bound.FromDual(m.Columns, m.Rows, []float64{dual})
		fmt.Println(bound.Value)
	}
	// Output:
	// 2.5
	// 3
	// 2
}
