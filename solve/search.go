package solve

import (
	"context"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/localsearch"
)

// searchPerIteration is the work of the search that takes as long as one iteration of local search.
const searchPerIteration = 80

// turns is a search that takes turns with the stage's local search.
type turns struct {
	*decomposition.Searcher
	stage *stage
	// slice is the length of the next turn of local search, in its iterations; the search's grows faster.
	slice, factor int64
	nodes         int64
}

func (s *Settings) forSearch() decomposition.SearchSettings {
	return decomposition.SearchSettings{Threads: s.Threads, Seed: s.Seed, MemoryLimit: s.MemoryLimit}
}

func (r *run) newTurns(s *stage) *turns {
	s.searcher.CompareAndSwap(nil, decomposition.NewSearcher(s.Incumbent, r.forSearch()))
	return &turns{Searcher: s.searcher.Load(), stage: s, slice: localsearch.ShortRun(s.Problem()), factor: 2}
}

// takeTurn runs the search and then local search, whose share falls while it finds nothing.
func (r *run) takeTurn(ctx context.Context, t *turns) error {
	r.use(Search)
	err := t.RunFor(ctx, t.slice*t.factor*searchPerIteration)
	stats := t.Stats()
	r.count(func(total *Stats) {
		total.Nodes += stats.Nodes - t.nodes
		total.MemoryFull = total.MemoryFull || stats.MemoryFull
	})
	t.nodes = stats.Nodes
	before := t.stage.Cost()
	if err == nil {
		err = r.improve(ctx, t.stage, t.slice)
	}
	if t.stage.Cost() == before {
		t.factor = min(t.factor+1, 16)
	}
	t.slice = min(t.slice*3/2+1, 1<<40)
	return err
}

// stuck reports that the problem does not fit the search's memory at all.
func (t *turns) stuck() bool { return t.Stats().MemoryFull && t.Stats().Work == 0 }

// search is the method Search.
func (r *run) search(ctx context.Context, s *stage) error {
	for t := r.newTurns(s); !s.over(ctx) && !t.stuck(); {
		if err := r.takeTurn(ctx, t); err != nil {
			return err
		}
	}
	return nil
}
