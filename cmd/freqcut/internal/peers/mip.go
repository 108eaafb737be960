package peers

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/lp/highs"
)

// findHiGHS looks on PATH and then beside the library. The executable of the Python package does not
// find its own libraries, so it is tried again with their folder.
func findHiGHS(ctx context.Context) (program, error) {
	path, err := exec.LookPath("highs")
	if err != nil {
		if library, missing := highs.Find(); missing == nil && filepath.IsAbs(library.Path) {
			path, err = exec.LookPath(filepath.Join(filepath.Dir(library.Path), "..", "bin", "highs"))
		}
	}
	if err != nil {
		return program{}, errors.New("there is no highs executable on PATH or beside the library")
	}
	var env []string
	const pattern = `HiGHS version (\S+)`
	version, err := probe(ctx, pattern, env, path, "--version")
	if target, broken := filepath.EvalSymlinks(path); err != nil && broken == nil {
		for _, name := range []string{"LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"} {
			folders := append([]string{filepath.Join(filepath.Dir(target), "..", "lib")}, filepath.SplitList(os.Getenv(name))...)
			env = append(env, name+"="+strings.Join(folders, string(filepath.ListSeparator)))
		}
		version, err = probe(ctx, pattern, env, path, "--version")
	}
	command := func(seed uint64, seconds float64) []string {
		return []string{path, "--options_file", highsOptionsFile, "--solution_file", solutionFile,
			"--time_limit", fmt.Sprint(seconds), "--random_seed", fmt.Sprint(seed), modelFile}
	}
	return program{
		version: "HiGHS " + version, env: env, command: command, read: readHiGHS,
		files: map[string]string{highsOptionsFile: "mip_rel_gap = 0\nthreads = 1\n"},
	}, err
}

const highsOptionsFile = "options"

func readHiGHS(output, dir string) (claim, error) {
	text, err := os.ReadFile(filepath.Join(dir, solutionFile))
	if err != nil {
		return claim{}, err
	}
	primal, _, _ := strings.Cut(string(text), "# Dual solution values")
	c := claim{Bound: lastNumber(output, `Dual bound\s+(\S+)`)}
	switch status := lastMatch(primal, `Model status\s+(.*\S)`); status {
	case "Optimal", "Infeasible", "Primal infeasible or unbounded":
		c.Proved = true
	case "Time limit reached", "Interrupted by user":
	default:
		return c, fmt.Errorf("its status is %q", status)
	}
	if objective := lastNumber(primal, `Feasible\s+Objective (\S+)`); objective != nil {
		c.Objective = *objective
		c.Values, err = columnValues(primal)
	}
	return c, err
}

func findCBC(ctx context.Context) (program, error) {
	path, err := exec.LookPath("cbc")
	if err != nil {
		return program{}, errors.New("there is no cbc executable on PATH")
	}
	version, err := probe(ctx, `Version: (\S+)`, nil, path, "-quit")
	// Without -threads it is sequential. To it, seed 0 would mean the time of day.
	command := func(seed uint64, seconds float64) []string {
		words := []string{path, modelFile, "-ratioGap", "0", "-timeMode", "elapsed", "-seconds", fmt.Sprint(seconds)}
		if seed > 0 {
			words = append(words, "-randomSeed", fmt.Sprint(seed), "-randomCbcSeed", fmt.Sprint(seed))
		}
		return append(words, "-solve", "-solution", solutionFile)
	}
	return program{version: "CBC " + version, command: command, read: readCBC}, err
}

func readCBC(output, dir string) (claim, error) {
	text, err := os.ReadFile(filepath.Join(dir, solutionFile))
	if err != nil {
		return claim{}, err
	}
	status, columns, _ := strings.Cut(string(text), "\n")
	c := claim{Proved: !strings.HasPrefix(status, "Stopped"), Bound: lastNumber(output, `Lower bound:\s+(\S+)`)}
	objective := lastNumber(status, `objective value (\S+)`)
	switch {
	case strings.HasPrefix(status, "Infeasible") || strings.HasPrefix(status, "Integer infeasible") || strings.Contains(status, "no integer solution"):
		return c, nil
	case objective == nil || c.Proved && !strings.HasPrefix(status, "Optimal"):
		return c, fmt.Errorf("its status is %q", status)
	case !c.Proved && !strings.Contains(output, "Objective value:"): // It stopped within the first LP.
		return c, nil
	}
	c.Objective = *objective
	c.Values, err = columnValues(columns)
	return c, err
}

// columnValues reads the lines that have a column's name and then its value.
func columnValues(text string) (map[int]float64, error) {
	values := map[int]float64{}
	for _, match := range regexp.MustCompile(`\bx(\d{1,9})[ \t]+(\S+)`).FindAllStringSubmatch(text, -1) {
		j, _ := strconv.Atoi(match[1]) // Nine digits always fit.
		value, err := strconv.ParseFloat(match[2], 64)
		if err != nil {
			return nil, fmt.Errorf("its solution has the value %q", match[2])
		}
		values[j] = value
	}
	return values, nil
}

// probe runs a program and returns the version that it prints.
func probe(ctx context.Context, pattern string, env []string, path string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Env = append(os.Environ(), env...)
	output, _ := cmd.CombinedOutput() // Some exit with a failure after their help text.
	if version := lastMatch(string(output), pattern); version != "" {
		return version, nil
	}
	return "", fmt.Errorf("%s says: %s", path, lastLine(string(output)))
}

// lastMatch returns the group of the last match of a pattern, or "".
func lastMatch(text, pattern string) string {
	matches := regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1)
	if len(matches) == 0 {
		return ""
	}
	return matches[len(matches)-1][1]
}

// lastNumber is lastMatch for a finite number, and nil if there is none.
func lastNumber(text, pattern string) *float64 {
	x, err := strconv.ParseFloat(lastMatch(text, pattern), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}
