// Package twofold sums floating-point numbers in twice the working precision, with a rigorous bound on
// what is still lost. It uses the error-free transformations of Knuth (sum) and fused multiply-add (product).
package twofold

import "math"

// tiny is a size below which the rounding error of a product may itself underflow.
const tiny = 1e-280

// Split returns the rounded sum of two finite numbers and its rounding error: a + b = sum + rest exactly.
func Split(a, b float64) (sum, rest float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// Sum accumulates finite numbers. The zero value is 0.
type Sum struct {
	head, tail float64
	rounded    float64 // total size of the results that may have been rounded
}

// Add adds x.
func (s *Sum) Add(x float64) {
	var rest float64
	s.head, rest = Split(s.head, x)
	s.addTail(rest)
}

// AddProduct adds a × b.
func (s *Sum) AddProduct(a, b float64) {
	product := float64(a * b) // the conversion forbids fusing it into the sum
	var rest float64
	s.head, rest = Split(s.head, product)
	s.addTail(rest + math.FMA(a, b, -product))
	if math.Abs(product) < tiny && a != 0 && b != 0 {
		s.rounded += tiny
	}
}

func (s *Sum) addTail(x float64) {
	s.tail += x
	s.rounded += math.Abs(x) + math.Abs(s.tail)
}

// Value returns the sum as head + tail, where head is the nearest float64, and a margin that the exact
// sum lies within. The margin is 0 if nothing was rounded. After an overflow head is not finite.
func (s *Sum) Value() (head, tail, margin float64) {
	head, tail = Split(s.head, s.tail)
	// Each rounding loses at most 2^-53 of its result. The factor 4 covers the rounding of the total.
	return head, tail, s.rounded * 0x1p-51
}

// Below returns head + tail ≤ the exact sum, where head is the float64 nearest to head + tail.
// It is −Inf after an overflow.
func (s *Sum) Below() (head, tail float64) {
	head, tail, margin := s.Value()
	if margin != 0 {
		head, tail = Split(head, math.Nextafter(tail-margin, math.Inf(-1)))
	}
	if math.IsNaN(head+tail) || math.IsInf(head, 0) {
		return math.Inf(-1), 0
	}
	return head, tail
}
