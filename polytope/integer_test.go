package polytope

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestIntegersAgreeWithMathBig(t *testing.T) {
	numbers := rapid.Custom(func(t *rapid.T) *big.Int {
		edges := []int64{0, math.MaxInt64, math.MinInt64, 1 << 62, -1 << 62, 1 << 32, -1 << 31, 3037000500}
		n := big.NewInt(rapid.OneOf(rapid.Int64(), rapid.SampledFrom(edges)).Draw(t, "n"))
		n.Lsh(n, rapid.SampledFrom([]uint{0, 0, 0, 1, 70}).Draw(t, "shift"))
		return n.Add(n, big.NewInt(rapid.Int64Range(-1, 1).Draw(t, "offset")))
	})
	rapid.Check(t, func(t *rapid.T) {
		for range 50 {
			x, y := numbers.Draw(t, "x"), numbers.Draw(t, "y")
			a, b := fromBig(x), fromBig(y)
			same := func(want *big.Int, got integer) {
				require.Equal(t, want.String(), got.String())
				require.Equal(t, want.BitLen() > 63, got.large != nil, "each number has one form")
			}
			same(new(big.Int).Add(x, y), a.add(b))
			same(new(big.Int).Sub(x, y), a.sub(b))
			same(new(big.Int).Mul(x, y), a.mul(b))
			same(new(big.Int).GCD(nil, nil, x, y), gcd(a, b))
			if y.Sign() != 0 {
				same(new(big.Int).Quo(x, y), a.quo(b))
			}
			require.Equal(t, x.Cmp(y), a.cmp(b))
		}
	})
}
