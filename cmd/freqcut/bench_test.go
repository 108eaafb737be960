package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/cmd/freqcut/internal/peers"
	"github.com/freqcut/freqcut/cmd/freqcut/internal/slurm/slurmtest"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

// benchLab is a folder of instances with their optima by brute force.
type benchLab struct {
	*testing.T
	dir     string
	paths   []string
	optimum map[string]string
}

func newBenchLab(t *testing.T) *benchLab {
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	dir := filepath.Join(t.TempDir(), "it's a $folder")
	require.NoError(t, os.Mkdir(dir, 0o777))
	return &benchLab{T: t, dir: dir, optimum: map[string]string{}}
}

func (l *benchLab) path(name string) string { return filepath.Join(l.dir, name) }

// add writes an instance. An empty optimum means that it is infeasible.
func (l *benchLab) add(file, text, optimum string) {
	require.NoError(l, os.WriteFile(l.path(file), []byte(text), 0o666))
	l.paths, l.optimum[l.path(file)] = append(l.paths, l.path(file)), optimum
}

func (l *benchLab) addRandom(seed uint64) {
	p := testkit.RandomProblem(testkit.Rand(seed), 7, 4)
	var text strings.Builder
	require.NoError(l, format.WriteWCSP(&text, "random", p, model.Forbidden))
	optimum := ""
	if best := testkit.Optimum(p); best < model.Forbidden {
		optimum = fmt.Sprint(best)
	}
	l.add(fmt.Sprintf("random%d.wcsp", seed), text.String(), optimum)
}

// oddTriangle has three two-valued vertices, a penalty of 5 for equal neighbours, a constant of 2, and
// the given limit on the cost.
func oddTriangle(limit int) string {
	edge := "2 %d %d 0 2\n0 0 5\n1 1 5\n"
	return fmt.Sprintf("triangle 3 2 4 %d\n2 2 2\n0 2 0\n"+edge+edge+edge, limit, 0, 1, 0, 2, 1, 2)
}

// bench runs the command on the lab's folder of results.
func (l *benchLab) bench(wantStatus int, args ...string) (summary peers.Summary, stderr string) {
	l.Helper()
	status, stdout, stderr := freqcut(l.T, append([]string{"bench", "--json", "--dir", l.path("results")}, args...)...)
	require.Equal(l, wantStatus, status, stderr+stdout)
	if stdout != "" {
		require.NoError(l, json.Unmarshal([]byte(stdout), &summary))
	}
	return summary, stderr
}

func (l *benchLab) requireOptima(s peers.Summary) {
	l.Helper()
	require.NotEmpty(l, s.Runs)
	for _, r := range s.Runs {
		require.NotNil(l, r.Outcome, r)
		want, status := l.optimum[r.Instance.Path], "optimal"
		if want == "" {
			status = "infeasible"
		}
		require.Equal(l, []string{status, want, want}, []string{r.Outcome.Status, string(r.Outcome.Objective), string(r.Outcome.Bound)}, r)
	}
}

// fakeCBC puts a script on PATH that plays cbc. It runs body after answering the question for its version.
func (l *benchLab) fakeCBC(body string) {
	if runtime.GOOS == "windows" {
		l.Skip("the stand-in for a peer is a shell script")
	}
	script := "#!/bin/sh\necho Version: 0.1\n[ \"$1\" = -quit ] && exit\n" + body + "\n"
	require.NoError(l, os.WriteFile(l.path("cbc"), []byte(script), 0o777))
	l.Setenv("PATH", l.dir+string(filepath.ListSeparator)+os.Getenv("PATH"))
}

func TestBenchResumesAndRerunsOnlyWhatIsAsked(t *testing.T) {
	l := newBenchLab(t)
	l.addRandom(1)
	l.add("triangle.wcsp", oddTriangle(100), "7")
	first, progress := l.bench(0, append(l.paths, "--config", "bc=--method branchcut --lp builtin", "--config", "dp=--method dp",
		"--seeds", "0,3", "--jobs", "2", "--profile", l.path("profile.svg"))...)
	l.requireOptima(first)
	require.Contains(t, progress, "[8/8]")
	require.FileExists(t, l.path("profile.svg"))

	again, progress := l.bench(0)
	require.Equal(t, first, again)
	require.Empty(t, progress)

	again, _ = l.bench(0, "--rerun", "dp")
	for i, r := range again.Runs {
		require.Equal(t, r.Config.Name == "bc", *r.Outcome == *first.Runs[i].Outcome, r)
	}

	// Other flags under an old name, and other content under an old path, are other runs.
	_, progress = l.bench(0, "--config", "bc=--method search", "--config", "renamed=--method dp")
	require.Contains(t, progress, "[4/4]")
	require.NoError(t, os.WriteFile(l.paths[1], []byte(oddTriangle(50)), 0o666))
	_, complaint := l.bench(exitBadInput, "--seeds", "9")
	require.Contains(t, complaint, "has changed")
}

func TestBenchPeersAgreeWithBruteForce(t *testing.T) {
	for _, peer := range []string{"highs", "scip", "cbc", "toulbar2"} {
		t.Run(peer, func(t *testing.T) {
			l := newBenchLab(t)
			l.addRandom(2)
			l.add("triangle.wcsp", oddTriangle(100), "7")
			l.add("limited.wcsp", oddTriangle(7), "")
			l.add("cut.mc", "4 5\n1 2 1.5\n2 3 2\n1 3 2.25\n3 4 -1\n1 4 0.5\n", "4.75")
			status, _, stderr := freqcut(t, "bench", l.paths[1], "--dir", l.path("results"), "--config", "none", "--peers", peer)
			if status != 0 && strings.Contains(stderr, "Skipping") {
				testkit.Missing(t, stderr)
			}
			s, _ := l.bench(0, append(l.paths, "--peers", peer)...)
			l.requireOptima(s)

			l.add("cycle.col", "p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n", "3")
			s, _ = l.bench(0, l.path("cycle.col"), "--peers", peer, "--seeds", "1")
			if peer != "toulbar2" {
				l.requireOptima(s)
				return
			}
			require.Equal(t, "refused", s.Runs[1].Outcome.Status)
			require.Equal(t, []bool{false}, s.Counted)
		})
	}
}

func TestBenchCatchesAPeerThatErrs(t *testing.T) {
	// Columns 0, 2 and 4 give every vertex its first value, which costs 17, or 15 without the constant.
	const equal = `\n0 x0 1 0\n2 x2 1 0\n4 x4 1 0\n' > solution`
	for fault, body := range map[string]string{
		"its bound is 17, and auto, seed 0 has a plan of 7": `printf 'Optimal - objective value 15` + equal,
		"its plan scores 17, not the 7 that it claims":      `printf 'Optimal - objective value 5` + equal,
		"it claims infeasibility":                           `echo Infeasible - objective value 0 > solution`,
		"its bound is 8":                                    `echo Lower bound: 5.5; echo 'Stopped on time (no integer solution)' > solution`,
		"exit status 3: out of luck":                        `echo out of luck >&2; exit 3`,
	} {
		t.Run(fault, func(t *testing.T) {
			l := newBenchLab(t)
			l.add("triangle.wcsp", oddTriangle(100), "7")
			l.fakeCBC(body)
			s, _ := l.bench(exitFailure, l.paths[0], "--peers", "cbc")
			require.Len(t, s.Faults, 1)
			require.Contains(t, s.Faults[0], fault)
		})
	}
}

func TestBenchStopsAPeerThatIgnoresTheLimit(t *testing.T) {
	l := newBenchLab(t)
	l.addRandom(1)
	l.fakeCBC("exec sleep 600")
	s, _ := l.bench(0, l.paths[0], "--config", "none", "--peers", "cbc", "--time-limit", "50ms", "--shift", "0")
	require.Equal(t, "unknown", s.Runs[0].Outcome.Status)
	require.InDelta(t, 0.05, s.Rows[0].Wall, 1e-9)
}

func TestBenchDoesNotKeepAnInterruptedRun(t *testing.T) {
	l := newBenchLab(t)
	l.addRandom(1)
	t.Setenv("STARTED", l.path("started"))
	l.fakeCBC(`touch "$STARTED"; exec sleep 600`)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	go func() {
		for _, err := os.Stat(l.path("started")); err != nil && ctx.Err() == nil; _, err = os.Stat(l.path("started")) {
			time.Sleep(10 * time.Millisecond)
		}
		cancel()
	}()
	require.Equal(t, exitFailure, run(ctx, []string{"bench", l.paths[0], "--dir", l.path("results"), "--peers", "cbc"}, io.Discard, io.Discard))
	s, _ := l.bench(0, "--summary")
	require.NotNil(t, s.Runs[0].Outcome)
	require.Nil(t, s.Runs[1].Outcome)
}

func TestBenchSkipsAMissingPeer(t *testing.T) {
	l := newBenchLab(t)
	l.addRandom(1)
	t.Setenv("PATH", l.dir)
	s, stderr := l.bench(0, l.paths[0], "--peers", "cbc,scip,toulbar2")
	require.Len(t, s.Rows, 1)
	require.Equal(t, 5, strings.Count(stderr, "Skipping"))
}

func TestBenchMemoryIsTheRunsOwn(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("peak memory is not measured on Windows")
	}
	const size = 256 << 20
	ballast := make([]byte, size)
	for i := 0; i < size; i += 4096 {
		ballast[i] = 1
	}
	l := newBenchLab(t)
	l.addRandom(1)
	s, _ := l.bench(0, l.paths[0])
	runtime.KeepAlive(ballast)
	require.Greater(t, s.Rows[0].Memory, int64(1<<20))
	require.Less(t, s.Rows[0].Memory, int64(size))
}

func TestBenchRefusesBadRequestsBeforeAnyRun(t *testing.T) {
	l := newBenchLab(t)
	l.addRandom(1)
	for _, args := range [][]string{
		{"--config", "--method dp"}, {"--config", "a=--nonsense"}, {"--config", "a=dp"}, {"--config", "a=--seed 1"},
		{"--config", "a=--objective span"}, {"--config", "a=", "--config", "a=--method dp"}, {"--config", "a=", "--config", "b="},
		{"--config", "none"}, {"--peers", "nobody"}, {"--baseline", "nobody"}, {"--best", "b=nobody"}, {"--best", "auto=auto"},
		{"--rerun", "nobody"}, {"--seeds", "1,1"}, {"--time-limit", "0"}, {"--jobs", "0"}, {"--clock", "sun"},
		{l.path("absent.wcsp")}, {l.paths[0]},
	} {
		l.bench(exitBadInput, append(args, l.paths[0])...)
	}
	l.bench(exitBadInput)
	require.NoDirExists(t, l.path("results"))
}

func TestBenchOnSlurm(t *testing.T) {
	cluster := slurmtest.Start(t)
	l := newBenchLab(t)
	l.addRandom(1)
	l.add("triangle.wcsp", oddTriangle(100), "7")
	submit := func(paths ...string) string {
		args := append([]string{"bench", "--json", "--dir", l.path("results"), "--slurm"}, paths...)
		status, stdout, stderr := freqcut(t, append(args, "--", "--time=5")...)
		require.Zero(t, status, stderr)
		cluster.Wait()
		return stdout
	}
	require.Contains(t, submit(l.paths...), `"runs":2`)
	first, _ := l.bench(0, "--summary")
	l.requireOptima(first)
	require.Contains(t, submit(), `"runs":0`)

	// A task that is requeued after it has ended changes nothing.
	l.bench(0, "--task", first.Runs[0].Key())
	again, _ := l.bench(0, "--summary")
	require.Equal(t, first, again)
}
