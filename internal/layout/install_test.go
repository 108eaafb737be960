package layout_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

func output(t *testing.T, dir string, env []string, command ...string) string {
	t.Helper()
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	text, err := cmd.CombinedOutput()
	require.NoError(t, err, "%v: %s", command, text)
	return strings.TrimSpace(string(text))
}

func checkout(t *testing.T) string {
	t.Helper()
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("installing takes a minute, and is tested on Linux")
	}
	root, err := filepath.Abs("../..")
	require.NoError(t, err)
	if _, err := os.Stat(filepath.Join(root, ".git")); err != nil {
		testkit.Missing(t, "this is not a git checkout")
	}
	return root
}

// withoutHiGHS is the environment of a machine whose user never installed it.
func withoutHiGHS(t *testing.T) []string {
	return []string{"FREQCUT_HIGHS=", "XDG_CACHE_HOME=" + t.TempDir()}
}

const importer = `package main

import (
	"context"
	"fmt"
	"os"

	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/solve"
)

func main() {
	in, err := format.ReadFile(os.Args[1], format.Settings{})
	if err != nil {
		panic(err)
	}
	result, err := solve.Solve(context.Background(), in, solve.Settings{Method: solve.BranchCut})
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Status, result.Cost)
}
`

// The commit at HEAD is fetched as the README describes, with dependencies from the local module cache.
func TestInstallAndImportFromAGitURL(t *testing.T) {
	root, work := checkout(t), t.TempDir()
	output(t, root, nil, "go", "mod", "download")
	bare := filepath.Join(work, "freqcut.git")
	output(t, work, nil, "git", "init", "--quiet", "--bare", "--initial-branch=main", bare)
	output(t, root, nil, "git", "push", "--quiet", bare, "HEAD:refs/heads/main")
	env := []string{
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + bare + ".insteadOf",
		"GIT_CONFIG_VALUE_0=https://github.com/freqcut/freqcut", "GIT_ALLOW_PROTOCOL=file",
		"GOPRIVATE=github.com/freqcut/freqcut", "GOSUMDB=off", "CGO_ENABLED=0", "GOFLAGS=-modcacherw -mod=mod -trimpath",
		"GOPROXY=file://" + output(t, root, nil, "go", "env", "GOMODCACHE") + "/cache/download",
		"GOMODCACHE=" + filepath.Join(work, "modules"), "GOBIN=" + work,
	}
	example := filepath.Join(root, "examples", "network.json")

	output(t, work, env, "go", "install", module+"cmd/freqcut@main")
	require.Contains(t, output(t, work, withoutHiGHS(t), filepath.Join(work, "freqcut"), "solve", example, "--method", "branchcut"), "optimal")

	user := filepath.Join(work, "user")
	require.NoError(t, os.Mkdir(user, 0o777))
	require.NoError(t, os.WriteFile(filepath.Join(user, "main.go"), []byte(importer), 0o666))
	output(t, user, env, "go", "mod", "init", "example.test/user")
	output(t, user, env, "go", "get", module+"solve@main")
	output(t, user, env, "go", "build")
	require.Equal(t, "optimal 3804", output(t, user, withoutHiGHS(t), filepath.Join(user, "user"), example))
}

// The archive's own command and source must be enough for all that its README and tutorials do.
func TestTheReleaseArchiveFollowsItsManual(t *testing.T) {
	root, work := checkout(t), t.TempDir()
	output(t, root, nil, "make", "dist", "VERSION=v0.0.1", "DIST="+work, "PLATFORMS=linux/"+runtime.GOARCH)
	name := "freqcut-v0.0.1-linux-" + runtime.GOARCH
	output(t, work, nil, "sha256sum", "--check", "SHA256SUMS")
	output(t, work, nil, "tar", "xzf", name+".tar.gz")
	unpacked := filepath.Join(work, name)
	require.Contains(t, output(t, unpacked, nil, "./freqcut", "version"), "v0.0.1")
	require.Contains(t, output(t, unpacked, withoutHiGHS(t), "./freqcut", "solve", "examples/network.json"), "optimal")
	followed := output(t, unpacked, nil, "go", "test", "-trimpath", "-vet=off", "-count=1", "-v", "./docs", "-freqcut", unpacked)
	for _, page := range []string{"README", "tutorials/primer", "tutorials/inequality", "tutorials/formulation"} {
		require.Contains(t, followed, "--- PASS: TestTranscripts/"+page)
	}
}
