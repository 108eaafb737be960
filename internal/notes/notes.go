// Package notes gathers what a reader assumes or leaves out, for the user.
package notes

import (
	"fmt"
	"slices"
)

// listed is the number of notes of one kind that are kept, so that a large file does not bury the other kinds.
const listed = 5

// Book holds notes in their order. The zero value is empty.
type Book struct {
	texts []string
	kinds map[string]kind
}

// kind counts the notes of one format, and knows where the last one kept is.
type kind struct{ count, last int }

// Addf adds a note. Those with the same format are of one kind.
func (b *Book) Addf(format string, args ...any) {
	if b.kinds == nil {
		b.kinds = map[string]kind{}
	}
	k := b.kinds[format]
	if k.count++; k.count <= listed {
		k.last, b.texts = len(b.texts), append(b.texts, fmt.Sprintf(format, args...))
	}
	b.kinds[format] = k
}

// List returns the notes, or nil. The last of a kind says how many more there were.
func (b *Book) List() []string {
	texts := slices.Clone(b.texts)
	for _, k := range b.kinds {
		if k.count > listed {
			texts[k.last] += fmt.Sprintf(" (and %d more like this)", k.count-listed)
		}
	}
	return texts
}
