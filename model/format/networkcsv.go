package format

import (
	"fmt"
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

func legacyNotes(f *input.File) []string {
	if !f.Legacy {
		return nil
	}
	return []string{f.Name + " is not Unicode and was read as Windows-1252; if names look wrong, save it as UTF-8"}
}

type networkCSVReader struct {
	tables networkTables
	notes  []string
}

// readNetworkCSV reads tables that follow each other in one file, or are spread over a folder's files.
func readNetworkCSV(s *Source) (*model.Instance, error) {
	var r networkCSVReader
	if !s.folder {
		if err := r.readFile(s.file); err != nil {
			return nil, err
		}
		return r.tables.instance(r.notes)
	}
	for _, path := range csvPaths(s.Name()) {
		f, err := input.Open(path)
		if err == nil {
			err = r.readFile(f)
		}
		if err != nil {
			return nil, err
		}
	}
	return r.tables.instance(r.notes)
}

func columnNames(cells []string) []string {
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = columnName(cell)
	}
	return names
}

// headerKind tells which table a row is the header of, if any.
func headerKind(cells []string) (tableKind, bool) {
	names := columnNames(cells)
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
	_, isHeader := headerKind(cells)
	return isHeader
}

func (r *networkCSVReader) readFile(f *input.File) error {
	rows, delimiter, err := readCSV(f, isNetworkHeader)
	if err != nil {
		return err
	}
	r.notes = append(r.notes, legacyNotes(f)...)
	nextHeader := func(from int) int {
		for from < len(rows) && !isNetworkHeader(rows[from].cells) {
			from++
		}
		return from
	}
	start := nextHeader(0)
	if start == len(rows) {
		return f.Errorf(1, `there is no header row, such as "id,demand,channels" or "from,to,separation"`)
	}
	if err := r.skipTitles(f, rows[:start]); err != nil {
		return err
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
	columns := []string{"setting", "value", "demand", "channels", "from", "to", "separation", "distance", "forbidden", "penalty"}
	for _, row := range rows {
		if len(row.cells) == 1 {
			continue
		}
		if slices.ContainsFunc(columnNames(row.cells), func(name string) bool { return slices.Contains(columns, name) }) {
			return f.Errorf(row.line, `a header needs "id", or "from" and "to", or "setting" and "value"`)
		}
		r.notes = append(r.notes, fmt.Sprintf("%s:%d is above the first header, and was skipped as a title", f.Name, row.line))
	}
	return nil
}

// readTable reads a header and its rows. If another table follows, the last row may be that one's title.
func (r *networkCSVReader) readTable(f *input.File, delimiter rune, rows []csvRow, followed bool) error {
	header, last := rows[0], rows[len(rows)-1]
	kind, _ := headerKind(header.cells)
	names, rows := columnNames(header.cells), rows[1:]
	if followed && len(rows) > 0 && len(last.cells) == 1 {
		titles := []string{"settings", "transmitters", "penalties", "channel_penalties", "constraints", "separations"}
		switch {
		case kind != transmittersTable || slices.Contains(titles, columnName(strings.TrimSuffix(last.cells[0], ":"))):
			rows = rows[:len(rows)-1]
		case last.afterBlank:
			return f.Errorf(last.line, "%s could be a transmitter or a title: start a title with #, or remove the blank row above",
				input.Quote(last.cells[0]))
		}
	}
	if isPlanHeader(header.cells) && kind == transmittersTable {
		return f.Errorf(header.line, `this is the header of a plan; a network has a column "channels"`)
	}
	for i, name := range names {
		// A list of sites often has more columns. In the other tables, a lost column would change the rules.
		if kind == transmittersTable && name != "" && !resemblesField(name) {
			names[i] = "note"
			r.notes = append(r.notes, fmt.Sprintf("%s:%d: the column %s is ignored", f.Name, header.line, input.Quote(header.cells[i])))
		}
	}
	return r.addRows(record{file: f.Name, delimiter: delimiter}, kind, names, rows)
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
func (r *networkCSVReader) addRows(rec record, kind tableKind, names []string, rows []csvRow) error {
	for _, row := range rows {
		rec.line, rec.fields = row.line, nil
		for i, cell := range row.cells {
			if cell != "" && (i >= len(names) || names[i] == "") {
				return rec.errorf("the cell %s is in a column without a name: put a list or a number with a comma in double quotes",
					input.Quote(cell))
			}
			if cell != "" {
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
