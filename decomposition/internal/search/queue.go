package search

import (
	"container/heap"
	"math"
	"sync/atomic"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// exclusion is the last of a list of decisions, each of which removes the values in [low, high).
type exclusion struct {
	previous          *exclusion
	vertex, low, high int32
}

// node is an open subproblem.
type node struct {
	decisions *exclusion
	bound     int64
	depth     int32
	// retries counts the dives that ran out of work inside a subtree. Each doubles the allowance.
	retries int32
	// number is the node's in a proof.
	number int
}

// Before puts first the node of least bound, and among those the deepest.
func (n *node) Before(m *node) bool {
	return n.bound < m.bound || n.bound == m.bound && n.depth > m.depth
}

// task is a best-first search, for the optimum of the whole problem or of a doll.
type task struct {
	subtree *subtree
	open    lists.Heap[*node]
	// active has the nodes that workers are diving from.
	active []*node
	// upper is the value to beat in a doll.
	upper atomic.Int64
	// stall is the least bound at which the search has had to look into a subtree. Below it, the task's
	// own vertices are enough to raise the bound.
	stall atomic.Int64
	// seeds are the nodes that the task began with, and start its bound when its inner dolls were solved.
	seeds   []*node
	start   int64
	rewound bool
	// draining is set while a change of course waits for the active nodes, so that no more are taken.
	draining bool
	// workWithin adds to work that of the solved dolls inside, and is complete once this one is solved.
	work, workWithin int64
	// tried is the cost of the last incumbent whose assignment was tried on the doll.
	tried model.Cost
	// waiting counts the dolls inside this one that are not yet solved.
	waiting int
	parent  *task
	// A proof has given numbers up to lastNumber to the task's nodes, has been given the target, and has claimed
	// that bound.
	lastNumber      int
	target, claimed int64
}

func (t *task) isDoll() bool { return t.subtree.parent != nil }

func (t *task) size() int { return len(t.open) + len(t.active) }

func (t *task) available() bool { return len(t.open) > 0 && !t.draining }

func (t *task) push(n *node) { heap.Push(&t.open, n) }

func (t *task) take() *node {
	n := heap.Pop(&t.open).(*node)
	t.active = append(t.active, n)
	return n
}

// least returns the least bound of what is left to do.
func (t *task) least() int64 {
	least := int64(math.MaxInt64)
	if len(t.open) > 0 {
		least = t.open[0].bound
	}
	for _, n := range t.active {
		least = min(least, n.bound)
	}
	return least
}

func lower(least *atomic.Int64, value int64) {
	for old := least.Load(); value < old && !least.CompareAndSwap(old, value); {
		old = least.Load()
	}
}
