// Package fastmath has the exponential and logarithm of the smoothed ascents, which spend much of their time
// on them. They are good to about 10^-9, and no bound depends on that.
package fastmath

import "math"

// Exp returns e^x for x up to 700, and about 10^-304 below −700.
func Exp(x float64) float64 {
	if x < -700 {
		x = -700
	}
	const shifter = 0x1.8p52 // Adding it leaves the nearest integer in the low bits.
	shifted := float64(x*math.Log2E) + shifter
	r := x - (shifted-shifter)*math.Ln2
	s := r * r
	series := 1 + r + s*(1.0/2+r*(1.0/6)+s*(1.0/24+r*(1.0/120)+s*(1.0/720+r*(1.0/5040)+s*(1.0/40320))))
	return series * math.Float64frombits((math.Float64bits(shifted)+1023)<<52)
}

// Log returns the natural logarithm of a positive normal number.
func Log(x float64) float64 {
	const sqrtHalf = 0x3fe6a09e667f3bcd
	bits := math.Float64bits(x)
	exponent := int64(bits-sqrtHalf) >> 52
	m := math.Float64frombits(bits - uint64(exponent)<<52) // between √½ and √2
	r := (m - 1) / (m + 1)
	s := r * r
	return float64(exponent)*math.Ln2 + r*(2+s*(2.0/3)+s*s*(2.0/5+s*(2.0/7)+s*s*(2.0/9)))
}
