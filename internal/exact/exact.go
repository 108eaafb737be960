// Package exact computes with decimal numbers that are kept as the text of a file, such as "3.16E-08".
package exact

import (
	"math"
	"math/big"
	"strconv"
)

// Rat returns the value of a decimal, or 0 for any other text.
func Rat(text string) *big.Rat {
	if x, ok := new(big.Rat).SetString(text); ok {
		return x
	}
	return new(big.Rat)
}

// Text writes a number that has finitely many decimal places with all of them.
func Text(x *big.Rat) string {
	places, _ := x.FloatPrec()
	return x.FloatString(places)
}

// Shift returns x × 10^places, for places from 0 up.
func Shift(x *big.Rat, places int) *big.Rat {
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(places)), nil)
	return new(big.Rat).Mul(x, new(big.Rat).SetInt(power))
}

// MinusLog returns −ln of a positive decimal, which may lie outside the range of a float64. The error is below
// [LogError] of the result.
func MinusLog(text string) float64 {
	if x, err := strconv.ParseFloat(text, 64); err == nil && x > 1e-300 {
		return 0 - math.Log(x) // Not -math.Log(x), which would turn 0 into -0.
	}
	var mantissa big.Float
	exponent := new(big.Float).SetRat(Rat(text)).MantExp(&mantissa)
	x, _ := mantissa.Float64()
	return -math.Log(x) - float64(exponent)*math.Ln2
}

// LogError bounds the error of a result c of [MinusLog], with room for one more product and one more sum. Parsing
// moves the logarithm by at most 2^-53, and each operation by at most one unit in the last place.
func LogError(c float64) float64 { return 5e-16*math.Abs(c) + 3e-16 }
