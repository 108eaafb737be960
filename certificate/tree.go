package certificate

import "container/heap"

// task is a search for a bound on an objective: the cost of a subtree, plus a fixed cost for each value of
// its separator.
//
// Invariant between dives: an assignment whose objective is below the target lies in an open node, and is not
// below that node's bound.
type task struct {
	subtree *subtree
	target  int64
	// nodes has all that were ever opened, in that order, with nil for those that are no longer open.
	nodes []*node
	queue queue
}

// node is the assignments that agree with some decisions.
type node struct {
	number    int
	decisions *decision
	bound     int64
}

// decision is the last of a list. It keeps the values of a vertex from cut on, or those before it.
type decision struct {
	previous *decision
	vertex   *vertex
	cut      int
	upper    bool
}

func (t *task) open(decisions *decision, bound int64) {
	n := &node{len(t.nodes), decisions, bound}
	t.nodes = append(t.nodes, n)
	heap.Push(&t.queue, n)
}

// bound returns what the task has proved of its objective.
func (t *task) bound() int64 {
	for len(t.queue) > 0 && t.nodes[t.queue[0].number] == nil {
		heap.Pop(&t.queue)
	}
	if len(t.queue) == 0 {
		return t.target
	}
	return min(t.target, t.queue[0].bound)
}

// rewind replaces the open nodes by one that has all assignments.
func (t *task) rewind() {
	bound := t.bound()
	for _, n := range t.queue {
		t.nodes[n.number] = nil
	}
	t.queue = nil
	t.open(nil, bound)
}

// dive takes an open node of a subtree's own task, and follows its proof from the state at the root.
func (s *stage) dive() {
	t := s.subtree().task
	n := t.nodes[s.below(len(t.nodes))]
	s.require(n != nil, "the node is not open")
	t.nodes[n.number] = nil
	s.search(t, t.subtree.rootGathered, n)
}

// search follows the proof of a node of a task whose objective has that base, and then restores the state.
func (s *stage) search(t *task, base int64, n *node) {
	outer, mark := s.task, len(s.trail)
	s.task, t.target = t, min(t.target, s.integer())
	s.set(&s.base, base)
	s.set(&s.floor, n.bound)
	for _, b := range t.subtree.separator { // The costs of its values are no part of the objective.
		for _, a := range b.vertex.live() {
			s.set(&b.vertex.cost[a], 0)
		}
	}
	for d := n.decisions; d != nil; d = d.previous {
		s.decide(d)
	}
	s.proveNode(n.decisions)
	s.undo(mark)
	s.task = outer
}

func (s *stage) decide(d *decision) {
	s.keepOnly(d.vertex, func(a int) bool { return a >= d.cut == d.upper })
}

// maxDepth keeps the recursion within Go's stack.
const maxDepth = 1 << 18

// proveNode follows the steps of the present node, up to the one that disposes of it.
func (s *stage) proveNode(decisions *decision) {
	s.depth++
	defer func() { s.depth-- }()
	s.require(s.depth <= maxDepth, "the tree is too deep")
	for {
		switch s.step() {
		case stepClose:
			s.atLeast(max(s.base, s.floor), s.task.target, "the node's bound does not reach the target")
			return
		case stepPostpone:
			s.task.open(decisions, max(s.base, s.floor))
			return
		case stepBranch:
			s.branch(decisions)
			return
		case stepTarget:
			s.task.target = min(s.task.target, s.integer())
		case stepSurvey:
			s.survey()
		case stepSolve:
			s.solve()
		case stepKeep:
			s.keep()
		case stepLeaf:
			s.leaf()
		case stepCut:
			s.addCut()
		case stepDual:
			s.dual()
		default:
			s.move()
		}
	}
}

// branch follows the proofs of the two sides of a vertex's values.
func (s *stage) branch(decisions *decision) {
	v := s.scopedVertex(s.natural())
	cut, upperFirst := s.below(len(v.values)), s.below(2) == 1
	for _, upper := range []bool{upperFirst, !upperFirst} {
		d, mark := &decision{decisions, v, cut, upper}, len(s.trail)
		s.decide(d)
		s.proveNode(d)
		s.undo(mark)
	}
}

// raiseFloor records a bound on the objective at the present node.
func (s *stage) raiseFloor(bound int64) { s.set(&s.floor, max(s.floor, bound)) }

// queue is a heap of nodes, with the least bound first.
type queue []*node

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].bound < q[j].bound }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)        { *q = append(*q, n.(*node)) }

func (q *queue) Pop() any {
	n := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return n
}
