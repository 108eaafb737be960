package solve_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/solve"
)

// BenchmarkSplit compares a split proof with one solve, part after part on one thread. The speed-ups are
// projections from the parts' times, against that solve. Each iteration has its own seed.
func BenchmarkSplit(b *testing.B) {
	for _, name := range []string{"scen06", "CELAR6-SUB4"} {
		in, err := format.ReadFile(testkit.Data(b, "calma/"+name), format.Settings{})
		require.NoError(b, err)
		for _, parts := range []int{64, 512} {
			b.Run(fmt.Sprint(name, "/parts=", parts), func(b *testing.B) { benchmarkSplit(b, in, parts) })
		}
	}
}

func benchmarkSplit(b *testing.B, in *model.Instance, parts int) {
	var onceWork, splitWork, made int64
	var once time.Duration
	projected := map[int]time.Duration{1: 0, 8: 0, 64: 0, 512: 0}
	for seed := uint64(0); b.Loop(); seed++ {
		took, work := solve.SearchOnce(b, in, seed)
		once, onceWork = once+took, onceWork+work

		settings := solve.Settings{Threads: 1, Seed: seed}
		job, err := solve.Split(b.Context(), in, b.TempDir(), parts, settings)
		require.NoError(b, err)
		merged := finishJob(b, job, settings)
		splitWork, made = splitWork+merged.Split.Work, made+int64(len(merged.Parts))
		for _, p := range merged.Parts {
			splitWork += p.Work
		}
		for workers := range projected {
			projected[workers] += merged.Projection(workers)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(made)/float64(b.N), "parts")
	b.ReportMetric(float64(splitWork)/float64(onceWork), "work-ratio")
	b.ReportMetric(projected[1].Seconds()/once.Seconds(), "time-ratio")
	for _, workers := range []int{8, 64, 512} {
		b.ReportMetric(once.Seconds()/projected[workers].Seconds(), fmt.Sprint("projected-speedup-", workers))
	}
}
