package separation

import (
	"context"
	"math/rand/v2"
)

// FourCycle is the part of [Cycle] that lies on chordless cycles of four vertices, as in thesis Table 3.3.
// Its search is the exact one of Cycle. An inequality on a cycle with a chord follows from those of [Triangle].
type FourCycle struct{}

// Name returns "4-cycle".
func (FourCycle) Name() string { return "4-cycle" }

func (FourCycle) proved() {}

func (FourCycle) mode() Mode { return Exact }

// Separate returns the most violated inequality of each such cycle.
func (FourCycle) Separate(ctx context.Context, p *Point) []Inequality {
	return p.sweep(ctx, p.ChordlessCycles(ctx, 4), func(cycle []int, _ *rand.Rand) []Inequality {
		if len(cycle) < 4 {
			return nil
		}
		return newRing(p, cycle).solve(ctx)
	})
}
