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

// csvRow is a row that is neither blank nor a comment, with its cells trimmed and none empty at the end.
type csvRow struct {
	cells      []string
	line       int
	afterBlank bool
}

// readCSV splits a file at the delimiter that gives its header rows the most cells.
func readCSV(f *input.File, isHeader func(cells []string) bool) (rows []csvRow, delimiter rune, err error) {
	r := csv.NewReader(strings.NewReader(f.Text))
	r.Comma, r.FieldsPerRecord = findDelimiter(f, isHeader), -1
	r.Comment, r.TrimLeadingSpace = '#', r.Comma != '\t'
	for previous := 0; ; {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return rows, r.Comma, nil
		}
		var fault *csv.ParseError
		if errors.As(err, &fault) {
			return nil, 0, f.Errorf(fault.StartLine, "%w", fault.Err)
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if line, _ := r.FieldPos(0); len(cells) > 0 && !strings.HasPrefix(cells[0], "#") {
			rows, previous = append(rows, csvRow{cells, line, line > previous+1}), line
		}
	}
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
	words := strings.FieldsFunc(strings.ToLower(cell), func(c rune) bool { return unicode.IsSpace(c) || c == '_' || c == '-' || c == '.' })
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

// pointDecimal gives a number from a CSV file a decimal point. A number such as 1.234 could also have a
// thousands mark, so it must use the decimal mark that goes with the delimiter.
func pointDecimal(cell string, delimiter rune) (string, error) {
	mark := strings.IndexAny(cell, ".,")
	if mark < 0 {
		return cell, nil
	}
	whole, fraction := strings.TrimLeft(cell[:mark], "+-"), cell[mark+1:]
	grouped := 1 <= len(whole) && len(whole) <= 3 && whole[0] != '0' && len(fraction) == 3 && strings.Trim(fraction, "0123456789") == ""
	usual := delimiter == ',' && cell[mark] == '.' || delimiter == ';' && cell[mark] == ','
	if grouped && !usual {
		return "", fmt.Errorf("%s is ambiguous: write %s, or %s0 for a decimal", cell, cell[:mark]+fraction, cell)
	}
	if strings.ContainsAny(fraction, ".,") {
		return "", fmt.Errorf("%s is not a plain number: write it without thousands marks", input.Quote(cell))
	}
	return cell[:mark] + "." + fraction, nil
}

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
