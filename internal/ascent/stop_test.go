package ascent_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/model"
)

// counting counts how often it is asked whether it has ended.
type counting struct {
	context.Context
	asked int
}

func (c *counting) Err() error {
	c.asked++
	return nil
}

// One vertex of a network with large demands has 10^8 pairs on its edges.
func TestTheContextIsAskedAtEveryVertex(t *testing.T) {
	p, err := model.NewProblem([][]model.Cost{{0}, {0}, {0}}, nil, 0)
	require.NoError(t, err)
	s, ctx := ascent.New(p), &counting{Context: t.Context()}
	s.Sweep(ctx)
	s.Bound(ctx)
	s.Prune(ctx, 1)
	require.Equal(t, 4*p.Len(), ctx.asked)
}
