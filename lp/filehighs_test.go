package lp_test

import (
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/highs"
)

func highsExecutable(t *testing.T) string {
	t.Helper()
	library, _ := highs.Find() // Without one, only PATH is left.
	for _, name := range []string{"highs", filepath.Join(filepath.Dir(library.Path), "..", "bin", "highs")} {
		if path, err := exec.LookPath(name); err == nil {
			target, err := filepath.EvalSymlinks(path)
			require.NoError(t, err)
			return target
		}
	}
	testkit.Missing(t, "the highs executable is neither on PATH nor beside the library")
	return ""
}

// checkExports has the highs executable solve both exports. Want is a number or a status.
func checkExports(t *testing.T, m *lp.Model, want string) {
	t.Helper()
	for extension, write := range fileWriters() {
		dir := t.TempDir()
		require.NoError(t, atomicfile.Write(filepath.Join(dir, "model."+extension), func(w io.Writer) error { return write(w, m) }))
		command := exec.CommandContext(t.Context(), highsExecutable(t), "--solution_file", "solution", "model."+extension)
		command.Dir = dir
		// The executable from pip does not know where its own library is.
		libraries := filepath.Join(filepath.Dir(command.Path), "..", "lib")
		command.Env = append(os.Environ(), "LD_LIBRARY_PATH="+libraries, "DYLD_LIBRARY_PATH="+libraries)
		log, _ := command.CombinedOutput() // A warning also sets the exit status; the solution file tells.
		solution, err := os.ReadFile(filepath.Join(dir, "solution"))
		require.NoError(t, err, string(log))
		value, err := strconv.ParseFloat(want, 64)
		if err != nil {
			assert.Contains(t, strings.ToLower(strings.Split(string(solution), "\n")[1]), want, extension)
			continue
		}
		match := regexp.MustCompile(`(?s)^Model status\s+Optimal.*?Objective (\S+)`).FindSubmatch(solution)
		require.NotNil(t, match, string(log))
		found, err := strconv.ParseFloat(string(match[1]), 64)
		require.NoError(t, err)
		assert.InEpsilon(t, value, found, 1e-7, extension)
	}
}

func TestHiGHSSolvesExportsOfPublicModels(t *testing.T) {
	for _, r := range testkit.References(t, "mps/") {
		t.Run(r.File, func(t *testing.T) {
			m, err := lp.ReadFile(testkit.Data(t, r.File))
			require.NoError(t, err)
			checkExports(t, m, r.Value)
		})
	}
}

func TestHiGHSSolvesExportsWithAwkwardNames(t *testing.T) {
	m, inf := &lp.Model{Name: "two words"}, math.Inf(1)
	objective := lp.Constant(0.5)
	names := []string{"", "x", "x", "a b", "1st", "end", "RHS", "inflow", "e1", "y[1+2]", "z(1#2,3)", "é", "obj", "*", "free", "BND", "MARKER", "name"}
	for _, name := range names {
		v := m.Integer(name, 0, inf)
		m.Add(v.Times(2).Between(1, 7).Named(name))
		objective.Add(1, v)
	}
	objective.Add(1, m.Continuous("negative", -inf, -2))
	m.Add(lp.Expr{}.AtMost(1), objective.Between(-inf, inf))
	m.Maximize(objective)
	checkExports(t, m, strconv.Itoa(3*len(names)-2)+".5")
}
