package spectrum

import (
	"context"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// Prover lets the external tests run a prover without a heuristic.
type Prover = prover

func NewProver(ctx context.Context, in *model.Instance, board Board, engine lp.Engine, seed uint64) *Prover {
	return newSolver(ctx, in, board).newProver(engine, seed)
}
