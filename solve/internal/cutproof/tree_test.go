package cutproof

import (
	"bytes"
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/certificate"
	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/lp/simplex"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// liar forbids the first value that vertex 0 uses.
type liar struct{}

func (liar) Name() string { return "liar" }

func (liar) Separate(_ context.Context, p *separation.Point) []separation.Inequality {
	return []separation.Inequality{separation.Y(0, p.Support(0)[:1]).AtMost(0)}
}

func TestProofsEqualBruteForce(t *testing.T) {
	for seed := range testkit.Seeds(1000) {
		r := testkit.Rand(seed)
		in, proof, part := testkit.NewProof(testkit.RandomProblem(r, 6, 3))
		if in.Problem.Len() == 0 {
			continue
		}
		names := separation.Names()
		families, err := separation.Lookup(separation.Heuristic, append(names, "none")[r.IntN(len(names)+1)])
		require.NoError(t, err)
		if seed%4 == 0 {
			families = append([]separation.Family{liar{}}, families...)
		}
		ctx, cancel := context.WithCancel(t.Context())
		best, pauses := model.NewIncumbent(in.Problem, model.Forbidden), r.IntN(40)
		require.NoError(t, Prove(ctx, best, part.NewLog(), Settings{Engine: simplex.Engine(), Families: families, Pause: func(int64) {
			if pauses--; pauses == 0 {
				cancel()
			}
		}}), "seed %d", seed)
		var data bytes.Buffer
		require.NoError(t, proof.Write(&data, best.Bound(), nil))
		proved, err := certificate.Verify(t.Context(), in, &data)
		require.NoError(t, err, "seed %d", seed)
		optimum := testkit.Optimum(in.Problem)
		require.LessOrEqual(t, proved.Bound, optimum, "seed %d", seed)
		// The engine may fail where costs differ by twelve orders of magnitude, and the search must then do the work.
		if ctx.Err() == nil && in.Problem.MaxCost() < 1e9 {
			require.Equal(t, optimum, proved.Bound, "seed %d", seed)
		}
		cancel()
	}
}
