// Package input is the one place where the bytes of a user's file become text, and holds the error
// that every reader returns for bad input.
package input

import (
	"fmt"
	"slices"
	"strings"
)

// Error is a fault in what the user gave: a file's content, or a request that cannot be met. The
// command exits with status 2 for it.
type Error struct {
	File string // empty if no file is at fault
	Line int    // from 1; 0 if the fault is not on one line
	Err  error
}

// Errorf returns an Error at a line of a file.
func Errorf(file string, line int, format string, args ...any) error {
	return &Error{file, line, fmt.Errorf(format, args...)}
}

// Usagef returns an Error for a request that cannot be met, such as an unknown name.
func Usagef(format string, args ...any) error { return Errorf("", 0, format, args...) }

func (e *Error) Error() string {
	switch {
	case e.File == "":
		return e.Err.Error()
	case e.Line == 0:
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// OneOf accepts an empty name or a known one.
func OneOf[T ~string](what string, name T, known ...T) error {
	if name == "" || slices.Contains(known, name) {
		return nil
	}
	return Usagef("unknown %s %q: choose from %s", what, name, List(known))
}

// List joins names by commas.
func List[T ~string](names []T) (text string) {
	for _, name := range names {
		text += ", " + string(name)
	}
	return strings.TrimPrefix(text, ", ")
}
