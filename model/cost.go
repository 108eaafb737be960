package model

import (
	"math/big"
	"strconv"
	"strings"
)

// Cost is a penalty in fixed point. It is either in [0, MaxTotal] or Forbidden.
type Cost int64

const (
	// Forbidden marks a value or a pair that no plan may use. Three Forbidden costs add without wrapping.
	Forbidden Cost = 1 << 61
	// MaxTotal limits the sum of the largest finite penalties of all vertices and edges of a problem.
	MaxTotal Cost = 1 << 58
)

// Add returns a + b, or Forbidden if either is.
func Add(a, b Cost) Cost { return min(a+b, Forbidden) }

// Units turns costs back into a file's own numbers: ±(cost + Offset) / 10^Decimals, negated when
// Maximize is set. The zero value leaves costs as they are.
type Units struct {
	Decimals int
	Offset   int64
	Maximize bool
}

// Format writes a finite cost in the file's units, as an exact decimal without trailing zeros.
func (u Units) Format(c Cost) string {
	n := new(big.Int).Add(big.NewInt(int64(c)), big.NewInt(u.Offset))
	if u.Maximize {
		n.Neg(n)
	}
	if u.Decimals <= 0 {
		return n.String()
	}
	text := new(big.Rat).SetFrac(n, u.scale()).FloatString(u.Decimals)
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}

// Value returns the float64 nearest to a finite cost in the file's units.
func (u Units) Value(c Cost) float64 {
	value, _ := strconv.ParseFloat(u.Format(c), 64) // Format writes only valid numbers.
	return value
}

// Convert puts a fractional cost, such as a relaxation's bound, in the file's units.
func (u Units) Convert(cost float64) float64 {
	scale, _ := u.scale().Float64()
	value := (cost + float64(u.Offset)) / scale
	if u.Maximize {
		return 0 - value // Not -value, which would turn 0 into -0.
	}
	return value
}

func (u Units) scale() *big.Int {
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(u.Decimals, 0))), nil)
}
