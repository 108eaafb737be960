package format

import (
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
)

const (
	networkFormat  = "freqcut-network"
	networkVersion = "1"
	unknownVersion = "the file has format version %s, and this freqcut reads version %s: a newer freqcut may open it"
)

// tableKind is one of the tables of our network format, which JSON and CSV spell differently.
type tableKind int

const (
	settingsTable tableKind = iota
	transmittersTable
	penaltiesTable
	constraintsTable
	tableKinds
)

func (k tableKind) String() string {
	return [...]string{"settings", "transmitters", "penalties", "constraints"}[k]
}

// fields lists what a record of the table may have, in the order of writing.
func (k tableKind) fields() []string {
	switch k {
	case settingsTable:
		return []string{"format", "version", "name", "objective", "channels", "cutoff", "blocking", "interference_limit", "note"}
	case transmittersTable:
		return []string{"id", "cell", "demand", "min_demand", "traffic", "channels", "blocked", "note"}
	case penaltiesTable:
		return []string{"id", "channels", "penalty", "note"}
	default:
		return []string{"from", "to", "separation", "distance", "forbidden", "difference", "penalty", "note"}
	}
}

type field struct{ name, text string }

// record is a row of a table. A record of the settings has one field.
type record struct {
	fields []field
	file   string
	line   int
	// delimiter is that of the CSV file, which decides the decimal mark; 0 for JSON.
	delimiter rune
}

// networkTables is a network as text.
type networkTables [tableKinds][]record

// text returns a field, or "" if it is absent.
func (r *record) text(name string) string {
	for _, f := range r.fields {
		if f.name == name {
			return f.text
		}
	}
	return ""
}

func (r *record) errorf(format string, args ...any) error {
	return input.Errorf(r.file, r.line, format, args...)
}

// add appends a record after checking the names of its fields, and the version if it states one.
func (t *networkTables) add(kind tableKind, r record) error {
	for i, f := range r.fields {
		if !slices.Contains(kind.fields(), f.name) {
			return r.errorf("unknown field %s: the %s have %s", input.Quote(f.name), kind, strings.Join(kind.fields(), ", "))
		}
		repeated := slices.ContainsFunc(r.fields[:i], func(g field) bool { return g.name == f.name })
		if f.name != "note" && (repeated || kind == settingsTable && t.setting(f.name).fields != nil) {
			return r.errorf("the field %s is given twice", input.Quote(f.name))
		}
	}
	if name := r.text("format"); name != "" && !strings.EqualFold(name, networkFormat) {
		return r.errorf("the format is %s, and a network's is %q", input.Quote(name), networkFormat)
	}
	if version := r.text("version"); version != "" && !slices.Contains([]string{networkVersion, "1.0", "1,0"}, version) {
		return r.errorf(unknownVersion, version, networkVersion)
	}
	if kind != settingsTable || r.fields[0].name != "note" {
		t[kind] = append(t[kind], r)
	}
	return nil
}

// setting returns the record of a setting, or an empty one.
func (t *networkTables) setting(name string) *record {
	for i, r := range t[settingsTable] {
		if r.fields[0].name == name {
			return &t[settingsTable][i]
		}
	}
	return &record{}
}
