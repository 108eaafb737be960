package reduce

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func TestChainDominanceKeepsTheOptimum(t *testing.T) {
	removed := 0
	for seed := range uint64(600) {
		p := testkit.RandomProblem(testkit.Rand(seed), 5, 5)
		if seed%2 == 0 {
			encoding, err := testkit.RandomNetwork(testkit.Rand(seed), 3, 6, 2).PCSP()
			require.NoError(t, err)
			p = encoding.Problem
		}
		r, c, keep := identity(p), chain{left: chainWork}, make([][]int, p.Len())
		for v := range keep {
			keep[v] = c.undominated(t.Context(), p, v)
			removed += p.Size(v) - len(keep[v])
		}
		r.restrict(keep)
		want := testkit.Optimum(p)
		got := testkit.Optimum(r.Problem)
		require.Equal(t, want, got, "seed %d", seed)
	}
	require.Greater(t, removed, 500)
}

// On n channels, two of any three transmitters are less than n/2 apart.
func TestPresolveSolvesWideDomainsByTheirRules(t *testing.T) {
	channels := lists.UpTo(100_000)
	apart := model.NewRuleMatrix(model.Term{RowChannels: channels, ColChannels: channels, Rule: model.Apart(60_000, 1)})
	free := make([]model.Cost, len(channels))
	p, err := model.NewProblem([][]model.Cost{free, free, free, free}, []model.Edge{
		{U: 0, V: 1, Penalty: apart}, {U: 1, V: 2, Penalty: apart}, {U: 0, V: 2, Penalty: apart}, {U: 2, V: 3, Penalty: apart},
	}, 0)
	require.NoError(t, err)
	best := model.NewIncumbent(p, model.Forbidden)
	Presolve(t.Context(), best, Settings{})
	require.True(t, best.Closed())
	require.EqualValues(t, 1, best.Cost())
}
