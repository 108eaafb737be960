package reduce

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/internal/banded"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

const (
	// chainWork limits one round of chain, in cells read. It is about a second.
	chainWork = 400_000_000
	// pieceWork is the work of one piece of a rule in that unit.
	pieceWork = 10
)

// chain is the test of dominance (4.17) for a vertex that is too large for a star. It compares each value only with
// the nearest one that stays, on either side. Under a separation that is where a better channel lies: further out.
type chain struct {
	left  int64
	rules banded.Finder

	// Of the present vertex: its penalties, the edges that have a plain rule, and the others.
	unary  []model.Cost
	edges  []banded.Edge
	others []*model.Matrix
	rows   [2][]model.Cost
}

// undominated returns the values of v that stay, which are all that it has no work left for.
func (c *chain) undominated(ctx context.Context, p *model.Problem, v int) []int {
	values := lists.UpTo(p.Size(v))
	if c.left <= 0 {
		return values
	}
	c.load(p, v)
	for range 2 {
		kept := values[:0]
		for i, a := range values {
			if i%16 == 0 && ctx.Err() != nil {
				c.left = 0
			}
			if c.unary[a] < model.Forbidden && (len(kept) == 0 || c.left <= 0 || !c.dominates(kept[len(kept)-1], a)) {
				kept = append(kept, a)
			}
		}
		values = kept
		slices.Reverse(values)
	}
	return values
}

func (c *chain) load(p *model.Problem, v int) {
	c.unary, c.edges, c.others = p.Unary(v), c.edges[:0], c.others[:0]
	for _, arc := range p.Arcs(v) {
		if edge, found := c.rules.Of(arc.Penalty); found {
			c.edges, c.left = append(c.edges, edge), c.left-4*pieceWork*int64(edge.Pieces())
			continue
		}
		c.others = append(c.others, arc.Penalty)
		for side, row := range c.rows {
			c.rows[side] = slices.Grow(row, arc.Penalty.Cols())
		}
	}
}

// dominates reports whether value b costs no more than value a, whatever the neighbours do. It gives up as soon as
// b is behind, although a later edge might make up for that.
func (c *chain) dominates(b, a int) bool {
	margin := c.unary[a] - c.unary[b]
	for i := 0; i < len(c.edges) && margin >= 0; i++ {
		c.left -= pieceWork * int64(c.edges[i].Pieces())
		margin = min(margin-c.edges[i].Rise(a, b), model.Forbidden/2)
	}
	for i := 0; i < len(c.others) && margin >= 0; i++ {
		m, most := c.others[i], -model.Forbidden
		c.left -= int64(3 * (1 + len(m.Terms())) * m.Cols())
		after := m.Row(b, c.rows[0])
		for k, before := range m.Row(a, c.rows[1]) {
			most = max(most, banded.Rise(before, after[k]))
		}
		margin = min(margin-most, model.Forbidden/2)
	}
	return margin >= 0
}
