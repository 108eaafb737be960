package certificate_test

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/certificate"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

// sample is a frozen certificate. Never change one: a new format gets new samples.
type sample struct {
	in      *model.Instance
	data    []byte
	optimum model.Cost
}

func samples(tb testing.TB) []sample {
	tb.Helper()
	var all []sample
	for _, s := range []struct {
		instance, certificate string
		optimum               model.Cost
	}{
		{"links.json", "links-v1.cert", 35},
		{"links.json", "links-refined-v1.cert", 35},
		{"cliques.wcsp", "cliques-v1.cert", 34},
		{"dense.wcsp", "dense-cuts-v1.cert", 58},
		{"dolls.wcsp", "dolls-v1.cert", 4},
		{"random.wcsp", "random-v1.cert", 26},
	} {
		source, err := format.Open(filepath.Join("testdata", s.instance), format.Settings{})
		require.NoError(tb, err)
		in, err := source.Instance()
		require.NoError(tb, err)
		data, err := os.ReadFile(filepath.Join("testdata", s.certificate))
		require.NoError(tb, err)
		all = append(all, sample{in, data, s.optimum})
	}
	return all
}

// steps returns the offsets at which the steps begin, and the codes that they use. A file that is cut short fails
// in the step that it was in.
func (s sample) steps(t *testing.T) (starts []int, rules map[byte]bool) {
	rules = map[byte]bool{}
	for end := len(s.data) - 1; ; {
		_, err := certificate.Verify(t.Context(), s.in, bytes.NewReader(s.data[:end]))
		failure, refused := errors.AsType[*certificate.Error](err)
		require.True(t, refused)
		if failure.Step == 0 {
			slices.Reverse(starts)
			return starts, rules
		}
		code := s.data[failure.Offset]
		starts, rules[min(code, 32+code%4)], end = append(starts, int(failure.Offset)), true, int(failure.Offset)-1
	}
}

// requireSound fails if a certificate is accepted with a bound above the optimum, and reports whether it is accepted.
func requireSound(t *testing.T, in *model.Instance, data []byte, optimum model.Cost) bool {
	t.Helper()
	result, err := certificate.Verify(t.Context(), in, bytes.NewReader(data))
	if _, refused := errors.AsType[*certificate.Error](err); refused {
		return false
	}
	require.NoError(t, err)
	require.LessOrEqual(t, result.Bound, optimum)
	require.GreaterOrEqual(t, result.Cost, optimum)
	return true
}

// optimum is found by enumeration, which stops where the vertices so far cost too much.
func optimum(p *model.Problem) model.Cost {
	best, a := model.Forbidden, make(model.Assignment, p.Len())
	var extend func(v int, paid model.Cost)
	extend = func(v int, paid model.Cost) {
		if v == p.Len() {
			best = paid
			return
		}
		for a[v] = 0; a[v] < p.Size(v); a[v]++ {
			cost := model.Add(paid, p.Unary(v)[a[v]])
			for _, arc := range p.Arcs(v) {
				if arc.To < v {
					cost = model.Add(cost, arc.Penalty.At(a[v], a[arc.To]))
				}
			}
			if cost < best {
				extend(v+1, cost)
			}
		}
	}
	extend(0, p.Constant())
	return best
}

// cheaper returns some instances on which a sample's claim is false.
func (s sample) cheaper(t testing.TB, count int) []sample {
	encoding, err := s.in.UnmergedPCSP()
	require.NoError(t, err)
	require.Equal(t, s.optimum, optimum(encoding.Problem))
	var found []sample
	for r := testkit.Rand(1); len(found) < count; {
		p := testkit.Cheaper(r, encoding.Problem)
		if least := optimum(p); least < s.optimum {
			in := model.NewInstance("cheaper", p)
			for v := 0; s.in.Network != nil && v < p.Len(); v++ { // The plan must stay feasible.
				in.Variables[v].Values = s.in.Network.Transmitters[encoding.Entries(v)[0]].Channels
			}
			found = append(found, sample{in, s.data, least})
		}
	}
	return found
}

func TestVersion1SamplesAndTheirMutants(t *testing.T) {
	used, accepted, r := map[byte]bool{}, 0, testkit.Rand(0)
	for _, s := range samples(t) {
		result, err := certificate.Verify(t.Context(), s.in, bytes.NewReader(s.data))
		require.NoError(t, err)
		require.Equal(t, [2]model.Cost{s.optimum, s.optimum}, [2]model.Cost{result.Bound, result.Cost})
		starts, rules := s.steps(t)
		require.Len(t, starts, int(result.Steps))
		maps.Copy(used, rules)
		cheaper := s.cheaper(t, 20)
		for _, c := range cheaper {
			require.False(t, requireSound(t, c.in, c.data, c.optimum))
		}
		starts = append(starts, len(s.data))
		step := func(i int) []byte { return s.data[starts[i]:starts[i+1]] }
		for i := 0; i < len(starts)-2; i += 1 + len(starts)/400*r.IntN(3) {
			before, after := s.data[:starts[i]], s.data[starts[i+1]:]
			for _, mutant := range [][]byte{
				slices.Concat(before, after),
				slices.Concat(before, step(i), step(i), after),
				slices.Concat(before, step(i+1), step(i), s.data[starts[i+2]:]),
				slices.Concat(before, step(r.IntN(len(starts)-1)), after),
				testkit.MutateNumber(r, s.data),
			} {
				if c := cheaper[r.IntN(len(cheaper))]; requireSound(t, s.in, mutant, s.optimum) {
					accepted++
					require.False(t, requireSound(t, c.in, mutant, c.optimum) && bytes.HasSuffix(mutant, step(len(starts)-2)))
				}
			}
		}
	}
	require.Greater(t, accepted, 100, "some mutants must still be proofs")
	require.Len(t, used, 29, "the samples use every rule")
}

// FuzzVerify also runs each file on an instance that is cheaper than its claim, and measures the memory that it takes.
func FuzzVerify(f *testing.F) {
	var instances []sample
	for _, s := range samples(f) {
		f.Add(uint8(len(instances)), s.data)
		f.Add(uint8(len(instances)+1), s.data)
		instances = append(instances, s, s.cheaper(f, 1)[0])
	}
	f.Fuzz(func(t *testing.T, choice uint8, data []byte) {
		s := instances[int(choice)%len(instances)]
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		requireSound(t, s.in, data, s.optimum)
		runtime.ReadMemStats(&after)
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(4<<20+4096*len(data)))
	})
}
