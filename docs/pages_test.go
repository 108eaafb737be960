// Package docs_test holds the manual to the product: it runs the transcripts, and follows the links.
// architecture.md says how to write a page that these tests can read.
package docs_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const root = ".."

// A page is a Markdown file, cut into prose and fenced blocks.
type page struct {
	// name is the path from the root of the repository, with slashes.
	name  string
	parts []*part
}

type part struct {
	// fence is the line that opens a block, and "" for prose.
	fence string
	// line is the number of the first line of text.
	line int
	text string
}

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, name))
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func parsePage(name, text string) page {
	current := &part{line: 1}
	p, number := page{name, []*part{current}}, 0
	for line := range strings.Lines(text) {
		number++
		if !strings.HasPrefix(line, "```") {
			current.text += line
			continue
		}
		if current.fence != "" {
			line = ""
		}
		current = &part{fence: strings.TrimSpace(line), line: number + 1}
		p.parts = append(p.parts, current)
	}
	return p
}

func (p page) String() string {
	var out strings.Builder
	for _, part := range p.parts {
		if part.fence == "" {
			out.WriteString(part.text)
		} else {
			out.WriteString(part.fence + "\n" + part.text + "```\n")
		}
	}
	return out.String()
}

// pages returns the README and all that is under docs.
func pages(t *testing.T) []page {
	t.Helper()
	all := []page{parsePage("README.md", read(t, "README.md"))}
	require.NoError(t, fs.WalkDir(os.DirFS(root), "docs", func(name string, _ fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(name, ".md") {
			all = append(all, parsePage(name, read(t, name)))
		}
		return err
	}))
	return all
}
