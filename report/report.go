package report

import (
	"cmp"
	"context"
	_ "embed" // for the style sheet
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

//go:embed style.css
var style string

// Report is the pictures of one result.
type Report struct {
	result   *solve.Result
	sections []section
}

// section is a picture with a caption, or a line that says why there is none. All its strings are plain text.
type section struct {
	file, title, caption string
	drawing              *svg.Drawing
	// table starts with its heading.
	table [][]string
}

// New draws a result. If tree is nil, it makes a short search for a tree decomposition.
func New(ctx context.Context, result *solve.Result, tree *decomposition.Tree) *Report {
	var broken []model.Violation
	if result.Plan != nil {
		broken = costliestFirst(result.Instance.Score(result.Plan).Violations)
	}
	g := graphOf(result.Instance, broken)
	return &Report{result, []section{
		progressSection(result),
		familySection(result),
		treeSection(ctx, result.Instance, g, tree),
		graphSection(result, g, broken),
		spectrumSection(result, broken),
	}}
}

// WritePlots writes each picture to its file in dir, and removes the file of one that does not apply, so
// that none is left from another solve.
func (r *Report) WritePlots(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, s := range r.sections {
		path := filepath.Join(dir, s.file+".svg")
		if s.drawing != nil {
			if err := atomicfile.Write(path, s.drawing.Write); err != nil {
				return err
			}
		} else if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// WriteHTML writes the page.
func (r *Report) WriteHTML(w io.Writer) error {
	var page strings.Builder
	name := svg.Escape(svg.Shorten(cmp.Or(r.result.Instance.Name, "instance"), 200))
	fmt.Fprintf(&page, `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'"/>
<title>%s: freqcut report</title>
<style>
%s</style>
</head>
<body>
<header>
<h1>%[1]s</h1>
<dl>
`, name, style)
	for _, fact := range facts(r.result) {
		fmt.Fprintf(&page, "<div><dt>%s</dt><dd>%s</dd></div>\n", svg.Escape(fact[0]), svg.Escape(fact[1]))
	}
	page.WriteString("</dl>\n")
	for _, caveat := range r.result.Caveats {
		fmt.Fprintf(&page, "<p>Note: %s</p>\n", svg.Escape(caveat))
	}
	page.WriteString("</header>\n<main>\n")
	for _, s := range r.sections {
		s.writeHTML(&page)
	}
	page.WriteString("</main>\n</body>\n</html>\n")
	_, err := io.WriteString(w, page.String())
	return err
}

func (s section) writeHTML(page *strings.Builder) {
	fmt.Fprintf(page, "<section id=\"%s\">\n<h2>%s</h2>\n<p>%s</p>\n", s.file, s.title, svg.Escape(s.caption))
	if s.drawing != nil {
		_ = s.drawing.Write(page) // A builder does not fail.
	}
	if len(s.table) > 1 {
		page.WriteString("<table>\n")
		cell := "th"
		for _, row := range s.table {
			page.WriteString("<tr>")
			for _, text := range row {
				fmt.Fprintf(page, "<%s>%s</%[1]s>", cell, svg.Escape(text))
			}
			page.WriteString("</tr>\n")
			cell = "td"
		}
		page.WriteString("</table>\n")
	}
	page.WriteString("</section>\n")
}

func facts(r *solve.Result) [][2]string {
	in := r.Instance
	text := func(c model.Cost) string {
		if c >= model.Forbidden {
			return "none"
		}
		return in.CostUnits().Format(c)
	}
	return [][2]string{
		{"status", string(r.Status)},
		{string(cmp.Or(in.Objective, model.Interference)), text(r.Cost)},
		{"bound", text(r.Bound)},
		{"seconds", fmt.Sprintf("%.2f", r.Time.Seconds())},
		{"method", string(r.Method)},
		{entryNoun(in) + "s", fmt.Sprint(in.Len())},
	}
}

func entryNoun(in *model.Instance) string {
	if in.Network != nil {
		return "transmitter"
	}
	return "variable"
}

// longestName limits a name from the input, which may be of any length.
const longestName = 60
