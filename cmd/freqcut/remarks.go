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
	end := bytes.LastIndexByte(object, '}')
	if !hasRead || end < 0 || object[0] != '{' {
		return object
	}
	const key = `"notes":`
	before, after := object[:end], object[end:]
	// A key is the object's own if what follows closes just one brace. Looking from the end passes over a large plan.
	at := bytes.LastIndex(object, []byte(key))
	for at > 0 && (object[at-1] == '\\' || !json.Valid(append([]byte("{"), object[at:]...))) {
		at = bytes.LastIndex(object[:at], []byte(key))
	}
	if at > 0 {
		var own []string
		decoder := json.NewDecoder(bytes.NewReader(object[at+len(key):]))
		if decoder.Decode(&own) != nil {
			return object
		}
		kept = append(kept, slices.DeleteFunc(own, func(note string) bool { return slices.Contains(kept, note) })...)
		before, after = object[:at], object[at+len(key)+int(decoder.InputOffset()):]
	} else if end > 1 {
		before = append(slices.Clip(before), ',')
	}
	list, _ := json.Marshal(kept) // Strings always encode.
	return slices.Concat(before, []byte(key), list, after)
}
