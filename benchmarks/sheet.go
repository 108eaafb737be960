package benchmarks

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"
)

// sheet is a table of finished cells, to be laid out as text, Markdown or LaTeX.
type sheet struct {
	title  string
	groups []group
	rows   [][]string
	notes  []string
}

// group is a heading over columns of numbers, one for each side, or over one column of words if it has no sides.
type group struct {
	heading string
	sides   []string
}

// sides returns the lower heading of each column, which is empty over words.
func (s sheet) sides() []string {
	var sides []string
	for _, g := range s.groups {
		if sides = append(sides, g.sides...); g.sides == nil {
			sides = append(sides, "")
		}
	}
	return sides
}

func (s sheet) hasNumbers() bool { return strings.Join(s.sides(), "") != "" }

func (s sheet) text(b *bytes.Buffer) {
	rows := s.rows
	if s.hasNumbers() {
		rows = append([][]string{s.sides()}, rows...)
	}
	lines, first := make([]string, 1+len(rows)), 0
	for _, g := range s.groups {
		block := g.block(rows, first)
		for i := range lines {
			lines[i] += block[i] + "   "
		}
		first += max(len(g.sides), 1)
	}
	fmt.Fprintf(b, "%s\n\n", s.title)
	for _, line := range lines {
		fmt.Fprintln(b, strings.TrimRight(line, " "))
	}
	if s.notes != nil {
		b.WriteByte('\n')
	}
	for _, note := range s.notes {
		wrap(b, note)
	}
}

// block returns the group's heading and its part of each row, all equally wide. Its cells start at first.
func (g group) block(rows [][]string, first int) []string {
	lines := make([]string, len(rows))
	for k := range max(len(g.sides), 1) {
		cells := make([]string, len(rows))
		for i, row := range rows {
			cells[i] = row[first+k]
		}
		for i, cell := range g.align(cells) {
			if k > 0 {
				lines[i] += " "
			}
			lines[i] += cell
		}
	}
	return g.align(append([]string{g.heading}, lines...))
}

// align pads the cells to one width: words to the left, and numbers to the right.
func (g group) align(cells []string) []string {
	width := 0
	for _, cell := range cells {
		width = max(width, utf8.RuneCountInString(cell))
	}
	if g.sides == nil {
		width = -width
	}
	for i, cell := range cells {
		cells[i] = fmt.Sprintf("%*s", width, cell)
	}
	return cells
}

// wrap writes a note as an item of a list.
func wrap(b *bytes.Buffer, note string) {
	const width = 110
	line := "-"
	for word := range strings.FieldsSeq(note) {
		if len(line)+len(word) >= width {
			fmt.Fprintln(b, line)
			line = " "
		}
		line += " " + word
	}
	fmt.Fprintln(b, line)
}

// writeCells writes one line of a marked-up table.
func writeCells(b *bytes.Buffer, escape *strings.Replacer, cells []string, open, between, end string) {
	for i, cell := range cells {
		if i > 0 {
			open = between
		}
		b.WriteString(open + escape.Replace(cell))
	}
	b.WriteString(end + "\n")
}

func (s sheet) markdown(b *bytes.Buffer) {
	escape := strings.NewReplacer("|", `\|`, "_", `\_`, "*", `\*`, "<", `\<`)
	var headings, rules []string
	for _, g := range s.groups {
		if g.sides == nil {
			headings, rules = append(headings, g.heading), append(rules, "---")
		}
		for _, side := range g.sides {
			headings, rules = append(headings, g.heading+", "+side), append(rules, "--:")
		}
	}
	fmt.Fprintf(b, "### %s\n\n", escape.Replace(s.title))
	for _, cells := range append([][]string{headings, rules}, s.rows...) {
		writeCells(b, escape, cells, "| ", " | ", " |")
	}
	if s.notes != nil {
		b.WriteByte('\n')
	}
	for _, note := range s.notes {
		fmt.Fprintln(b, "-", escape.Replace(note))
	}
}

// latex writes a longtable with booktabs rules, in ASCII so that any engine takes it.
func (s sheet) latex(b *bytes.Buffer) {
	escape := strings.NewReplacer(
		"v_3+IP", `$v_{3+IP}$`, "v_LP", `$v_{LP}$`, "v_IP", `$v_{IP}$`, "v_3", `$v_3$`,
		"|V|", `$|V|$`, "|E|", `$|E|$`, "|D|", `$|D|$`, "Δπ", `$\Delta\pi$`, "γ", `$\gamma$`, "≥", `$\geq$`, "−", `$-$`,
		`\`, `\textbackslash{}`, "_", `\_`, "%", `\%`, "#", `\#`, "&", `\&`, "$", `\$`, "{", `\{`, "}", `\}`,
		"|", `$|$`, "<", `$<$`, ">", `$>$`, "^", `\^{}`, "~", `\~{}`,
	)
	var alignment string
	var headings []string
	for _, g := range s.groups {
		if heading := escape.Replace(g.heading); g.sides == nil {
			alignment, headings = alignment+"l", append(headings, heading)
		} else {
			alignment += strings.Repeat("r", len(g.sides))
			headings = append(headings, fmt.Sprintf(`\multicolumn{%d}{c}{%s}`, len(g.sides), heading))
		}
	}
	fmt.Fprintf(b, "%% Needs the packages booktabs and longtable.\n\\begin{longtable}{%s}\n", alignment)
	fmt.Fprintf(b, "\\caption*{%s} \\\\\n\\toprule\n%s \\\\\n", escape.Replace(s.title), strings.Join(headings, " & "))
	if s.hasNumbers() {
		writeCells(b, escape, s.sides(), "", " & ", ` \\`)
	}
	b.WriteString("\\midrule\n\\endhead\n")
	for _, cells := range s.rows {
		writeCells(b, escape, cells, "", " & ", ` \\`)
	}
	b.WriteString("\\bottomrule\n\\end{longtable}\n")
	for _, note := range s.notes {
		fmt.Fprintf(b, "{\\small\\noindent %s\\par}\n", escape.Replace(note))
	}
}
