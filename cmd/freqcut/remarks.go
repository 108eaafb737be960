package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// remarksKey is the annotation under which a command keeps its readers' notes, each ended by a NUL.
const remarksKey = "notes"

// remark prints a reader's notes, and keeps them for the command's JSON.
func remark(cmd *cobra.Command, texts ...string) {
	if cmd.Annotations == nil {
		cmd.Annotations = map[string]string{}
	}
	kept := cmd.Annotations[remarksKey]
	for _, text := range texts {
		kept += text + "\x00"
		fmt.Fprintln(notes(cmd), text)
	}
	cmd.Annotations[remarksKey] = kept
}

// withNotes returns a JSON object in which the list "notes" has the readers' notes before its own. A command
// that has read no instance keeps its object.
func withNotes(cmd *cobra.Command, object []byte) []byte {
	remarks, hasRead := cmd.Annotations[remarksKey]
	kept := strings.FieldsFunc(remarks, func(c rune) bool { return c == 0 })
	decoder := json.NewDecoder(bytes.NewReader(object))
	if opening, _ := decoder.Token(); !hasRead || opening != json.Delim('{') {
		return object
	}
	// The other members stay as they are written, so that their order and their digits do.
	joined := []byte("{")
	for decoder.More() {
		from := decoder.InputOffset()
		key, _ := decoder.Token()
		var value json.RawMessage
		var own []string
		switch {
		case decoder.Decode(&value) != nil:
			return object
		case key == "notes" && json.Unmarshal(value, &own) == nil:
			kept = append(kept, slices.DeleteFunc(own, func(note string) bool { return slices.Contains(kept, note) })...)
		default:
			joined = append(append(joined, bytes.TrimLeft(object[from:decoder.InputOffset()], ", \n")...), ',')
		}
	}
	list, _ := json.Marshal(kept) // Strings always encode.
	return slices.Concat(joined, []byte(`"notes":`), list, []byte("}\n"))
}
