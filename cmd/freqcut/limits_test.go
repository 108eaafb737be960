//go:build linux

package main

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

// capped is what the command did in a process of its own, under a cap of 4 GB on its address space.
type capped struct {
	status         int
	stdout, stderr string
	peak           int64
	// late is the CPU time from the deadline or signal to the end. The process has one core, so on an idle machine
	// that is the time on the clock, and a busy machine does not lengthen it.
	late time.Duration
}

// runCapped runs a command line, and stops the clock at so long after its start. It then sends the signal, if any.
func runCapped(t *testing.T, after time.Duration, signal os.Signal, args ...string) capped {
	t.Helper()
	if raceDetector() {
		t.Skip("the race detector needs more address space than the cap")
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "sh", append([]string{"-c", `ulimit -v 4000000 && exec "$@"`, "sh", thisProgram(t)}, args...)...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), "GOMAXPROCS=1"), &stdout, &stderr
	require.NoError(t, cmd.Start())
	inTime := make(chan time.Duration, 1)
	deadline := time.AfterFunc(after, func() {
		inTime <- cpuTime(cmd.Process.Pid)
		if signal != nil {
			_ = cmd.Process.Signal(signal)
		}
	})
	defer time.AfterFunc(after+time.Minute, func() { _ = cmd.Process.Kill() }).Stop()
	_ = cmd.Wait()
	state := cmd.ProcessState
	c := capped{status: state.ExitCode(), stdout: stdout.String(), stderr: stderr.String(), peak: state.SysUsage().(*syscall.Rusage).Maxrss << 10}
	if !deadline.Stop() {
		c.late = max(state.UserTime()+state.SystemTime()-<-inTime, 0)
	}
	return c
}

func raceDetector() bool {
	info, _ := debug.ReadBuildInfo()
	return slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// cpuTime returns the CPU time of a process so far, and an hour if it has ended.
func cpuTime(pid int) time.Duration {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	fields := strings.Fields(string(text[bytes.LastIndexByte(text, ')')+1:]))
	if len(fields) < 13 {
		return time.Hour
	}
	user, _ := strconv.Atoi(fields[11])
	system, _ := strconv.Atoi(fields[12])
	return time.Duration(user+system) * 10 * time.Millisecond
}

// requireAnswerOrRefusal returns the answer, or nil after a refusal.
func (c capped) requireAnswerOrRefusal(t *testing.T) (answer map[string]any) {
	t.Helper()
	complaint := c.stderr[:min(len(c.stderr), 2000)]
	require.Less(t, c.late, time.Second, complaint)
	if c.status == 0 {
		require.NoError(t, json.Unmarshal([]byte(c.stdout), &answer))
		return answer
	}
	require.Contains(t, []int{exitFailure, exitBadInput}, c.status, complaint)
	require.Regexp(t, `^freqcut: .*(limit|interrupted|does not apply|is for the objective|is one of the|only the objective|not found)`, complaint)
	require.NotRegexp(t, `goroutine|internal error|context (deadline|canceled)`, complaint)
	return nil
}

// extreme is a kind of file at the stated limits.
type extreme struct {
	name  string
	write func(w io.Writer, r *rand.Rand)
}

func oneOf[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

func writeNetwork(w io.Writer, r *rand.Rand, transmitters, demand, channels, rules int) {
	fmt.Fprintln(w, "id,demand,channels")
	for i := range transmitters {
		fmt.Fprintf(w, "t%d,%d,1..%d\n", i, demand, channels)
	}
	fmt.Fprintln(w, "\nfrom,to,separation,penalty")
	reach := max(channels/demand/oneOf(r, 2, 20), 2)
	for range rules {
		from := r.IntN(transmitters)
		fmt.Fprintf(w, "t%d,t%d,%d,%d\n", from, (from+1+r.IntN(transmitters-1))%transmitters, 1+r.IntN(reach), 1+r.IntN(9))
	}
}

// writeTables writes a wcsp file whose tables are mostly their default cost, so that a few lines fill them.
func writeTables(w io.Writer, r *rand.Rand, sizes []int, tables int) {
	fmt.Fprintln(w, "tables", len(sizes), slices.Max(sizes), tables, 1_000_000_000)
	fmt.Fprintln(w, strings.Trim(fmt.Sprint(sizes), "[]"))
	for k := range tables {
		u := k % len(sizes)
		v := (u + 1 + r.IntN(len(sizes)-1)) % len(sizes)
		fmt.Fprintf(w, "2 %d %d %d 1\n%d %d 0\n", u, v, 1+r.IntN(3), r.IntN(sizes[u]), r.IntN(sizes[v]))
	}
}

func extremes() []extreme {
	return []extreme{
		{"wide.csv", func(w io.Writer, r *rand.Rand) {
			n := oneOf(r, 4, 12, 500)
			writeNetwork(w, r, n, 1, oneOf(r, 1500, 6000, 100_000, 100_000), 8*n)
		}},
		{"demands.csv", func(w io.Writer, r *rand.Rand) {
			n, demand := oneOf(r, 2, 3, 10), oneOf(r, 100, 1000, 5000)
			writeNetwork(w, r, n, demand, min(50_000_000/n/demand, 100_000, oneOf(r, 2, 100)*demand), 2*n)
		}},
		{"edges.csv", func(w io.Writer, r *rand.Rand) {
			writeNetwork(w, r, oneOf(r, 1000, 50_000), 1, oneOf(r, 4, 40), 150_000)
		}},
		{"vertices.col", func(w io.Writer, r *rand.Rand) {
			n := oneOf(r, 200_000, 2_000_000)
			fmt.Fprintf(w, "p edge %d 30000\n", n)
			for range 30_000 {
				fmt.Fprintln(w, "e", 1+r.IntN(5000), 5001+r.IntN(5000))
			}
		}},
		{"vertices.wcsp", func(w io.Writer, r *rand.Rand) {
			writeTables(w, r, slices.Repeat([]int{oneOf(r, 2, 25)}, oneOf(r, 100_000, 2_000_000)), 20_000)
		}},
		{"tables.wcsp", func(w io.Writer, r *rand.Rand) {
			writeTables(w, r, oneOf(r, []int{5000, 5000, 5000, 5000}, []int{100_000, 3, 3, 3}, []int{100_000, 250, 250, 9}), 8)
		}},
	}
}

func (e extreme) file(t *testing.T, r *rand.Rand) string {
	path := filepath.Join(t.TempDir(), e.name)
	file, err := os.Create(path)
	require.NoError(t, err)
	buffered := bufio.NewWriter(file)
	e.write(buffered, r)
	require.NoError(t, cmp.Or(buffered.Flush(), file.Close()))
	return path
}

// drawCommand returns a command with its flags, but without the instance and the limits.
func drawCommand(r *rand.Rand, network bool, dir string) string {
	presolve := oneOf(r, "", " --no-presolve")
	switch kind := r.IntN(10); {
	case kind < 2 && network:
		return "solve --objective " + oneOf(r, "order", "span", "max-frequency", "blocking") + " --method " + oneOf(r, "auto", "auto", "local", "branchcut", "mip")
	case kind < 6:
		return "solve --objective interference" + presolve + " --method " + oneOf(r, "auto", "auto", "search", "dp", "refine", "branchcut", "benders", "mip",
			"local", "local --heuristic "+oneOf(r, "2-opt", "clique-opt", "genetic", "ip-opt-random"), "branchcut --formulation pairwise")
	case kind < 8:
		return "bound --objective interference" + presolve + " --relaxation " + oneOf(r, "lp", "cuts", "lagrange", "refine", "sdp")
	}
	return oneOf(r, "info", "compare", "split --parts 4 --dir "+dir, "solve --checkpoint "+filepath.Join(dir, "saved"),
		"export --objective interference --output "+filepath.Join(dir, oneOf(r, "x.lp", "x.wcsp", "x.td")))
}

// FREQCUT_LIMIT_SEEDS=FROM-TO runs other seeds, and FREQCUT_LIMIT_TIME gives them longer, to reach later phases.
func TestFilesAtTheLimitsEndInTime(t *testing.T) {
	from, to := 0, 11
	_, _ = fmt.Sscanf(os.Getenv("FREQCUT_LIMIT_SEEDS"), "%d-%d", &from, &to)
	limit, err := time.ParseDuration(cmp.Or(os.Getenv("FREQCUT_LIMIT_TIME"), "1s"))
	require.NoError(t, err)
	for seed := from; seed <= to; seed++ {
		r, kind := testkit.Rand(uint64(seed)), extremes()[seed%len(extremes())]
		t.Run(fmt.Sprint(seed, "-", kind.name), func(t *testing.T) {
			path := kind.file(t, r)
			args := append(strings.Fields(drawCommand(r, !strings.HasSuffix(path, ".wcsp"), t.TempDir())), path, "--json", "--quiet")
			// The time limit of compare is for each of its rows, and info has none.
			signal := os.Signal(syscall.SIGTERM)
			if args[0] != "info" && args[0] != "compare" && r.IntN(4) > 0 {
				args, signal = append(args, "--time-limit", limit.String()), nil
			}
			c := runCapped(t, limit, signal, args...)
			t.Logf("%v, signal %v: status %d, %v late, %d MB: %.200s", args[:slices.Index(args, path)], signal, c.status, c.late, c.peak>>20, c.stderr)
			c.requireAnswerOrRefusal(t)
		})
	}
}

func writeText(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func TestRulesCarryLargeDemandsAndWideDomains(t *testing.T) {
	for text, optimum := range map[string]float64{
		"id,demand,channels\nA,1000,1..1200\n": 0,
		"id,demand,channels\nA,1,1..100000\nB,1,1..100000\nC,1,1..100000\n\nfrom,to,separation,penalty\nA,B,60000,1\nB,C,60000,1\nA,C,60000,1\n": 1,
	} {
		c := runCapped(t, time.Minute, nil, "solve", writeText(t, "network.csv", text), "--json")
		answer := c.requireAnswerOrRefusal(t)
		require.Equal(t, []any{"optimal", optimum}, []any{answer["status"], answer["objective"]})
	}
}

// Two transmitters with 1,000 of 1,200 channels each share 800. Their PCSP has two million edges.
func TestPastTheMemoryLimitTheRunStillAnswers(t *testing.T) {
	path := writeText(t, "network.csv", "id,demand,channels\nA,1000,1..1200\nB,1000,1..1200\n\nfrom,to,separation,penalty\nA,B,1,1\n")
	for _, method := range []string{"auto", "branchcut", "local"} {
		answer := runCapped(t, time.Minute, nil, "solve", path, "--json", "--method", method, "--memory-limit", "100MB").requireAnswerOrRefusal(t)
		require.Equal(t, []any{"feasible", 800.0}, []any{answer["status"], answer["objective"]})
		require.Equal(t, true, answer["stats"].(map[string]any)["memory_full"])
		require.Contains(t, fmt.Sprint(answer["notes"]), "does not fit the memory limit of 100MB")
	}
}
