package format

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/notes"
	"github.com/freqcut/freqcut/model"
)

// writePlanCSV writes a row for each channel. An id without any keeps one row, with an empty channel.
// The version is the title of an empty column, so that the header stays the first row for other programs.
func writePlanCSV(w io.Writer, in *model.Instance, plan model.Plan) error {
	rows := [][]string{{"id", "channel", planFormat + " " + planVersionOf(in)}}
	if in.Network == nil {
		rows[0][1] = "value"
	}
	for _, e := range planEntries(in) {
		channels := e.channels(in, plan)
		if len(channels) == 0 {
			channels = []int{unassigned}
		}
		for _, c := range channels {
			row := []string{shield(e.id), "", ""}
			if name, named := e.valueName(in, c); named {
				row[1] = shield(name)
			} else if c != unassigned {
				row[1] = strconv.Itoa(c)
			}
			rows = append(rows, row)
		}
	}
	return writeCSV(w, rows)
}

// planColumns returns the columns of the id and the channel in a header row, or -1.
func planColumns(cells []string) (id, channel int) {
	find := func(names ...string) int {
		return slices.IndexFunc(cells, func(cell string) bool { return slices.Contains(names, columnName(cell)) })
	}
	return find("id"), find("channel", "value", "frequency")
}

func isPlanHeader(cells []string) bool {
	id, channel := planColumns(cells)
	return id >= 0 && channel >= 0
}

func readPlanCSV(f *input.File, in *model.Instance, book *notes.Book) (model.Plan, error) {
	rows, delimiter, err := readCSV(f, isPlanHeader)
	if err != nil {
		return nil, err
	}
	b := newPlanBuilder(in)
	rows = slices.DeleteFunc(rows, func(row csvRow) bool {
		if !row.hashed() {
			return false
		}
		_, isID := b.index.find(row.cells[0])
		if !isID && row.hasNumbers() {
			book.Addf(skippedComment, f.Name, row.line)
		}
		return !isID
	})
	header := slices.IndexFunc(rows, func(row csvRow) bool { return isPlanHeader(row.cells) })
	if header < 0 {
		return nil, f.Errorf(0, `this is not a plan: expected JSON, a .sol or .ass file, or CSV with the columns "id" and "channel"`)
	}
	for _, name := range columnNames(rows[header].cells) {
		if version, stated := strings.CutPrefix(name, columnName(planFormat)+"_"); stated && !isPlanVersion(version, in) {
			return nil, f.Errorf(rows[header].line, unknownVersion, version, planVersionOf(in))
		}
	}
	width := len(rows[header].cells)
	idColumn, channelColumn := planColumns(rows[header].cells)
	for _, row := range rows[header+1:] {
		if len(row.cells) > width {
			return nil, f.Errorf(row.line, "the row has %d cells, and the header %d", len(row.cells), width)
		}
		cells := make([]string, width)
		copy(cells, row.cells)
		k, found := b.index.find(unshield(cells[idColumn]))
		if !found {
			return nil, f.Errorf(row.line, unknownID, input.Quote(cells[idColumn]))
		}
		channel, err := b.namedValue(b.entries[k].id, unshield(cells[channelColumn]))
		if channel < 0 && err == nil {
			channel, err = parsePlanCell(cells[channelColumn], delimiter)
		}
		if err != nil {
			return nil, f.Errorf(row.line, "%w", err)
		}
		b.lists[k] = append(b.lists[k], channel)
	}
	return b.plan(), nil
}

func parsePlanCell(cell string, delimiter rune) (int, error) {
	text, err := pointDecimal(cell, delimiter)
	if err != nil {
		return 0, fmt.Errorf("the channel %w", err)
	}
	return parsePlanValue(text)
}
