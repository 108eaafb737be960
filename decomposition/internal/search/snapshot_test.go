package search

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/internal/wire"
	"github.com/freqcut/freqcut/model"
)

func throughBytes(t *testing.T, snap *Snapshot) *Snapshot {
	w := &wire.Writer{}
	writeSearch(w, snap)
	r := wire.NewReader(w.Data)
	copied := readSearch(r)
	require.NoError(t, r.Finish())
	return copied
}

func (sub Subproblem) has(a model.Assignment) bool {
	return !slices.ContainsFunc(sub.Restrictions, func(r Restriction) bool { return !slices.Contains(r.Values, a[r.Vertex]) })
}

// subtreeCosts returns F for each group.
func subtreeCosts(p *model.Problem, groups []Group, a model.Assignment) []model.Cost {
	costs, groupOf := make([]model.Cost, len(groups)), make([]int, p.Len())
	for i, g := range groups {
		for _, v := range g.Vertices {
			groupOf[v] = i
			costs[i] += p.Unary(v)[a[v]]
		}
	}
	for _, e := range p.Edges() {
		costs[max(groupOf[e.U], groupOf[e.V])] += e.Penalty.At(a[e.U], a[e.V])
	}
	for i := len(groups) - 1; i > 0; i-- {
		costs[groups[i].Parent] += costs[i]
	}
	return costs
}

// requireTrue checks every statement of a snapshot for one assignment below its cutoff, and returns the
// number of facts that applied.
func requireTrue(t *testing.T, p *model.Problem, snap *Snapshot, a model.Assignment) (facts int) {
	covered := slices.ContainsFunc(snap.Open, func(sub Subproblem) bool { return sub.has(a) && sub.Bound <= p.Score(a) })
	require.True(t, covered)
	if snap.Groups == nil {
		return 0
	}
	for v, values := range snap.Allowed {
		require.Contains(t, values, a[v])
	}
	for i, cost := range subtreeCosts(p, snap.Groups, a)[1:] {
		g := snap.Groups[i+1]
		var values []int
		shifted := g.Doll.Scale * int64(cost)
		for k, v := range g.Separator {
			values, shifted = append(values, a[v]), shifted-g.Doll.Shifts[k][a[v]]
		}
		require.LessOrEqual(t, g.Doll.Bound, shifted)
		for _, fact := range g.Facts {
			if slices.Equal(fact.Values, values) {
				require.LessOrEqual(t, fact.Bound, cost)
				facts++
			}
		}
	}
	return facts
}

func TestSnapshotStatesOnlyWhatIsTrue(t *testing.T) {
	facts := 0
	for seed := range uint64(400) {
		p, _ := chordalProblem(testkit.Rand(seed), 10, 3, 3)
		best := model.NewIncumbent(p, model.Forbidden)
		s := eager(New(best, Settings{Threads: 1, MemoryLimit: plenty}))
		var snaps []*Snapshot
		best.Watch(func() { snaps = append(snaps, s.Snapshot()) })
		require.NoError(t, s.Run(t.Context(), math.MaxInt64))
		for a := range testkit.Assignments(p) {
			cost := p.Score(a)
			for _, snap := range snaps[max(len(snaps)-4, 0):] {
				if cost < snap.Cutoff && (cost < best.Cost()+3 || a[0]+a[3]+a[6]+a[9] == 0) {
					facts += requireTrue(t, p, snap, a)
				}
			}
		}
	}
	require.Greater(t, facts, 10)
}

func TestResumesFromAnyMoment(t *testing.T) {
	resumed := 0
	for seed := range uint64(200) {
		r := testkit.Rand(seed)
		p, optimum := chordalProblem(r, 20+r.IntN(30), 3+r.IntN(2), 3+r.IntN(4))
		cutoff := drawCutoff(r, optimum)
		best, settings := watched(t, p, cutoff, optimum), Settings{Threads: 1 + int(seed%2), MemoryLimit: plenty}
		s := eager(New(best, settings))
		for work := int64(500); !best.Closed(); work += work / 2 {
			ctx, cancel := context.WithCancel(t.Context())
			if r.IntN(3) == 0 {
				best.Watch(cancel)
			}
			require.NoError(t, s.Run(ctx, work), "seed %d", seed)
			cancel()
			snap := throughBytes(t, s.Snapshot())
			require.GreaterOrEqual(t, snap.Bound(), best.Bound(), "seed %d", seed)
			best = watched(t, p, model.Forbidden, optimum)
			var err error
			s, err = Resume(best, snap, settings)
			require.NoError(t, err, "seed %d", seed)
			if eager(s).resumed != nil && !best.Closed() {
				resumed++
			}
		}
		requireSolved(t, best, cutoff, optimum, seed)
	}
	require.Greater(t, resumed, 60)
}

func TestPartsCoverTheProblem(t *testing.T) {
	settings, split := Settings{Threads: 1, MemoryLimit: plenty}, 0
	for seed := range uint64(120) {
		r := testkit.Rand(seed)
		p, optimum := chordalProblem(r, 20+r.IntN(20), 5, 5)
		best := watched(t, p, model.Forbidden, optimum)
		parts, err := eager(New(best, settings)).Split(t.Context(), 2+r.IntN(3), 1<<(11+r.IntN(5)))
		require.NoError(t, err)
		require.Equal(t, best.Closed(), len(parts) == 0)
		least := best.Cost()
		for depth := 0; len(parts) > 0; depth++ {
			own := model.NewIncumbent(p, model.Forbidden)
			s, err := Resume(own, throughBytes(t, parts[0]), settings)
			require.NoError(t, err)
			if parts = parts[1:]; depth < 2 {
				more, err := s.Split(t.Context(), 3, 1<<11)
				require.NoError(t, err)
				parts = append(parts, more...)
			} else {
				require.NoError(t, s.Run(t.Context(), math.MaxInt64))
				require.True(t, own.Closed())
				split++
			}
			least = min(least, own.Cost())
		}
		require.Equal(t, optimum, least, "seed %d", seed)
	}
	require.Greater(t, split, 30)
}

func TestResumeRefusesWhatDoesNotFit(t *testing.T) {
	table := model.NewTable(2, 2, []model.Cost{1, 0, 0, 1})
	p, err := model.NewProblem([][]model.Cost{{0, 0}, {0, 0}, {0, 0}},
		[]model.Edge{{U: 0, V: 1, Penalty: table}, {U: 1, V: 2, Penalty: table}}, 0)
	require.NoError(t, err)
	valid := &Snapshot{Cutoff: 5, Open: []Subproblem{{Restrictions: []Restriction{{2, []int{1}}}}}, Groups: []Group{
		{Vertices: []int{0}, Parent: -1},
		{Vertices: []int{1}, Parent: 0, Separator: []int{0}},
		{Vertices: []int{2}, Parent: 1, Separator: []int{1}},
	}}
	settings, best := Settings{Threads: 1, MemoryLimit: plenty}, model.NewIncumbent(p, model.Forbidden)
	s, err := Resume(best, valid, settings)
	require.NoError(t, err)
	require.NoError(t, s.Run(t.Context(), math.MaxInt64))
	a, _ := best.Best()
	require.Equal(t, model.Assignment{1, 0, 1}, a)

	for name, damage := range map[string]func(*Snapshot){
		"cutoff":     func(s *Snapshot) { s.Cutoff = -1 },
		"assignment": func(s *Snapshot) { s.Best = model.Assignment{0, 2, 0} },
		"conflicts":  func(s *Snapshot) { s.Conflicts = []int64{1} },
		"vertices":   func(s *Snapshot) { s.Allowed = [][]int{{0}} },
		"no values":  func(s *Snapshot) { s.Allowed = [][]int{{0}, {}, {1}} },
		"repeat":     func(s *Snapshot) { s.Allowed = [][]int{{0}, {1, 1}, {1}} },
		"vertex":     func(s *Snapshot) { s.Open[0].Restrictions[0].Vertex = 3 },
		"value":      func(s *Snapshot) { s.Open[0].Restrictions[0].Values[0] = 2 },
		"partition":  func(s *Snapshot) { s.Groups[2].Vertices[0] = 1 },
		"parent":     func(s *Snapshot) { s.Groups[1].Parent = 2 },
		"siblings":   func(s *Snapshot) { s.Groups[2].Parent = 0 },
		"separator":  func(s *Snapshot) { s.Groups[2].Separator = []int{0} },
		"fact":       func(s *Snapshot) { s.Groups[2].Facts = []Fact{{}} },
		"doll": func(s *Snapshot) {
			s.Groups[2].Doll = &Doll{Open: []Subproblem{{Bound: 0, Restrictions: []Restriction{{0, []int{1}}}}}}
		},
	} {
		snap, best := throughBytes(t, valid), model.NewIncumbent(p, model.Forbidden)
		damage(snap)
		_, err := Resume(best, snap, settings)
		require.ErrorContains(t, err, "does not fit", name)
		require.Equal(t, model.Forbidden, best.Cost(), name)
	}
}
