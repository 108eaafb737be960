package sdp

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTilesEqualThePlainOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	numbers := func() []float64 {
		list := make([]float64, 200)
		for i := range list {
			list[i] = float64(random.IntN(19) - 9)
		}
		return list
	}
	for inner := 1; inner < 9; inner++ {
		a, b, c := numbers(), numbers(), numbers()
		plain := slices.Clone(c)
		addTile(c, a, b, 11, 1+inner%3, 13, 9, inner)
		addTilePlain(plain, a, b, 11, 1+inner%3, 13, 9, inner)
		require.Equal(t, plain, c)
	}
}
