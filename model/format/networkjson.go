package format

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/model"
)

type networkJSONReader struct {
	jsonReader
	file   string
	tables networkTables
	err    error
}

func readNetworkJSON(s *Source) (*model.Instance, error) {
	r := &networkJSONReader{jsonReader: newJSONReader(s.file), file: s.Name()}
	r.object(r.member)
	if r.err != nil {
		return nil, r.err
	}
	if err := r.End("the network"); err != nil {
		return nil, err
	}
	s.noteLegacy(s.file)
	return r.tables.instance(s)
}

func (r *networkJSONReader) member(key string) {
	name := columnName(key)
	if name == "assignment" || name == "status" {
		r.Failf("this is a plan or a result, and an instance is needed here")
	}
	for kind := transmittersTable; kind < tableKinds; kind++ {
		if name == kind.String() {
			if !r.Accept("null") {
				r.array(func() { r.row(kind) })
			}
			return
		}
	}
	r.add(settingsTable, r.Line(), []field{{name, r.text()}})
}

func (r *networkJSONReader) row(kind tableKind) {
	var fields []field
	line := 0
	r.object(func(key string) {
		if fields == nil {
			line = r.Line()
		}
		fields = append(fields, field{columnName(key), r.text()})
	})
	if fields == nil {
		line = r.Line()
	}
	r.add(kind, line, fields)
}

func (r *networkJSONReader) add(kind tableKind, line int, fields []field) {
	if r.Err() != nil {
		return
	}
	if r.err = r.tables.add(kind, record{fields: fields, file: r.file, line: line}); r.err != nil {
		r.Failf("%v", r.err) // This stops the scanner.
	}
}

// text returns a value as a CSV cell would have it.
func (r *networkJSONReader) text() string {
	if r.Peek() != "[" {
		return strings.TrimSpace(r.scalar())
	}
	var items []string
	if r.array(func() { items = append(items, r.scalar()) }); items == nil {
		return emptyList
	}
	return strings.Join(items, "; ")
}

// writeJSON writes one record on a line, so that messages and differences point at a record.
func (t *networkTables) writeJSON(w io.Writer) error {
	out := bufio.NewWriter(w)
	opening := "{\n  "
	for _, r := range t[settingsTable] {
		fmt.Fprint(out, opening+jsonMembers(r))
		opening = ",\n  "
	}
	for kind := transmittersTable; kind < tableKinds; kind++ {
		if len(t[kind]) == 0 {
			continue
		}
		opening = fmt.Sprintf(",\n  %q: [\n    {", kind.String())
		for _, r := range t[kind] {
			fmt.Fprint(out, opening+jsonMembers(r))
			opening = "},\n    {"
		}
		fmt.Fprint(out, "}\n  ]")
	}
	fmt.Fprint(out, "\n}\n")
	return out.Flush()
}

func jsonMembers(r record) string {
	numeric := []string{"version", "cutoff", "interference_limit", "demand", "min_demand", "traffic", "separation", "distance", "penalty"}
	members := make([]string, len(r.fields))
	for i, f := range r.fields {
		if !slices.Contains(numeric, f.name) || f.text == hardPenalty {
			f.text = jsonString(f.text)
		}
		members[i] = `"` + f.name + `": ` + f.text
	}
	return strings.Join(members, ", ")
}
