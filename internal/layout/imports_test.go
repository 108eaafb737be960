// Package layout_test holds the rules on how the repository's packages depend on each other.
package layout_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const module = "github.com/freqcut/freqcut/"

// mayImport is the table of docs/architecture.md.
var mayImport = map[string][]string{
	"model":         {},
	"lp":            {},
	"separation":    {"model"},
	"branchcut":     {"lp"},
	"formulations":  {"model", "lp", "separation", "branchcut"},
	"spectrum":      {"model", "lp", "branchcut"},
	"polytope":      {"model", "separation"},
	"decomposition": {"model"},
	"localsearch":   {"model"},
	"solve":         {"model", "lp", "separation", "branchcut", "formulations", "polytope", "decomposition", "localsearch", "spectrum"},
	"report":        {"model", "lp", "separation", "branchcut", "formulations", "polytope", "decomposition", "localsearch", "spectrum", "solve"},
	"benchmarks":    {"model", "lp", "separation", "branchcut", "formulations", "polytope", "decomposition", "localsearch", "spectrum", "solve"},
}

func top(path string) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(path, module), "/")
	return name
}

// The dependencies are transitive, so an internal package is no way round the table.
func TestPackagesImportOnlyWhatTheTableAllows(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, module+"...").Output()
	require.NoError(t, err)
	checked := 0
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		from := top(paths[0])
		if slices.Contains([]string{"cmd", "examples", "internal"}, from) {
			continue
		}
		require.Contains(t, mayImport, from, "%s is not in the table", paths[0])
		checked++
		for _, path := range paths[1:] {
			if to := top(path); strings.HasPrefix(path, module) && to != from && to != "internal" {
				require.Contains(t, mayImport[from], to, "%s depends on %s", paths[0], path)
			}
		}
	}
	require.GreaterOrEqual(t, checked, len(mayImport))
}
