package formulations_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

type rows = []formulations.Strengthening

// switches has each strengthening alone, and some together.
func switches() []rows {
	return []rows{
		{}, {formulations.NonNegative}, {formulations.EdgeSums}, {formulations.NonNegative, formulations.EdgeSums},
		{formulations.NonNegative, formulations.Marginals}, {formulations.Exclusive}, formulations.Strengthenings(),
	}
}

// dense returns a problem with random tables on most edges, and a few forbidden pairs.
func dense(tb testing.TB, seed uint64, vertices, values int) *model.Problem {
	r := testkit.Rand(seed)
	draw := func(n int, limit int64) []model.Cost {
		costs := make([]model.Cost, n)
		for i := range costs {
			costs[i] = model.Cost(r.Int64N(limit))
		}
		return costs
	}
	var unary [][]model.Cost
	var edges []model.Edge
	for v := range vertices {
		unary = append(unary, draw(values, 10))
		for u := range v {
			cells := draw(values*values, 100)
			if r.IntN(6) == 0 {
				cells[1] = model.Forbidden
			}
			if r.IntN(4) > 0 {
				edges = append(edges, model.Edge{U: u, V: v, Penalty: model.NewTable(values, values, cells)})
			}
		}
	}
	p, err := model.NewProblem(unary, edges, 7)
	require.NoError(tb, err)
	return p
}

func TestTheTriangleOfFigure61(t *testing.T) {
	encoding, err := threeOnTwo().PCSP()
	require.NoError(t, err)
	p := encoding.Problem
	require.EqualValues(t, 1, testkit.Optimum(p))
	for _, engine := range engines() {
		settings := formulations.Settings{Engine: engine}
		for _, with := range append(switches(), nil) {
			cliques, whole := formulations.Semidefinite{With: with}, formulations.Semidefinite{With: with, WholeMatrix: true}
			for _, bound := range []func(context.Context, *model.Problem, formulations.Settings) (*formulations.Root, error){
				cliques.Bound, cliques.LinearBound, whole.LinearBound,
			} {
				root, err := bound(t.Context(), p, settings)
				require.NoError(t, err)
				require.InDelta(t, 0.75, root.Bound, 7e-4, with)
				require.LessOrEqual(t, root.Bound, 0.75, with)

				root, err = bound(t.Context(), p, formulations.Settings{Engine: engine, Families: separation.Defaults(separation.Heuristic)})
				require.NoError(t, err)
				require.InDelta(t, 1, root.Bound, 1e-3, with)
			}
		}
		settings.Families = []separation.Family{separation.PSD{}}
		root, err := formulations.RootBound(t.Context(), p, settings)
		require.NoError(t, err)
		require.InDelta(t, 0, root.Relaxation, 1e-9)
		require.InDelta(t, 0.75, root.Bound, 1e-3)
	}
}

func TestSemidefiniteBoundsNeverPassTheOptimum(t *testing.T) {
	for seed := range uint64(105) {
		p := testkit.RandomProblem(testkit.Rand(seed), 5, 3)
		s := formulations.Semidefinite{With: switches()[seed%7], WholeMatrix: seed%4 == 0, Tolerance: 1e-3}
		settings := formulations.Settings{Engine: engines()[int(seed)%len(engines())], Seed: seed, VerifyCuts: true}
		if seed%5 == 0 {
			settings.Families = append(separation.Defaults(separation.Heuristic), separation.PSD{})
		}
		optimum := math.Inf(1)
		if cost := testkit.Optimum(p); cost < model.Forbidden {
			optimum = float64(cost)
		}
		for _, polls := range []int64{1, 5, 30, 200, 1000} {
			root, err := s.Bound(newFuse(t, polls), p, settings)
			require.NoError(t, err)
			require.LessOrEqual(t, root.Bound, optimum, "seed %d", seed)
			root, err = s.LinearBound(newFuse(t, polls), p, settings)
			require.NoError(t, err)
			require.LessOrEqual(t, root.Bound, optimum, "seed %d", seed)
		}
	}
}

func TestBothFormsGiveTheSameBound(t *testing.T) {
	for seed, with := range switches() {
		p, s := dense(t, uint64(seed), 5, 2), formulations.Semidefinite{With: with}
		settings := formulations.Settings{Engine: lastEngine()}
		want, err := s.Bound(t.Context(), p, settings)
		require.NoError(t, err)
		for _, s.WholeMatrix = range []bool{false, true} {
			root, err := s.LinearBound(t.Context(), p, settings)
			require.NoError(t, err)
			require.InEpsilon(t, want.Bound, root.Bound, 3e-3, with)
		}
	}
}

// export writes a relaxation to a file.
func export(tb testing.TB, s formulations.Semidefinite, p *model.Problem, units model.Units, settings formulations.Settings) string {
	var text bytes.Buffer
	require.NoError(tb, s.WriteSDPA(tb.Context(), &text, p, units, settings))
	path := filepath.Join(tb.TempDir(), "relaxation.dat-s")
	require.NoError(tb, os.WriteFile(path, text.Bytes(), 0o600))
	return path
}

// csdp returns CSDP's value of a file, to a relative gap, and the processor time that it took.
func csdp(tb testing.TB, path string, gap float64) (float64, time.Duration) {
	if _, err := exec.LookPath("csdp"); err != nil {
		testkit.Missing(tb, "csdp is not installed; Debian has it as coinor-csdp")
	}
	cmd := exec.CommandContext(tb.Context(), "csdp", path)
	cmd.Dir = filepath.Dir(path)
	parameters := fmt.Sprintf("axtol=%[1]g\natytol=%[1]g\nobjtol=%[1]g\n", gap)
	require.NoError(tb, os.WriteFile(filepath.Join(cmd.Dir, "param.csdp"), []byte(parameters), 0o600))
	out, _ := cmd.CombinedOutput() // Its status is not 0 after a partial success.
	match := regexp.MustCompile(`(?s)Success.*Dual objective value: *(\S+)`).FindSubmatch(out)
	require.NotNil(tb, match, "%s", out)
	value, err := strconv.ParseFloat(string(match[1]), 64)
	require.NoError(tb, err)
	return value, cmd.ProcessState.UserTime()
}

func TestTheFirstOrderSolverAgreesWithCSDP(t *testing.T) {
	for seed := range uint64(16) {
		p, s := dense(t, seed, 7, 2+int(seed%2)), formulations.Semidefinite{With: switches()[seed%8%7]}
		var settings formulations.Settings
		if seed%8 == 7 {
			settings.Families = separation.Defaults(separation.Heuristic)
		}
		units := []model.Units{{}, {Decimals: 2, Offset: 1000}, {Maximize: true, Offset: -5000}}[seed%3]
		want, _ := csdp(t, export(t, s, p, units, settings), 1e-7)
		if !units.Maximize {
			want = -want
		}
		root, err := s.Bound(t.Context(), p, settings)
		require.NoError(t, err)
		require.InEpsilon(t, want, units.Convert(root.Bound), 1e-3, "seed %d", seed)
		excess := units.Convert(root.Bound) - want
		if units.Maximize {
			excess = -excess
		}
		require.LessOrEqual(t, excess, 1e-5*math.Abs(want), "seed %d: the bound passes the relaxation's value", seed)
	}
}

// BenchmarkSemidefinite times the first-order solver and CSDP to 10^-3 on one relaxation, and compares their values.
// Ours is the time on the clock and CSDP's is processor time, so a busy machine counts against us.
func BenchmarkSemidefinite(b *testing.B) {
	for _, name := range []string{"celar6-d2", "celar6-d3"} {
		b.Run(name, func(b *testing.B) {
			in, encoding := problemOf(b, "pcsp/"+name+".wcsp")
			s := formulations.Semidefinite{Tolerance: 1e-3}
			path := export(b, s, encoding.Problem, in.Units, formulations.Settings{})
			var ours, theirs time.Duration
			for b.Loop() {
				start := time.Now()
				root, err := s.Bound(b.Context(), encoding.Problem, formulations.Settings{})
				ours += time.Since(start)
				require.NoError(b, err)
				want, spent := csdp(b, path, 1e-3)
				theirs += spent
				require.InEpsilon(b, -want, in.Units.Convert(root.Bound), 1e-3)
			}
			b.ReportMetric(ours.Seconds()/float64(b.N), "sdp-s/op")
			b.ReportMetric(theirs.Seconds()/float64(b.N), "csdp-s/op")
		})
	}
}

func TestSemidefiniteLimitsAreStated(t *testing.T) {
	_, large := problemOf(t, "calma/scen06")
	settings := formulations.Settings{Engine: lastEngine()}
	_, err := formulations.Semidefinite{}.Bound(t.Context(), large.Problem, settings)
	require.ErrorIs(t, err, formulations.ErrNotApplicable)
	require.ErrorContains(t, err, "order 4011, and the limit is 3000")
	_, medium := problemOf(t, "pcsp/celar6-d4.wcsp")
	_, err = formulations.Semidefinite{WholeMatrix: true}.LinearBound(t.Context(), medium.Problem, settings)
	require.ErrorContains(t, err, "order 401, and the limit is 320")
	_, err = formulations.Semidefinite{With: rows{"positive"}}.Bound(t.Context(), medium.Problem, settings)
	require.ErrorContains(t, err, "unknown strengthening")
}
