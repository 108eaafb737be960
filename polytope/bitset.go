package polytope

import (
	"encoding/binary"
	"math/bits"
)

// bitset marks points by their index.
type bitset []uint64

func newBitset(n int) bitset { return make(bitset, (n+63)/64) }

func (s bitset) set(i int) { s[i/64] |= 1 << (i % 64) }

func (s bitset) has(i int) bool { return s[i/64]&(1<<(i%64)) != 0 }

func (s bitset) count() int { return s.shared(s) }

func (s bitset) shared(t bitset) int {
	count := 0
	for w, word := range s {
		count += bits.OnesCount64(word & t[w])
	}
	return count
}

// appendKey appends the set as bytes, to serve as the key of a map.
func (s bitset) appendKey(key []byte) []byte {
	for _, word := range s {
		key = binary.LittleEndian.AppendUint64(key, word)
	}
	return key
}

func (s bitset) key() string { return string(s.appendKey(make([]byte, 0, 8*len(s)))) }

// appendElements appends the indexes in rising order.
func (s bitset) appendElements(list []int32) []int32 {
	for w, word := range s {
		for ; word != 0; word &= word - 1 {
			list = append(list, int32(64*w+bits.TrailingZeros64(word)))
		}
	}
	return list
}

// permute sets s to the image of t.
func (s bitset) permute(t bitset, image []int32) {
	clear(s)
	for w, word := range t {
		for ; word != 0; word &= word - 1 {
			s.set(int(image[64*w+bits.TrailingZeros64(word)]))
		}
	}
}

// among returns the marked points.
func (s bitset) among(points []point) []point {
	var marked []point
	for _, i := range s.appendElements(nil) {
		marked = append(marked, points[i])
	}
	return marked
}
