package search

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/freqcut/freqcut/decomposition/internal/softac"
	"github.com/freqcut/freqcut/model"
)

// subtree is a group of the outline with its descendants. Its cost is that of its vertices and of all
// their edges, and so a function of its vertices and its separator.
type subtree struct {
	// index is the place in the stage's list.
	index int
	// The group is [first, own), and the whole subtree [first, end).
	first, own, end int
	parent          *subtree
	children        []*subtree
	separator       []int32
	// bits is the logarithm of the number of assignments of the separator.
	bits float64
	// vertices is the separator followed by the group.
	vertices []int32

	// border has the cost that has moved from the subtree to its separator at the root, the outflow, and
	// gathered what it has given to the bound there.
	border   *softac.Border
	gathered int64
	// doll is at most the cost less the outflow, whatever the separator's values.
	doll     atomic.Int64
	dollWork atomic.Int64

	// merged is set before the search of the parent may branch on the group. What is then found for the
	// subtree depends on those decisions, and is not cached.
	merged atomic.Bool
	// free is vertices followed by the groups that are merged into this one.
	free atomic.Pointer[[]int32]
	// visits and spent count the uses under an assignment of the separator, and their work.
	visits, spent atomic.Int64

	mu sync.Mutex
	// cache maps an assignment of the separator, in mixed radix, to what is known of the least cost.
	cache map[uint64]knowledge
}

func (t *subtree) has(v int32) bool { return t.first <= int(v) && int(v) < t.end }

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

func (st *stage) addSubtrees(o outline) {
	for i, group := range o.groups {
		first := len(st.owners)
		t := &subtree{index: i, first: first, own: first + len(group), end: first + len(group), cache: map[uint64]knowledge{}}
		if i > 0 {
			t.parent = st.subtrees[o.parents[i]]
			t.parent.children = append(t.parent.children, t)
		}
		st.subtrees = append(st.subtrees, t)
		st.owners = append(st.owners, slices.Repeat([]*subtree{t}, len(group))...)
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
		outside = slices.DeleteFunc(outside, t.has)
		slices.Sort(outside)
		t.separator = slices.Clone(slices.Compact(outside))
		for _, v := range t.separator {
			t.bits += math.Log2(float64(len(st.values[v])))
		}
		t.vertices = slices.Clone(t.separator)
		for v := t.first; v < t.own; v++ {
			t.vertices = append(t.vertices, int32(v))
		}
	}
	st.unmerge()
}

// merge lets the search of the parent branch on the subtree's free vertices. Searches that are under way
// keep the lists that they started with.
func (st *stage) merge(t *subtree) {
	st.mu.Lock()
	defer st.mu.Unlock()
	if t.merged.Swap(true) {
		return
	}
	added := (*t.free.Load())[len(t.separator):]
	for ; t.merged.Load(); t = t.parent {
		free := slices.Concat(*t.parent.free.Load(), added)
		t.parent.free.Store(&free)
	}
}

// admit merges what is needed for the decisions of a node to be on free vertices of t.
func (st *stage) admit(t *subtree, n *node) {
	for d := n.decisions; d != nil; d = d.previous {
		for inner := st.owners[d.vertex]; t.has(d.vertex) && inner != t; inner = inner.parent {
			st.merge(inner)
		}
	}
}

// unmerge needs every worker to be at rest.
func (st *stage) unmerge() {
	for _, t := range st.subtrees {
		t.merged.Store(false)
		t.free.Store(&t.vertices)
		t.visits.Store(0)
		t.spent.Store(0)
	}
}

// raiseDoll records a bound on a doll and passes the gain on to the dolls around it. Calls must not overlap.
func (t *subtree) raiseDoll(bound int64) {
	for ; bound > t.doll.Load(); t = t.parent {
		t.doll.Store(bound)
		if t.parent == nil {
			return
		}
		bound = t.parent.gathered
		for _, child := range t.parent.children {
			bound += child.doll.Load() - child.gathered
		}
	}
}

// overshadowed reports whether a doll around this one is not much larger and has no larger a separator.
// That one will repeat nearly all of the work, and give the better bound.
func (t *subtree) overshadowed() bool {
	size := t.end - t.first
	for outer := t.parent; outer != nil && outer.end-outer.first <= size+max(3, size/5); outer = outer.parent {
		if len(outer.separator) <= len(t.separator) {
			return true
		}
	}
	return false
}
