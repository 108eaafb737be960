package localsearch

import (
	"context"
	"math/bits"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

// enumerate is an exact method that shares nothing with the package.
func enumerate(_ context.Context, best *model.Incumbent) error {
	for a := range testkit.Assignments(best.Problem()) {
		best.Offer(a)
	}
	best.Raise(best.Cost())
	return nil
}

// shapeOf reports whether a set of vertices, given as bits, is a clique and whether it is a chordless cycle.
func shapeOf(p *model.Problem, set uint) (clique, cycle bool) {
	size, reached := bits.OnesCount(set), set&-set
	clique, cycle = true, true
	for range size {
		for v := range p.Len() {
			var neighbours uint
			for _, arc := range p.Arcs(v) {
				neighbours |= 1 << arc.To & set
			}
			if set>>v&1 == 1 {
				clique = clique && bits.OnesCount(neighbours) == size-1
				cycle = cycle && bits.OnesCount(neighbours) == 2
			}
			reached |= neighbours * (reached >> v & 1)
		}
	}
	return clique, cycle && reached == set
}

// allowedChanges marks the sets of vertices that lie within a set of the neighbourhood.
func allowedChanges(p *model.Problem, cycles bool, size int) []bool {
	allowed := make([]bool, 1<<p.Len())
	for set := range uint(len(allowed)) {
		clique, cycle := shapeOf(p, set)
		if count := bits.OnesCount(set); count <= size && (clique && (!cycles || count <= 2) || cycle && cycles) {
			for part := set; part > 0; part = (part - 1) & set {
				allowed[part] = true
			}
		}
	}
	return allowed
}

func TestResultsAreLocallyOptimal(t *testing.T) {
	for _, c := range []struct {
		name          string
		size, largest int
	}{
		{"1-opt", 0, 1}, {"2-opt", 0, 2}, {"cycle-opt", 0, 3}, {"cycle-opt", 6, 6}, {"clique-opt", 0, 4}, {"clique-opt", 3, 3},
		{"ip-opt-best-neighbor", 0, 1}, {"ip-opt-random", 0, 1}, {"genetic", 0, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			for seed := range uint64(500) {
				s := randomState(t, seed)
				settings := Settings{Size: c.size, Patience: int(seed%3)*2 - 1, Population: 4}
				h := heuristics()[slices.Index(Names(), c.name)].make(s, settings)
				for more := true; more; {
					var err error
					more, err = h.step(t.Context())
					require.NoError(t, err)
				}
				result := s.values
				if it, ok := h.(*iterated); ok {
					result = it.best.values
				}
				requireNoBetterNeighbour(t, s, result, allowedChanges(s.problem, c.name == "cycle-opt", c.largest), seed)
			}
		})
	}
}

func requireNoBetterNeighbour(t *testing.T, s *state, result model.Assignment, allowed []bool, seed uint64) {
	t.Helper()
	cost := s.problem.Score(result)
	for a := range testkit.Assignments(s.problem) {
		changed := 0
		for v := range a {
			if a[v] != result[v] {
				changed |= 1 << v
			}
		}
		if allowed[changed] && s.problem.Score(a) < cost {
			t.Fatalf("seed %d: %v is a better neighbour of %v", seed, a, result)
		}
	}
}

func TestIPOptEndsWhenItsNeighbourhoodHasNothingBetter(t *testing.T) {
	for _, name := range []string{"ip-opt-best-neighbor", "ip-opt-random"} {
		for seed := range uint64(300) {
			s := randomState(t, seed)
			var last *model.Problem
			exact := func(ctx context.Context, best *model.Incumbent) error {
				last = best.Problem()
				return enumerate(ctx, best)
			}
			best := model.NewIncumbent(s.problem, model.Forbidden)
			_, err := Run(t.Context(), best, Settings{Heuristic: name, Seed: seed, Threads: 1, Patience: -1, Exact: exact})
			require.NoError(t, err)
			if last == nil { // The greedy start met the bound.
				require.True(t, best.Closed())
				continue
			}
			for v := range last.Len() {
				require.LessOrEqual(t, last.Size(v), 2)
			}
			require.LessOrEqual(t, best.Cost(), testkit.Optimum(last), "%s, seed %d", name, seed)
		}
	}
}

func randomParents(s *state) (first, second model.Assignment, children *model.Problem) {
	keep := make([][]int, len(s.values))
	for v := range keep {
		keep[v] = []int{s.random.IntN(s.problem.Size(v)), s.random.IntN(s.problem.Size(v))}
		first, second = append(first, keep[v][0]), append(second, keep[v][1])
	}
	return first, second, s.problem.Restrict(keep)
}

func TestChildIsTheBestPossible(t *testing.T) {
	unsure := 0
	for seed := range uint64(1500) {
		r := testkit.Rand(seed)
		l := newLandscape(t.Context(), testkit.RandomProblem(r, 11, 6), maxTabulatedCells)
		s := newState(l, r)
		first, second, children := randomParents(s)
		want, solver := testkit.Optimum(children), newTwoValues(s, Settings{Exact: enumerate})

		child, optimal := solver.crossover.cross(first, second, solver.width)
		require.True(t, optimal)
		require.Equal(t, want, s.problem.Score(child), "seed %d", seed)
		for v, d := range child {
			require.Contains(t, []int{first[v], second[v]}, d)
		}

		solver.width = 2
		child, optimal = solver.crossover.cross(first, second, solver.width)
		require.LessOrEqual(t, s.problem.Score(child), s.problem.Score(first), "seed %d", seed)
		if !optimal {
			unsure++
		}
		child, err := solver.bestChild(t.Context(), first, second)
		require.NoError(t, err)
		require.Equal(t, want, s.problem.Score(child), "seed %d", seed)
	}
	require.Greater(t, unsure, 100, "the narrow crossover must often need the exact method")
}
