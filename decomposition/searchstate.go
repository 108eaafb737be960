package decomposition

import (
	"cmp"
	"context"

	"github.com/freqcut/freqcut/decomposition/internal/search"
	"github.com/freqcut/freqcut/internal/wire"
	"github.com/freqcut/freqcut/model"
)

// SearchState is the open work of a [Searcher] and what it has learnt. It never changes.
type SearchState struct{ snap *search.Snapshot }

// State returns the state of the search. It may be called during a run.
func (s *Searcher) State() *SearchState {
	snap := s.search.Snapshot()
	if len(snap.Open) == 0 {
		snap = &search.Snapshot{Cutoff: snap.Cutoff, Best: snap.Best}
	}
	return &SearchState{snap}
}

// Split searches for about that much work at most, and divides what is open into at most so many states.
// There are none if the search ends meanwhile.
func (s *Searcher) Split(ctx context.Context, parts int, work int64) ([]*SearchState, error) {
	snaps, err := s.search.Split(ctx, parts, unlimitedIfZero(work))
	states := make([]*SearchState, len(snaps))
	for i, snap := range snaps {
		states[i] = &SearchState{snap}
	}
	return states, err
}

// Resume returns a search of the open work, and gives best the state's assignment, cutoff and bound. It checks
// that the state fits the problem, but trusts its bounds.
func (s *SearchState) Resume(best *model.Incumbent, settings SearchSettings) (*Searcher, error) {
	resumed, err := search.Resume(best, s.snap, settings.inner())
	if err != nil {
		return nil, err
	}
	return &Searcher{resumed, settings.WorkLimit}, nil
}

// Bound returns a bound on the assignments that the state covers, which is at most its cutoff.
func (s *SearchState) Bound() model.Cost { return s.snap.Bound() }

// Best returns the cost to beat, and an assignment of that cost or more, or nil.
func (s *SearchState) Best() (model.Cost, model.Assignment) { return s.snap.Cutoff, s.snap.Best }

// Done reports that nothing is open.
func (s *SearchState) Done() bool { return len(s.snap.Open) == 0 }

// SearchArchive turns a series of states into bytes, or back, and stores once what they have in common. Its
// zero value is ready. A nil one stores each state whole, and takes nil states too.
type SearchArchive search.Archive

// Append appends a state to data.
func (a *SearchArchive) Append(data []byte, s *SearchState) []byte {
	w := &wire.Writer{Data: data}
	(*search.Archive)(a).Write(w, cmp.Or(s, &SearchState{}).snap)
	return w.Data
}

// Next reads the state at the start of data, and returns the rest.
func (a *SearchArchive) Next(data []byte) (s *SearchState, rest []byte, err error) {
	r := wire.NewReader(data)
	if snap := (*search.Archive)(a).Read(r); snap != nil {
		s = &SearchState{snap}
	}
	return s, r.Rest(), r.Err()
}
