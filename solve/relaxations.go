package solve

import (
	"context"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/separation"
)

// Relaxation names a lower bound.
type Relaxation string

// The relaxations.
const (
	LP         Relaxation = "lp"       // the linear relaxation of a formulation
	Cuts       Relaxation = "cuts"     // the same after rounds of cutting planes
	Lagrange   Relaxation = "lagrange" // all edges but those of a subgraph of small treewidth dualised
	Refinement Relaxation = "refine"   // the optimum over classes of values, as Refine raises it
)

// Relaxations lists the relaxations.
func Relaxations() []Relaxation { return []Relaxation{LP, Cuts, Lagrange, Refinement} }

// relax bounds the problem of a stage.
func (r *run) relax(ctx context.Context, s *stage, relaxation Relaxation) (relaxed, error) {
	settings := r.forFormulations()
	switch relaxation {
	case LP:
		settings.Families = []separation.Family{}
	}
	root, err := formulations.RootBound(ctx, s.Problem(), settings)
	return r.fromRoot(root, err, relaxation != LP)
}
