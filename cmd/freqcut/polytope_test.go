package main

import (
	"bytes"
	"context"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// inFacetExamples returns a page of the manual, and moves to a copy of examples/facets.
func inFacetExamples(t *testing.T, page string) string {
	t.Helper()
	text, err := os.ReadFile("../../docs/" + page)
	require.NoError(t, err)
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("../../examples/facets")))
	t.Chdir(dir)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func TestInequalityFilesPage(t *testing.T) {
	page := inFacetExamples(t, "reference/inequality-files.md")
	require.NoError(t, os.WriteFile("sample.ineq", []byte(strings.Split(page, "```")[1]), 0o600))
	require.Equal(t, true, freqcutJSON(t, "polytope", "check", "sample.ineq")["facet"])

	commands := regexp.MustCompile("\\| `freqcut (.*)` \\|").FindAllStringSubmatch(page, -1)
	require.Len(t, commands, 5)
	for _, command := range commands {
		freqcutJSON(t, strings.Fields(command[1])...)
	}
	for _, args := range [][]string{{"k3.ineq"}, {"k3.ieq", "--points", "k3.poi"}} {
		answer := freqcutJSON(t, append([]string{"polytope", "check"}, args...)...)
		require.Equal(t, true, answer["facet"])
		require.Len(t, answer["inequalities"], 207)
	}
}

func TestPolytopeJSON(t *testing.T) {
	inFacetExamples(t, "manual/polytopes.md")
	require.NoError(t, os.WriteFile("square.gr", []byte("p tw 4 4\n1 2\n2 4\n4 3\n3 1\n"), 0o600))
	require.EqualValues(t, 13, freqcutJSON(t, "polytope", "dimension", "--graph", "K3", "--domains", "2,3,3")["dimension"])

	facets := freqcutJSON(t, "polytope", "facets", "--graph", "square.gr", "--domains", "2")
	require.EqualValues(t, 24, facets["facets"])
	require.Len(t, facets["classes"], 2)

	invalid := freqcutJSON(t, "polytope", "check", "guess.ineq")
	require.Equal(t, []any{false, false, []any{2.0, 2.0, 3.0}}, []any{invalid["valid"], invalid["facet"], invalid["witness"]})

	// Read as written on larger domains, the cycle inequality is valid but weak.
	weak := freqcutJSON(t, "polytope", "check", "triangle.ineq", "--domains", "3")
	require.Equal(t, []any{true, false, nil}, []any{weak["valid"], weak["facet"], weak["witness"]})
}

func TestPolytopeRefusals(t *testing.T) {
	inFacetExamples(t, "manual/polytopes.md")
	for command, cause := range map[string]string{
		"solve ring.wcsp --inequalities guess.ineq":                   "guess.ineq:5: guess is not valid: it is violated by y(1,2) = y(2,2) = y(3,3) = 1",
		"bound ring.wcsp --relaxation cuts --inequalities guess.ineq": "guess.ineq:5",
		"polytope facets --graph K9 --domains 2":                      "too large",
		"polytope facets --graph K3":                                  "--domains",
		"polytope facets --graph Q3 --domains 2":                      "no graph",
		"polytope facets --graph none.gr --domains 2":                 "none.gr",
		"polytope facets --graph K3 --domains 2,0,2":                  "--domains",
		"polytope facets --graph K3 --domains 2 --format pdf":         "unknown format",
		"polytope facets --graph K3 --domains 2 --output none/k3":     "no such folder",
		"polytope check ring.wcsp":                                    "ring.wcsp:1",
		"polytope check order.ineq --graph K23 --domains 2":           "no value 3",
		"polytope check triangle.ineq --graph K23":                    "too large",
	} {
		status, stdout, stderr := freqcut(t, strings.Fields(command)...)
		require.Equal(t, exitBadInput, status, command)
		require.Empty(t, stdout, command)
		require.Contains(t, stderr, cause, command)
	}
}

// interrupter ends a context as soon as anything is written to it.
type interrupter struct {
	bytes.Buffer
	cancel context.CancelFunc
}

func (w *interrupter) Write(p []byte) (int, error) {
	w.cancel()
	return w.Buffer.Write(p)
}

func TestFacetsShowProgressAndCanBeInterrupted(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var stdout bytes.Buffer
	stderr := &interrupter{cancel: cancel}
	require.Equal(t, exitFailure, run(ctx, strings.Fields("polytope facets --graph K7 --domains 2 --output k7.ineq"), &stdout, stderr))
	require.Regexp(t, "so far.*\n(.*\n)*.*interrupted, so the list is partial", stderr.String())
	require.Regexp(t, `facets +at least \d+ in \d+ class.*: the list is partial`, stdout.String())
	text, err := os.ReadFile("k7.ineq")
	require.NoError(t, err)
	require.Contains(t, string(text), "# dimension 28, a partial list: at least")
	require.Equal(t, true, freqcutJSON(t, "polytope", "check", "k7.ineq")["facet"])
}
