package solve

import (
	"context"
	"io"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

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
	withCuts := len(r.Families) > 0
	if err := r.heed("an SDPA file", selection{}.add(true, setFormulation, setCuts, setStrengthenings, setNoPresolve).
		add(withCuts, setVerifyCuts, setRounds, setClosure, setTrace, setTolerance)); err != nil {
		return err
	}
	encoding, err := in.PCSPContext(ctx)
	if err != nil {
		return &input.Error{File: in.Name, Err: err}
	}
	build := r.forFormulations()
	build.Origin.Encoding = encoding
	return r.Semidefinite.WriteSDPA(ctx, w, encoding.Problem, in.Units, build)
}
