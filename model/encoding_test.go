package model_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func TestEncodingsCostWhatTheirPlansCost(t *testing.T) {
	merged := 0
	for seed := range uint64(1500) {
		in := testkit.RandomNetwork(testkit.Rand(seed), 4, 4, 2)
		optimum := testkit.NetworkOptimum(in)
		vertices := 0
		for _, encode := range []func() (*model.Encoding, error){in.UnmergedPCSP, in.PCSP} {
			e, err := encode()
			require.NoError(t, err)
			require.Equal(t, optimum, testkit.Optimum(e.Problem), "seed %d", seed)
			for a := range testkit.Assignments(e.Problem) {
				cost, score := e.Problem.Score(a), in.Score(e.Plan(a))
				if score.Feasible != (cost < model.Forbidden) {
					t.Fatalf("seed %d: cost %d but feasible is %v", seed, cost, score.Feasible)
				}
				if score.Feasible {
					back, err := e.Assignment(e.Plan(a))
					require.NoError(t, err)
					require.Equal(t, []model.Cost{cost, cost}, []model.Cost{score.Cost, e.Problem.Score(back)}, "seed %d", seed)
				}
			}
			if e.Problem.Len() < vertices {
				merged++
			}
			vertices = e.Problem.Len()
		}
	}
	require.Greater(t, merged, 20)
}
