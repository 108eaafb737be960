package highs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"time"
)

// pinnedVersion is the release that Install fetches.
const pinnedVersion = "1.15.1"

// Install puts HiGHS 1.15.1 into the user's cache, where [Find] looks last, and loads it. It runs pip
// for the package highsbox or, failing that, highspy, and copies pip's output to log, which may be nil.
// A working copy in the cache is kept. The cache gets a whole installation or none.
func Install(ctx context.Context, log io.Writer) (Library, error) {
	if log == nil {
		log = io.Discard
	}
	folder, err := cacheFolder()
	if err != nil {
		return Library{}, fmt.Errorf("installing HiGHS: %w", err)
	}
	if a, err := loadPath(folder); err == nil {
		return a.Library, nil
	}
	pip, err := findPip(ctx)
	if err != nil {
		return Library{}, fmt.Errorf("installing HiGHS: %w", err)
	}
	var failures []error
	for _, name := range []string{"highsbox", "highspy"} {
		requirement := name + "==" + pinnedVersion
		fmt.Fprintf(log, "installing %s into %s\n", requirement, folder)
		a, err := installPackage(ctx, pip, requirement, folder, log)
		if err == nil {
			return a.Library, nil
		}
		if ctx.Err() != nil {
			return Library{}, fmt.Errorf("installing HiGHS: %w", ctx.Err())
		}
		failures = append(failures, fmt.Errorf("%s: %w", requirement, err))
	}
	return Library{}, fmt.Errorf("installing HiGHS: %w", errors.Join(failures...))
}

// findPip returns the command that runs pip.
func findPip(ctx context.Context) ([]string, error) {
	for _, pip := range [][]string{{"python3", "-m", "pip"}, {"python", "-m", "pip"}, {"py", "-m", "pip"}, {"pip3"}, {"pip"}} {
		if runCommand(ctx, io.Discard, pip, "--version") == nil {
			return pip, nil
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, errors.New("pip was not found: install Python with pip, or install HiGHS with your package manager")
}

func runCommand(ctx context.Context, log io.Writer, command []string, args ...string) error {
	cmd := exec.CommandContext(ctx, command[0], slices.Concat(command[1:], args)...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = log, log, 200*time.Millisecond
	return cmd.Run()
}

// installPackage unpacks a wheel beside the folder, checks it and renames it into place.
func installPackage(ctx context.Context, pip []string, requirement, folder string, log io.Writer) (*api, error) {
	if err := os.MkdirAll(filepath.Dir(folder), 0o755); err != nil {
		return nil, err
	}
	staging, err := os.MkdirTemp(filepath.Dir(folder), ".install-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(staging)
	fresh := filepath.Join(staging, "new")
	if err := runCommand(ctx, log, pip, "install", "--no-deps", "--only-binary=:all:", "--no-compile", "--no-input",
		"--disable-pip-version-check", "--target", fresh, requirement); err != nil {
		return nil, fmt.Errorf("pip: %w", err)
	}
	// Windows cannot rename the folder of a loaded library, so there the check comes after.
	if runtime.GOOS != "windows" {
		if _, err := loadPath(fresh); err != nil {
			return nil, err
		}
	}
	if a, err := loadPath(folder); err == nil {
		return a, nil // another process was faster
	}
	if err := os.Rename(folder, filepath.Join(staging, "broken")); err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	renameErr := os.Rename(fresh, folder)
	a, err := loadPath(folder)
	if err != nil {
		return nil, errors.Join(renameErr, err, os.RemoveAll(folder))
	}
	return a, nil
}
