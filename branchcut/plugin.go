package branchcut

import (
	"context"

	"github.com/freqcut/freqcut/lp"
)

// Node is what a plug-in sees of the search. A plug-in must neither change nor keep it.
type Node struct {
	// X is a point of the node's linear relaxation, with a value for each of the model's columns.
	X []float64
	// Depth is 0 at the root.
	Depth int
	// Round counts the rounds of cuts so far at this node.
	Round int

	columns []lp.Column
}

// Bounds returns the range that a column has at the node.
func (n *Node) Bounds(v lp.Var) (lower, upper float64) { return n.columns[v].Lower, n.columns[v].Upper }

// Separator finds user cuts: rows that tighten the relaxation, but that every solution of the model
// satisfies anyway. The search is free to drop them, or not to ask.
type Separator interface {
	// Name names the family in statistics and errors.
	Name() string
	// Separate returns rows that node.X violates. They must hold in the whole tree, and they become the
	// search's own. It need not select among them. An error ends the search.
	Separate(ctx context.Context, node *Node) ([]lp.Row, error)
}

// Inexact is a separator that may miss a violated cut. When it finds none, the root ends with [StopStalled]. Any
// other separator is taken at its word, and the root then ends with [StopClosure].
type Inexact interface {
	Separator
	// MayMiss reports whether that is so under the separator's present settings.
	MayMiss() bool
}

// Lazy stands for constraints of the model that are too many to write down. No solution is accepted without
// asking it. To cut off fractional points as well, implement [Separator] too.
type Lazy interface {
	// Name names the family in statistics and errors.
	Name() string
	// Violated returns constraints that x violates, at least one if there is any. The integer columns of
	// x are integral. An error ends the search.
	Violated(ctx context.Context, x []float64) ([]lp.Row, error)
}

// Brancher proposes ways to split a node, which the search ranks by reliability branching.
type Brancher interface {
	// Branch returns candidates, the most promising first. Those with a child that node.X satisfies are
	// ignored. If none is left, the search branches on a single column.
	Branch(ctx context.Context, node *Node) []Split
}

// Split is one way to branch.
type Split struct {
	// Key is the same for splits that are alike, such as those of one set of columns. They share what the
	// search has learnt about the gain in bound.
	Key int
	// Children has the column bounds of each child, which are intersected with those of the node. Every
	// solution at the node must lie in a child.
	Children [][]lp.Bounds
}

// Heuristic looks for solutions.
type Heuristic interface {
	// Name names the heuristic in statistics.
	Name() string
	// Search returns a value for each column, or nil. It need not respect the node's bounds. The search
	// checks the proposal, and ignores it if it is infeasible.
	Search(ctx context.Context, node *Node) []float64
}
