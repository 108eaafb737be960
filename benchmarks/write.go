package benchmarks

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
)

// Formats lists the formats of [Reproduction.Write], the default first.
func Formats() []string { return []string{"text", "csv", "markdown", "latex"} }

// Write prints the tables in one of the [Formats].
func (r *Reproduction) Write(w io.Writer, format string) error {
	if format == "csv" {
		return csv.NewWriter(w).WriteAll(r.records())
	}
	write, found := map[string]func(sheet, *bytes.Buffer){"text": sheet.text, "markdown": sheet.markdown, "latex": sheet.latex}[format]
	if !found {
		return input.Usagef("unknown format %s: choose from %s", input.Quote(format), strings.Join(Formats(), ", "))
	}
	var b bytes.Buffer
	for i, s := range r.sheets() {
		if i > 0 {
			b.WriteByte('\n')
		}
		write(s, &b)
	}
	_, err := b.WriteTo(w)
	return err
}

// records has one line for each figure, so that all tables fit under one header.
func (r *Reproduction) records() [][]string {
	records := [][]string{{"table", "instance", "variant", "quantity", "thesis", "ours", "status", "remark"}}
	for _, c := range r.content.Tables {
		for _, row := range c.Rows {
			for _, col := range c.columns {
				remarks := slices.Clone(row.Flags)
				if slices.Contains(row.Unreadable, col.key) {
					remarks = append(remarks, "the thesis figure is unreadable")
				}
				records = append(records, []string{
					c.Name, row.Instance, row.Variant, col.key, row.Thesis.exact(col.key), row.Ours.exact(col.key),
					string(row.Status), strings.Join(remarks, "; "),
				})
			}
		}
		for _, note := range c.Notes {
			records = append(records, []string{c.Name, "", "", "note", "", "", "", note})
		}
	}
	for _, t := range r.content.Theorems {
		records = append(records, []string{theoremsName, t.Case, "", t.Claim, t.Expected, t.Computed, verdict(t), ""})
	}
	return records
}

func verdict(t Theorem) string {
	if t.Holds {
		return "holds"
	}
	return "FAILS"
}

func (r *Reproduction) sheets() []sheet {
	var sheets []sheet
	for _, c := range r.content.Tables {
		s := c.sheet()
		run := fmt.Sprintf("Ours: seed %d, threads %d, LP engine %s", r.content.Seed, r.content.Threads, r.content.LP)
		if c.Seconds > 0 {
			run += fmt.Sprintf(", %s s for all rows", grouped(decimal(c.Seconds, 1)))
		}
		s.notes = append(s.notes, run+".")
		sheets = append(sheets, s)
	}
	if r.content.Theorems != nil {
		s := sheet{title: theoremsTitle, groups: []group{{"claim", nil}, {"case", nil}, {"expected", nil}, {"computed", nil}, {"status", nil}}}
		for _, t := range r.content.Theorems {
			s.rows = append(s.rows, []string{t.Claim, t.Case, t.Expected, t.Computed, verdict(t)})
		}
		sheets = append(sheets, s)
	}
	return sheets
}

func (c comparison) sheet() sheet {
	s := sheet{title: fmt.Sprintf("Table %s: %s", c.Name, c.Title), groups: []group{{"instance", nil}}}
	if c.variant != "" {
		s.groups = append(s.groups, group{c.variant, nil})
	}
	for _, col := range c.columns {
		sides := []string{"thesis", "ours"}
		if col.oursOnly {
			sides = sides[1:]
		}
		s.groups = append(s.groups, group{col.heading, sides})
	}
	s.groups = append(s.groups, group{"status", nil})
	for _, row := range c.Rows {
		s.rows = append(s.rows, c.cells(row))
		for _, flag := range row.Flags {
			s.notes = append(s.notes, fmt.Sprintf("FLAGGED %s: %s.", row.label(), flag))
		}
	}
	s.notes = append(s.notes, c.Notes...)
	return s
}

func (c comparison) cells(row comparedRow) []string {
	cells := []string{row.Instance}
	if c.variant != "" {
		cells = append(cells, row.Variant)
	}
	for _, col := range c.columns {
		if slices.Contains(row.Unreadable, col.key) {
			cells = append(cells, "")
		} else if !col.oursOnly {
			cells = append(cells, row.Thesis.rounded(col.key, -1))
		}
		cells = append(cells, row.Ours.rounded(col.key, col.decimals()))
	}
	status := string(row.Status)
	if row.Limit > 0 {
		status += " at " + grouped(strings.TrimSuffix(decimal(row.Limit, 1), ".0")) + " s"
	}
	if row.Flags != nil {
		status += ", FLAGGED"
	}
	return append(cells, status)
}

func (c column) decimals() int {
	if c.kind == seconds || c.kind == percent {
		return 2
	}
	return 1
}

func (f figures) exact(key string) string {
	if value, found := f[key]; found {
		return decimal(value, -1)
	}
	return ""
}

// rounded writes a figure for the eye. A negative number of decimals means all, and a lone ".0" is dropped.
func (f figures) rounded(key string, decimals int) string {
	value, found := f[key]
	if !found {
		return "-"
	}
	if scale := math.Pow10(decimals); decimals >= 0 {
		value = math.Round(value*scale) / scale // Halves go up, as in the thesis.
	}
	return grouped(strings.TrimSuffix(decimal(value, decimals), ".0"))
}

func decimal(value float64, decimals int) string {
	return strconv.FormatFloat(value, 'f', decimals, 64)
}

// grouped puts commas between the thousands of a number that is not negative.
func grouped(number string) string {
	whole, _, _ := strings.Cut(number, ".")
	for at := len(whole) - 3; at > 0; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}
