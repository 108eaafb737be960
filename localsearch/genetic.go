package localsearch

import (
	"cmp"
	"context"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// genetic is Kolen's algorithm (sections 2.6.4 and 5.2.2). The members are 1-optimal. In each generation,
// every member gives way to its best child with a random mate. A generation that gains nothing ends the
// run, and a new one starts from random members.
type genetic struct {
	*twoValues
	size              int
	parents, children []plan
	// gained tells whether a child of this generation beat the member that it replaces.
	gained   bool
	best     price
	patience patience
}

func newGenetic(s *state, settings Settings) heuristic {
	return &genetic{
		twoValues: newTwoValues(s, settings), size: cmp.Or(settings.Population, 150),
		best: worst(), patience: patience{limit: settings.Patience},
	}
}

func (g *genetic) adopt(a model.Assignment) {
	g.load(a)
	g.descend()
	if len(g.parents) < g.size {
		g.parents = append(g.parents, g.snapshot())
	} else {
		g.parents[g.size-1] = g.snapshot() // The last to be replaced, so it is sure to have a child.
	}
}

func (g *genetic) step(ctx context.Context) (bool, error) {
	switch {
	case len(g.parents) < g.size:
		g.randomise()
		g.descend()
		g.parents = append(g.parents, g.snapshot())
	case len(g.children) < g.size:
		return true, g.breed(ctx)
	case g.gained:
		g.parents, g.children, g.gained = g.children, g.parents[:0], false
	default:
		winner := slices.MinFunc(g.children, comparePlans).price
		better := winner.less(g.best)
		if better {
			g.best = winner
		}
		g.parents, g.children = g.parents[:0], g.children[:0]
		return g.patience.lasts(better), nil
	}
	return true, nil
}

func (g *genetic) breed(ctx context.Context) error {
	i := len(g.children)
	member := g.parents[i]
	first, second := member, g.parents[(i+1+g.random.IntN(g.size-1))%g.size]
	if second.price.less(first.price) {
		first, second = second, first
	}
	child, err := g.bestChild(ctx, first.values, second.values)
	if err != nil {
		return err
	}
	g.load(child)
	g.descend()
	if g.total.less(member.price) {
		member, g.gained = g.snapshot(), true
	}
	g.children = append(g.children, member)
	return nil
}
