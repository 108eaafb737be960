package solve

import (
	"context"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
)

// solveSpectrum solves under the objectives order, span, max-frequency and blocking.
func (r *run) solveSpectrum(context.Context) error {
	return input.Usagef("the objective %s is not supported", r.instance.Objective)
}

// formulation returns the chosen formulation, or the usual one for the instance's objective.
func (r *run) formulation() (formulations.Formulation, error) {
	if r.Formulation != nil {
		return r.Formulation, nil
	}
	return formulations.PCSP{}, nil
}
