package formulations

import (
	"context"
	"fmt"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// Compact is the formulation (2.33)-(2.38) of the interference problem, for demands of 1:
//
//	minimise   Σ q(v,f) x(v,f) + Σ p(v,w) z(v,w)
//	subject to Σ_f x(v,f) = 1,  x(v,f) + x(w,g) ≤ 1 + z(v,w) for each pair with a penalty
//
// The thesis has one penalty on each edge. An edge with several gets a z for each.
type Compact struct{}

// Name returns "compact".
func (Compact) Name() string { return "compact" }

// Build returns the program of a PCSP, or of a network without demands above 1, whose objective is interference.
func (f Compact) Build(ctx context.Context, in *model.Instance, settings Settings) (*Program, error) {
	s, err := newSelection(f, in, settings)
	if err != nil {
		return nil, err
	}
	for v, demand := range s.demand {
		if demand > 1 {
			return nil, Refuse(f, fmt.Sprintf("%s needs %d channels, and an edge can charge only one pair: use pairwise", s.vertexName(v), demand))
		}
	}
	m := &pairModel{selection: s}
	return m.build(ctx, m.addLevels)
}

// addLevels adds an edge with one z for each of its penalties.
func (m *pairModel) addLevels(ctx context.Context, e model.Edge) error {
	levels := map[model.Cost]lp.Var{model.Forbidden: absent}
	return m.eachPair(ctx, e, func(a, b place, cost model.Cost) {
		if cost == 0 {
			return
		}
		if _, known := levels[cost]; !known {
			letter := "z"
			if len(levels) > 1 {
				letter += fmt.Sprint(len(levels))
			}
			levels[cost] = m.binary(cost, m.name(letter, whole(e.U), whole(e.V)))
		}
		m.addConflict(a, b, levels[cost])
	})
}
