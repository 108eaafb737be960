// Package svg draws the project's few kinds of picture. It writes SVG directly, since a plotting library
// would add its fonts to every start of the command.
//
// All text goes through one escaping function, so names from a user's file stay text.
package svg

import (
	"fmt"
	"html"
	"io"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The colours. Blue and red, which carry the meaning, stay apart for the colour-blind.
const (
	Ink    = "#222b33"
	Muted  = "#66727e"
	Faint  = "#e3e7eb"
	Blue   = "#0072b2"
	Red    = "#d6402a"
	Green  = "#009e73"
	Orange = "#e69f00"
)

// Width is that of every drawing.
const Width = 640

// Point is a place in a drawing, or a pair of values in a plot.
type Point struct{ X, Y float64 }

// Anchor is the part of a text that lies at its point.
type Anchor string

// The anchors.
const (
	Start  Anchor = "start"
	Middle Anchor = "middle"
	End    Anchor = "end"
)

// Drawing is a picture that is being made. A tip, where not empty, shows when the pointer rests on a shape.
type Drawing struct {
	title  string
	height float64
	body   strings.Builder
}

// New returns an empty drawing. The title is for those who cannot see it.
func New(title string, height float64) *Drawing { return &Drawing{title: title, height: height} }

// Escape makes text safe as the content or a quoted attribute of an XML or HTML element. What XML cannot
// hold, or would turn the direction of the text around it, becomes U+FFFD.
func Escape(text string) string {
	return html.EscapeString(strings.Map(func(c rune) rune {
		if unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c) || c == 0xFFFE || c == 0xFFFF {
			return utf8.RuneError
		}
		return c
	}, text))
}

// Shorten cuts a text to at most n characters.
func Shorten(text string, n int) string {
	if runes := []rune(text); len(runes) > n {
		return string(runes[:n-1]) + "…"
	}
	return text
}

// TextWidth estimates the room that a text takes.
func TextWidth(text string) float64 { return 7 * float64(utf8.RuneCountInString(text)) }

func (d *Drawing) shape(name, attributes, tip string) {
	if tip == "" {
		fmt.Fprintf(&d.body, "<%s %s/>\n", name, attributes)
	} else {
		fmt.Fprintf(&d.body, "<%s %s><title>%s</title></%[1]s>\n", name, attributes, Escape(tip))
	}
}

// Text writes a line of text whose middle is at the height of p.
func (d *Drawing) Text(p Point, anchor Anchor, colour, text string) {
	fmt.Fprintf(&d.body, `<text x="%.1f" y="%.1f" text-anchor="%s" fill="%s" pointer-events="none">%s</text>`+"\n", p.X, p.Y+4, anchor, colour, Escape(text))
}

// Rect fills the rectangle between two corners.
func (d *Drawing) Rect(a, b Point, colour, tip string) {
	d.shape("rect", fmt.Sprintf(`x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"`,
		min(a.X, b.X), min(a.Y, b.Y), max(a.X-b.X, b.X-a.X), max(a.Y-b.Y, b.Y-a.Y), colour), tip)
}

// Dot fills a circle.
func (d *Drawing) Dot(p Point, radius float64, colour, tip string) {
	d.shape("circle", fmt.Sprintf(`cx="%.1f" cy="%.1f" r="%.1f" fill="%s"`, p.X, p.Y, radius, colour), tip)
}

// Polygon fills the shape with the given corners.
func (d *Drawing) Polygon(corners []Point, colour, tip string) {
	d.shape("path", fmt.Sprintf(`d="%sZ" fill="%s" fill-opacity="0.75"`, pathData(corners), colour), tip)
}

// Pie fills a circle with a slice for each share, clockwise from the top. The shares add up to at most 1.
func (d *Drawing) Pie(p Point, radius float64, shares []float64, colour func(slice int) string, tip string) {
	d.Dot(p, radius+1, "#fff", "")
	rim := func(turn float64) Point {
		return Point{p.X + radius*math.Sin(2*math.Pi*turn), p.Y - radius*math.Cos(2*math.Pi*turn)}
	}
	turn := 0.0
	for i, share := range shares {
		// Two arcs, since one of more than half a turn is ambiguous.
		from, middle, to := rim(turn), rim(turn+share/2), rim(turn+share)
		arc := fmt.Sprintf("A%.1f %.1[1]f 0 0 1 ", radius)
		d.shape("path", fmt.Sprintf(`d="%s%s%.1f %.1f%s%.1f %.1fZ" fill="%s"`, pathData([]Point{p, from}), arc, middle.X, middle.Y, arc, to.X, to.Y, colour(i)), tip)
		turn += share
	}
}

func pathData(lines ...[]Point) string {
	var path strings.Builder
	for _, line := range lines {
		verb := 'M'
		for _, p := range line {
			fmt.Fprintf(&path, "%c%.1f %.1f", verb, p.X, p.Y)
			verb = 'L'
		}
	}
	return path.String()
}

// Stroke is a way to draw lines.
type Stroke struct {
	Colour string
	Width  float64
	Dashed bool
	Tip    string
}

// Lines draws each list of points as a connected line.
func (d *Drawing) Lines(s Stroke, lines ...[]Point) {
	attributes := fmt.Sprintf(`d="%s" fill="none" stroke="%s" stroke-width="%.2g"`, pathData(lines...), s.Colour, s.Width)
	if s.Dashed {
		attributes += ` stroke-dasharray="6 4"`
	}
	d.shape("path", attributes, s.Tip)
}

// Write writes the drawing as one element, which serves both as a file and within a page.
func (d *Drawing) Write(w io.Writer) error {
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %.0f" width="%[1]d" height="%.0[2]f" `+
		`role="img" aria-label="%s" font-family="sans-serif" font-size="12">`+"\n"+
		`<rect width="100%%" height="100%%" fill="#fff"/>`+"\n%s</svg>\n", Width, d.height, Escape(d.title), d.body.String())
	return err
}
