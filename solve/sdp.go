package solve

import (
	"context"
	"io"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// semidefinite bounds the problem of a stage by SDP or SDPLP, with the families that are given and none by default.
func (r *run) semidefinite(ctx context.Context, s *stage, relaxation Relaxation) (relaxed, error) {
	bound := r.Semidefinite.Bound
	if relaxation == SDPLP {
		bound = r.Semidefinite.LinearBound
	}
	root, err := bound(ctx, s.Problem(), r.forFormulations())
	return r.fromRoot(root, err, relaxation == SDPLP || len(r.Families) > 0)
}

// WriteSDPA writes the relaxation SDP of an instance, without presolve, in the sparse SDPA format. That format
// maximises, so its optimum is minus the bound in the file's units, or the bound itself if the instance maximises.
func WriteSDPA(ctx context.Context, w io.Writer, in *model.Instance, settings Settings) error {
	r, err := newRun(in, settings)
	if err != nil {
		return err
	}
	if objectiveOf(in) != model.Interference {
		return input.Usagef("the semidefinite relaxation is one of the interference objective, not of %s", in.Objective)
	}
	if r.ownFormulation() {
		return formulations.Refuse(r.Formulation, "the semidefinite relaxation is one of the formulation pcsp")
	}
	encoding, err := in.PCSP()
	if err != nil {
		return &input.Error{File: in.Name, Err: err}
	}
	return r.Semidefinite.WriteSDPA(ctx, w, encoding.Problem, in.Units, r.forFormulations())
}
