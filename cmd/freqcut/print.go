package main

import (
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
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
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
