package format

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// idIndex finds the position of an id. Where no id matches exactly, one that differs only in letter case
// or outer blanks does, if it is the only one.
type idIndex struct {
	// folded is filled when it is first needed, which in most files is never.
	exact, folded map[string]int
}

const ambiguousID = -1

func newIDIndex(size int) idIndex { return idIndex{make(map[string]int, size), map[string]int{}} }

func foldID(id string) string { return strings.ToLower(strings.TrimSpace(norm.NFC.String(id))) }

// add gives an id the next position, and reports whether it is new. All ids are added before the first is looked for.
func (x idIndex) add(id string) bool {
	_, found := x.exact[id]
	if !found {
		x.exact[id] = len(x.exact)
	}
	return !found
}

func (x idIndex) find(id string) (int, bool) {
	if position, found := x.exact[id]; found {
		return position, true
	}
	if len(x.folded) == 0 {
		for known, position := range x.exact {
			if _, found := x.folded[foldID(known)]; found {
				position = ambiguousID
			}
			x.folded[foldID(known)] = position
		}
	}
	position, found := x.folded[foldID(id)]
	return position, found && position != ambiguousID
}
