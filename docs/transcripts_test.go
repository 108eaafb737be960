package docs_test

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

var (
	update  = flag.Bool("update", false, "rewrite the transcripts and listings that are out of date")
	asIs    = flag.Bool("as-is", false, "run the commands with this machine's cores and HiGHS")
	command = flag.String("freqcut", "", "the `folder` of the command to run, instead of a new build")
)

const transcriptFence = "```console"

// listingFence opens a block that shows a file of the repository, which the reader saves under its base name.
var listingFence = regexp.MustCompile("^```\\w+ file=(\\S+)$")

// A step is a command of a transcript, with its prompt and continuation lines, and the lines shown below it.
type step struct {
	line           int
	command, shown []string
}

func steps(t *testing.T, block *part) (all []step) {
	continued := false
	for i, line := range lines(block.text) {
		if !continued && strings.HasPrefix(line, "$ ") {
			all, continued = append(all, step{line: block.line + i}), true
		}
		require.NotEmpty(t, all, "line %d: a transcript opens with a command", block.line)
		if last := &all[len(all)-1]; continued {
			last.command, continued = append(last.command, line), strings.HasSuffix(line, `\`)
		} else {
			last.shown = append(last.shown, line)
		}
	}
	return all
}

func lines(text string) (all []string) {
	for line := range strings.Lines(strings.TrimRight(text, "\n")) {
		all = append(all, strings.TrimRight(line, " \r\n"))
	}
	return all
}

// A terminal is where the reader of one page types.
type terminal struct {
	dir string
	env []string
}

// run returns what a command prints. Standard error, which has the progress, counts only if the command fails.
func (term *terminal) run(t *testing.T, line string) (printed []string, failed bool) {
	where := filepath.Join(t.TempDir(), "where")
	cmd := exec.CommandContext(t.Context(), "bash", "-o", "pipefail", "-c", `trap 'pwd >"$0"' EXIT; `+line, where)
	var stderr strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = term.dir, term.env, &stderr
	stdout, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return lines(fmt.Sprintf("%s%s[exit status %d]", stdout, &stderr, exit.ExitCode())), true
	}
	require.NoError(t, err)
	dir, err := os.ReadFile(where)
	require.NoError(t, err)
	term.dir = strings.TrimSpace(string(dir))
	return lines(string(stdout)), false
}

// replay runs a transcript, and returns it as it should be.
func (term *terminal) replay(t *testing.T, p page, block *part) string {
	var out []string
	for _, s := range steps(t, block) {
		line := strings.TrimPrefix(strings.Join(s.command, "\n"), "$ ")
		printed, failed := term.run(t, line)
		if failed {
			require.Contains(t, s.shown, printed[len(printed)-1], "%s:%d: %s\n%s", p.name, s.line, line, strings.Join(printed, "\n"))
		}
		out = slices.Concat(out, s.command, refresh(s.shown, printed))
	}
	return strings.Join(out, "\n") + "\n"
}

func goTool(t *testing.T, args ...string) string {
	cmd := exec.Command("go", args...)
	cmd.Dir = root
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return strings.TrimSpace(string(out))
}

// environment has freqcut on its path, one core, no HiGHS from "highs install" and no network. With -trimpath the build
// cache serves a copy of the source wherever it lies.
func environment(t *testing.T) []string {
	bin := *command
	if bin == "" {
		bin = t.TempDir()
		goTool(t, "build", "-o", bin, "./cmd/freqcut")
	}
	goTool(t, "mod", "download")
	env := append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"), "GOCACHE="+goTool(t, "env", "GOCACHE"),
		"GOFLAGS=-trimpath -buildvcs=false", "CGO_ENABLED=0", "GOPROXY=off", "GOSUMDB=off", "GOWORK=")
	if *asIs {
		return env
	}
	return append(env, "GOMAXPROCS=1", "FREQCUT_HIGHS=", "CONDA_PREFIX=", "XDG_CACHE_HOME="+t.TempDir())
}

// copyOfSource returns a folder that is like a clone, without the tests.
func copyOfSource(t *testing.T) string {
	dir := t.TempDir()
	require.NoError(t, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "testdata", "bin", "dist"}, entry.Name()):
			return fs.SkipDir
		case entry.IsDir():
			return os.MkdirAll(filepath.Join(dir, name), 0o777)
		case !entry.Type().IsRegular() || name == ".git" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		return os.WriteFile(filepath.Join(dir, name), []byte(read(t, name)), 0o666)
	}))
	return dir
}

func TestTranscripts(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the transcripts are of a Unix shell")
	}
	env := environment(t)
	for _, p := range pages(t) {
		if !slices.ContainsFunc(p.parts, func(b *part) bool { return b.fence == transcriptFence }) {
			assert.NotEqual(t, "docs/tutorials", path.Dir(p.name), "%s has no transcript", p.name)
			continue
		}
		t.Run(strings.TrimSuffix(strings.TrimPrefix(p.name, "docs/"), ".md"), func(t *testing.T) {
			t.Parallel()
			follow(t, p, &terminal{copyOfSource(t), env})
		})
	}
}

// follow does what a page tells its reader to, from top to bottom.
func follow(t *testing.T, p page, term *terminal) {
	before := p.String()
	for _, block := range p.parts {
		if block.fence == transcriptFence && strings.Contains(block.text, "$FREQCUT_DATA") {
			testkit.Data(t, "")
		}
		if block.fence == transcriptFence && strings.Contains(block.text, "$ go ") && testing.Short() {
			t.Skip("the page compiles a program")
		}
	}
	for _, block := range p.parts {
		shown := block.text
		if file := listingFence.FindStringSubmatch(block.fence); file != nil {
			block.text = read(t, file[1])
			require.NoError(t, os.WriteFile(filepath.Join(term.dir, path.Base(file[1])), []byte(block.text), 0o666))
		} else if block.fence == transcriptFence {
			block.text = term.replay(t, p, block)
		}
		if !*update {
			assert.Equal(t, block.text, shown, "%s:%d is out of date; go test ./docs -update rewrites it", p.name, block.line)
		}
	}
	if *update && p.String() != before {
		require.NoError(t, os.WriteFile(filepath.Join(root, p.name), []byte(p.String()), 0o666))
	}
}
