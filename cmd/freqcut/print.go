package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// emit prints a command's answer: value as JSON under --json, and otherwise whatever text writes.
func emit[T any](cmd *cobra.Command, value T, text func(w io.Writer)) error {
	if !switchedOn(cmd, "json") {
		text(cmd.OutOrStdout())
		return nil
	}
	var object bytes.Buffer
	encoder := json.NewEncoder(&object)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := cmd.OutOrStdout().Write(withNotes(cmd, object.Bytes()))
	return err
}

// notes returns where progress and remarks go: standard error, or nowhere under --quiet.
func notes(cmd *cobra.Command) io.Writer {
	if switchedOn(cmd, "quiet") {
		return io.Discard
	}
	return cmd.ErrOrStderr()
}

func switchedOn(cmd *cobra.Command, flag string) bool {
	on, err := cmd.Flags().GetBool(flag)
	return err == nil && on
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// field prints one line of a two-column listing.
func field[T any](w io.Writer, name string, value T) { fmt.Fprintf(w, "%-12s %v\n", name, value) }

// remarkOnFlags says of each of the named flags that is given that it has no effect on the subject.
func remarkOnFlags(cmd *cobra.Command, subject string, names ...string) {
	for _, name := range names {
		if cmd.Flags().Changed(name) {
			remark(cmd, fmt.Sprintf("the setting %s has no effect on %s", name, subject))
		}
	}
}
