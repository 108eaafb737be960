package simplex

import (
	"math/bits"

	"github.com/freqcut/freqcut/internal/lists"
)

// pricer computes rows of the tableau from a row-wise copy of the columns that can enter the basis.
// Columns join the copy one by one and leave it only when it is rebuilt.
type pricer struct {
	rows     openMatrix
	included bitset
	stale    bool
	room     []int32
	sum      []float64 // zero between calls
	pattern  bitset    // empty between calls
	row      []entry   // the last result
}

func (p *pricer) resize(variables int) {
	p.included, p.pattern = p.included.emptied(variables), p.pattern.emptied(variables)
	p.sum, p.row = lists.Zeroed(p.sum, variables), resized(p.row, variables)[:0]
	p.stale = true
}

// preparePricing makes the row-wise copy hold every variable that can enter the basis.
func (s *simplex) preparePricing() {
	p := &s.pricer
	if p.stale {
		p.room = resized(p.room, s.m)
		for i := range p.room {
			p.room[i] = int32(len(s.rows.line(int32(i))))
		}
		p.rows.layOut(p.room, 0)
		clear(p.included)
		p.stale = false
	}
	for j, place := range s.place {
		if place != basic {
			s.include(int32(j))
		}
	}
}

// include has a nonbasic variable priced from now on, unless it is fixed.
func (s *simplex) include(j int32) {
	if p := &s.pricer; s.place[j] != fixed && !p.included.has(j) {
		p.included.add(j)
		p.rows.addColumn(j, s.columns.line(j))
	}
}

// price computes rho'[A −I] for the variables that can enter the basis.
func (s *simplex) price() {
	p := &s.pricer
	sum, pattern, places := p.sum, p.pattern, s.place
	for _, slot := range s.rho.index {
		scatter(sum, pattern, s.rho.value[slot], p.rows.line(s.lu.rowOfSlot[slot]))
	}
	row, count := p.row[:len(sum)], 0
	for w, word := range pattern {
		for ; word != 0; word &= word - 1 {
			j := w<<6 + bits.TrailingZeros64(word)
			value := sum[j]
			sum[j], row[count] = 0, entry{int32(j), value}
			count += exceeds(value*value, dropTolerance*dropTolerance) & places[j].movable()
		}
	}
	clear(pattern)
	p.row = row[:count]
}
