package localsearch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/freqcut/freqcut/internal/cells"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/localsearch/internal/annealing"
	"github.com/freqcut/freqcut/model"
)

// CellSettings steers [AnnealCells]. The zero value works on all cores.
type CellSettings struct {
	// Seed, Threads and Iterations are as in [Settings].
	Seed       uint64
	Threads    int
	Iterations int64
	// Start is the plan that MaxChanges counts from.
	Start model.Plan
	// MaxChanges, if set, limits the number of carriers that get a channel which their cell has not in Start.
	MaxChanges *int
}

// cellWorkPerIteration makes an iteration take about as long as one of the other heuristics.
const cellWorkPerIteration = 4000

// cellBytes is about what a constraint takes on the way to the tables.
const cellBytes = 60

// AnnealCells lowers the interference of a network by simulated annealing that keeps each cell whole, so that its
// memory does not grow with the square of the demands. It calls offer, one call at a time, with plans that keep all
// hard rules. It cools so as to end at ctx's deadline or the limit on iterations. With neither, it stops when longer
// runs no longer gain.
func AnnealCells(ctx context.Context, n *model.Network, settings CellSettings, offer func(model.Plan)) (Stats, error) {
	if err := n.Validate(); err != nil {
		return Stats{}, err
	}
	switch {
	case settings.Threads < 0 || settings.Iterations < 0 || settings.MaxChanges != nil && *settings.MaxChanges < 0:
		return Stats{}, errors.New("threads, iterations and changes must not be negative")
	case (settings.Start != nil || settings.MaxChanges != nil) && len(settings.Start) != len(n.Transmitters):
		return Stats{}, errors.New("the start needs an entry for each transmitter")
	case !CanAnneal(n):
		return Stats{}, fmt.Errorf("the demands or the range of channels pass %w of annealing", limits.ErrSize)
	}
	if err := limits.Reserve(ctx, "annealing", cellBytes*int64(len(n.Constraints))); err != nil {
		return Stats{}, err
	}
	grouping := cells.Group(ctx, n)
	if grouping == nil {
		return Stats{}, nil
	}
	layout := annealing.NewLayout(ctx, grouping.Network)
	if layout == nil {
		return Stats{}, nil
	}
	var stats Stats
	var mu sync.Mutex
	var running sync.WaitGroup
	for thread := range cmp.Or(settings.Threads, runtime.GOMAXPROCS(0)) {
		own := annealing.Settings{
			Seed: settings.Seed, Stream: uint64(thread), MaxChanges: settings.MaxChanges,
			Work: min(settings.Iterations, 1<<50) * cellWorkPerIteration,
			Offer: func(plan model.Plan) {
				mu.Lock()
				defer mu.Unlock()
				stats.Improvements++
				offer(grouping.Expand(plan, settings.Start))
			},
		}
		if settings.Start != nil {
			own.Start = grouping.Join(settings.Start)
		}
		running.Go(func() {
			work := annealing.Run(ctx, layout, own)
			mu.Lock()
			defer mu.Unlock()
			stats.Iterations += work / cellWorkPerIteration
		})
	}
	running.Wait()
	return stats, nil
}

// CanAnneal reports whether the table that [AnnealCells] needs for a network, with an entry for each transmitter and
// each channel from the lowest to the highest, is small enough, and no demand is above 100.
func CanAnneal(n *model.Network) bool { return annealing.Fits(n) }
