package localsearch

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/model/generate"
)

func encoded(tb testing.TB, in *model.Instance) *model.Problem {
	tb.Helper()
	encoding, err := in.PCSP()
	require.NoError(tb, err)
	return encoding.Problem
}

func read(tb testing.TB, file string) (*model.Instance, *model.Problem) {
	tb.Helper()
	var settings format.Settings
	if folder := path.Dir(file); folder == "maxcut" || folder == "qubo" {
		settings.Format = folder
	}
	in, err := format.ReadFile(testkit.Data(tb, file), settings)
	require.NoError(tb, err)
	return in, encoded(tb, in)
}

// stoppingAt returns an incumbent that closes when it has a plan of the reference value, or a better one.
func stoppingAt(tb testing.TB, in *model.Instance, p *model.Problem, r testkit.Reference) *model.Incumbent {
	tb.Helper()
	best, want := model.NewIncumbent(p, model.Forbidden), testkit.Expected(tb, r.File, r.Objective)
	best.Watch(func() {
		if got := in.Units.Value(best.Cost()); got == want || got > want == in.Units.Maximize {
			best.Raise(best.Cost())
		}
	})
	return best
}

// references returns the rows of expected.tsv that give the best cost of a PCSP.
func references(tb testing.TB, prefixes ...string) (rows []testkit.Reference) {
	tb.Helper()
	for _, prefix := range prefixes {
		rows = append(rows, testkit.References(tb, prefix)...)
	}
	return slices.DeleteFunc(rows, func(r testkit.Reference) bool {
		return slices.Contains([]string{"order", "max-frequency", "lp-relaxation"}, r.Objective)
	})
}

func TestDefaultReachesReferenceValues(t *testing.T) {
	for _, r := range references(t, "maxcut/", "qubo/", "maxsat/", "pcsp/", "wcsp/", "cost259/", "calma/scen06", "calma/graph05") {
		t.Run(r.File, func(t *testing.T) {
			in, p := read(t, r.File)
			best := stoppingAt(t, in, p, r)
			_, err := Run(t.Context(), best, Settings{Threads: 1, Iterations: 3_000_000})
			require.NoError(t, err)
			require.Equal(t, r.Value, in.Units.Format(best.Cost()))
		})
	}
}

func TestGSMNetworksGetFeasiblePlans(t *testing.T) {
	for _, name := range []string{"K", "Swisscom", "siemens1"} {
		in, _ := read(t, "cost259/"+name+".scen")
		encoding, err := in.PCSP()
		require.NoError(t, err)
		best := model.NewIncumbent(encoding.Problem, model.Forbidden)
		best.Watch(func() { best.Raise(best.Cost()) })
		_, err = Run(t.Context(), best, Settings{Threads: 1, Iterations: 1_000_000})
		require.NoError(t, err)
		a, found := best.Best()
		require.True(t, found, name)
		require.True(t, in.Score(encoding.Plan(a)).Feasible, name)
	}
}

// BenchmarkTimeToTarget runs the default on GOMAXPROCS threads, with a new seed each time, until it has the
// value in expected.tsv. A run that has not within a minute is a miss.
func BenchmarkTimeToTarget(b *testing.B) {
	for _, r := range references(b, "calma/", "maxcut/", "qubo/", "maxsat/") {
		b.Run(strings.ReplaceAll(r.File, "/", "-"), func(b *testing.B) {
			in, p := read(b, r.File)
			var seconds []float64
			misses := 0
			for b.Loop() {
				best, began := stoppingAt(b, in, p, r), time.Now()
				ctx, cancel := context.WithTimeout(b.Context(), time.Minute)
				_, err := Run(ctx, best, Settings{Seed: uint64(len(seconds) + 1)})
				cancel()
				require.NoError(b, err)
				if seconds = append(seconds, time.Since(began).Seconds()); !best.Closed() {
					misses++
				}
			}
			b.ReportMetric(quantile(seconds, 0.5), "median-s")
			b.ReportMetric(float64(misses), "misses")
		})
	}
}

// BenchmarkHeuristics reports the cost that each heuristic reaches with the same work.
func BenchmarkHeuristics(b *testing.B) {
	for _, file := range []string{"scen06", "scen07", "scen08", "graph11", "graph13"} {
		for _, name := range Names() {
			b.Run(file+"/"+name, func(b *testing.B) {
				_, p := read(b, "calma/"+file)
				var costs []float64
				for b.Loop() {
					best, _ := search(b, p, Settings{Heuristic: name, Seed: uint64(len(costs) + 1), Threads: 1, Iterations: 300_000})
					costs = append(costs, float64(best.Cost()))
				}
				b.ReportMetric(quantile(costs, 0.5), "median-cost")
			})
		}
	}
}

// BenchmarkShortRun shows how the time and memory of a short run grow with the network.
func BenchmarkShortRun(b *testing.B) {
	for _, links := range []int{10, 1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(links), func(b *testing.B) {
			in, err := generate.Links(generate.LinkSettings{Links: links, Seed: 1})
			require.NoError(b, err)
			p := encoded(b, in)
			b.ReportAllocs()
			for b.Loop() {
				best, _ := search(b, p, Settings{Threads: 1, Iterations: ShortRun(p)})
				b.ReportMetric(float64(best.Cost()), "cost")
			}
		})
	}
}
