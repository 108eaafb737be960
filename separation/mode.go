package separation

import (
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
)

// Mode is how hard a built-in family searches.
type Mode int

// The modes. An exact search finds a violated inequality whenever the family has one, and may take
// time exponential in the sizes of the supports.
const (
	Heuristic Mode = iota
	Exact
	Both // exact when the heuristic finds nothing
)

func modeNames() []string { return []string{"heuristic", "exact", "both"} }

// ParseMode returns the mode named "heuristic", "exact" or "both".
func ParseMode(name string) (Mode, error) {
	if at := slices.Index(modeNames(), name); at >= 0 {
		return Mode(at), nil
	}
	return 0, input.Usagef("unknown separation mode %q: choose heuristic, exact or both", name)
}

// String returns the name that [ParseMode] reads.
func (m Mode) String() string {
	if m < Heuristic || m > Both {
		return fmt.Sprintf("Mode(%d)", int(m))
	}
	return modeNames()[m]
}

// smooth returns the family for smoothed points, on whose large supports an exact search would not end.
func (m Mode) smooth(heuristic Family) Family {
	if m == Exact {
		return nil
	}
	return heuristic
}

// run calls the searches that the mode asks for.
func (m Mode) run(heuristic, exact func() []Inequality) []Inequality {
	if m != Exact {
		if found := heuristic(); len(found) > 0 || m == Heuristic {
			return found
		}
	}
	return exact()
}
