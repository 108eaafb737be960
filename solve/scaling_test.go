package solve_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/localsearch"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/model/generate"
	"github.com/freqcut/freqcut/model/reduce"
)

// BenchmarkScaling shows how the time and memory of each step grow with a generated network.
func BenchmarkScaling(b *testing.B) {
	for _, links := range []int{1_000, 10_000, 100_000} {
		generated, err := generate.Links(generate.LinkSettings{Links: links, Seed: 1})
		require.NoError(b, err)
		var file bytes.Buffer
		require.NoError(b, format.Write(&file, generated, "json"))
		read := func() *model.Problem {
			in, err := format.Read(bytes.NewReader(file.Bytes()), "links.json", format.Settings{})
			require.NoError(b, err)
			encoding, err := in.PCSP()
			require.NoError(b, err)
			return encoding.Problem
		}
		// Each step gets a problem of its own, so that it pays for any tables that it builds.
		step := func(name string, run func(p *model.Problem)) {
			b.Run(fmt.Sprint(name, "/", links), func(b *testing.B) {
				b.ReportAllocs()
				for range b.N {
					b.StopTimer()
					p := read()
					b.StartTimer()
					run(p)
				}
			})
		}
		step("read", func(*model.Problem) { read() })
		step("presolve", func(p *model.Problem) {
			reduce.Presolve(b.Context(), model.NewIncumbent(p, model.Forbidden), reduce.Settings{})
		})
		step("local", func(p *model.Problem) {
			_, err := localsearch.Run(b.Context(), model.NewIncumbent(p, model.Forbidden), localsearch.Settings{Threads: 1, Iterations: localsearch.ShortRun(p)})
			require.NoError(b, err)
		})
	}
}
