package docs_test

import (
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	codeSpan    = regexp.MustCompile("`[^`]*`")
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors returns the names that GitHub gives the headings of a page.
func (p page) anchors() (names []string) {
	seen := map[string]int{}
	for _, title := range heading.FindAllStringSubmatch(p.prose(), -1) {
		name := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(link.ReplaceAllString(title[1], "")), ""), " ", "-")
		if seen[name]++; seen[name] > 1 {
			name = fmt.Sprint(name, "-", seen[name]-1)
		}
		names = append(names, name)
	}
	return names
}

func (p page) prose() (text string) {
	for _, part := range p.parts {
		if part.fence == "" {
			text += part.text
		}
	}
	return text
}

// A target is a file of the repository, and perhaps a heading in it.
type target struct{ file, anchor string }

func (p page) links() (targets []target) {
	for _, match := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(p.prose(), ""), -1) {
		switch file, anchor, _ := strings.Cut(match[1], "#"); {
		case strings.Contains(file, ":"):
		case file == "":
			targets = append(targets, target{p.name, anchor})
		default:
			targets = append(targets, target{path.Join(path.Dir(p.name), file), anchor})
		}
	}
	return targets
}

func TestLinksResolve(t *testing.T) {
	for _, p := range pages(t) {
		for _, to := range p.links() {
			found, err := filepath.Glob(filepath.Join(root, to.file))
			require.NoError(t, err)
			if assert.NotEmpty(t, found, "%s links to %s", p.name, to.file) && to.anchor != "" {
				assert.Contains(t, parsePage(to.file, read(t, to.file)).anchors(), to.anchor, "%s links into %s", p.name, to.file)
			}
		}
	}
}

func TestEveryPageCanBeReachedFromTheREADME(t *testing.T) {
	unseen := map[string]page{}
	for _, p := range pages(t) {
		unseen[p.name] = p
	}
	for queue := []target{{file: "README.md"}}; len(queue) > 0; queue = queue[1:] {
		queue = append(queue, unseen[queue[0].file].links()...)
		delete(unseen, queue[0].file)
	}
	for name := range unseen {
		t.Errorf("no link leads to %s: add it to docs/README.md", name)
	}
}

func TestReadingLinksAndHeadings(t *testing.T) {
	p := parsePage("docs/a/b.md", "# 1. `sdp-lp`: a [cut](c.md#x)\n```sh\n# no [heading](no.md)\n```\n## Use\n## Use\n`y[u](a)` [up](../d) [here](#use) [web](https://example.com)\n")
	require.Equal(t, []string{"1-sdp-lp-a-cut", "use", "use-1"}, p.anchors())
	require.Equal(t, []target{{"docs/a/c.md", "x"}, {"docs/d", ""}, {"docs/a/b.md", "use"}}, p.links())
}
