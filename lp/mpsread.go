package lp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/notes"
)

func isMPSSection(word string) bool {
	return slices.Contains([]string{"NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}, word)
}

// isMPSExtension reports whether a word opens a section that a MILP cannot hold.
func isMPSExtension(word string) bool {
	return slices.Contains([]string{
		"SOS", "SETS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "INDICATORS", "GENCONS", "PWLOBJ",
		"LAZYCONS", "USERCUTS", "DELAYEDROWS", "MODELCUTS",
	}, word)
}

// mpsRow is a row as the file states it; the objective is one too.
type mpsRow struct {
	name             string
	kind             byte
	terms            []Term
	rhs, span        float64
	hasRHS, hasRange bool
	line             int // of the last right-hand side or range
}

type mpsReader struct {
	fixed     bool
	line      int
	model     *Model
	section   string
	objective string
	rows      []mpsRow
	rowIndex  map[string]int
	columns   columnIndex
	integer   bool
	// sets has the name of the one vector in each of RHS, RANGES and BOUNDS.
	sets               map[string]string
	hasLower, hasUpper map[Var]bool
	// opened has the columns whose negative upper bound took their lower bound of 0 away.
	opened []Var
	notes  notes.Book
}

// parseMPS reads fields between blanks, which suits most fixed files too. Only if that fails does it
// read by position, for names that hold blanks. Of two errors, the later one is the real one.
func parseMPS(file *input.File) (*Model, error) {
	var fault error
	faultLine := -1
	for _, fixed := range []bool{false, true} {
		r := &mpsReader{
			fixed: fixed, model: &Model{}, rowIndex: map[string]int{}, columns: columnIndex{},
			sets: map[string]string{}, hasLower: map[Var]bool{}, hasUpper: map[Var]bool{},
		}
		err := r.read(file)
		if err == nil {
			r.model.Notes = r.notes.List()
			return r.model, nil
		}
		if r.line > faultLine {
			fault, faultLine = err, r.line
		}
	}
	return nil, &input.Error{File: file.Name, Line: faultLine, Err: fault}
}

func (r *mpsReader) read(file *input.File) error {
	for number, line := range file.Lines() {
		words := strings.Fields(line)
		if r.line = number; line[0] == '*' || len(words) == 0 || words[0] == "*" || words[0] == "$" && r.section != "COLUMNS" {
			continue
		}
		if r.section == "ENDATA" { // Some writers put a quadratic objective in a second block.
			if word := strings.ToUpper(words[0]); isMPSSection(word) || isMPSExtension(word) {
				return fmt.Errorf("there is a %s section after ENDATA", word)
			}
			r.notes.Addf("%s:%d: the line comes after ENDATA, and is left out", file.Name, number)
			continue
		}
		line, words = r.cutComment(line, words)
		if err := r.readLine(line, words); err != nil {
			return err
		}
	}
	if r.section != "ENDATA" {
		return errors.New("the file ends without ENDATA")
	}
	return r.finish()
}

// cutComment drops the rest of a line from a word that starts with $, unless that is a name.
func (r *mpsReader) cutComment(line string, words []string) (string, []string) {
	end := 0
	for i, word := range words {
		start := end + strings.Index(line[end:], word)
		if end = start + len(word); i == 0 || word[0] != '$' {
			continue
		}
		_, isRow := r.rowIndex[word]
		_, isColumn := r.columns[word]
		names := i == 1 && (r.section == "" || r.section == "ROWS" || r.section == "BOUNDS") ||
			isRow && r.section != "ROWS" && r.section != "BOUNDS" || isColumn && r.section == "BOUNDS"
		if !names {
			return line[:start], words[:i]
		}
	}
	return line, words
}

func (r *mpsReader) readLine(line string, words []string) error {
	indented := !strings.HasPrefix(line, words[0])
	if !indented || len(words) == 1 {
		word := strings.ToUpper(words[0])
		takesValue := (word == "NAME" || word == "OBJSENSE" || word == "OBJNAME") && r.section != "COLUMNS"
		switch {
		case isMPSExtension(word):
			return fmt.Errorf("the %s section is not supported", word)
		case isMPSSection(word) && (len(words) == 1 || takesValue):
			if r.section = word; len(words) == 1 {
				return nil
			}
			return r.readFields(words[1:])
		case len(words) == 1 && !indented && !strings.HasPrefix(r.section, "OBJ"):
			return fmt.Errorf("unknown section %s", input.Quote(words[0]))
		}
	}
	if r.fixed && !strings.Contains(line, "'MARKER'") && !strings.HasPrefix(r.section, "OBJ") {
		if words = fixedFields(line); len(words) == 0 {
			return errors.New("the fields are not in the columns of the fixed format")
		}
	}
	return r.readFields(words)
}

// fixedFields returns the fields that are not blank, or nil if there is text between them.
func fixedFields(line string) []string {
	part := func(from, to int) string { return strings.TrimSpace(line[min(from, len(line)):min(to, len(line))]) }
	var fields []string
	end := 0
	for _, place := range [][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 72}} {
		if part(end, place[0]) != "" {
			return nil
		}
		if end = place[1]; part(place[0], end) != "" {
			fields = append(fields, part(place[0], end))
		}
	}
	return fields
}

func (r *mpsReader) readFields(fields []string) error {
	switch r.section {
	case "NAME":
		if r.model.Name != "" {
			return errors.New("expected a section such as ROWS")
		}
		r.model.Name = strings.Clone(fields[0])
	case "OBJNAME":
		r.objective = fields[0]
	case "OBJSENSE":
		return r.readSense(fields[0])
	case "ROWS":
		return r.readRow(fields)
	case "COLUMNS":
		return r.readColumn(fields)
	case "RHS", "RANGES":
		return r.readSides(fields)
	case "BOUNDS":
		return r.readBound(fields)
	default:
		return errors.New("expected a section such as NAME or ROWS")
	}
	return nil
}

func (r *mpsReader) readSense(word string) error {
	switch lpSectionOf(strings.ToLower(word)) {
	case lpMaximize:
		r.model.Sense = Maximize
	case lpMinimize:
		r.model.Sense = Minimize
	default:
		return fmt.Errorf("the objective sense must be MIN or MAX, and is %s", input.Quote(word))
	}
	return nil
}

func (r *mpsReader) readRow(fields []string) error {
	kind := strings.ToUpper(fields[0])
	if len(fields) != 2 || len(kind) != 1 || !strings.ContainsAny(kind, "NLGE") {
		return errors.New("a row needs a type (N, L, G or E) and a name")
	}
	name := strings.Clone(fields[1])
	if _, found := r.rowIndex[name]; found {
		return fmt.Errorf("row %s is defined twice", input.Quote(name))
	}
	if kind == "N" && r.objective == "" {
		r.objective = name
	}
	r.rowIndex[name] = len(r.rows)
	r.rows = append(r.rows, mpsRow{name: name, kind: kind[0]})
	return nil
}

// eachEntry calls use for the one or two pairs of a row and a number.
func (r *mpsReader) eachEntry(fields []string, use func(*mpsRow, float64) error) error {
	if len(fields) != 2 && len(fields) != 4 {
		return fmt.Errorf("a line of %s needs a name and one or two pairs of a row and a number", r.section)
	}
	for pair := range slices.Chunk(fields, 2) {
		i, found := r.rowIndex[pair[0]]
		if !found {
			return fmt.Errorf("there is no row %s", input.Quote(pair[0]))
		}
		x, ok := parseNumber(pair[1])
		if !ok {
			return fmt.Errorf("%s is not a number", input.Quote(pair[1]))
		}
		if err := use(&r.rows[i], x); err != nil {
			return err
		}
	}
	return nil
}

func (r *mpsReader) readColumn(fields []string) error {
	if n := len(fields); n >= 3 && strings.EqualFold(fields[n-2], "'MARKER'") {
		marker := strings.ToUpper(fields[n-1])
		if r.integer = marker == "'INTORG'"; !r.integer && marker != "'INTEND'" {
			return fmt.Errorf("the marker %s is not supported", marker)
		}
		return nil
	}
	before := len(r.columns)
	v := r.columns.add(r.model, fields[0])
	if int(v) < before-1 {
		return fmt.Errorf("the entries of column %s are not together", input.Quote(fields[0]))
	}
	r.model.Columns[v].Integer = r.integer
	return r.eachEntry(fields[1:], func(row *mpsRow, x float64) error {
		if n := len(row.terms); n > 0 && row.terms[n-1].Var == v {
			return fmt.Errorf("column %s has two entries in row %s", input.Quote(fields[0]), input.Quote(row.name))
		}
		if !finite(x) {
			return errors.New("a coefficient is infinite")
		}
		row.terms = append(row.terms, Term{v, x})
		return nil
	})
}

// useSet refuses a second vector in a section, since solvers differ on whether it counts.
func (r *mpsReader) useSet(name string) error {
	if r.sets[r.section] = cmp.Or(r.sets[r.section], name); r.sets[r.section] != name {
		return fmt.Errorf("%s has a second vector %s, and only one is supported", r.section, input.Quote(name))
	}
	return nil
}

func (r *mpsReader) readSides(fields []string) error {
	if len(fields)%2 == 1 {
		if err := r.useSet(fields[0]); err != nil {
			return err
		}
		fields = fields[1:]
	}
	return r.eachEntry(fields, func(row *mpsRow, x float64) error {
		value, given := &row.rhs, &row.hasRHS
		if r.section == "RANGES" {
			value, given = &row.span, &row.hasRange
		}
		if *given {
			return fmt.Errorf("row %s occurs twice in %s", input.Quote(row.name), r.section)
		}
		*value, *given, row.line = x, true, r.line
		return nil
	})
}

func (r *mpsReader) readBound(fields []string) error {
	kind, fields := strings.ToUpper(fields[0]), fields[1:]
	valued := slices.Contains([]string{"LO", "UP", "FX", "LI", "UI"}, kind)
	if !valued && !slices.Contains([]string{"FR", "MI", "PL", "BV"}, kind) {
		return fmt.Errorf("the bound type %s is not supported", input.Quote(kind))
	}
	named := len(fields) == 3
	if len(fields) == 2 && !valued {
		_, named = r.columns[fields[1]]
		if _, isNumber := parseNumber(fields[1]); !isNumber {
			named = true
		}
	}
	if named {
		if err := r.useSet(fields[0]); err != nil {
			return err
		}
		fields = fields[1:]
	}
	if len(fields) == 0 || len(fields) > 2 || valued && len(fields) != 2 {
		return errors.New("a bound needs a type, a name, a column and a number")
	}
	v, found := r.columns[fields[0]]
	if !found {
		return fmt.Errorf("there is no column %s", input.Quote(fields[0]))
	}
	x, ok := parseNumber(fields[len(fields)-1])
	if valued && !ok {
		return fmt.Errorf("%s is not a number", input.Quote(fields[1]))
	}
	return r.setBound(v, kind, fileBound(x))
}

func (r *mpsReader) setBound(v Var, kind string, x float64) error {
	c := &r.model.Columns[v]
	lower := func(x float64) { c.Lower, r.hasLower[v] = x, true }
	upper := func(x float64) { c.Upper, r.hasUpper[v] = x, true }
	switch kind {
	case "LO", "LI":
		lower(x)
	case "UP", "UI":
		if upper(x); x < 0 && !r.hasLower[v] {
			c.Lower, r.opened = math.Inf(-1), append(r.opened, v)
		}
	case "FX":
		lower(x)
		upper(x)
	case "FR":
		lower(math.Inf(-1))
		upper(math.Inf(1))
	case "MI":
		lower(math.Inf(-1))
	case "PL":
		upper(math.Inf(1))
	case "BV":
		lower(0)
		upper(1)
	}
	c.Integer = c.Integer || kind == "LI" || kind == "UI" || kind == "BV"
	if !validRange(c.Lower, c.Upper) {
		return fmt.Errorf("the bound leaves column %s no finite value", input.Quote(c.Name))
	}
	return nil
}

func (r *mpsReader) finish() error {
	if i, found := r.rowIndex[r.objective]; r.objective != "" && (!found || r.rows[i].kind != 'N') {
		return fmt.Errorf("OBJNAME names %s, which is not a row of type N", input.Quote(r.objective))
	}
	for j := range r.model.Columns {
		if c := &r.model.Columns[j]; c.Integer && !r.hasLower[Var(j)] && !r.hasUpper[Var(j)] {
			c.Upper = 1
			r.notes.Addf("the integer column %s has no bounds, and is taken as binary", input.Quote(c.Name))
		}
	}
	for _, v := range r.opened {
		if !r.hasLower[v] {
			r.notes.Addf("column %s has a negative upper bound and no lower one, which is taken as -inf", input.Quote(r.model.Columns[v].Name))
		}
	}
	for _, row := range r.rows {
		r.noteFreeRow(row)
		terms := slices.DeleteFunc(row.terms, func(t Term) bool { return t.Coef == 0 })
		if row.name == r.objective {
			r.model.setObjective(r.model.Sense, Expr{terms, 0 - row.rhs})
			continue
		}
		lower, upper := row.bounds()
		if !validRange(lower, upper) {
			r.line = row.line
			return fmt.Errorf("the right-hand side leaves row %s no finite value", input.Quote(row.name))
		}
		r.model.Add(Row{Name: row.name, Terms: terms, Lower: lower, Upper: upper})
	}
	return nil
}

func (r *mpsReader) noteFreeRow(row mpsRow) {
	switch {
	case row.kind != 'N':
	case row.name != r.objective:
		r.notes.Addf("the objective is row %s, so the further N row %s has no effect", input.Quote(r.objective), input.Quote(row.name))
	case row.hasRange:
		r.notes.Addf("the range of the objective %s is left out", input.Quote(row.name))
		fallthrough
	default:
		if row.rhs != 0 {
			r.notes.Addf("the right-hand side %g of the objective is taken as the constant %g", row.rhs, -row.rhs)
		}
	}
}

func (row mpsRow) bounds() (lower, upper float64) {
	rhs, span := fileBound(row.rhs), math.Abs(fileBound(row.span))
	switch {
	case row.kind == 'N':
		return math.Inf(-1), math.Inf(1)
	case row.kind == 'L' && !row.hasRange:
		return math.Inf(-1), rhs
	case row.kind == 'G' && !row.hasRange:
		return rhs, math.Inf(1)
	case row.kind == 'L', row.kind == 'E' && row.span < 0:
		return rhs - span, rhs
	}
	return rhs, rhs + span
}
