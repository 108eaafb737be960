package format

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// csvPaths lists the CSV files of a folder, less the hidden and lock files of editors.
func csvPaths(folder string) []string {
	entries, _ := os.ReadDir(folder) // An unreadable folder has none.
	var paths []string
	for _, entry := range entries {
		_, extension := input.SplitName(entry.Name())
		if (extension == ".csv" || extension == ".tsv") && !entry.IsDir() && strings.IndexAny(entry.Name(), ".~") != 0 {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return paths
}

type networkCSVReader struct {
	source *Source
	tables networkTables
}

// csvSheet is the rows of one file.
type csvSheet struct {
	file      *input.File
	rows      []csvRow
	delimiter rune
}

// readNetworkCSV reads tables that follow each other in one file, or are spread over a folder's files.
func readNetworkCSV(s *Source) (*model.Instance, error) {
	sheets := []csvSheet{{file: s.file}}
	if s.folder {
		sheets = nil
		for _, path := range csvPaths(s.Name()) {
			f, err := s.file.Beside(s.ctx, path)
			if err != nil {
				return nil, err
			}
			sheets = append(sheets, csvSheet{file: f})
		}
	}
	r, ids := networkCSVReader{source: s}, hashedIDs{}
	for i := range sheets {
		sheet := &sheets[i]
		var err error
		if sheet.rows, sheet.delimiter, err = readCSV(sheet.file, isNetworkHeader); err != nil {
			return nil, err
		}
		ids.gather(sheet.rows)
	}
	for _, sheet := range sheets {
		rows, err := ids.dropComments(sheet.file, sheet.rows, &s.notes)
		if err == nil {
			err = r.readFile(sheet.file, rows, sheet.delimiter)
		}
		if err != nil {
			return nil, err
		}
	}
	return r.tables.instance(s)
}

func columnNames(cells []string) []string {
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = columnName(cell)
	}
	return names
}

// headerNames is columnNames for a row that may be a header, in which the ends of a constraint may have the names
// that graph libraries give them.
func headerNames(cells []string) []string {
	names := columnNames(cells)
	source, target := slices.Index(names, "source"), slices.Index(names, "target")
	if source >= 0 && target >= 0 && !slices.Contains(names, "id") && !slices.Contains(names, "from") && !hasDigits(cells[1:]) && countColumns(names) > 0 {
		names[source], names[target] = "from", "to"
	}
	return names
}

func hasDigits(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return strings.ContainsAny(cell, "0123456789") })
}

// countColumns counts the names that only a header is likely to have.
func countColumns(names []string) (count int) {
	for _, name := range names {
		switch name {
		case "setting", "value", "demand", "channels", "from", "to", "separation", "distance", "forbidden", "difference", "penalty":
			count++
		}
	}
	return count
}

func unknownHeader(f *input.File, row csvRow) error {
	return f.Errorf(row.line, `a header needs "id", or "from" and "to", or "setting" and "value", and this one has %s`, input.Quote(strings.Join(row.cells, ", ")))
}

// headerKind tells which table a row is the header of, if any.
func headerKind(cells []string) (tableKind, bool) {
	names := headerNames(cells)
	has := func(name string) bool { return slices.Contains(names, name) }
	switch {
	case has("setting") && has("value"):
		return settingsTable, true
	case has("from") && has("to"):
		return constraintsTable, true
	case has("id") && has("penalty"):
		return penaltiesTable, true
	}
	return transmittersTable, has("id")
}

func isNetworkHeader(cells []string) bool {
	// Every row is asked, and few have a cell that starts like "id", "transmitter", "from", "source" or "setting".
	if !slices.ContainsFunc(cells, func(cell string) bool {
		cell = strings.TrimLeftFunc(cell, isNameGap)
		return len(cell) > 1 && slices.Contains([]string{"id", "tr", "fr", "so", "se"}, string([]byte{cell[0] | ' ', cell[1] | ' '}))
	}) {
		return false
	}
	_, isHeader := headerKind(cells)
	return isHeader
}

func (r *networkCSVReader) readFile(f *input.File, rows []csvRow, delimiter rune) error {
	r.source.noteLegacy(f)
	nextHeader := func(from int) int {
		for from < len(rows) && !rows[from].isHeader {
			from++
		}
		return from
	}
	start := nextHeader(0)
	if err := r.skipTitles(f, rows[:start]); err != nil {
		return err
	}
	if start == len(rows) {
		return f.Errorf(1, `there is no header row, such as "id,demand,channels" or "from,to,separation"`)
	}
	for start < len(rows) {
		end := nextHeader(start + 1)
		if err := r.readTable(f, delimiter, rows[start:end], end < len(rows)); err != nil {
			return err
		}
		start = end
	}
	return nil
}

// skipTitles passes the rows above the first header, unless they look like a table with a misspelt header.
func (r *networkCSVReader) skipTitles(f *input.File, rows []csvRow) error {
	for _, row := range rows {
		if len(row.cells) == 1 {
			continue
		}
		if countColumns(columnNames(row.cells)) > 0 {
			return unknownHeader(f, row)
		}
		r.source.notes.Addf("%s:%d is above the first header, and was skipped as a title", f.Name, row.line)
	}
	return nil
}

// readTable reads a header and its rows. If another table follows, the last row may be that one's title.
func (r *networkCSVReader) readTable(f *input.File, delimiter rune, rows []csvRow, followed bool) error {
	header, last := rows[0], rows[len(rows)-1]
	kind, _ := headerKind(header.cells)
	names, rows := headerNames(header.cells), rows[1:]
	book := &r.source.notes
	if followed && len(rows) > 0 && len(last.cells) == 1 {
		titles := []string{"settings", "transmitters", "penalties", "channel_penalties", "constraints", "separations"}
		switch {
		case slices.Contains(titles, columnName(strings.TrimSuffix(last.cells[0], ":"))):
			rows = rows[:len(rows)-1]
		case kind != transmittersTable:
			rows = rows[:len(rows)-1]
			book.Addf("%s:%d: %s is skipped as the title of the next table", f.Name, last.line, input.Quote(last.cells[0]))
		case last.afterBlank:
			return f.Errorf(last.line, "%s could be a transmitter or a title: start a title with #, or remove the blank row above",
				input.Quote(last.cells[0]))
		}
	}
	if len(rows) == 0 && kind != settingsTable {
		book.Addf("%s:%d: the table of %s has no rows", f.Name, header.line, kind)
	}
	if isPlanHeader(header.cells) && kind == transmittersTable {
		return f.Errorf(header.line, `this is the header of a plan; a network has a column "channels"`)
	}
	for i, name := range names {
		switch {
		case i == 0 && slices.Contains([]string{"", "#", "unnamed:_0", "index"}, name) && isIndex(rows):
			names[i] = "note"
			book.Addf("%s:%d: the first column is taken for an index, and is ignored", f.Name, header.line)
		// A list of sites often has more columns. In the other tables, a lost column would change the rules.
		case kind == transmittersTable && name != "" && !resemblesField(name),
			kind == settingsTable && !slices.Contains([]string{"", "setting", "value", "note"}, name):
			names[i] = "note"
			book.Addf("%s:%d: the column %s is ignored", f.Name, header.line, input.Quote(header.cells[i]))
		}
	}
	return r.addRows(f, record{file: f.Name, delimiter: delimiter}, kind, names, rows)
}

// isIndex reports whether there are rows, and each has a first cell.
func isIndex(rows []csvRow) bool {
	return len(rows) > 0 && !slices.ContainsFunc(rows, func(row csvRow) bool { return row.cells[0] == "" })
}

// isStrayHeader reports whether a row of a table with so many columns looks like the header of another.
func isStrayHeader(row csvRow, kind tableKind, columns int) bool {
	if len(row.cells) < 2 || row.hasNumbers() {
		return false
	}
	names := columnNames(row.cells)
	if kind == settingsTable && slices.ContainsFunc(names, func(name string) bool { return slices.Contains(kind.fields(), name) }) && len(names) <= columns {
		return false
	}
	return row.afterBlank && (len(names) > columns && !hasDigits(row.cells[columns:]) || countColumns(names) > 0) || countColumns(names) > 1
}

// resemblesField reports whether a name is a transmitter's field, or could be a slip for one.
func resemblesField(name string) bool {
	return slices.ContainsFunc(transmittersTable.fields(), func(field string) bool {
		return editDistance(name, field) <= len(field)/3 || len(field) > len("cell") && strings.Contains(name, field)
	})
}

func editDistance(a, b string) int {
	row := spans{{0, len(b)}}.members()
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// addRows adds a copy of the empty record rec for each row, with the row's cells under the columns' names.
func (r *networkCSVReader) addRows(f *input.File, rec record, kind tableKind, names []string, rows []csvRow) error {
	r.tables[kind] = slices.Grow(r.tables[kind], len(rows))
	for _, row := range rows {
		if f.Over(len(row.cells)) {
			return r.source.ctx.Err()
		}
		if isStrayHeader(row, kind, len(names)) {
			return unknownHeader(f, row)
		}
		rec.line, rec.fields = row.line, make([]field, 0, len(row.cells))
		for i, cell := range row.cells {
			if cell != "" && (i >= len(names) || names[i] == "") {
				return rec.errorf("the cell %s is in a column without a name: put a list or a number with a comma in double quotes",
					input.Quote(cell))
			}
			if cell != "" && names[i] != "note" {
				rec.fields = append(rec.fields, field{names[i], unshield(cell)})
			}
		}
		if kind == settingsTable {
			if rec.text("setting") == "" {
				return rec.errorf("the row names no setting")
			}
			rec.fields = []field{{columnName(rec.text("setting")), rec.text("value")}}
		}
		if err := r.tables.add(kind, rec); err != nil {
			return err
		}
	}
	return nil
}

// writeCSV writes the tables one below the other, each with the columns that it uses.
func (t *networkTables) writeCSV(w io.Writer) error {
	rows := [][]string{{"setting", "value"}}
	for _, r := range t[settingsTable] {
		rows = append(rows, []string{r.fields[0].name, shield(r.fields[0].text)})
	}
	for kind := transmittersTable; kind < tableKinds; kind++ {
		if len(t[kind]) == 0 {
			continue
		}
		header := slices.DeleteFunc(kind.fields(), func(name string) bool {
			return !slices.ContainsFunc(t[kind], func(r record) bool { return r.text(name) != "" })
		})
		rows = append(rows, nil, header)
		for _, r := range t[kind] {
			row := make([]string, len(header))
			for i, name := range header {
				row[i] = shield(r.text(name))
			}
			rows = append(rows, row)
		}
	}
	return writeCSV(w, rows)
}
