package solve

import (
	"context"

	"github.com/freqcut/freqcut/decomposition"
)

// slicedSearch is a search that takes turns with the stage's local search.
type slicedSearch struct {
	*decomposition.Searcher
	localShare
	done decomposition.SearchStats
}

func (r *run) forSearch() decomposition.SearchSettings {
	return decomposition.SearchSettings{Threads: r.Threads, Seed: r.Seed, MemoryLimit: r.tableMemory()}
}

func (r *run) newSlicedSearch(s *stage) *slicedSearch {
	s.searcher.CompareAndSwap(nil, decomposition.NewSearcher(s.Incumbent, r.forSearch()))
	return &slicedSearch{Searcher: s.searcher.Load(), localShare: localShare{stage: s}}
}

// searchFor continues the search for about that much work, or until there is nothing more that it can do.
func (r *run) searchFor(ctx context.Context, t *slicedSearch, work int64) error {
	shortest := 2 * minTurn(t.stage.Problem())
	for work > 0 && !t.stage.over(ctx) && !t.stuck() {
		r.use(Search)
		// A turn that grows with the work so far makes stopping and starting cheap.
		turn := min(max(shortest, t.done.Work/4), work)
		if err := t.RunFor(ctx, turn); err != nil {
			return err
		}
		stats := t.Stats()
		r.count(func(total *Stats) {
			total.Nodes += stats.Nodes - t.done.Nodes
			total.MemoryFull = total.MemoryFull || stats.MemoryFull
		})
		t.done, work = stats, work-turn
		if err := r.feed(ctx, &t.localShare, turn/int64(r.Threads)); err != nil {
			return err
		}
	}
	return nil
}

// stuck reports that the problem does not fit the search's memory at all.
func (t *slicedSearch) stuck() bool { return t.done.MemoryFull && t.done.Work == 0 }

// search is the method Search.
func (r *run) search(ctx context.Context, s *stage) error {
	return r.searchFor(ctx, r.newSlicedSearch(s), 1<<62)
}
