package branchcut

import (
	"math"
	"strconv"

	"github.com/freqcut/freqcut/internal/twofold"
)

// Value is an objective value. It holds any float64 and any int64 exactly, so that large integer costs
// lose no unit. Equal values are ==. The zero value is 0.
type Value struct {
	head, tail float64 // the value is their sum, and head is the float64 nearest to it
}

// Float returns x as a Value.
func Float(x float64) Value { return Value{head: x} }

// Int returns n as a Value.
func Int(n int64) Value {
	low := n & 0xffffffff
	return exactSum(float64(n-low), float64(low))
}

// Float64 returns the nearest float64.
func (v Value) Float64() float64 { return v.head }

// Int64 returns the value rounded down, or the nearest end of int64's range if it lies outside.
func (v Value) Int64() int64 {
	switch {
	case !v.less(Int(math.MaxInt64)):
		return math.MaxInt64
	case v.less(Int(math.MinInt64)):
		return math.MinInt64
	case v.head != math.Floor(v.head):
		return int64(math.Floor(v.head))
	case v.head == 0x1p63:
		return math.MaxInt64 + (int64(math.Floor(v.tail)) + 1)
	}
	return int64(v.head) + int64(math.Floor(v.tail))
}

// String returns an integer in full, and any other value as its nearest float64.
func (v Value) String() string {
	if n := v.Int64(); Int(n) == v {
		return strconv.FormatInt(n, 10)
	}
	return strconv.FormatFloat(v.head, 'g', -1, 64)
}

func exactSum(a, b float64) Value {
	if math.IsInf(a+b, 0) {
		return Float(a + b)
	}
	head, tail := twofold.Split(a, b)
	return Value{head, tail}
}

func (v Value) less(w Value) bool { return v.head < w.head || v.head == w.head && v.tail < w.tail }

func (v Value) finite() bool { return !math.IsInf(v.head, 0) }

// times multiplies by 1 or −1. Adding 0 turns −0 into 0.
func (v Value) times(sign float64) Value { return Value{sign*v.head + 0, sign*v.tail + 0} }

// plus returns v + x for a finite x, rounded down if it does not fit.
func (v Value) plus(x float64) Value {
	if !v.finite() {
		return v
	}
	head, rest := twofold.Split(v.head, x)
	tail, lost := twofold.Split(v.tail, rest)
	if lost < 0 {
		tail = math.Nextafter(tail, math.Inf(-1))
	}
	return exactSum(head, tail)
}

// minus returns v − w to about the precision of a float64.
func (v Value) minus(w Value) float64 { return (v.head - w.head) + (v.tail - w.tail) }

// floor returns the largest float64 that is not above v.
func (v Value) floor() float64 {
	if v.tail < 0 {
		return math.Nextafter(v.head, math.Inf(-1))
	}
	return v.head
}

func lesser(v, w Value) Value {
	if w.less(v) {
		return w
	}
	return v
}

func greater(v, w Value) Value {
	if v.less(w) {
		return w
	}
	return v
}
