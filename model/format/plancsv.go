package format

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// writePlanCSV writes a row for each channel. An id without any keeps one row, with an empty channel.
// The version is the title of an empty column, so that the header stays the first row for other programs.
func writePlanCSV(w io.Writer, in *model.Instance, plan model.Plan) error {
	rows := [][]string{{"id", "channel", planFormat + " " + planVersion}}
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
			if c != unassigned {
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

func readPlanCSV(f *input.File, in *model.Instance) (model.Plan, error) {
	rows, delimiter, err := readCSV(f, isPlanHeader)
	if err != nil {
		return nil, err
	}
	header := slices.IndexFunc(rows, func(row csvRow) bool { return isPlanHeader(row.cells) })
	if header < 0 {
		return nil, f.Errorf(0, `this is not a plan: expected JSON, a .sol or .ass file, or CSV with the columns "id" and "channel"`)
	}
	for _, name := range columnNames(rows[header].cells) {
		if version, stated := strings.CutPrefix(name, columnName(planFormat)+"_"); stated && version != planVersion {
			return nil, f.Errorf(rows[header].line, unknownVersion, version, planVersion)
		}
	}
	b, width := newPlanBuilder(in), len(rows[header].cells)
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
		text, err := pointDecimal(cells[channelColumn], delimiter)
		if err != nil {
			return nil, f.Errorf(row.line, "the channel %w", err)
		}
		channel, err := parsePlanValue(text)
		if err != nil {
			return nil, f.Errorf(row.line, "%w", err)
		}
		b.lists[k] = append(b.lists[k], channel)
	}
	return b.plan(), nil
}
