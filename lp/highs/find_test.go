package highs

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

// libraryFile returns the file of the installed library.
func libraryFile(t *testing.T) string {
	t.Helper()
	library, err := Find()
	if err != nil {
		testkit.Missing(t, err.Error())
	}
	if !filepath.IsAbs(library.Path) {
		t.Skip("the system's loader does not tell the library's file")
	}
	return library.Path
}

func TestVariableNamesAFileOrAFolder(t *testing.T) {
	file := libraryFile(t)
	for _, path := range []string{file, filepath.Dir(file), filepath.Dir(filepath.Dir(file))} {
		t.Setenv(variable, path)
		library, err := Find()
		require.NoError(t, err)
		require.Equal(t, filepath.Dir(file), filepath.Dir(library.Path))
		require.Regexp(t, `^1\.\d+\.\d+$`, library.Version)
	}
}

func TestUnusableVariableIsNoFallThrough(t *testing.T) {
	folder := t.TempDir()
	text := filepath.Join(folder, "notes.txt")
	require.NoError(t, os.WriteFile(text, []byte("no library"), 0o644))
	for _, path := range []string{folder, text, filepath.Join(folder, "absent")} {
		t.Setenv(variable, path)
		_, err := Engine()
		require.ErrorContains(t, err, variable+"="+path)
		require.NotErrorIs(t, err, ErrNotFound)
	}
}

func TestNotFoundSaysHowToInstall(t *testing.T) {
	folder := t.TempDir()
	_, err := loadFirst([]string{folder})
	require.ErrorIs(t, err, ErrNotFound)
	require.ErrorContains(t, err, "freqcut highs install")

	require.NoError(t, os.WriteFile(filepath.Join(folder, libraryNames()[0]), []byte("damaged"), 0o644))
	_, err = loadFirst([]string{folder})
	require.ErrorIs(t, err, ErrNotFound)
	require.ErrorContains(t, err, folder)
}

// fakePip empties the cache and leaves on the path only a python3 that runs a script for "pip install", with
// $target and $package set. It returns the folder that Install fills.
func fakePip(t *testing.T, script string) string {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in for pip is a shell script")
	}
	home := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(home, "python3"), []byte(`#!/bin/sh
PATH=/bin:/usr/bin
[ "$3" = install ] || exit 0
for word; do target=$package; package=$word; done
`+script), 0o755))
	t.Setenv("PATH", home)
	t.Setenv("HOME", home)
	t.Setenv("XDG_CACHE_HOME", home)
	folder, err := cacheFolder()
	require.NoError(t, err)
	return folder
}

func TestInstallFallsBackReplacesDamageAndIsIdempotent(t *testing.T) {
	t.Setenv("REAL", libraryFile(t))
	folder := fakePip(t, `[ "$package" = highspy==1.15.1 ] || exit 1
mkdir -p "$target/highspy" && ln -s "$REAL" "$target/highspy/`+libraryNames()[1]+`"`)
	require.NoError(t, os.MkdirAll(folder, 0o755))
	require.NoError(t, os.WriteFile(filepath.Join(folder, libraryNames()[0]), []byte("damaged"), 0o644))

	var log strings.Builder
	library, err := Install(context.Background(), &log)
	require.NoError(t, err)
	require.Equal(t, filepath.Join(folder, "highspy", libraryNames()[1]), library.Path)
	require.Contains(t, log.String(), "highsbox==1.15.1")

	t.Setenv("PATH", "")
	again, err := Install(context.Background(), nil)
	require.NoError(t, err)
	require.Equal(t, library, again)
	t.Setenv(variable, "")
	_, err = Find()
	require.NoError(t, err)
}

func TestFailedInstallLeavesNothing(t *testing.T) {
	folder := fakePip(t, `mkdir -p "$target" && echo damaged > "$target/`+libraryNames()[0]+`"`)
	_, err := Install(context.Background(), nil)
	require.ErrorContains(t, err, "highspy")
	left, err := os.ReadDir(filepath.Dir(folder))
	require.NoError(t, err)
	require.Empty(t, left)

	t.Setenv("PATH", "")
	_, err = Install(context.Background(), nil)
	require.ErrorContains(t, err, "pip was not found")
}
