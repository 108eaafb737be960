package report

import (
	"cmp"
	"context"
	_ "embed" // for the style sheet
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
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
	instance *model.Instance
	// facts are the figures at the head of the page, each after its label, and notes the lines below them.
	facts    [][2]string
	notes    []string
	sections []section
}

// section is a picture with a caption, or a line that says why there is none. All its strings are plain text.
type section struct {
	file, title, caption string
	drawing              *svg.Drawing
	// table starts with its heading.
	table [][]string
	// wide sections take the whole width of the page.
	wide bool
}

// OfSolve draws the result of a solve. If tree is nil, it makes a short search for a tree decomposition.
func OfSolve(ctx context.Context, result *solve.Result, tree *decomposition.Tree) *Report {
	in := result.Instance
	var broken []model.Violation
	if result.Plan != nil {
		broken = costliestFirst(in.Score(result.Plan).Violations)
	}
	g, loop := graphOf(in, broken), mainLoop(result.Stats)
	return &Report{in, [][2]string{
		{"status", string(result.Status)},
		{string(cmp.Or(in.Objective, model.Interference)), cmp.Or(result.ObjectiveText(), "none")},
		{"bound", cmp.Or(result.BoundText(), "none")},
		{"seconds", fmt.Sprintf("%.2f", result.Time.Seconds())},
		{"method", string(result.Method)},
		{entryNoun(in) + "s", fmt.Sprint(in.Len())},
	}, slices.Concat(result.Caveats, result.Notes), append([]section{
		progressSection(result),
		roundsSection(in, result.Stats, loop, endOf(result)),
		solveFamilySection(result),
		pointSection(in, g, loop),
		graphSection(result, g, broken),
		treeSection(ctx, in, g, tree),
		spectrumSection(result, broken),
	}, cellSections(result)...)}
}

// OfBound draws the rounds of cuts behind a bound.
func OfBound(b *solve.BoundResult) *Report {
	in, loop := b.Instance, mainLoop(b.Stats)
	r := &Report{instance: in, notes: slices.Concat(b.Caveats, b.Notes)}
	relaxation, end := string(b.Relaxation), level{}
	if b.Presolved {
		relaxation += ", after presolve"
	}
	r.facts = [][2]string{{"relaxation", relaxation}, {"bound", boundText(in, b.Bound)}}
	if b.Gap != nil {
		r.facts = append(r.facts, [2]string{"before cuts", boundText(in, b.Linear)}, [2]string{"gap closed", b.Gap.ShareText(b.GapClosed(b.Gain()))})
		end = endOfGap(*b.Gap)
	}
	if b.Stopped != "" {
		r.facts = append(r.facts, [2]string{"stopped", string(b.Stopped)})
	}
	r.facts = append(r.facts, [2]string{"seconds", fmt.Sprintf("%.2f", b.Time.Seconds())})
	r.sections = []section{roundsSection(in, b.Stats, loop, end), familySection(b.Stats, b.Gap), pointSection(in, graphOf(in, nil), loop)}
	return r
}

// boundText writes the bound of a relaxation in the file's units.
func boundText(in *model.Instance, bound float64) string {
	switch {
	case math.IsInf(bound, 1):
		return "infeasible"
	case math.IsInf(bound, -1) || math.IsNaN(bound):
		return "none"
	}
	return svg.Number(in.CostUnits().Convert(math.Round(bound*1000) / 1000))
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
	name := svg.Escape(svg.Shorten(cmp.Or(r.instance.Name, "instance"), 200))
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
	for _, fact := range r.facts {
		fmt.Fprintf(&page, "<div><dt>%s</dt><dd>%s</dd></div>\n", svg.Escape(fact[0]), svg.Escape(fact[1]))
	}
	page.WriteString("</dl>\n")
	for _, note := range slices.Concat(r.notes, r.instance.Notes) {
		fmt.Fprintf(&page, "<p>Note: %s</p>\n", svg.Escape(svg.Shorten(note, 600)))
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
	class := ""
	if s.wide {
		class = ` class="wide"`
	}
	fmt.Fprintf(page, "<section id=\"%s\"%s>\n<h2>%s</h2>\n<p>%s</p>\n", s.file, class, s.title, svg.Escape(s.caption))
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

func entryNoun(in *model.Instance) string {
	if in.Network != nil {
		return "transmitter"
	}
	return "variable"
}

// longestName limits a name from the input, which may be of any length.
const longestName = 60
