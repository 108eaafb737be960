package spectrum

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/internal/conflict"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// Limits on a csp, which keep it below about 300 MB.
const (
	maxLinks      = 1_500_000
	maxTableWords = 8 << 20
	maxValues     = 8 << 20
)

// csp is a network with a variable for each demanded channel, or for two that an equality ties. It never changes.
type csp struct {
	net   *network
	vars  []variable
	edges []edge
	// varsOf lists the variables of each cell.
	varsOf [][]int
	// kinds holds each different list of values once.
	kinds  [][]value
	values int
	// colouring is set if any permutation of the channels maps solutions to solutions.
	colouring bool
}

// value has a channel of each cell of a variable, as indexes. With one cell, both are the same.
type value [2]int32

type variable struct {
	cells  []int
	kind   int
	values []value
	// first is the place of its first value in a list of the values of all variables.
	first int
	links []link
}

// link is an edge seen from one end.
type link struct {
	to, edge int32
	// conflicts has a row for each value of this end: the bit set of the other's values that it rules out.
	conflicts []uint64
}

// edge names its ends, and its place among the links of each.
type edge struct{ ends, links [2]int32 }

func wordsFor(bits int) int { return (bits + 63) / 64 }

func (c *csp) row(l *link, a int) []uint64 {
	words := wordsFor(len(c.vars[l.to].values))
	return l.conflicts[a*words : (a+1)*words]
}

func hasBit(set []uint64, i int) bool { return set[i>>6]>>(i&63)&1 != 0 }

// newCSP returns nil if the csp would be too large, or if ctx ends.
func newCSP(ctx context.Context, n *network) *csp {
	var links, values int64
	for _, cell := range n.Cells {
		for _, a := range cell.Arcs {
			links += int64(cell.Demand) * int64(n.Cells[a.To].Demand)
		}
		values += int64(cell.Demand) * int64(len(cell.Channels))
	}
	if links > maxLinks || values > maxValues || !limits.Fits(ctx, 64*links+32*values) {
		return nil
	}
	b := cspBuilder{
		csp:    &csp{net: n, colouring: n.isColouring(), varsOf: make([][]int, len(n.Cells))},
		kindOf: map[string]int{}, tables: map[string][]uint64{},
	}
	for v := range n.Cells {
		if b.addVariables(v); ctx.Err() != nil {
			return nil
		}
	}
	for u := range b.vars {
		if !b.addEdges(ctx, u) || ctx.Err() != nil {
			return nil
		}
	}
	return b.csp
}

type cspBuilder struct {
	*csp
	kindOf map[string]int
	tables map[string][]uint64
	words  int
	key    []byte
}

func (b *cspBuilder) addVariables(v int) {
	cell := &b.net.Cells[v]
	if b.varsOf[v] != nil {
		return
	}
	for _, a := range cell.Arcs {
		if cell.Demand == 1 && a.To > v && b.net.Cells[a.To].Demand == 1 && b.varsOf[a.To] == nil && isEquality(a) {
			if values, tight := b.pairs(cell, a); tight {
				b.addVariable(values, v, a.To)
				return
			}
		}
	}
	values := make([]value, len(cell.Index))
	for i, k := range cell.Index {
		values[i] = value{k, k}
	}
	for range cell.Demand {
		b.addVariable(values, v)
	}
}

func isEquality(a conflict.Arc) bool { return a.Forbids(model.Far) && a.Forbids(-model.Far) }

// pairs lists the pairs of channels that an equality allows, unless they outnumber the two domains.
func (b *cspBuilder) pairs(cell *conflict.Cell, a conflict.Arc) (values []value, tight bool) {
	other := &b.net.Cells[a.To]
	for i, f := range cell.Channels {
		for k := len(a.Hard) - 1; k > 0; k-- {
			from, to := other.Reach(f, model.Band{Low: a.Hard[k-1].High + 1, High: a.Hard[k].Low - 1})
			for _, g := range other.Index[from:to] {
				values = append(values, value{cell.Index[i], g})
			}
		}
		if len(values) > len(cell.Channels)+len(other.Channels) {
			return nil, false
		}
	}
	return values, true
}

func (b *cspBuilder) addVariable(values []value, cells ...int) {
	b.key = b.key[:0]
	for _, val := range values {
		b.key = lists.Key(b.key, int(val[0]), int(val[1]))
	}
	kind, found := b.kindOf[string(b.key)]
	if !found {
		kind, b.kindOf[string(b.key)], b.kinds = len(b.kinds), len(b.kinds), append(b.kinds, values)
	}
	for _, v := range cells {
		b.varsOf[v] = append(b.varsOf[v], len(b.vars))
	}
	b.vars = append(b.vars, variable{cells: cells, kind: kind, values: b.kinds[kind], first: b.values})
	b.values += len(values)
}

// addEdges joins a variable to its later neighbours, and reports whether the tables still fit.
func (b *cspBuilder) addEdges(ctx context.Context, u int) bool {
	var neighbours []int
	for _, v := range b.vars[u].cells {
		for _, a := range b.net.Cells[v].Arcs {
			neighbours = append(neighbours, b.varsOf[a.To]...)
		}
	}
	slices.Sort(neighbours)
	for _, w := range slices.Compact(neighbours) {
		if w <= u {
			continue
		}
		e := edge{ends: [2]int32{int32(u), int32(w)}}
		for side, end := range e.ends {
			from, to := &b.vars[end], e.ends[1-side]
			table, fits := b.table(ctx, from, &b.vars[to])
			if !fits {
				return false
			}
			e.links[side], from.links = int32(len(from.links)), append(from.links, link{to, int32(len(b.edges)), table})
		}
		b.edges = append(b.edges, e)
	}
	return true
}

// table returns the conflicts between two variables. Equal tables are shared.
func (b *cspBuilder) table(ctx context.Context, u, w *variable) (table []uint64, fits bool) {
	var arcs [2][2]conflict.Arc
	b.key = lists.Key(b.key[:0], u.kind, w.kind, len(u.cells))
	for i, from := range u.cells {
		for j, to := range w.cells {
			arcs[i][j] = b.net.Arc(from, to)
			b.key = lists.Key(b.key, len(arcs[i][j].Hard))
			for _, band := range arcs[i][j].Hard {
				b.key = lists.Key(b.key, band.Low, band.High)
			}
		}
	}
	if table, found := b.tables[string(b.key)]; found {
		return table, true
	}
	words, channels := wordsFor(len(w.values)), b.net.Channels
	if b.words += words * len(u.values); b.words > maxTableWords {
		return nil, false
	}
	table = make([]uint64, words*len(u.values))
	for x, f := range u.values {
		if words > 1 && ctx.Err() != nil {
			return nil, false
		}
		for i := range u.cells {
			for j := range w.cells {
				for y := 0; y < len(w.values) && len(arcs[i][j].Hard) > 0; y++ {
					if arcs[i][j].Forbids(channels[f[i]] - channels[w.values[y][j]]) {
						table[x*words+y>>6] |= 1 << (y & 63)
					}
				}
			}
		}
	}
	b.tables[string(b.key)] = table
	return table, true
}

// plan returns the plan in which each variable has the value that chosen gives.
func (c *csp) plan(chosen func(v int) int) model.Plan {
	plan := make(model.Plan, len(c.net.Cells))
	for v := range c.vars {
		for i, cell := range c.vars[v].cells {
			plan[cell] = append(plan[cell], c.net.Channels[c.vars[v].values[chosen(v)][i]])
		}
	}
	for _, channels := range plan {
		slices.Sort(channels)
	}
	return plan
}

// partners gives each channel the one that every plan uses together with it, like the two directions of
// duplex links, or else itself. The csp may be nil.
func partners(n *network, c *csp) []int32 {
	const unseen, several = -1, -2
	seen := slices.Repeat([]int32{unseen}, len(n.Channels))
	for i := 0; c != nil && i < len(c.kinds); i++ {
		for _, val := range c.kinds[i] {
			for side, k := range val {
				if seen[k] == unseen {
					seen[k] = val[1-side]
				} else if seen[k] != val[1-side] {
					seen[k] = several
				}
			}
		}
	}
	partner := make([]int32, len(seen))
	for k, other := range seen {
		if partner[k] = int32(k); other >= 0 && seen[other] == int32(k) {
			partner[k] = other
		}
	}
	return partner
}
