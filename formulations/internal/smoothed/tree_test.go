package smoothed

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// eachTree branches at once on random problems, on one to four threads, with helpers that find no
// assignment. No bound on the way may pass the optimum. It returns the number of nodes.
func eachTree(t *testing.T, seeds uint64, test func(seed uint64, s *search, optimum model.Cost, run func(context.Context) error)) (nodes int) {
	t.Helper()
	for seed := range seeds {
		r := testkit.Rand(seed)
		p := testkit.RandomProblem(r, 7, 4)
		optimum := testkit.Optimum(p)
		best := model.NewIncumbent(p, model.Add(optimum, []model.Cost{1, model.Forbidden}[seed%2]))
		best.Watch(func() { assert.LessOrEqual(t, best.Bound(), optimum, "seed %d", seed) })
		settings := settingsFor(p)
		plain := settings.NewHelper
		settings.Families, settings.Threads = r.IntN(4), 1+r.IntN(4)
		settings.NewHelper = func(threads int) Helper {
			h, own := plain(threads), testkit.Rand(r.Uint64())
			h.Split = func(v int, _ []float64) []int { return own.Perm(p.Size(v))[:p.Size(v)/2] }
			return h
		}
		s := newSearch(best, settings, settings.Threads)
		if require.True(t, s.certify(t.Context())); s.finished() || p.Len() == 0 {
			continue
		}
		s.y, s.z = zerosLike(s.vertex), zerosLike(s.edge)
		test(seed, s, optimum, func(ctx context.Context) error {
			return s.branchAndBound(ctx, *newSchedule(s.gap(), len(s.edge), 0), outcome{blur: 1, gap: 1})
		})
		nodes += s.state.Nodes
	}
	return nodes
}

func TestTreeEqualsBruteForce(t *testing.T) {
	nodes := eachTree(t, 1500, func(seed uint64, s *search, optimum model.Cost, run func(context.Context) error) {
		require.NoError(t, run(t.Context()))
		require.True(t, s.best.Closed(), "seed %d", seed)
		require.Equal(t, optimum, s.best.Cost(), "seed %d", seed)
	})
	require.Greater(t, nodes, 5000)
}

func TestAStoppedTreeLosesNoNode(t *testing.T) {
	stopped := 0
	eachTree(t, 1000, func(seed uint64, s *search, optimum model.Cost, run func(context.Context) error) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		last := 2 + int(seed/4%4)
		if seed/2%2 == 0 {
			s.NodeLimit = last
		} else {
			s.OnRound = func(r Round) {
				if r.Nodes == last {
					cancel()
				}
			}
		}
		if err := run(ctx); err != nil {
			require.ErrorIs(t, err, context.Canceled)
		}
		require.LessOrEqual(t, s.best.Bound(), optimum, "seed %d", seed)
		if s.NodeLimit > 0 {
			require.LessOrEqual(t, s.state.Nodes, last, "seed %d", seed)
		}
		if !s.best.Closed() {
			stopped++
		}
	})
	require.Greater(t, stopped, 100)
}

func TestAHelpersErrorEndsTheTree(t *testing.T) {
	broken, failures := errors.New("broken"), 0
	eachTree(t, 400, func(seed uint64, s *search, optimum model.Cost, run func(context.Context) error) {
		var called atomic.Bool
		sabotage := func(h Helper) Helper {
			h.Separate = func(context.Context, int, [][]float64, [][]float64, int) ([]separation.Inequality, error) {
				called.Store(true)
				return nil, broken
			}
			return h
		}
		plain := s.NewHelper
		s.Helper, s.NewHelper = sabotage(s.Helper), func(threads int) Helper { return sabotage(plain(threads)) }
		if err := run(t.Context()); called.Load() {
			failures++
			require.ErrorIs(t, err, broken, "seed %d", seed)
		}
		require.LessOrEqual(t, s.best.Bound(), optimum, "seed %d", seed)
	})
	require.Greater(t, failures, 30)
}
