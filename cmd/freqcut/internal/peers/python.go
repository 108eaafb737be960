package peers

import (
	"context"
	_ "embed" // for the driver
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

//go:embed driver.py
var driver string

const driverFile = "driver.py"

func findSCIP(ctx context.Context) (program, error) { return findPython(ctx, "scip", modelFile) }

// findPython returns a solver that driver.py runs on a file.
func findPython(ctx context.Context, solver, file string, options ...string) (program, error) {
	python, err := exec.LookPath("python3")
	if err != nil {
		python, err = exec.LookPath("python")
	}
	if err != nil {
		return program{}, errors.New("there is no python3 on PATH")
	}
	// The interpreter tells its own path, since a version manager's wrapper may choose by the folder.
	const pattern = `(?m)^found (.*\S)`
	// Without PYTHONSAFEPATH, -c would import modules from the present folder.
	answer, err := probe(ctx, pattern, []string{"PYTHONSAFEPATH=1"}, python, "-c", driver, solver)
	if err != nil {
		return program{}, err
	}
	var found struct{ Python, Version string }
	if err := json.Unmarshal([]byte(answer), &found); err != nil {
		return program{}, err
	}
	command := func(seed uint64, seconds float64) []string {
		return append([]string{found.Python, driverFile, solver, file, solutionFile, fmt.Sprint(seed), fmt.Sprint(seconds)}, options...)
	}
	return program{version: found.Version, files: map[string]string{driverFile: driver}, command: command, read: readDriver}, nil
}

func readDriver(_, dir string) (claim, error) {
	var c claim
	text, err := os.ReadFile(filepath.Join(dir, solutionFile))
	if err == nil {
		err = json.Unmarshal(text, &c)
	}
	return c, err
}
