package formulations

import (
	"cmp"
	"context"
	"slices"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/lp"
)

// conflictCliques separates Σ_{(v,f) ∈ Q} x(v,f) ≤ 1 for the cliques Q of the conflict graph, which joins
// the columns that no plan has together. From each fractional column it grows a clique greedily by falling
// value, once within the column's own channel and once across channels, and makes a violated one maximal.
type conflictCliques struct {
	*channelModel
	limit cliqueLimit
}

// cliqueLimit returns the right-hand side for a clique whose channels have the indexes low to high. A
// formulation may know a stronger one than 1.
type cliqueLimit func(low, high int) lp.Expr

// conflictNode is a column x(v,f).
type conflictNode struct {
	column           lp.Var
	cell, channel, k int
}

const (
	cliqueViolation = 1e-4
	maxCliqueCuts   = 2000
)

func (*conflictCliques) Name() string { return "clique" }

func (*conflictCliques) MayMiss() bool { return true }

func (c *conflictCliques) Separate(ctx context.Context, node *branchcut.Node) ([]lp.Row, error) {
	var rows []lp.Row
	// A column in a cut of this round is no seed, since it would mostly find that cut again.
	covered := make([]bool, len(node.X))
	for _, oneChannel := range []bool{true, false} {
		clear(covered)
		c.each(func(v, i int, x lp.Var) {
			if covered[x] || node.X[x] < cliqueViolation || node.X[x] > 1-cliqueViolation || len(rows) >= maxCliqueCuts || ctx.Err() != nil {
				return
			}
			clique := c.grow(c.node(v, i), node.X, oneChannel)
			if row := c.row(clique); row.Violation(node.X) > cliqueViolation {
				rows = append(rows, row)
				for _, member := range clique {
					covered[member.column] = true
				}
			}
		})
	}
	return rows, nil
}

func (c *conflictCliques) node(v, i int) conflictNode {
	cell := &c.net.Cells[v]
	return conflictNode{c.first[v] + lp.Var(i), v, cell.Channels[i], int(cell.Index[i])}
}

func (c *conflictCliques) adjacent(a, b conflictNode) bool {
	return a.cell == b.cell && c.net.Cells[a.cell].Demand == 1 || c.net.Arc(a.cell, b.cell).Forbids(a.channel-b.channel)
}

func (c *conflictCliques) neighbours(seed conflictNode, oneChannel bool) (found []conflictNode) {
	cell := &c.net.Cells[seed.cell]
	add := func(v, from, to int) {
		for i := from; i < to; i++ {
			if n := c.node(v, i); n != seed && (!oneChannel || n.k == seed.k) {
				found = append(found, n)
			}
		}
	}
	for _, a := range cell.Arcs {
		if a.To == seed.cell && cell.Demand == 1 {
			add(a.To, 0, len(cell.Channels))
			continue
		}
		for _, band := range a.Hard {
			from, to := c.net.Cells[a.To].Reach(seed.channel, band)
			add(a.To, from, to)
		}
	}
	return found
}

func (c *conflictCliques) grow(seed conflictNode, x []float64, oneChannel bool) []conflictNode {
	clique, candidates := []conflictNode{seed}, c.neighbours(seed, oneChannel)
	slices.SortStableFunc(candidates, func(a, b conflictNode) int { return cmp.Compare(x[b.column], x[a.column]) })
	for len(candidates) > 0 {
		next := candidates[0]
		clique = append(clique, next)
		candidates = slices.DeleteFunc(candidates[1:], func(n conflictNode) bool { return !c.adjacent(next, n) })
	}
	return clique
}

func (c *conflictCliques) row(clique []conflictNode) lp.Row {
	var sum lp.Expr
	low, high := clique[0].k, clique[0].k
	for _, n := range clique {
		sum.Add(1, n.column)
		low, high = min(low, n.k), max(high, n.k)
	}
	return sum.Minus(c.limit(low, high)).AtMost(0)
}
