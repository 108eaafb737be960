package format

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// idIndex finds the position of an id. Where no id matches exactly, one that differs only in letter case
// or outer blanks does, if it is the only one.
type idIndex struct {
	exact, folded map[string]int
}

const ambiguousID = -1

func newIDIndex() idIndex { return idIndex{map[string]int{}, map[string]int{}} }

func foldID(id string) string { return strings.ToLower(strings.TrimSpace(norm.NFC.String(id))) }

// add gives an id the next position, and reports whether it is new.
func (x idIndex) add(id string) bool {
	if _, found := x.exact[id]; found {
		return false
	}
	position := len(x.exact)
	x.exact[id] = position
	if _, found := x.folded[foldID(id)]; found {
		position = ambiguousID
	}
	x.folded[foldID(id)] = position
	return true
}

func (x idIndex) find(id string) (int, bool) {
	position, found := x.exact[id]
	if !found {
		position, found = x.folded[foldID(id)]
	}
	return position, found && position != ambiguousID
}
