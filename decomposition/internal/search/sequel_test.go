package search

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/certificate"
	"github.com/freqcut/freqcut/internal/prooflog"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/internal/wire"
	"github.com/freqcut/freqcut/model"
)

// crew works on the parts of a recording.
type crew struct {
	*recording
	random *rand.Rand
	// lazy crews leave parts unfinished. shared is the best assignment that any part has found.
	lazy   bool
	shared *model.Incumbent
	dives  int
}

// resume goes on from a snapshot that has been stored.
func (c *crew) resume(snap *Snapshot, dives []prooflog.Dive) (*Search, *prooflog.Log) {
	w, log := &wire.Writer{}, prooflog.Continue(dives).Sequel()
	(&Archive{}).Write(w, snap)
	snap = (&Archive{}).Read(wire.NewReader(w.Data))
	s, err := Resume(model.NewIncumbent(c.in.Problem, model.Forbidden), snap, Settings{MemoryLimit: c.settings.MemoryLimit, Proof: log})
	require.NoError(c.t, err)
	if a, found := c.shared.Best(); found && c.random.IntN(3) == 0 {
		s.best.Offer(a)
	}
	s.best.Watch(func() {
		if a, found := s.best.Best(); found {
			c.shared.Offer(a)
		}
	})
	return trial{random: c.random}.vary(s), log
}

func (c *crew) share(dives []prooflog.Dive, parts []*Snapshot) *prooflog.Sequel {
	all := &prooflog.Sequel{Dives: dives, Bound: model.Forbidden, Sequels: make([]*prooflog.Sequel, len(parts))}
	for _, i := range c.random.Perm(len(parts)) {
		all.Sequels[i] = c.work(parts[i])
		all.Bound = min(all.Bound, all.Sequels[i].Bound)
	}
	return all
}

// work solves a part, with stops, restarts and further splits.
func (c *crew) work(snap *Snapshot) *prooflog.Sequel {
	var dives []prooflog.Dive
	for work := int64(20); len(snap.Open) > 0 && (!c.lazy || c.random.IntN(4) > 0); work *= 3 {
		s, log := c.resume(snap, dives)
		ctx, cancel := context.WithCancel(c.t.Context())
		if c.random.IntN(6) == 0 {
			time.AfterFunc(time.Duration(c.random.Int64N(2e5)), cancel)
		}
		require.NoError(c.t, s.Run(ctx, 1))
		require.NoError(c.t, s.Run(ctx, work))
		if c.random.IntN(8) == 0 {
			parts, err := s.Split(ctx, 2, work)
			if require.NoError(c.t, err); len(parts) > 0 {
				cancel()
				return c.share(log.Dives(), parts)
			}
		}
		cancel()
		snap, dives = s.Snapshot(), log.Dives()
	}
	c.dives += len(dives)
	return &prooflog.Sequel{Dives: dives, Bound: snap.Bound()}
}

// crowdedProblem is a tree of cliques that have too few values for their vertices to differ, so that its root proves little.
func crowdedProblem(r *rand.Rand) *model.Problem {
	values, unary := 3+r.IntN(3), make([][]model.Cost, 10+r.IntN(14))
	cliques := [][]int{nil}
	var edges []model.Edge
	for v := range unary {
		for range values {
			unary[v] = append(unary[v], model.Cost(r.IntN(4)))
		}
		clique := slices.Clone(cliques[len(cliques)-1])
		if v > values+1 {
			clique = slices.Clone(cliques[values+2+r.IntN(len(cliques)-values-2)])
			r.Shuffle(len(clique), func(i, j int) { clique[i], clique[j] = clique[j], clique[i] })
			clique = clique[:min(2+r.IntN(values+1), len(clique))]
		}
		for _, u := range clique {
			cells := make([]model.Cost, values*values)
			for a := range values {
				cells[a*values+a] = model.Cost(5 + r.IntN(20))
			}
			edges = append(edges, model.Edge{U: u, V: v, Penalty: model.NewTable(values, values, cells)})
		}
		cliques = append(cliques, append(clique, v))
	}
	p, _ := model.NewProblem(unary, edges, 0)
	return p
}

// newHardRecording has a problem whose search goes on well beyond its first stage.
func newHardRecording(t *testing.T, r *rand.Rand, seed uint64) *recording {
	in, proof, part := testkit.NewProof(crowdedProblem(r))
	log := part.NewLog()
	log.Begin(in.Problem, nil)
	plain := model.NewIncumbent(in.Problem, model.Forbidden)
	require.NoError(t, New(plain, Settings{}).Run(t.Context(), math.MaxInt64))
	optimum := plain.Cost()
	s := New(model.NewIncumbent(in.Problem, drawCutoff(r, optimum)), Settings{Seed: seed, MemoryLimit: plenty, Proof: log})
	trial{random: r}.vary(s).policy.flatWork = 0
	return &recording{s, t, in, proof, optimum}
}

func TestJoinedProofsVerify(t *testing.T) {
	dives := 0
	for seed := range testkit.Seeds(100) {
		random, draw := testkit.Rand(seed), newHardRecording
		if seed%4 == 0 {
			draw = newRecording
		}
		r := draw(t, random, seed)
		c := &crew{recording: r, random: random, lazy: seed%3 == 0, shared: model.NewIncumbent(r.in.Problem, model.Forbidden)}
		cutoff, limit := r.best.Cost(), time.Hour
		if random.IntN(2) == 0 {
			limit = time.Duration(random.Int64N(3e5))
		}
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		parts, err := r.Split(ctx, 1+random.IntN(8), 1<<random.IntN(11))
		cancel()
		require.NoError(t, err, "seed %d", seed)
		opening, err := r.proof.Deal()
		require.NoError(t, err)
		sequels := []*prooflog.Sequel{nil}
		if len(parts) > 0 {
			sequels[0] = c.share(nil, parts)
		}
		var data bytes.Buffer
		bound := opening.Bound(sequels)
		require.NoError(t, opening.Join(t.Context(), &data, sequels, bound, nil), "seed %d", seed)
		result, err := certificate.Verify(t.Context(), r.in, &data)
		require.NoError(t, err, "seed %d", seed)
		require.Equal(t, bound, result.Bound, "seed %d", seed)
		require.LessOrEqual(t, bound, r.optimum, "seed %d", seed)
		if dives += c.dives; !c.lazy {
			require.GreaterOrEqual(t, bound, min(r.optimum, cutoff), "seed %d", seed)
		}
	}
	t.Log(dives, "dives")
	require.Greater(t, dives, 1000)
}

func TestASequelRefusesAnotherRoot(t *testing.T) {
	for seed := uint64(1); ; seed++ {
		random := testkit.Rand(seed)
		r := newRecording(t, random, seed)
		parts, err := r.Split(t.Context(), 2, 1)
		if require.NoError(t, err); len(parts) == 0 {
			continue
		}
		parts[0].Marks.Root++
		s, log := (&crew{recording: r, random: random, shared: r.best}).resume(parts[0], nil)
		require.ErrorIs(t, s.Run(t.Context(), math.MaxInt64), errOtherRoot)
		require.Empty(t, log.Dives())
		return
	}
}
