package search

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/freqcut/freqcut/decomposition/internal/softac"
	"github.com/freqcut/freqcut/model"
)

// heritage is the stage of a search of a coarser problem.
type heritage struct {
	*stage
	parents [][]int
}

// NewLasting is New for a search whose bounds on subtrees hold for every assignment below ceiling, so
// that a search of a finer problem can inherit them.
//
// coarser is nil, or such a search, with a ceiling no lower, that is at rest. Its problem has the same
// graph, and no penalty of it is above that of a value here: value a of vertex v here is a part of its value
// parents[v][a].
func NewLasting(best *model.Incumbent, settings Settings, ceiling model.Cost, coarser *Search, parents [][]int) *Search {
	s := New(best, settings)
	s.ceiling = ceiling
	if coarser != nil && coarser.decomposed() {
		s.heritage = &heritage{coarser.stage, parents}
	}
	return s
}

// inherit builds a stage along the outline of the coarser one, and with its bounds. It reports false if
// that outline no longer suits.
func (s *Search) inherit(ctx context.Context) bool {
	p, h, top := s.best.Problem(), s.heritage, s.top()
	o, allowed := h.outline(), h.descendants()
	if !softac.Summable(p, top) || !h.staysNarrow(allowed) ||
		slices.ContainsFunc(allowed, func(values []int) bool { return len(values) == 0 }) {
		return false
	}
	st := s.prepare(ctx, o, allowed, top)
	if st == nil {
		return true
	}
	for i := range st.conflicts {
		st.conflicts[i].Store(h.conflicts[i].Load() / 4)
		st.dollConflicts[i].Store(h.dollConflicts[i].Load() / 4)
	}
	tasks, places := newTasks(st), h.places(st)
	for i := 1; i < len(tasks); i++ {
		old, t := h.subtrees[i], st.subtrees[i]
		if h.scale == st.scale {
			t.raiseDoll(min(st.inheritedDoll(t, old, places), tasks[i].upper.Load()))
		}
		st.inheritCache(t, old, h.stage, places, &s.memory)
	}
	s.install(st, tasks, math.MaxInt64)
	s.raise(st, st.dollBound())
	return true
}

func (st *stage) outline() outline {
	o := outline{parents: []int{-1}}
	for _, t := range st.subtrees {
		o.groups = append(o.groups, st.order[t.first:t.own])
		if t.parent != nil {
			o.parents = append(o.parents, t.parent.index)
		}
	}
	return o
}

// descendants returns the parts of the values that the coarser root has left.
func (h *heritage) descendants() [][]int {
	allowed := h.allowed()
	for v, coarse := range allowed {
		allowed[v] = nil
		for a, parent := range h.parents[v] {
			if _, found := slices.BinarySearch(coarse, parent); found {
				allowed[v] = append(allowed[v], a)
			}
		}
	}
	return allowed
}

// staysNarrow reports whether no separator has grown to far more assignments than a new outline would allow.
func (h *heritage) staysNarrow(allowed [][]int) bool {
	return !slices.ContainsFunc(h.subtrees, func(t *subtree) bool {
		bits := 0.0
		for _, v := range t.separator {
			bits += math.Log2(float64(len(allowed[h.order[v]])))
		}
		return bits > min(max(narrowBits, t.bits)+4, wideBits)
	})
}

// places returns, for each value of a stage with the same outline, the place of its parent in the coarser one.
func (h *heritage) places(st *stage) [][]int {
	places := make([][]int, len(st.order))
	for v, values := range st.values {
		for _, value := range values {
			places[v] = append(places[v], slices.Index(h.values[v], h.parents[st.order[v]][value]))
		}
	}
	return places
}

// inheritedDoll restates a doll's bound for the outflow of t, at the values where that loses most.
func (st *stage) inheritedDoll(t, old *subtree, places [][]int) int64 {
	bound := old.doll.Load()
	for i, v := range t.separator {
		least := int64(math.MaxInt64)
		for _, a := range st.root.Live(int(v)) {
			least = min(least, old.border.Outflow[i][places[v][a]]-t.border.Outflow[i][a])
		}
		bound += least
	}
	return bound
}

// inheritCache gives each cached bound to the parts of its separator's values, unless they are many.
func (st *stage) inheritCache(t, old *subtree, coarser *stage, places [][]int, m *memory) {
	const mostParts = 16
	for _, oldKey := range slices.Sorted(maps.Keys(old.cache)) {
		known, keys, radix := old.cache[oldKey], []uint64{0}, uint64(1)
		for _, v := range slices.Backward(t.separator) {
			size := uint64(len(coarser.values[v]))
			var longer []uint64
			for a, place := range places[v] {
				for i := 0; uint64(place) == oldKey%size && i < len(keys); i++ {
					longer = append(longer, keys[i]+radix*uint64(a))
				}
			}
			keys, radix, oldKey = longer, radix*uint64(len(places[v])), oldKey/size
			if len(keys) > mostParts {
				keys = nil
			}
		}
		for _, key := range keys {
			if t.learn(key, know(min(known.bound(), st.top), false), !m.crowded()) {
				m.cached.Add(1)
			}
		}
	}
}
