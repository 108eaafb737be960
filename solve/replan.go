package solve

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// Change is a carrier that [Replan] has moved.
type Change struct {
	ID string `json:"id"`
	// From is nil if the start had too few channels for the transmitter.
	From *int `json:"from"`
	To   int  `json:"to"`
}

// Replan lowers the interference of a network from the Start of the settings, and gives at most maxChanges carriers
// a new channel. The result lists those in Changes. It works by annealing, as the method Auto or Local. Its bound
// holds for all plans, however many carriers they move, so the status is seldom Optimal.
func Replan(ctx context.Context, in *model.Instance, maxChanges int, settings Settings) (*Result, error) {
	r, err := newRun(in, settings)
	if err != nil {
		return nil, err
	}
	switch {
	case in.Network == nil || objectiveOf(in) != model.Interference:
		return nil, input.Usagef("a limit on changes needs a frequency network and the objective interference")
	case r.Start == nil || maxChanges < 0:
		return nil, input.Usagef("a limit on changes must be from 0 up, and needs a plan to start from")
	case r.Method != Auto && r.Method != Local || r.Heuristic != "" || r.Checkpoint != "" || r.Certificate != "":
		return nil, input.Usagef("a limit on changes needs the method auto or local, without a heuristic, checkpoint or certificate")
	}
	if err := r.checkMethod(); err != nil {
		return nil, err
	}
	if err := r.heed("a solve with a limit on changes", selection{}.add(true, setMethod, setStart, setIterations)); err != nil {
		return nil, err
	}
	r.offer(r.Start)
	if _, err := r.supervise(ctx, "replanning", func(ctx context.Context) error {
		_, err := r.solveCellular(ctx, &maxChanges)
		return err
	}); err != nil {
		return nil, err
	}
	plan, cost := r.best()
	result, err := r.finish()
	if err != nil {
		return nil, err
	}
	if len(changesOf(in, r.Start, result.Plan)) > maxChanges {
		// Settling rounded costs has found a better plan, which is out of reach.
		result.Plan, result.Cost, result.Status = plan, cost, Feasible
	}
	result.Changes = changesOf(in, r.Start, result.Plan)
	return result, nil
}

// changesOf pairs each channel that a transmitter has gained with one that it has lost. It is never nil.
func changesOf(in *model.Instance, start, plan model.Plan) []Change {
	changes := []Change{}
	for v, channels := range plan {
		lost := slices.DeleteFunc(slices.Clone(start[v]), func(f int) bool { return slices.Contains(channels, f) })
		for _, f := range channels {
			if slices.Contains(start[v], f) {
				continue
			}
			change := Change{ID: in.ID(v), To: f}
			if len(lost) > 0 {
				change.From, lost = &lost[0], lost[1:]
			}
			changes = append(changes, change)
		}
	}
	return changes
}
