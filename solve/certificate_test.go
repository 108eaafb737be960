package solve_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/certificate"
	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

func certifiedMethods() []solve.Method {
	return []solve.Method{solve.Auto, solve.Search, solve.Refine, solve.DP, solve.BranchCut}
}

// certify solves with a certificate, and requires that it proves just what the result says.
func certify(ctx context.Context, t *testing.T, in *model.Instance, settings solve.Settings, label string) (*solve.Result, []byte) {
	t.Helper()
	if settings.Certificate == "" {
		settings.Certificate = filepath.Join(t.TempDir(), "proof")
	}
	settings.Engine, settings.Threads = simplex.Engine(), max(settings.Threads, 1)
	result, err := solve.Solve(ctx, in, settings)
	require.NoError(t, err, label)
	data, err := os.ReadFile(settings.Certificate)
	require.NoError(t, err, label)
	proved, err := certificate.Verify(t.Context(), in, bytes.NewReader(data))
	require.NoError(t, err, label)
	require.Equal(t, [2]model.Cost{result.Bound, result.Cost}, [2]model.Cost{proved.Bound, proved.Cost}, label)
	return result, data
}

func TestCertifiedBoundsEqualBruteForce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "proof")
	for seed := range testkit.Seeds(2000) {
		in, optimum := randomInstance(seed)
		settings := solve.Settings{Method: certifiedMethods()[seed%5], Seed: seed, Threads: 1 + int(seed%7/6), Certificate: path}
		label := fmt.Sprintf("seed %d, %s", seed, settings.Method)
		result, data := certify(t.Context(), t, in, settings, label)
		require.Equal(t, [2]model.Cost{optimum, optimum}, [2]model.Cost{result.Bound, result.Cost}, label)
		if in.Problem == nil || seed%4 == 1 {
			continue
		}
		r := testkit.Rand(seed)
		cheaper := model.NewInstance("cheaper", testkit.Cheaper(r, in.Problem))
		least := testkit.Optimum(cheaper.Problem)
		for range 5 {
			if proved, err := certificate.Verify(t.Context(), cheaper, bytes.NewReader(data)); err == nil {
				require.LessOrEqual(t, proved.Bound, least, label)
			}
			data = testkit.MutateNumber(r, data)
		}
	}
}

func TestCertificatesOfClusteredProblems(t *testing.T) {
	for seed := range testkit.Seeds(40) {
		r := testkit.Rand(seed)
		p, optimal := testkit.ClusteredProblem(r, 2000)
		ctx, cancel := context.WithCancel(t.Context())
		if seed%3 == 0 {
			time.AfterFunc(time.Duration(r.Int64N(2e7)), cancel)
		}
		label := fmt.Sprint("seed ", seed)
		result, _ := certify(ctx, t, model.NewInstance("clustered", p), solve.Settings{Method: certifiedMethods()[seed%5], Seed: seed}, label)
		require.LessOrEqual(t, result.Bound, p.Score(optimal), label)
		require.True(t, result.Bound == result.Cost || ctx.Err() != nil, label)
		cancel()
	}
}

func readData(t *testing.T, name, formatName string) *model.Instance {
	source, err := format.Open(testkit.Data(t, name), format.Settings{Format: formatName})
	require.NoError(t, err)
	in, err := source.Instance()
	require.NoError(t, err)
	return in
}

// With FREQCUT_SLOW set, this proves all 11 CALMA instances, which takes some minutes.
func TestCertificatesOfThePublicData(t *testing.T) {
	optima := map[string]model.Cost{
		"hard/pcsp/celar6a.wcsp": 60800, "hard/pcsp/celar6b.wcsp": 50930, "hard/pcsp/celar6c.wcsp": 25816,
		"hard/pcsp/celar6d.wcsp": 19050, "hard/pcsp/celar6e.wcsp": 20005,
		"calma/scen09": 15571, "calma/scen10": 31516, "calma/graph05": 221, "calma/graph06": 4123, "calma/graph07": 4324,
		"calma/graph12": 11827,
		"calma/scen06":  3389, "calma/scen07": 343592, "calma/scen08": 262, "calma/graph11": 3080, "calma/graph13": 10110,
	}
	for name, optimum := range optima {
		if slices.Contains([]string{"scen06", "scen07", "scen08", "graph11", "graph13"}, filepath.Base(name)) && os.Getenv("FREQCUT_SLOW") == "" {
			continue
		}
		result, _ := certify(t.Context(), t, readData(t, name, ""), solve.Settings{}, name)
		require.Equal(t, [2]model.Cost{optimum, optimum}, [2]model.Cost{result.Bound, result.Cost}, name)
	}
}

func TestCertificateOfARunThatIsStopped(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, _ := certify(ctx, t, readData(t, "calma/scen06", ""), solve.Settings{Progress: func(e solve.Event) {
		if e.Bound > 500 {
			cancel()
		}
	}}, "scen06")
	require.Equal(t, solve.Feasible, result.Status)
	require.Greater(t, result.Bound, model.Cost(500))
}

// counted is a family of a user's own.
type counted struct{ calls *int }

func (counted) Name() string { return "counted" }

func (f counted) Separate(ctx context.Context, p *separation.Point) []separation.Inequality {
	*f.calls++
	return separation.Cycle{}.Separate(ctx, p)
}

// The proof of this torus is short only with its cycles.
func TestCertificateWithAUsersCuts(t *testing.T) {
	const side = 12
	r := testkit.Rand(1)
	var edges []model.Edge
	for v := range side * side {
		for _, w := range []int{(v + side) % (side * side), v/side*side + (v+1)%side} {
			cost, cells := model.Cost(1+r.IntN(1000)), make([]model.Cost, 4)
			if r.IntN(2) == 0 {
				cells[0], cells[3] = cost, cost
			} else {
				cells[1], cells[2] = cost, cost
			}
			edges = append(edges, model.Edge{U: v, V: w, Penalty: model.NewTable(2, 2, cells)})
		}
	}
	p, err := model.NewProblem(slices.Repeat([][]model.Cost{{0, 0}}, side*side), edges, 0)
	require.NoError(t, err)
	family := counted{new(int)}
	result, data := certify(t.Context(), t, model.NewInstance("torus", p), solve.Settings{Families: []separation.Family{family}}, "torus")
	require.Equal(t, solve.Optimal, result.Status)
	require.Positive(t, *family.calls)
	require.Less(t, len(data), 100_000)
}

func TestCertificateIsRefusedBeforeTheSolve(t *testing.T) {
	path := filepath.Join(t.TempDir(), "proof")
	refuse := func(objective model.Objective, settings solve.Settings, advice string) {
		in := testkit.RandomNetwork(testkit.Rand(1), 4, 4, 1)
		in.Objective, settings.Certificate, settings.Engine = objective, path, simplex.Engine()
		settings.Progress = func(solve.Event) { t.Error("the solve has begun") }
		_, err := solve.Solve(t.Context(), in, settings)
		require.ErrorContains(t, err, advice)
		require.ErrorContains(t, err, "no certificate")
		require.NoFileExists(t, path)
	}
	refuse(model.Order, solve.Settings{}, "use the objective interference")
	refuse("", solve.Settings{Method: solve.Local}, "use auto")
	refuse("", solve.Settings{Method: solve.Benders}, "use auto")
	refuse("", solve.Settings{Formulation: formulations.Interval{}}, "use the formulation pcsp")
	refuse("", solve.Settings{Checkpoint: path + ".saved"}, "as the start")
}
