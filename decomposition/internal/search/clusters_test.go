package search

import (
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/decomposition/internal/softac"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

// trial is a search of a clustered problem that is disturbed in every way that its callers may.
type trial struct {
	*testing.T
	random  *rand.Rand
	seed    uint64
	problem *model.Problem
	optimal model.Assignment
	optimum model.Cost
}

func (t trial) settings() Settings {
	s := Settings{Threads: 1 + t.random.IntN(2)*t.random.IntN(4), Seed: t.seed, MemoryLimit: plenty}
	if p := t.problem; t.random.IntN(8) == 0 {
		s.MemoryLimit = softac.Size(p, allValues(p), p.MaxCost()+1, s.Threads) + t.random.Int64N(100_000)
	}
	return s
}

func (t trial) vary(s *Search) *Search {
	if r := t.random; r.IntN(5) > 0 {
		s.policy = policy{
			flatWork: r.Int64N(2) * 20, narrowWork: r.Int64N(100), mergeBits: float64(r.IntN(12)),
			mergeVisits: r.Int64N(20), mergeWork: r.Int64N(2) * 500, minorWork: 1 << r.IntN(20),
		}
	}
	return s
}

// slice runs a search for a while, and may interrupt it, or improve its incumbent afterwards.
func (t trial) slice(s *Search, work int64) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	switch t.random.IntN(4) {
	case 0:
		s.best.Watch(cancel)
	case 1: // This strikes in the middle of a propagation too.
		time.AfterFunc(time.Duration(t.random.Int64N(100*work)), cancel)
	}
	require.NoError(t, s.Run(ctx, work), "seed %d", t.seed)
	if t.optimal != nil && t.random.IntN(6) == 0 {
		s.best.Offer(testkit.Worsen(t.random, t.problem, t.optimal, 1+t.random.IntN(10)))
	}
}

// resume goes on from a snapshot. Only if that holds the optimum must its bounds stay below.
func (t trial) resume(snap *Snapshot, holdsOptimum bool) *Search {
	best := model.NewIncumbent(t.problem, model.Forbidden)
	if holdsOptimum {
		testkit.Guard(t, best, t.optimum, t.seed)
	}
	s, err := Resume(best, throughBytes(t.T, snap), t.settings())
	require.NoError(t, err, "seed %d", t.seed)
	return t.vary(s)
}

// holds reports whether the optimum is below the cutoff and in an open subproblem, and if so checks what
// the snapshot says of it.
func (t trial) holds(snap *Snapshot) bool {
	for _, sub := range snap.Open {
		if t.optimum < snap.Cutoff && sub.has(t.optimal) {
			requireTrue(t.T, t.problem, snap, t.optimal)
			return true
		}
	}
	return false
}

// finish returns the cost at which a search closes, with so many levels of splitting left.
func (t trial) finish(s *Search, holdsOptimum bool, splits int) model.Cost {
	for work := int64(200); !s.best.Closed(); work += work / 4 {
		t.slice(s, work)
		switch t.random.IntN(16) {
		case 0:
			snap := s.Snapshot()
			require.True(t, !holdsOptimum || snap.Cutoff <= t.optimum || t.holds(snap), "seed %d", t.seed)
			s = t.resume(snap, holdsOptimum)
		case 1:
			if splits > 0 {
				return t.split(s, work, splits-1)
			}
		}
	}
	return s.best.Cost()
}

func (t trial) split(s *Search, work int64, splits int) model.Cost {
	parts, err := s.Split(t.Context(), 1+t.random.IntN(4), work<<t.random.IntN(6))
	require.NoError(t, err, "seed %d", t.seed)
	cost := s.best.Cost()
	for _, part := range parts {
		holds := t.holds(part)
		cost = min(cost, t.finish(t.resume(part, holds), holds, splits))
	}
	return cost
}

func TestClusteredProblemsEqualElimination(t *testing.T) {
	for seed := range testkit.Seeds(40) {
		r := testkit.Rand(seed)
		p, optimal := testkit.ClusteredProblem(r, 20_000)
		try := trial{t, r, seed, p, optimal, p.Score(optimal)}
		for range 3 {
			best := testkit.Start(r, p, optimal)
			testkit.Guard(t, best, try.optimum, seed)
			want := min(best.Cost(), try.optimum)
			require.Equal(t, want, try.finish(try.vary(New(best, try.settings())), true, 2), "seed %d", seed)
		}
	}
}
