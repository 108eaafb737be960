package lp

import (
	"bufio"
	"fmt"
	"io"
	"math"
)

// WriteMPS writes a model as a free MPS file whose numbers read back exactly. Names are made legal and
// unique. A row with two sides becomes two rows if no range gives both sides exactly.
func WriteMPS(w io.Writer, m *Model) error {
	e, err := export(m, mpsName, func(r Row) bool {
		lower, upper := stateRow(r).bounds()
		return lower == r.Lower && upper == r.Upper
	})
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "NAME", mpsName(m.Name))
	if m.Sense == Maximize {
		fmt.Fprint(out, "OBJSENSE\n    MAX\n")
	}
	fmt.Fprintf(out, "ROWS\n N  %s\n", e.objective)
	for _, r := range e.rows {
		fmt.Fprintf(out, " %c  %s\n", stateRow(r).kind, r.Name)
	}
	e.writeMPSColumns(out)
	e.writeMPSSides(out)
	fmt.Fprintln(out, "BOUNDS")
	for j, c := range m.Columns {
		writeMPSBounds(out, e.columns[j], c)
	}
	fmt.Fprintln(out, "ENDATA")
	return out.Flush()
}

// stateRow returns a row's type, right-hand side and range.
func stateRow(r Row) mpsRow {
	switch span := r.Upper - r.Lower; {
	case !finite(r.Lower) && !finite(r.Upper):
		return mpsRow{kind: 'N'}
	case !finite(r.Lower):
		return mpsRow{kind: 'L', rhs: r.Upper}
	case !finite(r.Upper):
		return mpsRow{kind: 'G', rhs: r.Lower}
	case span == 0:
		return mpsRow{kind: 'E', rhs: r.Lower}
	case r.Lower+span == r.Upper:
		return mpsRow{kind: 'G', rhs: r.Lower, span: span, hasRange: true}
	default:
		return mpsRow{kind: 'L', rhs: r.Upper, span: span, hasRange: true}
	}
}

func writeMPSEntry(out io.Writer, name, row string, x float64) {
	fmt.Fprintf(out, "    %-8s  %-8s  %s\n", name, row, formatNumber(x))
}

func (e *exported) writeMPSColumns(out io.Writer) {
	type entry struct {
		row  int
		coef float64
	}
	entries := make([][]entry, len(e.columns))
	for i, r := range e.rows {
		for _, t := range r.Terms {
			entries[t.Var] = append(entries[t.Var], entry{i, t.Coef})
		}
	}
	fmt.Fprintln(out, "COLUMNS")
	for j, c := range e.Columns {
		if c.Integer && (j == 0 || !e.Columns[j-1].Integer) {
			fmt.Fprintln(out, "    MARKER    'MARKER'                 'INTORG'")
		}
		if c.Cost != 0 || len(entries[j]) == 0 {
			writeMPSEntry(out, e.columns[j], e.objective, c.Cost)
		}
		for _, en := range entries[j] {
			writeMPSEntry(out, e.columns[j], e.rows[en.row].Name, en.coef)
		}
		if c.Integer && (j+1 == len(e.Columns) || !e.Columns[j+1].Integer) {
			fmt.Fprintln(out, "    MARKER    'MARKER'                 'INTEND'")
		}
	}
}

func (e *exported) writeMPSSides(out io.Writer) {
	fmt.Fprintln(out, "RHS")
	if e.Offset != 0 {
		writeMPSEntry(out, "RHS", e.objective, -e.Offset)
	}
	var ranged []Row
	for _, r := range e.rows {
		stated := stateRow(r)
		if stated.rhs != 0 {
			writeMPSEntry(out, "RHS", r.Name, stated.rhs)
		}
		if stated.hasRange {
			ranged = append(ranged, r)
		}
	}
	if len(ranged) > 0 {
		fmt.Fprintln(out, "RANGES")
	}
	for _, r := range ranged {
		writeMPSEntry(out, "RNG", r.Name, stateRow(r).span)
	}
}

// writeMPSBounds spells out the cases in which solvers' defaults differ: an integer column without an
// upper bound, and a negative upper bound.
func writeMPSBounds(out io.Writer, name string, c Column) {
	flag := func(kind string) { fmt.Fprintf(out, " %s BND       %s\n", kind, name) }
	value := func(kind string, x float64) {
		fmt.Fprintf(out, " %s BND       %-8s  %s\n", kind, name, formatNumber(x))
	}
	switch {
	case c.Lower == c.Upper:
		value("FX", c.Lower)
		return
	case !finite(c.Lower) && !finite(c.Upper):
		flag("FR")
		return
	case math.IsInf(c.Lower, -1):
		flag("MI")
	case c.Lower != 0 || c.Upper < 0:
		value("LO", c.Lower)
	}
	if finite(c.Upper) {
		value("UP", c.Upper)
	} else if c.Integer {
		flag("PL")
	}
}
