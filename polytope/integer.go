package polytope

import (
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
)

// integer is an exact whole number. It is held in small while its magnitude is at most MaxInt64, and in
// large otherwise, so each number has one form and negation cannot wrap. A large value is never changed.
type integer struct {
	small int64
	large *big.Int
}

func whole(n int64) integer {
	if n == math.MinInt64 {
		return integer{large: big.NewInt(n)}
	}
	return integer{small: n}
}

// fromBig keeps n, which must not change afterwards.
func fromBig(n *big.Int) integer {
	if n.IsInt64() {
		return whole(n.Int64())
	}
	return integer{large: n}
}

// big returns the number, which the caller must not change.
func (a integer) big() *big.Int {
	if a.large != nil {
		return a.large
	}
	return big.NewInt(a.small)
}

func (a integer) String() string {
	if a.large != nil {
		return a.large.String()
	}
	return strconv.FormatInt(a.small, 10)
}

func (a integer) isZero() bool { return a.small == 0 && a.large == nil }

func (a integer) isOne() bool { return a.small == 1 }

func (a integer) sign() int {
	switch {
	case a.large != nil:
		return a.large.Sign()
	case a.small < 0:
		return -1
	case a.small > 0:
		return 1
	}
	return 0
}

func (a integer) cmp(b integer) int { return a.sub(b).sign() }

func (a integer) equal(b integer) bool { return a.cmp(b) == 0 }

func (a integer) neg() integer {
	if a.large != nil {
		return integer{large: new(big.Int).Neg(a.large)}
	}
	return integer{small: -a.small}
}

func (a integer) abs() integer {
	if a.sign() < 0 {
		return a.neg()
	}
	return a
}

func (a integer) add(b integer) integer {
	if a.large == nil && b.large == nil {
		// A sum has wrapped when its sign differs from that of both operands.
		if sum := a.small + b.small; (sum^a.small)&(sum^b.small) >= 0 {
			return whole(sum)
		}
	}
	return fromBig(new(big.Int).Add(a.big(), b.big()))
}

func (a integer) sub(b integer) integer { return a.add(b.neg()) }

func (a integer) mul(b integer) integer {
	if a.large == nil && b.large == nil {
		high, low := bits.Mul64(uint64(max(a.small, -a.small)), uint64(max(b.small, -b.small)))
		if high == 0 && low <= math.MaxInt64 {
			return integer{small: a.small * b.small}
		}
	}
	return fromBig(new(big.Int).Mul(a.big(), b.big()))
}

// quo returns a/b, rounded towards zero.
func (a integer) quo(b integer) integer {
	if a.large == nil && b.large == nil {
		return integer{small: a.small / b.small}
	}
	return fromBig(new(big.Int).Quo(a.big(), b.big()))
}

func gcd(a, b integer) integer {
	if a.large != nil || b.large != nil {
		return fromBig(new(big.Int).GCD(nil, nil, a.big(), b.big()))
	}
	x, y := max(a.small, -a.small), max(b.small, -b.small)
	for y != 0 {
		x, y = y, x%y
	}
	return integer{small: x}
}

// vector is an affine function of a point: entry 0 is the constant, entry j the coefficient of variable j.
type vector []integer

// point is a sparse vector in homogeneous coordinates: its entry 0 is the common denominator.
type point []entry

type entry struct {
	index int
	value integer
}

func (v vector) at(p point) integer {
	var sum integer
	for _, e := range p {
		if c := v[e.index]; !c.isZero() {
			sum = sum.add(c.mul(e.value))
		}
	}
	return sum
}

func (v vector) sparse() point {
	var p point
	for j, c := range v {
		if !c.isZero() {
			p = append(p, entry{j, c})
		}
	}
	return p
}

func (p point) dense(width int) vector {
	v := make(vector, width)
	for _, e := range p {
		v[e.index] = e.value
	}
	return v
}

func (v vector) terms() int {
	count := 0
	for _, c := range v {
		if !c.isZero() {
			count++
		}
	}
	return count
}

func (v vector) equal(w vector) bool { return slices.EqualFunc(v, w, integer.equal) }

func (v vector) negated() vector {
	w := make(vector, len(v))
	for j, c := range v {
		w[j] = c.neg()
	}
	return w
}

// makePrimitive divides v by the greatest common divisor of its entries, and returns it.
func (v vector) makePrimitive() vector {
	var divisor integer
	for _, c := range v {
		if divisor = gcd(divisor, c); divisor.isOne() {
			return v
		}
	}
	if !divisor.isZero() {
		for j, c := range v {
			v[j] = c.quo(divisor)
		}
	}
	return v
}

// cancel sets v, which may be u or w, to the primitive multiple of atW·u − atU·w, and returns it. The
// result vanishes at a point where u is atU and w is atW.
func (v vector) cancel(u vector, atU integer, w vector, atW integer) vector {
	for j := range v {
		if u[j].isZero() && w[j].isZero() {
			v[j] = integer{}
		} else {
			v[j] = atW.mul(u[j]).sub(atU.mul(w[j]))
		}
	}
	return v.makePrimitive()
}

// clearDenominators returns the least positive multiple of the fractions that is whole. Nil stands for 0.
func clearDenominators(fractions []*big.Rat) vector {
	multiple := whole(1)
	for _, f := range fractions {
		if f != nil && !f.IsInt() {
			denominator := fromBig(f.Denom())
			multiple = multiple.mul(denominator.quo(gcd(multiple, denominator)))
		}
	}
	v := make(vector, len(fractions))
	for j, f := range fractions {
		if f != nil {
			v[j] = fromBig(f.Num()).mul(multiple.quo(fromBig(f.Denom())))
		}
	}
	return v
}
