package prooflog

import (
	"encoding/binary"
	"hash/crc32"
	"os"

	"github.com/freqcut/freqcut/model"
)

// The codes of the steps, and then those of the four moves, which have their arc or vertex in the code.
const (
	stepEnd = iota
	stepMerge
	stepGroup
	stepDrop
	stepFold
	stepEliminate
	stepPart
	stepStage
	stepSettle
	stepDive
	stepRewind
	stepRaise
	stepFinish
	stepClose
	stepPostpone
	stepBranch
	stepTarget
	stepSurvey
	stepSolve
	stepKeep
	stepLeaf
	stepCut
	stepDual
	stepShare
	stepProbe

	moveProject   = 32
	movePull      = 33
	moveNormalise = 34
	movePrune     = 35
)

// Log is some reductions, and then at most one search of what they leave. Each method writes the step of its name.
type Log struct {
	// The log is what is in file, followed by data.
	data  []byte
	file  *os.File
	named bool
	dir   string
	err   error
	// names has the certificate's number of each vertex.
	names []int

	// offset is the constant that the reductions have made. The search has shown that its problem costs at least
	// proved, and no feasible assignment of that costs more than dearest.
	offset, proved, dearest model.Cost
	begun, retired          bool
	// surveying is set while vertices that are pruned belong to a survey.
	surveying bool

	// The last stage has this top and scale. root is the checksum of its steps up to settle, and while they are
	// being written, of those before data[summed:].
	top      model.Cost
	scale    int64
	root     uint32
	summed   int
	settling bool
	// The log of a sequel is held in memory, as its dives.
	held  bool
	dives []Dive
}

func (l *Log) natural(n int64) { l.data = binary.AppendUvarint(l.data, uint64(n)) }
func (l *Log) integer(n int64) { l.data = binary.AppendVarint(l.data, n) }

func (l *Log) put(numbers ...int) {
	for _, n := range numbers {
		l.natural(int64(n))
	}
}

func (l *Log) list(numbers []int) {
	l.put(len(numbers))
	l.put(numbers...)
}

func (l *Log) flag(set bool) {
	if set {
		l.put(1)
	} else {
		l.put(0)
	}
}

func (l *Log) searched() model.Cost {
	if l.proved > l.dearest {
		return model.Forbidden
	}
	return l.proved
}

func (l *Log) bound() model.Cost { return model.Add(l.offset, l.searched()) }

// Group puts value a of v in the class classes[a], of count.
func (l *Log) Group(v, count int, classes []int) {
	l.put(stepGroup, l.names[v], count)
	l.put(classes...)
}

// Drop removes the first value of each pair, which the second dominates.
func (l *Log) Drop(v int, pairs [][2]int) {
	l.put(stepDrop, l.names[v], len(pairs))
	for _, pair := range pairs {
		l.put(pair[:]...)
	}
}

// Fold replaces an edge by costs of its ends.
func (l *Log) Fold(u, v int) { l.put(stepFold, l.names[u], l.names[v]) }

// Eliminate removes a vertex with at most two neighbours.
func (l *Log) Eliminate(v int, neighbours []int) {
	l.put(stepEliminate, l.names[v], len(neighbours))
	for _, w := range neighbours {
		l.put(l.names[w])
	}
}

// Reduced notes the constant of the problem that the reductions have left.
func (l *Log) Reduced(constant model.Cost) { l.offset = constant }

// Begin starts the search of a problem without a constant, whose vertex i is the log's vertices[i], or its i if
// that is nil.
func (l *Log) Begin(p *model.Problem, vertices []int) {
	l.begun, l.dearest = true, p.MaxCost()
	l.put(stepPart, p.Len())
	for v := range p.Len() {
		if vertices != nil {
			v = vertices[v]
		}
		l.put(l.names[v])
	}
	l.put(len(p.Edges()))
	for _, e := range p.Edges() {
		l.put(e.U, e.V)
	}
}

// Proved notes a bound that the steps since Begin have shown.
func (l *Log) Proved(bound model.Cost) { l.proved = max(l.proved, bound) }

// Stage lays out the problem: groups in preorder with their parents, and the values of the vertices in that order.
// From here on, vertices and values are numbered by their places.
func (l *Log) Stage(top model.Cost, scale int64, groups [][]int, parents []int, values [][]int) {
	l.top, l.scale, l.root, l.summed, l.settling = top, scale, 0, len(l.data), true
	l.put(stepStage)
	l.natural(int64(top))
	l.natural(scale)
	for i, group := range groups {
		if i > 0 {
			l.put(parents[i])
		}
		l.put(len(group))
		for _, v := range group {
			l.put(v)
			l.list(values[0])
			values = values[1:]
		}
	}
}

// Settle ends the moves at the root.
func (l *Log) Settle() {
	l.put(stepSettle)
	l.sumRoot()
	l.settling = false
}

func (l *Log) sumRoot() {
	if l.settling {
		l.root, l.summed = crc32.Update(l.root, crc32.IEEETable, l.data[l.summed:]), 0
	}
}

// Root returns a checksum of the last stage and the moves at its root.
func (l *Log) Root() uint32 { return l.root }

// Arc returns the number of an edge's arc from tail to head.
func Arc(edge, head, tail int32) int {
	if head > tail {
		return 2*int(edge) + 1
	}
	return 2 * int(edge)
}

// Project moves costs from an edge to the head of an arc.
func (l *Log) Project(arc int) { l.natural(int64(moveProject + 4*arc)) }

// Pull is Project with the costs of the tail, followed by the projection back.
func (l *Log) Pull(arc int) { l.natural(int64(movePull + 4*arc)) }

// Normalise moves the least cost of a vertex to the bound.
func (l *Log) Normalise(v int32) { l.natural(moveNormalise + 4*int64(v)) }

// Prune removes the values of a vertex that bring the bound to the target.
func (l *Log) Prune(v int32) {
	if l.surveying {
		l.natural(int64(v) + 1)
	} else {
		l.natural(movePrune + 4*int64(v))
	}
}

// Probe is Prune with what the earlier neighbours must pay.
func (l *Log) Probe(v int32) { l.put(stepProbe, int(v)) }

// Share moves a part of the costs of a vertex to each of some arcs.
func (l *Log) Share(v int32, divisor int, arcs []int) {
	l.put(stepShare, int(v), divisor)
	l.list(arcs)
	l.spill()
}

// Dive begins the proof of an open node of a subtree's task.
func (l *Log) Dive(subtree, node int, target int64) {
	l.put(stepDive, subtree, node)
	l.integer(target)
}

// Rewind replaces the open nodes of a subtree's task by a new one.
func (l *Log) Rewind(subtree int) { l.put(stepRewind, subtree) }

// Raise claims a bound on a doll, or on the whole problem for subtree 0.
func (l *Log) Raise(subtree int, bound int64) {
	l.put(stepRaise, subtree)
	l.integer(bound)
}

// Close ends a node whose bound reaches the target.
func (l *Log) Close() {
	l.put(stepClose)
	l.spill()
}

// Postpone ends a node by leaving it open, under the task's next number.
func (l *Log) Postpone() { l.put(stepPostpone) }

// Branch ends a node by splitting the values of v before cut. The proofs of both sides follow.
func (l *Log) Branch(v, cut int, upperFirst bool) {
	l.put(stepBranch, v, cut)
	l.flag(upperFirst)
}

// Target lowers the target.
func (l *Log) Target(target int64) {
	l.put(stepTarget)
	l.integer(target)
}

// Survey counts the surpluses of some subtrees, in falling order. Until EndSurvey, Prune counts them too.
func (l *Log) Survey(subtrees []int) {
	l.put(stepSurvey)
	l.put(subtrees...)
	l.put(0)
	l.surveying = true
}

// EndSurvey ends a survey.
func (l *Log) EndSurvey() {
	l.put(0)
	l.surveying = false
}

// Solve begins the search of a subtree whose separator is assigned.
func (l *Log) Solve(subtree int, target int64) {
	l.put(stepSolve, subtree)
	l.integer(target)
}

// Keep stores a bound on a subtree under the present values of its separator.
func (l *Log) Keep(subtree int, bound model.Cost) {
	l.put(stepKeep, subtree)
	l.natural(int64(bound))
}

// Leaf bounds a node whose own vertices are assigned.
func (l *Log) Leaf() { l.put(stepLeaf) }

// Term is a term of a cut. Place is a vertex, or the number of vertices plus an edge. Sets has one set for each of
// its ends, and says of every value whether it is in.
type Term struct {
	Coefficient, Place int
	Sets               [][]bool
}

// Cut states the next inequality, with the order in which to enumerate its vertices.
func (l *Log) Cut(order []int, lower int, terms []Term) {
	l.put(stepCut)
	l.list(order)
	l.integer(int64(lower))
	l.put(len(terms))
	for _, t := range terms {
		l.integer(int64(t.Coefficient))
		l.put(t.Place)
		for _, set := range t.Sets {
			for a, member := range set {
				if a%7 == 0 {
					l.put(0)
				}
				if member {
					l.data[len(l.data)-1] |= 1 << (a % 7)
				}
			}
		}
	}
}

// Dual bounds a node by multipliers of some cuts, and a shift for each value at each end of each edge.
func (l *Log) Dual(cuts []int, multipliers, shifts []int64) {
	l.put(stepDual, len(cuts))
	for i, cut := range cuts {
		l.put(cut)
		l.natural(multipliers[i])
	}
	for _, shift := range shifts {
		l.integer(shift)
	}
}
