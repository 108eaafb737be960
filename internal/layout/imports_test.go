// Package layout_test holds the rules on the repository as a whole: how its packages depend on each other, that it
// installs, and that it keeps what earlier releases offered.
package layout_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	module       = "github.com/freqcut/freqcut/"
	architecture = "../../docs/architecture.md"
	shared       = "internal"
)

var update = flag.Bool("update", false, "redraw the picture of docs/architecture.md")

// A goPackage is what go list says of a package without its tests, unless the name says otherwise.
type goPackage struct {
	ImportPath                string
	GoFiles, Imports, Deps    []string
	TestImports, XTestImports []string
}

var listing = sync.OnceValues(exec.Command("go", "list", "-json", module+"...").Output)

// packages returns those that have more than tests.
func packages(t *testing.T) (all []goPackage) {
	t.Helper()
	text, err := listing()
	require.NoError(t, err)
	for decoder := json.NewDecoder(bytes.NewReader(text)); decoder.More(); {
		var p goPackage
		require.NoError(t, decoder.Decode(&p))
		if len(p.GoFiles) > 0 {
			all = append(all, p)
		}
	}
	require.NotEmpty(t, all)
	return all
}

// folder returns the top-level folder of a package, or "" if it belongs to another module.
func folder(importPath string) string {
	rest, ours := strings.CutPrefix(importPath, module)
	if !ours {
		return ""
	}
	name, _, _ := strings.Cut(rest, "/")
	return name
}

// owned reports whether a package lies directly in the internal folder of another.
func (p goPackage) owned() bool {
	return folder(p.ImportPath) != shared && path.Base(path.Dir(p.ImportPath)) == "internal"
}

// A rule is a row of the page's table of packages.
type rule struct {
	folder    string
	mayImport []string
	// alone forbids the shared internal packages and other modules too.
	alone bool
}

func rules(t *testing.T) (table []rule) {
	t.Helper()
	_, rest, found := strings.Cut(read(t, architecture), "| May import |\n")
	require.True(t, found)
	rows, _, _ := strings.Cut(rest, "\n\n")
	quoted := regexp.MustCompile("`(\\w+)")
	var above []string
	for _, row := range strings.Split(rows, "\n")[1:] {
		cells := strings.Split(row, "|")
		require.Len(t, cells, 5, row)
		r := rule{folder: quoted.FindStringSubmatch(cells[1])[1], alone: strings.Contains(cells[3], "standard library alone")}
		for _, name := range quoted.FindAllStringSubmatch(cells[3], -1) {
			require.Contains(t, above, name[1], "%s may import only from the rows above it", r.folder)
			r.mayImport = append(r.mayImport, name[1])
		}
		if strings.Contains(cells[3], "all above") {
			r.mayImport = slices.Clone(above)
		}
		table, above = append(table, r), append(above, r.folder)
	}
	return table
}

func read(t *testing.T, file string) string {
	t.Helper()
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// Indirect dependencies count, so a shared package is no way round the table.
func TestPackagesImportOnlyWhatTheTableAllows(t *testing.T) {
	table := rules(t)
	for _, p := range packages(t) {
		from := folder(p.ImportPath)
		row := slices.IndexFunc(table, func(r rule) bool { return r.folder == from })
		require.NotEqual(t, -1, row, "%s needs a row in the table of docs/architecture.md", from)
		allowed := append([]string{from}, table[row].mayImport...)
		for _, to := range p.Deps {
			if f := folder(to); f != "" && f != shared {
				assert.Contains(t, allowed, f, "%s depends on %s", p.ImportPath, to)
			}
		}
		for _, to := range p.Imports {
			if host, _, _ := strings.Cut(to, "/"); table[row].alone && strings.Contains(host, ".") {
				assert.Contains(t, allowed, folder(to), "%s imports %s", p.ImportPath, to)
			}
		}
	}
}

// users returns the folders that import a shared package, themselves or through other shared ones.
func users(all []goPackage, importPath string, imports func(goPackage) []string) map[string]bool {
	found := map[string]bool{}
	for _, p := range all {
		switch {
		case !slices.Contains(imports(p), importPath):
		case folder(p.ImportPath) == shared:
			maps.Copy(found, users(all, p.ImportPath, func(p goPackage) []string { return p.Imports }))
		default:
			found[folder(p.ImportPath)] = true
		}
	}
	return found
}

func TestASharedPackageHasSeveralUsers(t *testing.T) {
	all := packages(t)
	for _, p := range all {
		if folder(p.ImportPath) != shared {
			continue
		}
		found := users(all, p.ImportPath, func(p goPackage) []string { return p.Imports })
		if strings.HasPrefix(path.Base(p.ImportPath), "test") {
			maps.Copy(found, users(all, p.ImportPath, func(p goPackage) []string { return slices.Concat(p.TestImports, p.XTestImports) }))
		}
		assert.Greater(t, len(found), 1, "%s is used by %v alone, so it belongs in the internal folder there",
			p.ImportPath, slices.Collect(maps.Keys(found)))
	}
}

func TestAnOwnedPackageSaysWhatItIs(t *testing.T) {
	for _, p := range packages(t) {
		if p.owned() {
			assert.Contains(t, p.GoFiles, "doc.go", p.ImportPath)
		}
	}
}

// picture gives each folder a line that turns down at its end, and marks the lines of the folders that it imports.
func picture(table []rule, all []goPackage) string {
	imports, owns := map[[2]string]bool{}, map[string][]string{}
	for _, p := range all {
		from := folder(p.ImportPath)
		for _, to := range p.Imports {
			imports[[2]string{from, folder(to)}] = true
		}
		if p.owned() {
			owns[from] = append(owns[from], path.Base(p.ImportPath))
		}
	}
	table = slices.DeleteFunc(slices.Clone(table), func(r rule) bool { return r.folder == shared || r.folder == "examples" })
	var out strings.Builder
	for i, r := range table {
		line := r.folder + " " + strings.Repeat("─", max(1, 14-len(r.folder)))
		for _, above := range table[:i] {
			if imports[[2]string{r.folder, above.folder}] {
				line += "●──"
			} else {
				line += "│──"
			}
		}
		if i < len(table)-1 {
			line += "┐"
		}
		if names := owns[r.folder]; names != nil {
			line += "  owns " + strings.Join(names, ", ")
		}
		fmt.Fprintln(&out, line)
	}
	return out.String()
}

func TestThePictureShowsTheImports(t *testing.T) {
	const opening, closing = "```text\n", "```\n"
	before, rest, found := strings.Cut(read(t, architecture), opening)
	require.True(t, found)
	shown, after, _ := strings.Cut(rest, closing)
	drawn := picture(rules(t), packages(t))
	if *update {
		require.NoError(t, os.WriteFile(architecture, []byte(before+opening+drawn+closing+after), 0o666))
		return
	}
	require.Equal(t, drawn, shown, "go test ./internal/layout -run Picture -update redraws it")
}
