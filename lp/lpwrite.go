package lp

import (
	"bufio"
	"fmt"
	"io"
	"math"
)

// lpLineWidth is where a line is broken; CPLEX reads at most 560 characters of one.
const lpLineWidth = 100

// WriteLP writes a model in CPLEX's LP format, with numbers that read back exactly. Names are made legal
// and unique. A row with two different sides becomes two rows, since solvers do not agree on ranges.
func WriteLP(w io.Writer, m *Model) error {
	e, err := export(m, lpName, func(Row) bool { return false })
	if err != nil {
		return err
	}
	out := &lpWriter{Writer: bufio.NewWriter(w), exported: e}
	out.writeObjective()
	fmt.Fprint(out, "Subject To\n")
	for _, r := range e.rows {
		out.writeRow(r)
	}
	fmt.Fprint(out, "Bounds\n")
	var general, binary []string
	for j, c := range m.Columns {
		if c.Integer && c.Lower == 0 && c.Upper == 1 {
			binary = append(binary, e.columns[j])
			continue
		}
		if out.writeBounds(e.columns[j], c); c.Integer {
			general = append(general, e.columns[j])
		}
	}
	out.writeList("General", general)
	out.writeList("Binary", binary)
	fmt.Fprint(out, "End\n")
	return out.Flush()
}

type lpWriter struct {
	*bufio.Writer
	*exported
	width int
}

// piece writes text that stays on one line.
func (w *lpWriter) piece(text string) {
	if w.width > 0 && w.width+len(text) > lpLineWidth {
		w.endLine()
	}
	fmt.Fprint(w, " ", text)
	w.width += 1 + len(text)
}

func (w *lpWriter) endLine() {
	fmt.Fprintln(w)
	w.width = 0
}

func (w *lpWriter) term(coef float64, name string) {
	text := "+ "
	if coef < 0 {
		text = "- "
	}
	switch size := math.Abs(coef); {
	case name == "":
		text += formatNumber(size)
	case size != 1:
		text += formatNumber(size) + " "
	}
	w.piece(text + name)
}

// writeObjective lists every column, also at cost 0, because readers number them by first appearance.
func (w *lpWriter) writeObjective() {
	if w.Name != "" {
		fmt.Fprintln(w, `\ Problem name:`, mpsName(w.Name))
	}
	if w.Sense == Maximize {
		fmt.Fprint(w, "Maximize\n")
	} else {
		fmt.Fprint(w, "Minimize\n")
	}
	w.piece(w.objective + ":")
	for j, c := range w.Columns {
		w.term(c.Cost, w.columns[j])
	}
	if w.Offset != 0 {
		w.term(w.Offset, "")
	}
	w.endLine()
}

func (w *lpWriter) writeRow(r Row) {
	w.piece(r.Name + ":")
	for _, t := range r.Terms {
		w.term(t.Coef, w.columns[t.Var])
	}
	if len(r.Terms) == 0 && len(w.columns) > 0 {
		w.term(0, w.columns[0])
	}
	switch {
	case r.Lower == r.Upper:
		w.piece("= " + formatNumber(r.Upper))
	case finite(r.Upper):
		w.piece("<= " + formatNumber(r.Upper))
	case finite(r.Lower):
		w.piece(">= " + formatNumber(r.Lower))
	default:
		w.piece(">= -1e+30")
	}
	w.endLine()
}

func (w *lpWriter) writeBounds(name string, c Column) {
	switch {
	case c.Lower == c.Upper:
		fmt.Fprintf(w, " %s = %s\n", name, formatNumber(c.Lower))
	case finite(c.Lower) && finite(c.Upper):
		fmt.Fprintf(w, " %s <= %s <= %s\n", formatNumber(c.Lower), name, formatNumber(c.Upper))
	case finite(c.Upper):
		fmt.Fprintf(w, " -inf <= %s <= %s\n", name, formatNumber(c.Upper))
	case !finite(c.Lower):
		fmt.Fprintf(w, " %s free\n", name)
	case c.Lower != 0:
		fmt.Fprintf(w, " %s >= %s\n", name, formatNumber(c.Lower))
	}
}

func (w *lpWriter) writeList(section string, names []string) {
	if len(names) == 0 {
		return
	}
	fmt.Fprintln(w, section)
	for _, name := range names {
		w.piece(name)
	}
	w.endLine()
}
