package peers

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// findToulbar2 returns the search for toulbar2 with options: the executable, or else the Python module.
func findToulbar2(options ...string) func(context.Context) (program, error) {
	return func(ctx context.Context) (program, error) {
		path, err := exec.LookPath("toulbar2")
		if err != nil {
			found, err := findPython(ctx, "toulbar2", wcspFile, options...)
			if err != nil {
				err = fmt.Errorf("there is no toulbar2 executable on PATH, and %w", err)
			}
			return found, err
		}
		version, err := probe(ctx, `toulbar2\s+version\s*:\s*([^\s,]+)`, nil, path)
		// Its default seed is 1, and its timer takes whole seconds.
		command := func(seed uint64, seconds float64) []string {
			return append([]string{path, wcspFile, "-w=" + solutionFile, fmt.Sprint("-seed=", seed+1),
				fmt.Sprint("-timer=", int(math.Ceil(seconds)))}, options...)
		}
		return program{version: "toulbar2 " + version, command: command, read: readToulbar2}, err
	}
}

func readToulbar2(output, dir string) (claim, error) {
	c := claim{Bound: lastNumber(output, `(?:Initial lower and upper bounds: \[|Optimality gap: \[|Dual bound: )\s*(\d+)`)}
	stopped := strings.Contains(output, "Time limit expired") || strings.Contains(output, "Dual bound:")
	c.Proved = !stopped && (strings.Contains(output, "\nOptimum: ") || strings.Contains(output, "\nNo solution"))
	if !c.Proved && !stopped {
		return c, errors.New("it ended without an answer")
	}
	text, err := os.ReadFile(filepath.Join(dir, solutionFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return c, err
	}
	objective := lastNumber(output, `(?:New solution|Optimum|Primal bound): (\d+)`)
	if objective == nil {
		return c, nil
	}
	c.Objective, c.Values = *objective, map[int]float64{}
	for v, word := range strings.Fields(lastLine(string(text))) {
		if c.Values[v], err = strconv.ParseFloat(word, 64); err != nil {
			return c, fmt.Errorf("its solution has the value %q", word)
		}
	}
	return c, nil
}
