// Package wire is the binary encoding of stored work. Users keep such files from release to release, so
// nothing here may change what it writes.
//
// A number is a varint of encoding/binary, a list is its length and then its items, and a text is a list
// of bytes. Every item takes at least one byte, so a reader never allocates more than a fixed multiple of
// what it was given.
package wire

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/freqcut/freqcut/model"
)

// Writer collects encoded values. Its zero value is ready.
type Writer struct {
	Data     []byte
	matrices map[*model.Matrix]int
}

// Int64 writes a number.
func (w *Writer) Int64(n int64) { w.Data = binary.AppendVarint(w.Data, n) }

// Int writes a number.
func (w *Writer) Int(n int) { w.Int64(int64(n)) }

// Bool writes 1 or 0, and returns b so that an optional value can follow.
func (w *Writer) Bool(b bool) bool {
	if b {
		w.Int(1)
	} else {
		w.Int(0)
	}
	return b
}

// Float writes the bits of a number.
func (w *Writer) Float(x float64) { w.Int64(int64(math.Float64bits(x))) }

// Cost writes a cost, and −1 for Forbidden.
func (w *Writer) Cost(c model.Cost) {
	if c >= model.Forbidden {
		c = -1
	}
	w.Int64(int64(c))
}

// Bytes writes a list of bytes.
func (w *Writer) Bytes(b []byte) {
	w.Int(len(b))
	w.Data = append(w.Data, b...)
}

// Text writes a string.
func (w *Writer) Text(s string) { w.Bytes([]byte(s)) }

// Ints writes a list of numbers.
func (w *Writer) Ints(list []int) { WriteList(w, list, w.Int) }

// Costs writes a list of costs.
func (w *Writer) Costs(list []model.Cost) { WriteList(w, list, w.Cost) }

// WriteList writes the length of a list, and each item by write.
func WriteList[T any](w *Writer, list []T, write func(T)) {
	w.Int(len(list))
	for _, item := range list {
		write(item)
	}
}

// Reader decodes what a Writer wrote. After the first fault all values are zero, and Err reports it.
type Reader struct {
	data     []byte
	err      error
	matrices []*model.Matrix
}

// NewReader returns a reader of data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// Fail records a fault, unless err is nil or there is one already.
func (r *Reader) Fail(err error) {
	if r.err == nil && err != nil {
		r.data, r.err = nil, err
	}
}

// Require records a fault unless ok, and reports whether all is well so far.
func (r *Reader) Require(ok bool, fault string) bool {
	if !ok && r.err == nil {
		r.Fail(errors.New(fault))
	}
	return r.err == nil
}

// Rest returns the data that is left.
func (r *Reader) Rest() []byte { return r.data }

// Embedded reads a value by a decoder of its own, which returns the data after it.
func Embedded[T any](r *Reader, next func([]byte) (T, []byte, error)) (value T) {
	if r.err == nil {
		value, r.data, r.err = next(r.data)
	}
	return value
}

// Err returns the first fault.
func (r *Reader) Err() error { return r.err }

// Finish returns the first fault, and counts data that is left as one.
func (r *Reader) Finish() error {
	r.Require(len(r.data) == 0, "there is data after the end")
	return r.err
}

// Int64 reads a number.
func (r *Reader) Int64() int64 {
	n, size := binary.Varint(r.data)
	if !r.Require(size > 0, "the data ends early") {
		return 0
	}
	r.data = r.data[size:]
	return n
}

// Int reads a number.
func (r *Reader) Int() int { return int(r.Int64()) }

// Index reads a number from 0 to below limit.
func (r *Reader) Index(limit int) int {
	if n := r.Int64(); r.Require(0 <= n && n < int64(limit), "a number is out of range") {
		return int(n)
	}
	return 0
}

// Bool reads 1 or 0.
func (r *Reader) Bool() bool { return r.Index(2) == 1 }

// Float reads the bits of a number.
func (r *Reader) Float() float64 { return math.Float64frombits(uint64(r.Int64())) }

// Cost reads a cost from 0 to Forbidden.
func (r *Reader) Cost() model.Cost {
	c := model.Cost(r.Int64())
	switch {
	case c == -1:
		return model.Forbidden
	case !r.Require(0 <= c && c < model.Forbidden, "a cost is out of range"):
		return 0
	}
	return c
}

// length reads the length of a list, which cannot pass the bytes that are left.
func (r *Reader) length() int {
	if n := r.Int64(); r.Require(0 <= n && n <= int64(len(r.data)), "a list is longer than the data") {
		return int(n)
	}
	return 0
}

// Bytes reads a list of bytes, which stay part of the data.
func (r *Reader) Bytes() []byte {
	n := r.length()
	b := r.data[:n:n]
	r.data = r.data[n:]
	return b
}

// Text reads a string.
func (r *Reader) Text() string { return string(r.Bytes()) }

// Ints reads a list of numbers.
func (r *Reader) Ints() []int { return ReadList(r, r.Int) }

// Costs reads a list of costs.
func (r *Reader) Costs() []model.Cost { return ReadList(r, r.Cost) }

// ReadList reads a list whose items are read by read. An empty or faulty list is nil.
func ReadList[T any](r *Reader, read func() T) []T {
	// A length is believed only so far, since an item may be much larger in memory than in the data.
	const trusted = 1 << 12
	n := r.length()
	list := make([]T, 0, min(n, trusted))
	for len(list) < n && r.err == nil {
		list = append(list, read())
	}
	if n == 0 || r.err != nil {
		return nil
	}
	return list
}
