package formulations

import (
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/lp"
)

// stretch is the values from index from up to, but without, index to.
type stretch struct{ from, to int }

func (s stretch) empty() bool { return s.from >= s.to }

func (s stretch) holds(other stretch) bool { return s.from <= other.from && other.to <= s.to }

// link adds the rows of the strong interval formulation from the end u of an edge, whose pieces are of d(u) − d(v).
func (m *intervalModel) link(u, v int, pieces []piece) {
	// partners[i][a] has the values of v whose difference to value a of u lies in interval i.
	partners := make([][]stretch, len(pieces))
	for i, p := range pieces {
		for _, f := range m.channels[u] {
			from, _ := slices.BinarySearch(m.channels[v], f-p.High)
			to, _ := slices.BinarySearch(m.channels[v], f-p.Low+1)
			partners[i] = append(partners[i], stretch{from, to})
		}
		if p.x != absent {
			m.addReach(u, v, i, p, partners[i])
			if p.Cost > 0 {
				m.addBicliques(u, v, i, p, partners[i])
			}
		}
	}
	for a, y := range m.x[u] {
		if y != absent {
			m.addSupports(place{u, a}, v, pieces, partners)
		}
	}
}

// sum returns y(v, values).
func (m *intervalModel) sum(v int, values stretch) lp.Expr {
	return lp.Expr{Terms: appendPresent(nil, m.x[v][values.from:values.to], 1)}
}

// addReach adds x_i ≤ y(u, A), where A has the values with a partner in interval i, unless all have one.
func (m *intervalModel) addReach(u, v, i int, p piece, partners []stretch) {
	if !slices.ContainsFunc(partners, stretch.empty) {
		return
	}
	reach := p.x.Times(-1)
	for a, y := range m.x[u] {
		if y != absent && !partners[a].empty() {
			reach.Add(1, y)
		}
	}
	m.Add(reach.AtLeast(0).Named(m.name(fmt.Sprint("reach", i+1), whole(u), whole(v))))
}

// addBicliques adds y(u, A) + y(v, B) ≤ 1 + x_i, where B has the partners of a value in interval i, and A all
// values that have those partners. Both ends of the partners rise with the value, so A is a stretch.
func (m *intervalModel) addBicliques(u, v, i int, p piece, partners []stretch) {
	for a, b := range partners {
		if b.empty() || a > 0 && partners[a-1] == b {
			continue
		}
		own := stretch{a, a + 1}
		for own.from > 0 && partners[own.from-1].holds(b) {
			own.from--
		}
		for own.to < len(partners) && partners[own.to].holds(b) {
			own.to++
		}
		m.Add(m.sum(u, own).Plus(m.sum(v, b)).Minus(p.x).AtMost(1).Named(m.name(fmt.Sprint("link", i+1), place{u, a}, whole(v))))
	}
}

// addSupports adds that a value needs an allowed interval in which it has a partner, and such a partner. Each
// row is left out if every choice would do.
func (m *intervalModel) addSupports(at place, v int, pieces []piece, partners [][]stretch) {
	intervals, values := m.column(at).Times(-1), m.column(at).Times(-1)
	lacksInterval, lacksValue := false, false
	for i, p := range pieces {
		switch b := partners[i][at.value]; {
		case p.x == absent:
			lacksValue = lacksValue || !b.empty()
		case b.empty():
			lacksInterval = true
		default:
			intervals.Add(1, p.x)
			values.Terms = append(values.Terms, m.sum(v, b).Terms...)
		}
	}
	if lacksInterval {
		m.Add(intervals.AtLeast(0).Named(m.name("within", at, whole(v))))
	}
	if lacksValue {
		m.Add(values.AtLeast(0).Named(m.name("partner", at, whole(v))))
	}
}
