package format

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/freqcut/freqcut/internal/input"
)

// csvRow is a row that is not blank, with its cells trimmed and none empty at the end.
type csvRow struct {
	cells []string
	line  int
	// These two are set for the rows of a network.
	afterBlank, isHeader bool
}

const skippedComment = "%s:%d starts with # and is skipped as a comment; if the # belongs to an id, write an apostrophe before it"

// hashed reports whether the row starts with #, as a comment does, and an id may.
func (row csvRow) hashed() bool { return strings.HasPrefix(row.cells[0], "#") }

// hasNumbers reports whether a cell after the first starts with a digit.
func (row csvRow) hasNumbers() bool {
	return slices.ContainsFunc(row.cells[1:], func(cell string) bool { return cell != "" && isDigit(cell[0]) })
}

// readCSV splits a file at the delimiter that gives its header rows the most cells. It keeps the rows that start
// with #, unless their quotes do not match.
func readCSV(f *input.File, isHeader func(cells []string) bool) (rows []csvRow, delimiter rune, err error) {
	delimiter = findDelimiter(f, isHeader)
	reader := func(text string) *csv.Reader {
		r := csv.NewReader(strings.NewReader(text))
		r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
		return r
	}
	add := func(cells []string, line int) {
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) > 0 {
			rows = append(rows, csvRow{cells: cells, line: line})
		}
	}
	rows = make([]csvRow, 0, min(strings.Count(f.Text, "\n")+1, len(f.Text)/8))
	r := reader(f.Text)
	r.Comment = '#' // A comment may have stray quotes, so each is split by itself.
	for offset, line := 0, 1; !f.Over(10); {
		for text := range strings.Lines(f.Text[offset:]) {
			if text[0] == '#' {
				if cells, err := reader(text).Read(); err == nil {
					add(cells, line)
				}
			} else if text != "\n" {
				break
			}
			offset, line = offset+len(text), line+1
		}
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if fault, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, 0, f.Errorf(fault.StartLine, "%w", fault.Err)
		}
		add(cells, line)
		end := int(r.InputOffset())
		offset, line = end, line+strings.Count(f.Text[offset:end], "\n")
	}
	return rows, delimiter, nil
}

func findDelimiter(f *input.File, isHeader func(cells []string) bool) rune {
	best, most := ',', 1
	for _, line := range f.Lines() {
		for _, delimiter := range ",;\t|" {
			cells := strings.Split(strings.ReplaceAll(line, `"`, ""), string(delimiter))
			if len(cells) > most && isHeader(cells) {
				best, most = delimiter, len(cells)
			}
		}
		if most > 1 {
			break
		}
	}
	return best
}

// columnName gives "Min. demand" and "min_demand" one spelling.
func columnName(cell string) string {
	words := strings.FieldsFunc(strings.ToLower(cell), isNameGap)
	switch name := strings.Join(words, "_"); name {
	case "transmitter":
		return "id"
	case "minimum_demand", "mindemand":
		return "min_demand"
	case "notes", "comment", "comments", "remark", "remarks", "description":
		return "note"
	default:
		return name
	}
}

func isNameGap(c rune) bool { return unicode.IsSpace(c) || c == '_' || c == '-' || c == '.' }

// pointDecimal gives a number from a CSV file a decimal point. A number such as 1.234 could also have a
// thousands mark, so it must use the decimal mark that goes with the delimiter.
func pointDecimal(cell string, delimiter rune) (string, error) {
	mark := strings.IndexAny(cell, ".,")
	if mark < 0 {
		return cell, nil
	}
	fraction := cell[mark+1:]
	usual := delimiter == ',' && cell[mark] == '.' || delimiter == ';' && cell[mark] == ','
	if looksGrouped(cell) && !usual {
		return "", fmt.Errorf("%s is ambiguous: write %s, or %s0 for a decimal", cell, cell[:mark]+fraction, cell)
	}
	if strings.ContainsAny(fraction, ".,") {
		return "", fmt.Errorf("%s is not a plain number: write it without thousands marks", input.Quote(cell))
	}
	return cell[:mark] + "." + fraction, nil
}

// looksGrouped reports whether a number's one point or comma could be a thousands mark.
func looksGrouped(cell string) bool {
	cell = strings.TrimLeft(cell, "+-")
	mark := strings.IndexAny(cell, ".,")
	return 1 <= mark && mark <= 3 && cell[0] != '0' && len(cell) == mark+4 && allDigits(cell[:mark]) && allDigits(cell[mark+1:])
}

func allDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// needsShield reports whether a spreadsheet could take a cell for a formula, or readCSV could take it for
// a comment or a header, once any apostrophes are off.
func needsShield(cell string) bool {
	cell = strings.TrimLeftFunc(cell, func(c rune) bool { return c == '\'' || unicode.IsSpace(c) })
	return strings.IndexAny(cell, "=+-@#＝＋－＠") == 0 || slices.Contains([]string{"id", "from", "setting"}, columnName(cell))
}

// shield puts an apostrophe, which spreadsheets take to mean text, before a cell that needs it.
func shield(cell string) string {
	if needsShield(cell) {
		return "'" + cell
	}
	return cell
}

func unshield(cell string) string {
	if strings.HasPrefix(cell, "'") && needsShield(cell) {
		return cell[1:]
	}
	return cell
}

// writeCSV writes rows with commas. It also quotes other delimiters, at which a spreadsheet in another
// locale would split a name, and adds the byte-order mark that spreadsheets need to see UTF-8.
func writeCSV(w io.Writer, rows [][]string) error {
	var text strings.Builder
	for _, row := range rows {
		for i, cell := range row {
			if i > 0 {
				text.WriteByte(',')
			}
			if strings.ContainsAny(cell, ",;\t|\"\r\n") {
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			text.WriteString(cell)
		}
		text.WriteByte('\n')
	}
	mark := ""
	if strings.ContainsFunc(text.String(), func(c rune) bool { return c > unicode.MaxASCII }) {
		mark = "\ufeff"
	}
	_, err := io.WriteString(w, mark+text.String())
	return err
}
