package decomposition

import (
	"context"
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/internal/treewidth"
	"github.com/freqcut/freqcut/model"
)

// Graph is a simple undirected graph on the vertices 0, 1, and so on. It never changes.
type Graph struct{ adjacent treewidth.Graph }

// NewGraph returns the graph on n vertices with the given edges. Loops and repeated edges are dropped.
func NewGraph(n int, edges [][2]int) (*Graph, error) {
	if n < 0 {
		return nil, fmt.Errorf("a graph cannot have %d vertices", n)
	}
	for _, e := range edges {
		if min(e[0], e[1]) < 0 || max(e[0], e[1]) >= n {
			return nil, fmt.Errorf("the ends of the edge {%d, %d} are not both among the %d vertices", e[0], e[1], n)
		}
	}
	return &Graph{treewidth.NewGraph(n, edges)}, nil
}

// GraphOf returns the constraint graph of a problem.
func GraphOf(p *model.Problem) *Graph { return &Graph{treewidth.Of(p)} }

// Len returns the number of vertices.
func (g *Graph) Len() int { return len(g.adjacent) }

// Neighbours returns the neighbours of v in increasing order. Do not change them.
func (g *Graph) Neighbours(v int) []int { return g.adjacent[v] }

// Tree is a rooted tree decomposition (thesis definition 4.1). Bag 0 is the root and has Parent −1; every
// other bag comes after its parent. The vertices of a bag are in increasing order.
type Tree struct {
	Bags   [][]int
	Parent []int
}

func (t *Tree) inner() *treewidth.Tree { return (*treewidth.Tree)(t) }

// Width returns the size of the largest bag, less one.
func (t *Tree) Width() int { return t.inner().Width() }

// Validate returns why t is not a tree decomposition of g, or nil.
func (t *Tree) Validate(g *Graph) error { return t.inner().Validate(g.adjacent, 0) }

// TreeHeuristic names a way to find a tree decomposition.
type TreeHeuristic string

// The heuristics of [Decompose].
const (
	// BestTree takes the narrowest of the others. It leaves out Separators above 200 vertices.
	BestTree TreeHeuristic = "best"
	// MinFill eliminates the vertex whose neighbours lack the fewest edges, again and again.
	MinFill TreeHeuristic = "min-fill"
	// MinDegree eliminates the vertex with the fewest neighbours, again and again.
	MinDegree TreeHeuristic = "min-degree"
	// Separators splits the largest bag at a minimum separating vertex set, as in thesis section 4.2.
	Separators TreeHeuristic = "separators"
)

// TreeSettings steers [Decompose]. The zero value takes the best of all heuristics.
type TreeSettings struct {
	// Heuristic is BestTree if empty.
	Heuristic TreeHeuristic
	// Restarts is the most randomised eliminations after the first; a large graph gets fewer. 0 means 100,
	// and a negative number none.
	Restarts int
	Seed     uint64
}

// separatorLimit is the most vertices for which BestTree tries Separators, whose time grows about as n⁴.
const separatorLimit = 200

// Decompose returns a tree decomposition of small width. If ctx ends it returns the best so far, which at
// worst is one bag with all vertices. It fails only for an unknown heuristic.
func Decompose(ctx context.Context, g *Graph, settings TreeSettings) (*Tree, error) {
	options := treewidth.Options{Restarts: settings.Restarts, Seed: settings.Seed}
	if options.Restarts == 0 {
		options.Restarts = 100
	}
	var trees []*treewidth.Tree
	switch settings.Heuristic {
	case MinFill:
		options.Rule = treewidth.MinFill
	case MinDegree:
		options.Rule = treewidth.MinDegree
	case BestTree, "", Separators:
	default:
		return nil, fmt.Errorf("unknown heuristic %q: choose %s, %s, %s or %s",
			settings.Heuristic, BestTree, MinFill, MinDegree, Separators)
	}
	if settings.Heuristic != Separators {
		if t := treewidth.Decompose(ctx, g.adjacent, options); t != nil {
			trees = append(trees, t)
		}
	}
	if len(trees) == 0 || options.Rule == treewidth.Mixed && g.Len() <= separatorLimit {
		trees = append(trees, treewidth.BySeparators(ctx, g.adjacent))
	}
	return (*Tree)(slices.MinFunc(trees, func(a, b *treewidth.Tree) int { return a.Width() - b.Width() })), nil
}

// TreewidthBound returns a width below which g has no tree decomposition: a heuristic value of the
// contraction degeneracy, the largest minimum degree of a minor. If ctx ends it returns the best so far.
func TreewidthBound(ctx context.Context, g *Graph) int { return treewidth.LowerBound(ctx, g.adjacent) }
