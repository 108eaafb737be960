package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

// figures is what solve and bound print about their cuts.
type figures struct {
	Bound, Objective    float64
	Linear              float64 `json:"lp_bound"`
	Relaxation, Stopped string
	Presolve, Complete  bool
	GapClosed           map[string]float64 `json:"gap_closed"`
	Gap                 struct{ From, To float64 }
	Stats               struct {
		Rounds   int
		Families []struct {
			Found, Applied int
			Gain           float64
		}
	}
}

func figuresOf(t *testing.T, args ...string) (f figures) {
	t.Helper()
	status, stdout, stderr := freqcut(t, append(args, "--json", "--threads", "1", "--lp", "builtin")...)
	require.Zero(t, status, stderr)
	require.NoError(t, json.Unmarshal([]byte(stdout), &f))
	return f
}

func TestTheFiguresOfCelar6WithFiveValues(t *testing.T) {
	const linear, optimum = 16669.5, 20896.0
	path := testkit.Data(t, "pcsp/celar6-d5.wcsp")
	solved := figuresOf(t, "solve", path, "--no-presolve", "--cuts", "triangle")
	require.InDelta(t, optimum-linear, solved.Stats.Families[0].Gain, 1)

	bound := figuresOf(t, "bound", path, "--no-presolve", "--cuts", "triangle", "--optimum-limit", "10m")
	require.Equal(t, [2]string{"cuts", "closure"}, [2]string{bound.Relaxation, bound.Stopped})
	require.InDeltaSlice(t, []float64{linear, linear, optimum, optimum, optimum, 1},
		[]float64{bound.Linear, bound.Gap.From, bound.Gap.To, bound.Objective, bound.Bound, bound.GapClosed["triangle"]}, 1e-4)

	require.True(t, figuresOf(t, "bound", path).Presolve)
	_, text, _ := freqcut(t, "bound", path, "--threads", "1")
	require.Regexp(t, `relaxation +lp, after presolve\npresolve +left \d+ vertices`, text)
	_, text, _ = freqcut(t, "bound", path, "--no-presolve", "--rounds", "1", "--optimum-limit", "0", "--threads", "1", "--lp", "builtin")
	require.Regexp(t, `gap closed +at least \d+\.\d%\ngap +from 16669.5, the linear relaxation of pcsp, to \d+, the best plan .* not proved optimal\n`+
		`rounds +1, stopped: rounds`, text)
}

func TestACutGoesFromTheTraceToPolytopeCheck(t *testing.T) {
	dir := t.TempDir()
	for _, command := range []string{"bound", "solve"} {
		trace := filepath.Join(dir, command+".jsonl")
		figuresOf(t, command, figure61(t), "--no-presolve", "--cuts", "triangle", "--trace", trace, "--report", filepath.Join(dir, "r.html"))
		require.Equal(t, true, freqcutJSON(t, "polytope", "check", trace)["facet"])
		page, err := os.ReadFile(filepath.Join(dir, "r.html"))
		require.NoError(t, err)
		require.Contains(t, string(page), "Each band is what one family has added")
	}
	trace := filepath.Join(dir, "bound.jsonl")
	_, text, _ := freqcut(t, "polytope", "check", trace, "--round", "0", "--cut", "1")
	require.Contains(t, text, "triangle_round0_1: valid, and a facet")
	for want, args := range map[string][]string{"no such round": {"--round", "9"}, "round 0 has 1 cut": {"--round", "0", "--cut", "2"}, "give --round": {"--cut", "1"}} {
		status, _, stderr := freqcut(t, append([]string{"polytope", "check", trace}, args...)...)
		require.Equal(t, exitBadInput, status)
		require.Contains(t, stderr, want)
	}

	model := filepath.Join(dir, "m.lp")
	freqcutJSON(t, "export", figure61(t), "--cuts", "triangle", "--output", model)
	written, err := os.ReadFile(model)
	require.NoError(t, err)
	require.Contains(t, string(written), "triangle_round0_1:")
	require.InDelta(t, 1, figuresOf(t, "bound", model).Bound, 1e-9)
}

func TestARefusedCommandLeavesAnEarlierTrace(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "t.jsonl")
	require.NoError(t, os.WriteFile(trace, []byte("earlier"), 0o600))
	for _, args := range [][]string{{"solve", figure61(t), "--method", "search"}, {"bound", figure61(t), "--relaxation", "lagrange"}, {"bound", trace}} {
		status, _, _ := freqcut(t, append(args, "--trace", trace)...)
		require.Equal(t, exitBadInput, status)
	}
	text, err := os.ReadFile(trace)
	require.NoError(t, err)
	require.Equal(t, "earlier", string(text))
	require.Contains(t, freqcutJSON(t, "bound", figure61(t), "--trace", trace)["notes"].([]any)[0], "the trace is empty")
}

func TestHiGHSNoiseStaysOutOfTheAnswer(t *testing.T) {
	if status, _, stderr := freqcut(t, "highs", "find"); status != 0 {
		testkit.Missing(t, stderr)
	}
	var costs, weights, names []string
	for j, item := range [][2]int{{1, 28}, {24, 56}, {27, 24}, {38, 36}, {0, 27}, {28, 51}, {17, 48}, {14, 50}, {37, 44}, {6, 33}, {20, 26}, {1, 51}} {
		names = append(names, "x"+strconv.Itoa(j))
		costs, weights = append(costs, strconv.Itoa(1_000_000+item[0])+" "+names[j]), append(weights, strconv.Itoa(item[1])+" "+names[j])
	}
	path := filepath.Join(t.TempDir(), "noise.lp")
	require.NoError(t, os.WriteFile(path, []byte("Minimize\n o: "+strings.Join(costs, " + ")+"\nSubject To\n k: "+strings.Join(weights, " + ")+
		" >= 237\nBinary\n "+strings.Join(names, " ")+"\nEnd\n"), 0o600))
	_, text, _ := freqcut(t, "solve", path, "--method", "mip", "--json")
	require.Contains(t, text, `"objective":5000062,"bound":5000062,`)
	require.Regexp(t, `"assignment":\{("x\d+":[01],?){12}\}`, text)
}
