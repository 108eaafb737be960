package format

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// WriteWCSP writes a problem in toulbar2's wcsp format. Assignments must cost strictly less than cutoff;
// pass model.Forbidden to accept every feasible one.
func WriteWCSP(w io.Writer, name string, p *model.Problem, cutoff model.Cost) error {
	for _, e := range p.Edges() {
		if cells := int64(p.Size(e.U)) * int64(p.Size(e.V)); cells > maxTableCells {
			return input.Usagef("a wcsp file would have a table of %d cells, and the limit is %d", cells, maxTableCells)
		}
	}
	out := bufio.NewWriter(w)
	top := max(min(cutoff, p.MaxCost()+1), 0)
	largest, functions := 0, 1+len(p.Edges())
	charged := make([]bool, p.Len())
	for v := range p.Len() {
		largest = max(largest, p.Size(v))
		if cost, others := commonestCost(p.Unary(v), top); cost != 0 || others > 0 {
			charged[v] = true
			functions++
		}
	}
	fmt.Fprintln(out, cmp.Or(strings.Join(strings.Fields(name), "_"), "problem"), p.Len(), largest, functions, top)
	sizes := make([]int, p.Len())
	for v := range sizes {
		sizes[v] = p.Size(v)
	}
	fmt.Fprintln(out, joinInts(sizes))
	fmt.Fprintln(out, 0, min(p.Constant(), top), 0)
	for v := range p.Len() {
		if charged[v] {
			fmt.Fprintf(out, "1 %d ", v)
			writeWCSPTable(out, p.Unary(v), 0, top)
		}
	}
	// The cells are gathered here so that rule matrices do not keep a table each.
	var cells []model.Cost
	scratch := make([]model.Cost, largest)
	for _, e := range p.Edges() {
		cells = slices.Grow(cells[:0], p.Size(e.U)*p.Size(e.V))
		for a := range p.Size(e.U) {
			cells = append(cells, e.Penalty.Row(a, scratch)...)
		}
		fmt.Fprintf(out, "2 %d %d ", e.U, e.V)
		writeWCSPTable(out, cells, p.Size(e.V), top)
	}
	return out.Flush()
}

// writeWCSPTable writes the default cost and the tuples of a table with the given columns, or 0 if it is unary.
func writeWCSPTable(out io.Writer, cells []model.Cost, columns int, top model.Cost) {
	fallback, others := commonestCost(cells, top)
	fmt.Fprintln(out, fallback, others)
	for i, cost := range cells {
		switch cost = min(cost, top); {
		case cost == fallback:
		case columns == 0:
			fmt.Fprintln(out, i, cost)
		default:
			fmt.Fprintln(out, i/columns, i%columns, cost)
		}
	}
}

// commonestCost returns the most frequent cost after capping at top, and how many cells have another.
func commonestCost(cells []model.Cost, top model.Cost) (commonest model.Cost, others int) {
	counts := map[model.Cost]int{}
	most := 0
	for _, cost := range cells {
		cost = min(cost, top)
		if counts[cost]++; counts[cost] > most {
			commonest, most = cost, counts[cost]
		}
	}
	return commonest, len(cells) - most
}

func joinInts(numbers []int) string { return strings.Trim(fmt.Sprint(numbers), "[]") }
