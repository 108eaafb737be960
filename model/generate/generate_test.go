package generate_test

import (
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/generate"
)

func ExamplePhiladelphia() {
	in, err := generate.Philadelphia("P1")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(in.Objective, in.Len(), in.Network.Transmitters[8].Demand)
	// Output: span 21 77
}

func links(tb testing.TB, s generate.LinkSettings) *model.Instance {
	tb.Helper()
	in, err := generate.Links(s)
	require.NoError(tb, err)
	require.NoError(tb, in.Validate())
	return in
}

func TestLinksMergeIntoDuplexPairs(t *testing.T) {
	in := links(t, generate.LinkSettings{Seed: 1})
	assert.Equal(t, in, links(t, generate.LinkSettings{Seed: 1}))
	assert.NotEqual(t, in.Network, links(t, generate.LinkSettings{Seed: 2}).Network)
	assert.InDelta(t, 6, float64(len(in.Network.Constraints))/200, 2, "constraints for each link")
	subset, err := generate.Subset(in, 3, 1)
	require.NoError(t, err)
	for size, instance := range map[int]*model.Instance{44: in, 3: subset} {
		encoding, err := instance.PCSP()
		require.NoError(t, err)
		require.Equal(t, 100, encoding.Problem.Len())
		for v := range 100 {
			assert.Equal(t, size, encoding.Problem.Size(v))
		}
	}
}

func TestHardLinksAreFeasible(t *testing.T) {
	for seed := range uint64(50) {
		in := links(t, generate.LinkSettings{Links: 2 + 2*int(seed%5), Frequencies: 4, Objective: model.Order, Seed: seed})
		encoding, err := in.PCSP()
		require.NoError(t, err)
		assert.Zero(t, testkit.Optimum(encoding.Problem))
	}
}

func BenchmarkLinks(b *testing.B) {
	for b.Loop() {
		links(b, generate.LinkSettings{Links: 100_000})
	}
}

// separations returns the separation between one cell and each cell.
func separations(in *model.Instance, cell int) []int {
	row := make([]int, in.Len())
	for _, c := range in.Network.Constraints {
		if c.From == cell || c.To == cell {
			row[c.From+c.To-cell] = c.Rule[0].High + 1
		}
	}
	return row
}

func TestPhiladelphia(t *testing.T) {
	// The total demand, and the best span in thesis Table 2.3.
	for i, want := range [][2]int{{481, 426}, {481, 426}, {470, 257}, {470, 252}, {420, 239}, {420, 188}, {962, 856}, {481, 527}, {1924, 1724}} {
		in, err := generate.Philadelphia(fmt.Sprint("p", i+1))
		require.NoError(t, err)
		require.NoError(t, in.Validate())
		demand := 0
		for _, transmitter := range in.Network.Transmitters {
			demand += transmitter.Demand
		}
		assert.Equal(t, want[0], demand, in.Name)
		channels := len(in.Network.Transmitters[0].Channels)
		assert.True(t, 5*want[1]/4 <= channels && channels < 2*want[1], "%s has %d channels", in.Name, channels)
	}
	for name, want := range map[string][]int{
		"P1": {5, 2, 1, 1, 0, 1, 2, 2, 1, 1, 0, 0, 1, 1, 1, 1, 1, 0, 1, 1, 0},
		"P2": {5, 2, 1, 0, 0, 1, 2, 2, 1, 0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 0, 0},
	} {
		in, err := generate.Philadelphia(name)
		require.NoError(t, err)
		assert.Equal(t, want, separations(in, 0), name)
	}
}

func TestHexagonal(t *testing.T) {
	in, err := generate.Hexagonal(generate.Grid{Rows: 3, Columns: 3, Demands: []int{0, 1, 1, 1, 2, 1, 1, 1, 1}, Reuse: []float64{math.Sqrt(3), 1}})
	require.NoError(t, err)
	assert.Equal(t, "5", in.ID(3))
	assert.Equal(t, []int{1, 1, 1, 2, 1, 0, 1, 1}, separations(in, 3))
}

func TestBadSettingsAreRefused(t *testing.T) {
	for _, s := range []generate.LinkSettings{{Links: 3}, {Links: 1 << 30}, {Frequencies: -2}, {SiteSize: 99}, {Objective: "speed"}} {
		_, err := generate.Links(s)
		assert.Error(t, err, s)
	}
	for _, g := range []generate.Grid{
		{}, {Rows: 1 << 30, Columns: 1 << 30}, {Rows: 2, Columns: 2, Demands: []int{1, 2}}, {Rows: 1, Columns: 1, Reuse: []float64{1, 2}},
		{Rows: 9, Columns: 9, Demands: []int{5000}}, {Rows: 1, Columns: 1, Demands: []int{0}},
	} {
		_, err := generate.Hexagonal(g)
		assert.Error(t, err, g)
	}
}

func TestSubsetPlansCostTheSameInTheOriginal(t *testing.T) {
	for seed := range uint64(200) {
		in := testkit.RandomNetwork(testkit.Rand(seed), 3, 6, 2)
		if seed%2 == 0 {
			in = model.NewInstance("random", testkit.RandomProblem(testkit.Rand(seed), 4, 5))
		}
		subset, err := generate.Subset(in, 2, seed)
		require.NoError(t, err)
		encoding, err := subset.PCSP()
		require.NoError(t, err)
		for _, variable := range subset.Variables {
			require.LessOrEqual(t, len(variable.Values), 2)
		}
		for a := range testkit.Assignments(encoding.Problem) {
			cost, score := encoding.Problem.Score(a), in.Score(encoding.Plan(a))
			require.Equal(t, cost < model.Forbidden, score.Feasible)
			require.True(t, !score.Feasible || cost == score.Cost)
		}
	}
}
