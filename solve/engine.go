package solve

import (
	"errors"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/lp/highs"
	"github.com/freqcut/freqcut/lp/simplex"
)

// FindEngine returns the LP engine "highs" or "builtin". The name "auto" gives HiGHS if its library is
// found, and otherwise the built-in one. A new engine is one more case here.
func FindEngine(name string) (lp.Engine, error) {
	switch name {
	case "builtin":
		return simplex.Engine(), nil
	case "highs":
		return highs.Engine()
	case "auto", "":
		engine, err := highs.Engine()
		if errors.Is(err, highs.ErrNotFound) {
			return simplex.Engine(), nil
		}
		return engine, err
	}
	return lp.Engine{}, input.Usagef("unknown LP engine %q: choose from auto, highs, builtin", name)
}
