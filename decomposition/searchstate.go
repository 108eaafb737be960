package decomposition

import (
	"context"
	"fmt"

	"github.com/freqcut/freqcut/internal/bnb"
	"github.com/freqcut/freqcut/model"
)

// SearchState is the open work of a search as plain data, ready for encoding/json: the cost to beat
// (Cutoff) and the best assignment (Best); subproblems (Open), each the values still allowed at some
// vertices with a bound, that cover every assignment below Cutoff; and the bounds of subtrees, as facts
// about the problem. Its Bound method returns the least bound of the open work, or Cutoff if there is none.
// docs/search.md defines the fields. States share slices, so do not change one.
type SearchState = bnb.Snapshot

// State returns the open work. It may be called at any time, also during a run and after one that was
// cancelled.
func (s *Searcher) State() *SearchState { return s.search.Snapshot() }

// Split divides the open work into at most the given number of parts, of about equal difficulty. It
// first searches until there is enough to divide, for at most the WorkLimit and while ctx lasts. If that
// closes the incumbent, there are no parts. It must not overlap a run.
//
// The optimum is the least cost that any part finds, or else Cutoff. At any moment, the least Bound of
// the latest state of every part is a valid bound.
func (s *Searcher) Split(ctx context.Context, parts int) ([]*SearchState, error) {
	if parts < 1 {
		return nil, fmt.Errorf("cannot split a search into %d parts", parts)
	}
	return s.search.Split(ctx, parts, unlimitedIfZero(s.work))
}

// ResumeSearcher returns a search of the open work of a state, and gives best the state's assignment,
// cutoff and bound. It fails if the state does not fit the problem's shape; the caller must make sure that
// it belongs to the same costs.
//
// If the state is a part of a split, the bound of best holds only within that part, so no other exact
// method or part may share that incumbent. Better assignments from elsewhere can be offered to it.
func ResumeSearcher(best *model.Incumbent, state *SearchState, settings SearchSettings) (*Searcher, error) {
	search, err := bnb.Resume(best, state, settings.inner())
	if err != nil {
		return nil, err
	}
	return &Searcher{search, settings.WorkLimit}, nil
}
