package softac

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/decomposition/internal/minplus"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func newState[C minplus.Cost](t *testing.T, p *model.Problem, top model.Cost) *state[C] {
	order, values, all := make([]int, p.Len()), make([][]int, p.Len()), make([]int32, p.Len())
	for v := range order {
		order[v], all[v] = v, int32(v)
		for a := range p.Size(v) {
			values[v] = append(values[v], a)
		}
	}
	s := build[C](t.Context(), p, order, values, top).(*state[C])
	s.Focus(all)
	return s
}

// form returns the cost of an assignment in the state's form, and the least of its terms.
func (s *state[C]) form(a model.Assignment) (total, least int64) {
	total = s.bound
	add := func(term C) { total, least = total+int64(term), min(least, int64(term)) }
	for v, x := range s.vertices {
		value := int32(a[v])
		add(s.Cells[x.Costs+value])
		for _, arc := range s.arcs[x.first:x.later] {
			other := int32(a[arc.to])
			add(s.Tables[arc.near.Table+other*x.Size+value] + s.Cells[arc.near.Shift+value] + s.Cells[arc.far.Shift+other])
		}
	}
	return total, least
}

// walk takes random decisions, and checks at each node that every assignment below top that meets them
// is live and has its own cost, in terms that are not negative.
func (s *state[C]) walk(t *testing.T, r *rand.Rand, p *model.Problem, open bool, wanted []model.Assignment) {
	if !open {
		require.Empty(t, wanted)
		return
	}
	for _, a := range wanted {
		total, least := s.form(a)
		if total != int64(p.Score(a))*s.scale || least < 0 {
			t.Fatalf("%v costs %d, but %d/%d with a term of %d", a, p.Score(a), total, s.scale, least)
		}
	}
	v := slices.IndexFunc(s.sizes, func(size int32) bool { return size > 1 })
	if v < 0 {
		return
	}
	cells, bound, mark := slices.Clone(s.Cells[3*s.widest:]), s.bound, s.Mark()
	low := s.Live(v)[r.IntN(int(s.sizes[v]))]
	high := low + 1 + r.Int32N(s.vertices[v].Size/2)
	wanted = slices.DeleteFunc(wanted, func(a model.Assignment) bool { return int(low) <= a[v] && a[v] < int(high) })
	s.walk(t, r, p, s.Exclude(v, low, high) && s.Propagate(int64(s.Ceiling)), wanted)
	s.Undo(mark)
	require.Equal(t, cells, s.Cells[3*s.widest:])
	require.Equal(t, bound, s.bound)
}

func TestKeepsTheProblemEquivalent(t *testing.T) {
	for seed := range uint64(1000) {
		r := testkit.Rand(seed)
		p := testkit.RandomProblem(r, 6, 4)
		if seed%10 == 0 {
			p = testkit.RandomProblem(r, 3, 20)
		}
		top := min(2*testkit.Optimum(p)+model.Cost(r.IntN(3)), p.MaxCost()) + 1
		var wanted []model.Assignment
		for a := range testkit.Assignments(p) {
			if p.Score(a) < top {
				wanted = append(wanted, slices.Clone(a))
			}
		}
		wide := newState[int64](t, p, top)
		wide.walk(t, r, p, wide.Ascend(t.Context(), wide.Ceiling, 8), slices.Clone(wanted))
		if Narrow(top) {
			narrow := newState[int32](t, p, top)
			narrow.Portable = seed%3 == 0
			narrow.walk(t, r, p, narrow.Ascend(t.Context(), int64(narrow.Ceiling), 8), wanted)
		}
	}
}
