package decomposition_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

func ExampleSearch() {
	// Five transmitters that all interfere share two channels, so four pairs must clash.
	clash := model.NewTable(2, 2, []model.Cost{1, 0, 0, 1})
	var unary [][]model.Cost
	var edges []model.Edge
	for v := range 5 {
		unary = append(unary, []model.Cost{0, 0})
		for u := range v {
			edges = append(edges, model.Edge{U: u, V: v, Penalty: clash})
		}
	}
	p, err := model.NewProblem(unary, edges, 0)
	if err != nil {
		panic(err)
	}
	best := model.NewIncumbent(p, model.Forbidden)
	if _, err := decomposition.Search(context.Background(), best, decomposition.SearchSettings{}); err != nil {
		panic(err)
	}
	fmt.Println(best.Cost(), best.Closed())
	// Output: 4 true
}

var searchInstances = []string{
	"calma/CELAR6-SUB0", "calma/CELAR6-SUB1", "calma/CELAR6-SUB2", "calma/CELAR6-SUB3", "calma/CELAR6-SUB4",
	"calma/scen06", "calma/scen09", "calma/scen10", "calma/graph05", "calma/graph06", "calma/graph07", "calma/graph12",
	"pcsp/celar6-k4a.wcsp", "pcsp/celar6-k4b.wcsp", "pcsp/celar6-k4c.wcsp", "pcsp/celar6-d2.wcsp", "pcsp/celar6-d3.wcsp",
	"pcsp/celar6-d4.wcsp", "pcsp/celar6-d5.wcsp", "pcsp/celar6-d6.wcsp", "pcsp/celar6-d8.wcsp",
	"pcsp/celar8-d2.wcsp",
}

func searchInstance(tb testing.TB, name string) (*model.Problem, model.Cost) {
	instance, err := format.ReadFile(testkit.Data(tb, name), format.Settings{})
	require.NoError(tb, err)
	encoding, err := instance.PCSP()
	require.NoError(tb, err)
	return encoding.Problem, model.Cost(testkit.Expected(tb, name, "interference"))
}

// The search has no presolve and no assignment to start from here.
func TestSearchProvesPublicInstances(t *testing.T) {
	for _, name := range searchInstances {
		t.Run(name, func(t *testing.T) {
			p, optimum := searchInstance(t, name)
			best := model.NewIncumbent(p, model.Forbidden)
			_, err := decomposition.Search(t.Context(), best, decomposition.SearchSettings{WorkLimit: 1e8})
			require.NoError(t, err)
			require.Equal(t, optimum, best.Cost())
			require.True(t, best.Closed())
		})
	}
}

func TestSearchInSlicesIsRepeatable(t *testing.T) {
	p, optimum := searchInstance(t, "pcsp/celar6-d6.wcsp")
	var runs [2][]decomposition.SearchStats
	for i := range runs {
		best := model.NewIncumbent(p, model.Forbidden)
		s := decomposition.NewSearcher(best, decomposition.SearchSettings{WorkLimit: 20000})
		for !best.Closed() {
			require.NoError(t, s.Run(t.Context()))
			require.LessOrEqual(t, best.Bound(), optimum)
			runs[i] = append(runs[i], s.Stats())
		}
		require.Equal(t, optimum, best.Cost())
	}
	require.Greater(t, len(runs[0]), 5)
	require.Equal(t, runs[0], runs[1])
}

func TestSearchStopsWithItsContext(t *testing.T) {
	p, optimum := searchInstance(t, "calma/scen06")
	best := model.NewIncumbent(p, optimum+1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	best.Watch(func() {
		if best.Bound() > optimum/8 {
			cancel()
		}
	})
	stats, err := decomposition.Search(ctx, best, decomposition.SearchSettings{Threads: 2})
	require.NoError(t, err)
	require.False(t, best.Closed())
	require.Positive(t, stats.Open)
}

func TestSearchPartsTakeLittleMoreWork(t *testing.T) {
	p, optimum := searchInstance(t, "calma/scen06")
	var settings decomposition.SearchSettings
	whole, err := decomposition.Search(t.Context(), model.NewIncumbent(p, optimum), settings)
	require.NoError(t, err)

	s := decomposition.NewSearcher(model.NewIncumbent(p, optimum), settings)
	parts, err := s.Split(t.Context(), 64, math.MaxInt64)
	require.NoError(t, err)
	require.Len(t, parts, 64)
	total, largest := s.Stats().Work, int64(0)
	for _, part := range parts {
		best := model.NewIncumbent(p, model.Forbidden)
		resumed, err := part.Resume(best, settings)
		require.NoError(t, err)
		require.NoError(t, resumed.Run(t.Context()))
		require.Equal(t, optimum, resumed.State().Bound())
		total, largest = total+resumed.Stats().Work, max(largest, resumed.Stats().Work)
	}
	t.Logf("work of one search %d; of the split %d, with its parts %d; of the largest part %d", whole.Work, s.Stats().Work, total, largest)
	require.Less(t, total, 2*whole.Work)
}

// BenchmarkSearch times the proof alone, with the optimum as the cutoff.
func BenchmarkSearch(b *testing.B) {
	for _, name := range searchInstances {
		b.Run(name, func(b *testing.B) {
			p, optimum := searchInstance(b, name)
			for b.Loop() {
				stats, err := decomposition.Search(b.Context(), model.NewIncumbent(p, optimum), decomposition.SearchSettings{})
				require.NoError(b, err)
				b.ReportMetric(float64(stats.Work), "work")
			}
		})
	}
}
