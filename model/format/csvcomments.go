package format

import (
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/notes"
)

// hashedIDs has the ids that start with # and stand where no comment can: after an apostrophe, or past a row's
// first cell. They tell the rows of such transmitters from comments.
type hashedIDs map[string]bool

func isIDColumn(name string) bool { return name == "id" || name == "from" || name == "to" }

// gather also marks the headers among the rows. One may have "#" above a column of row numbers.
func (ids hashedIDs) gather(rows []csvRow) {
	var names []string
	for k := range rows {
		row := &rows[k]
		if row.isHeader = (!row.hashed() || row.cells[0] == "#") && isNetworkHeader(row.cells); row.isHeader {
			names = headerNames(row.cells)
			continue
		}
		for i, cell := range row.cells[:min(len(row.cells), len(names))] {
			if id := unshield(cell); isIDColumn(names[i]) && strings.HasPrefix(id, "#") && (i > 0 || id != cell) {
				ids[id] = true
			}
		}
	}
}

// dropComments keeps a row that starts with # if that is known to be an id, and refuses one that may well be.
func (ids hashedIDs) dropComments(f *input.File, rows []csvRow, book *notes.Book) ([]csvRow, error) {
	// Where first cells are numbers, "#7,1" is a row that someone has put aside.
	numbered := slices.ContainsFunc(rows, func(row csvRow) bool { return allDigits(row.cells[0]) })
	kept, previous := rows[:0], 0
	var header []string
	for _, row := range rows {
		first := row.cells[0]
		tight := len(first) > 1 && first[1] != ' ' && first[1] != '#'
		fits := header != nil && !slices.Contains(header, "setting") && tight && (row.hasNumbers() || len(row.cells) == len(header) && !strings.Contains(first, " "))
		switch {
		case row.isHeader:
			header = headerNames(row.cells)
		case !row.hashed():
		case header != nil && isIDColumn(header[0]) && (ids[first] || len(ids) > 0 && fits && isDigit(first[1])):
			book.Addf("%s:%d: %s is taken for an id, and not for a comment", f.Name, row.line, input.Quote(first))
		case fits && (len(ids) > 0 && len(header) > 1 || isDigit(first[1]) && !numbered):
			return nil, f.Errorf(row.line, "%s could be an id or the start of a comment: write '%s for an id, or put a blank after the #", input.Quote(first), first)
		case fits || row.hasNumbers() && header != nil:
			book.Addf(skippedComment, f.Name, row.line)
			continue
		default:
			continue
		}
		row.afterBlank, previous = row.line > previous+1, row.line
		kept = append(kept, row)
	}
	return kept, nil
}
