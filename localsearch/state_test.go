package localsearch

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

// randomState returns a state on a random problem: tables for even seeds, and for odd ones rules, which
// are stored as rows or applied as bands.
func randomState(t *testing.T, seed uint64) *state {
	t.Helper()
	r := testkit.Rand(seed)
	p := testkit.RandomProblem(r, 7, 4)
	for p.Len() == 0 || seed%2 == 1 && (p.Len() > 7 || len(p.Edges()) == 0 || p.Edges()[0].Penalty.Terms() == nil) {
		encoding, err := testkit.RandomNetwork(r, 6, 4, 2).PCSP()
		require.NoError(t, err)
		p = encoding.Problem
	}
	l := newLandscape(t.Context(), p, int(seed/2%2)*maxTabulatedCells)
	return newState(l, r)
}

func (p price) cost() model.Cost {
	if p.hard > 0 {
		return model.Forbidden
	}
	return model.Cost(p.soft)
}

func TestTablesFollowTheScore(t *testing.T) {
	for seed := range uint64(600) {
		s := randomState(t, seed)
		for step := range 30 {
			v := s.random.IntN(len(s.values))
			s.move(v, s.random.IntN(s.problem.Size(v)))
			if s.hard != nil {
				s.stress(v)
			}
			if step%10 == 9 {
				s.relax()
			}
			require.Equal(t, s.problem.Score(s.values), s.total.cost(), "seed %d", seed)
			u, moved := s.random.IntN(len(s.values)), slices.Clone(s.values)
			for d, p := range s.row(u) {
				moved[u] = d
				require.Equal(t, s.problem.Score(moved), s.total.minus(s.priceOf(u, s.values[u])).plus(p).cost(), "seed %d", seed)
			}
		}
	}
}

func TestBandsOnWideAndUnorderedChannels(t *testing.T) {
	from, to := []int{-model.MaxChannel, 5, 0, model.MaxChannel}, []int{model.MaxChannel, 3, 4, 4, -model.MaxChannel, 9}
	rule := append(model.Exactly(4, 7), model.Band{Low: model.Far, High: model.Far, Cost: 100})
	m := model.NewRuleMatrix(model.Term{RowChannels: from, ColChannels: to, Rule: rule})
	p, err := model.NewProblem([][]model.Cost{make([]model.Cost, 4), make([]model.Cost, 6)}, []model.Edge{{U: 0, V: 1, Penalty: m}}, 0)
	require.NoError(t, err)
	l := newLandscape(t.Context(), p, 0)
	s := newState(l, testkit.Rand(1))
	for a := range testkit.Assignments(p) {
		s.load(a)
		require.Equal(t, p.Score(a), s.total.cost(), "%v", a)
	}
}
