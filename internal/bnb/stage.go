package bnb

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/freqcut/freqcut/internal/softac"
	"github.com/freqcut/freqcut/model"
)

// stage is a problem laid out for searching along one outline. Its vertices are numbered in the order
// of the outline, and its values so that similar ones are adjacent. Costs of type int64 are scaled.
type stage struct {
	problem         *model.Problem
	order, position []int
	values          [][]int
	heights         [][]float32
	links           [][]link
	subtrees        []*subtree
	// root is the state after propagation at the root. It never changes.
	root  softac.Engine
	scale int64
	// top is the cost at which the penalties are cut off.
	top model.Cost
	// conflicts counts, for each edge, the failures that it was blamed for.
	conflicts []atomic.Int64
}

// link is an edge at a vertex.
type link struct{ to, edge int32 }

// subtree is a group of the outline with its descendants. Its cost is that of its vertices and of all
// their edges, and so a function of its vertices and its separator.
type subtree struct {
	// The group is [first, own), and the whole subtree [first, end).
	first, own, end int
	parent          *subtree
	children        []*subtree
	separator       []int32
	// vertices is the separator followed by the group.
	vertices []int32

	// outflow[i][a] is the cost that has moved from the subtree to value a of separator[i] at the root,
	// and gathered what it has given to the bound there.
	outflow  [][]int64
	gathered int64
	// doll is at most the cost less the outflow, whatever the separator's values.
	doll atomic.Int64

	mu sync.Mutex
	// cache maps an assignment of the separator, in mixed radix, to what is known of the least cost.
	cache map[uint64]knowledge
}

// knowledge is twice a lower bound, plus 1 if some assignment attains it.
type knowledge int64

func (k knowledge) bound() model.Cost { return model.Cost(k >> 1) }
func (k knowledge) exact() bool       { return k&1 != 0 }

func know(bound model.Cost, exact bool) knowledge {
	if exact {
		return knowledge(2*bound + 1)
	}
	return knowledge(2 * bound)
}

func (t *subtree) recall(key uint64) knowledge {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.cache[key]
}

// learn reports whether it made a new entry, which it does only if it may grow.
func (t *subtree) learn(key uint64, k knowledge, grow bool) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	old, found := t.cache[key]
	if found || grow {
		t.cache[key] = max(old, k)
	}
	return grow && !found
}

// newStage returns nil if ctx ends.
func newStage(ctx context.Context, p *model.Problem, o outline, allowed [][]int, top model.Cost) *stage {
	n := p.Len()
	st := &stage{
		problem: p, order: slices.Concat(o.groups...), position: make([]int, n), values: make([][]int, n),
		heights: make([][]float32, n), links: make([][]link, n), top: top, conflicts: make([]atomic.Int64, len(p.Edges())),
	}
	for v, original := range st.order {
		if ctx.Err() != nil {
			return nil
		}
		st.position[original] = v
		st.values[v], st.heights[v] = arrange(p, original, allowed[original], top)
	}
	for v, original := range st.order {
		for _, arc := range p.Arcs(original) {
			st.links[v] = append(st.links[v], link{int32(st.position[arc.To]), int32(arc.Edge)})
		}
	}
	if st.root = softac.New(ctx, p, st.order, st.values, top); st.root == nil {
		return nil
	}
	st.scale = st.root.Scale()
	st.addSubtrees(o)
	return st
}

func (st *stage) addSubtrees(o outline) {
	first := 0
	for i, group := range o.groups {
		t := &subtree{first: first, own: first + len(group), end: first + len(group), cache: map[uint64]knowledge{}}
		if i > 0 {
			t.parent = st.subtrees[o.parents[i]]
			t.parent.children = append(t.parent.children, t)
		}
		st.subtrees, first = append(st.subtrees, t), t.own
	}
	for _, t := range slices.Backward(st.subtrees) {
		var outside []int32
		for _, child := range t.children {
			outside, t.end = append(outside, child.separator...), child.end
		}
		for _, links := range st.links[t.first:t.own] {
			for _, l := range links {
				outside = append(outside, l.to)
			}
		}
		outside = slices.DeleteFunc(outside, func(v int32) bool { return int(v) >= t.first })
		slices.Sort(outside)
		t.vertices = slices.Clone(slices.Compact(outside))
		count := len(t.vertices)
		for v := t.first; v < t.own; v++ {
			t.vertices = append(t.vertices, int32(v))
		}
		t.separator = t.vertices[:count]
	}
}

// propagate does the work of the root, and reports whether an assignment below top may exist.
func (st *stage) propagate(ctx context.Context, sweeps int) bool {
	all := make([]int32, len(st.order))
	for v := range all {
		all[v] = int32(v)
	}
	st.root.Focus(all)
	if !st.root.Ascend(ctx, st.scaled(st.top-1)+1, sweeps) {
		return false
	}
	for _, t := range st.subtrees {
		t.gathered = st.root.Gathered(t.first, t.end)
		t.doll.Store(t.gathered)
		for _, v := range t.separator {
			outflow := make([]int64, len(st.values[v]))
			st.root.Outflow(int(v), t.first, t.end, outflow)
			t.outflow = append(t.outflow, outflow)
		}
	}
	return true
}

func (st *stage) scaled(c model.Cost) int64 { return int64(min(c, st.top)) * st.scale }

// unscaled rounds a lower bound up to a cost.
func (st *stage) unscaled(bound int64) model.Cost {
	return min(model.Cost((max(bound, 0)+st.scale-1)/st.scale), st.top)
}

// raiseDoll records a bound on a doll, passes the gain on to the dolls around it, and returns the bound
// that follows for the whole problem.
func (st *stage) raiseDoll(t *subtree, bound int64) int64 {
	for ; bound > t.doll.Load(); t = t.parent {
		t.doll.Store(bound)
		if t.parent == nil {
			break
		}
		bound = t.parent.gathered
		for _, child := range t.parent.children {
			bound += child.doll.Load() - child.gathered
		}
	}
	whole := st.subtrees[0]
	return st.root.Bound() + whole.doll.Load() - whole.gathered
}

// allowed returns the values that the root has left, by the problem's numbers.
func (st *stage) allowed() [][]int {
	allowed := make([][]int, len(st.order))
	for v, original := range st.order {
		for _, a := range st.root.Live(v) {
			allowed[original] = append(allowed[original], st.values[v][a])
		}
		slices.Sort(allowed[original])
	}
	return allowed
}

// weights returns the weight of each edge in the choice of a vertex.
func (st *stage) weights() []float64 {
	weights := make([]float64, len(st.conflicts))
	for i := range weights {
		weights[i] = float64(1 + st.conflicts[i].Load())
	}
	return weights
}
