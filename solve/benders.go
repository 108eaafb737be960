package solve

import (
	"context"

	"github.com/freqcut/freqcut/formulations"
)

// benders solves a stage by Benders decomposition of the PCSP formulation.
func (r *run) benders(ctx context.Context, s *stage) error {
	r.use(Benders)
	report, err := formulations.Benders{}.Solve(ctx, s.Incumbent, r.forFormulations())
	if err != nil {
		return err
	}
	r.countBranchCut(report.Stats, report.Caveats)
	return nil
}
