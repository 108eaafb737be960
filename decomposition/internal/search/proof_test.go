package search

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/certificate"
	"github.com/freqcut/freqcut/decomposition/internal/softac"
	"github.com/freqcut/freqcut/internal/prooflog"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

// recording is a search with a proof, on a problem whose optimum is known.
type recording struct {
	*Search
	t       *testing.T
	in      *model.Instance
	proof   *prooflog.Proof
	optimum model.Cost
}

func newRecording(t *testing.T, r *rand.Rand, seed uint64) *recording {
	p, optimum := chordalProblem(r, 4+r.IntN(25), 1+r.IntN(4), 2+r.IntN(5))
	if seed%8 == 0 {
		p = testkit.RandomProblem(r, 7, 4)
		optimum = testkit.Optimum(p)
	}
	if p.Len() == 0 {
		return newRecording(t, r, seed)
	}
	if optimum < model.Forbidden {
		optimum -= p.Constant()
	}
	in, proof, part := testkit.NewProof(p)
	p, log := in.Problem, part.NewLog()
	log.Begin(p, nil)
	settings := Settings{Seed: seed, MemoryLimit: plenty, Proof: log}
	if r.IntN(8) == 0 {
		settings.MemoryLimit = softac.Size(p, allValues(p), p.MaxCost()+1, 1) + r.Int64N(2000)
	}
	s := trial{random: r}.vary(New(model.NewIncumbent(p, drawCutoff(r, optimum)), settings))
	return &recording{s, t, in, proof, optimum}
}

func (r *recording) certificate() []byte {
	var data bytes.Buffer
	require.NoError(r.t, r.proof.Write(&data, r.best.Bound(), nil))
	return data.Bytes()
}

func (r *recording) verify() (*certificate.Result, error) {
	return certificate.Verify(r.t.Context(), r.in, bytes.NewReader(r.certificate()))
}

func TestProofsVerifyWhereverTheSearchStops(t *testing.T) {
	for seed := range testkit.Seeds(1200) {
		random := testkit.Rand(seed)
		r := newRecording(t, random, seed)
		ctx, cancel := context.WithCancel(t.Context())
		if seed%4 == 0 {
			time.AfterFunc(time.Duration(random.Int64N(1e6)), cancel)
		}
		for work := int64(50); !r.best.Closed() && ctx.Err() == nil; work *= 3 {
			require.NoError(t, r.Run(ctx, work), "seed %d", seed)
			if r.best.Closed() || ctx.Err() != nil || random.IntN(4) == 0 {
				result, err := r.verify()
				require.NoError(t, err, "seed %d", seed)
				require.Equal(t, r.best.Bound(), result.Bound, "seed %d", seed)
			}
		}
		require.LessOrEqual(t, r.best.Bound(), r.optimum, "seed %d", seed)
		cancel()
	}
}

// hasty is an engine that prunes one unit of cost early.
type hasty struct{ softac.Engine }

func (e hasty) Propagate(limit int64) bool { return e.Engine.Propagate(limit - e.Scale()) }
func (e hasty) Clone() softac.Engine       { return hasty{e.Engine.Clone()} }

func pruneEarly(st *stage) {
	if _, planted := st.root.(hasty); !planted {
		st.root = hasty{st.root}
	}
}

// mixUpSeparators gives each cached bound to the next assignment of the separator too.
func mixUpSeparators(st *stage) {
	for _, t := range st.subtrees {
		for key := range uint64(1 << min(int(t.bits), 10)) {
			if known := t.recall(key ^ 1); known.bound() > t.recall(key).bound() {
				t.learn(key, know(known.bound(), false), true)
			}
		}
	}
}

func TestPlantedFaultsAreCaught(t *testing.T) {
	for name, plant := range map[string]func(*stage){"pruning early": pruneEarly, "another separator": mixUpSeparators} {
		wrong := 0
		for seed := range testkit.Seeds(700) {
			r := newRecording(t, testkit.Rand(seed), seed)
			r.policy.flatWork, r.policy.mergeBits = 0, keyBits
			var err error
			for r.start(t.Context()); err == nil && !r.best.Closed(); {
				if r.work >= r.promotion {
					r.promote(t.Context())
				}
				plant(r.stage)
				err = r.run(t.Context(), 1, 1)
			}
			if r.best.Bound() > r.optimum {
				_, err := r.verify()
				_, refused := errors.AsType[*certificate.Error](err)
				require.True(t, refused, "%s, seed %d", name, seed)
				wrong++
			}
		}
		require.GreaterOrEqual(t, wrong, 5, "%s must lead to wrong bounds", name)
	}
}
