package lp

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/notes"
)

// lpReader keeps the first error, after which it sees only the end of the file.
type lpReader struct {
	file     *input.File
	scanner  lpScanner
	token    lpToken
	lastLine int // of the token before
	err      error
	model    *Model
	columns  columnIndex
	binaries []Var
	// inSums is set while the objective or a constraint is read, and strays has the columns that none has named.
	inSums bool
	strays map[Var]int
	notes  notes.Book
}

func parseLP(file *input.File) (*Model, error) {
	r := &lpReader{file: file, scanner: lpScanner{text: file.Text}, model: &Model{}, columns: columnIndex{}, inSums: true, strays: map[Var]int{}}
	if match := regexp.MustCompile(`(?i)^\s*\\\s*Problem name:[ \t]*(\S+)`).FindStringSubmatch(file.Text); match != nil {
		r.model.Name = strings.Clone(match[1])
	}
	r.take()
	r.readObjective()
	for r.err == nil && !r.atSection(lpEnd) {
		r.readSection()
	}
	if r.take(); r.token.kind != lpEOF {
		r.expected("nothing after End")
	}
	for _, v := range r.binaries {
		c := &r.model.Columns[v]
		if c.Lower < 0 || c.Upper > 1 && finite(c.Upper) {
			r.notes.Addf("%s is binary, so its bounds %g and %g are narrowed to 0 and 1", input.Quote(c.Name), c.Lower, c.Upper)
		}
		c.Lower, c.Upper = max(c.Lower, 0), min(c.Upper, 1)
	}
	for _, v := range slices.Sorted(maps.Keys(r.strays)) {
		r.notes.Addf("%s:%d: %s stands in no row and not in the objective, and becomes a new column; letter case counts in names",
			file.Name, r.strays[v], input.Quote(r.model.Columns[v].Name))
	}
	r.model.Notes = r.notes.List()
	return r.model, r.err
}

func (r *lpReader) take() lpToken {
	taken := r.token
	if r.file.Over(1) {
		r.failf(taken.line, "reading was stopped")
	}
	if r.err == nil {
		r.token, r.lastLine = r.scanner.next(), taken.line
	}
	return taken
}

func (r *lpReader) failf(line int, format string, args ...any) {
	if r.err == nil {
		r.err, r.token = r.file.Errorf(line, format, args...), lpToken{}
	}
}

func (r *lpReader) expected(what string) {
	r.failf(r.token.line, "expected %s and found %s", what, r.token.describe())
}

func (r *lpReader) atSection(section lpSection) bool {
	return r.token.kind == lpKeyword && lpSectionOf(r.token.text) == section
}

func (r *lpReader) label() string {
	if r.token.kind != lpLabel {
		return ""
	}
	return strings.Clone(r.take().text)
}

func (r *lpReader) readObjective() {
	sense := Minimize
	switch {
	case r.token.kind == lpLabel && lpSectionOf(strings.ToLower(r.token.text)) != lpNoSection:
		r.failf(r.token.line, "this looks like lp_solve's format, and only CPLEX's LP format is supported")
	case r.atSection(lpMaximize):
		sense = Maximize
	case !r.atSection(lpMinimize):
		r.expected("Minimize or Maximize")
	}
	r.take()
	r.label()
	objective := r.expression()
	if !finite(objective.Constant) {
		r.failf(r.lastLine, "the objective constant is infinite")
	}
	r.model.setObjective(sense, objective)
}

func (r *lpReader) readSection() {
	if r.token.kind != lpKeyword {
		r.expected("a section such as Subject To, Bounds or End")
	}
	keyword := r.take()
	section := lpSectionOf(keyword.text)
	if section == lpMinimize || section == lpMaximize {
		r.failf(keyword.line, "there is a second objective")
	}
	r.inSums = section == lpConstraints
	for r.token.kind != lpKeyword && r.token.kind != lpEOF {
		switch section {
		case lpConstraints:
			r.readConstraint()
		case lpBounds:
			r.readBound()
		case lpGeneral, lpBinary:
			if v, ok := r.variable(); ok {
				if r.model.Columns[v].Integer = true; section == lpBinary {
					r.binaries = append(r.binaries, v)
				}
			}
		default:
			r.failf(keyword.line, "the %s section is not supported", keyword.text)
		}
	}
}

func (r *lpReader) variable() (Var, bool) {
	if r.token.kind != lpVariable {
		r.expected("a variable")
		return 0, false
	}
	known, name := len(r.columns), r.take()
	v := r.columns.add(r.model, name.text)
	if r.inSums {
		delete(r.strays, v)
	} else if len(r.columns) > known {
		r.strays[v] = name.line
	}
	return v, true
}

func (r *lpReader) signs() float64 {
	sign := 1.0
	for r.token.kind == lpSign {
		if r.take().text == "-" {
			sign = -sign
		}
	}
	return sign
}

func (r *lpReader) number() float64 {
	sign := r.signs()
	x, ok := parseNumber(r.token.text)
	if r.token.kind != lpNumber || !ok {
		r.expected("a number")
	}
	r.take()
	return sign * x
}

// expression reads a sum of terms and constants, which may be empty.
func (r *lpReader) expression() Expr {
	var e Expr
	for more := r.token.kind == lpVariable || r.token.kind == lpNumber; more || r.token.kind == lpSign; more = false {
		coef := r.signs()
		if r.token.kind != lpVariable {
			coef *= r.number()
		}
		if r.token.kind != lpVariable {
			e.Constant += coef
			continue
		}
		if !finite(coef) {
			r.failf(r.lastLine, "a coefficient is infinite")
		}
		if v, ok := r.variable(); ok {
			e.Add(coef, v)
		}
	}
	return e
}

func (r *lpReader) relation() string {
	if r.token.kind != lpRelation {
		r.expected("<=, >= or =")
	}
	return r.take().text
}

// applyRelation applies "relation x" to a range, or "x relation" if mirrored.
func applyRelation(lower, upper *float64, relation string, x float64, mirrored bool) {
	if relation == "=" || (relation == ">") != mirrored {
		*lower = fileBound(x)
	}
	if relation == "=" || (relation == "<") != mirrored {
		*upper = fileBound(x)
	}
}

func (r *lpReader) readConstraint() {
	name, e := r.label(), r.expression()
	lower, upper := math.Inf(-1), math.Inf(1)
	relation := r.relation()
	if len(e.Terms) == 0 && startsWithTerm(r.token, r.scanner) {
		applyRelation(&lower, &upper, relation, e.Constant, true)
		if e = r.expression(); r.token.kind == lpRelation {
			if second := r.relation(); second != relation || second == "=" {
				r.failf(r.lastLine, "the two relations of a range must both be <= or both be >=")
			}
			applyRelation(&lower, &upper, relation, r.number(), false)
		}
	} else {
		applyRelation(&lower, &upper, relation, r.number(), false)
	}
	// Without this, "x >= 2 y" would be read as the start of another constraint.
	if r.token.line == r.lastLine && r.token.kind != lpLabel && r.token.kind != lpEOF {
		r.expected("the end of the line after the right-hand side")
	}
	row := e.Between(lower, upper).Named(name)
	if !validRange(row.Lower, row.Upper) {
		r.failf(r.lastLine, "the constraint has no finite value")
	}
	r.model.Add(row)
}

// startsWithTerm looks ahead on a copy of the scanner for a variable within the sum on the token's line.
func startsWithTerm(token lpToken, ahead lpScanner) bool {
	line := token.line
	for token.line == line && (token.kind == lpSign || token.kind == lpNumber) {
		token = ahead.next()
	}
	return token.line == line && token.kind == lpVariable
}

func (r *lpReader) readBound() {
	var left float64
	var leftRelation string
	if r.token.kind != lpVariable {
		left, leftRelation = r.number(), r.relation()
	}
	v, ok := r.variable()
	if !ok {
		return
	}
	c := &r.model.Columns[v]
	if leftRelation != "" {
		applyRelation(&c.Lower, &c.Upper, leftRelation, left, true)
	}
	switch {
	case leftRelation == "" && strings.EqualFold(r.token.text, "free"):
		r.take()
		c.Lower, c.Upper = math.Inf(-1), math.Inf(1)
	case leftRelation == "" || r.token.kind == lpRelation:
		applyRelation(&c.Lower, &c.Upper, r.relation(), r.number(), false)
	}
	if !validRange(c.Lower, c.Upper) {
		r.failf(r.lastLine, "the bound leaves %s no finite value", input.Quote(c.Name))
	}
}
