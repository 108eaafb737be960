package solve

import (
	"context"
	"encoding/json"
	"math"
	"time"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// BoundResult is the bound of one relaxation. Its numbers are costs; [model.Units.Convert] puts them in
// the file's units.
type BoundResult struct {
	Instance   *model.Instance
	Relaxation Relaxation
	// Bound is valid and not rounded up. It is +Inf if the relaxation shows that there is no plan.
	Bound float64
	// Complete is false if ctx ended first, so that Bound is less than the relaxation's value.
	Complete bool
	// Linear is the bound before any cuts, for the relaxations that add them, and otherwise NaN.
	Linear float64
	// Cost is that of the best plan that came up, against which gaps are measured; Forbidden if none did.
	Cost    model.Cost
	Caveats []string
	LP      string
	Time    time.Duration
	Stats   Stats
}

// GapClosed returns the share of the distance from Linear to Cost that a gain in the file's units
// covers, such as a family's. It is NaN if there is no such distance.
func (b *BoundResult) GapClosed(gain float64) float64 {
	gap := (float64(b.Cost) - b.Linear) * math.Pow10(-b.Instance.CostUnits().Decimals)
	if b.Cost == model.Forbidden || !(gap > 0) {
		return math.NaN()
	}
	return gain / gap
}

// MarshalJSON writes the object that "freqcut bound --json" prints, in the file's units.
func (b *BoundResult) MarshalJSON() ([]byte, error) {
	units := b.Instance.CostUnits()
	closed := map[string]*json.Number{}
	for _, f := range b.Stats.Families {
		closed[f.Name] = floatNumber(b.GapClosed(f.Gain))
	}
	return json.Marshal(struct {
		Bound      *json.Number            `json:"bound"`
		Infeasible bool                    `json:"infeasible"`
		Relaxation Relaxation              `json:"relaxation"`
		Complete   bool                    `json:"complete"`
		Linear     *json.Number            `json:"lp_bound,omitempty"`
		Objective  *json.Number            `json:"objective"`
		GapClosed  map[string]*json.Number `json:"gap_closed,omitempty"`
		Seconds    float64                 `json:"seconds"`
		LP         string                  `json:"lp"`
		Caveats    []string                `json:"caveats,omitempty"`
		Stats      Stats                   `json:"stats"`
	}{
		floatNumber(units.Convert(b.Bound)), math.IsInf(b.Bound, 1), b.Relaxation, b.Complete, floatNumber(units.Convert(b.Linear)),
		costNumber(units, b.Cost), closed, b.Time.Seconds(), b.LP, b.Caveats, b.Stats,
	})
}

// relaxed is what a relaxation gives for one problem, as in BoundResult.
type relaxed struct {
	bound, linear float64
	complete      bool
}

// Bound computes one relaxation of an instance. Presolve comes first unless the settings forbid it, and
// can only raise the bound, so set NoPresolve to see a relaxation's own strength. When ctx ends it returns
// the bound so far, and no error.
func Bound(ctx context.Context, in *model.Instance, relaxation Relaxation, settings Settings) (*BoundResult, error) {
	if err := input.OneOf("relaxation", relaxation, Relaxations()...); err != nil {
		return nil, err
	}
	if relaxation == "" {
		relaxation = LP
	}
	r, err := newRun(in, settings)
	if err != nil {
		return nil, err
	}
	if r.Start != nil {
		r.offer(r.Start)
	}
	value := relaxed{bound: math.Inf(1), linear: math.NaN(), complete: true}
	switch {
	case objectiveOf(in) == model.Interference && !r.ownFormulation():
		err = r.withPCSP(ctx, func(ctx context.Context, s *stage) (err error) {
			value, err = r.relaxPCSP(ctx, s, relaxation)
			return err
		})
	case relaxation == LP || relaxation == Cuts:
		value, err = r.relaxFormulation(ctx, relaxation == Cuts)
	default:
		err = input.Usagef("the relaxation %s is one of the interference objective's PCSP: use lp or cuts here", relaxation)
	}
	if err != nil {
		return nil, err
	}
	result, err := r.finish()
	if err != nil {
		return nil, err
	}
	return &BoundResult{
		Instance: in, Relaxation: relaxation, Bound: value.bound, Complete: value.complete, Linear: value.linear,
		Cost: result.Cost, Caveats: result.Caveats, LP: result.LP, Time: result.Time, Stats: result.Stats,
	}, nil
}

func (r *run) relaxPCSP(ctx context.Context, s *stage, relaxation Relaxation) (relaxed, error) {
	if r.NoPresolve {
		if relaxation != LP {
			if err := r.warmUp(ctx, s); err != nil {
				return relaxed{}, err
			}
		}
		return r.relax(ctx, s, relaxation)
	}
	s, err := r.prepare(ctx, s)
	if err != nil {
		return relaxed{}, err
	}
	value := relaxed{complete: true, linear: math.NaN()}
	// The reduced problem keeps only the assignments below this cost, so its bound says nothing beyond it.
	floor, ceiling := ascent.Below(s.Bound()), ascent.Below(s.Cost())
	if !s.Closed() {
		r.notePresolved(s, countComponents(s.Problem()))
		if value, err = r.relax(ctx, s, relaxation); err != nil {
			return relaxed{}, err
		}
	}
	value.bound, value.linear = min(max(value.bound, floor), ceiling), min(value.linear, ceiling)
	return value, nil
}

// relaxFormulation bounds a formulation that starts from the instance itself.
func (r *run) relaxFormulation(ctx context.Context, withCuts bool) (relaxed, error) {
	f, err := r.formulation()
	if err != nil {
		return relaxed{}, err
	}
	root, err := formulations.Bound(ctx, f, r.instance, r.forFormulations(), withCuts)
	return r.fromRoot(root, err, withCuts)
}

func (r *run) fromRoot(root *formulations.Root, err error, withCuts bool) (relaxed, error) {
	if err != nil {
		return relaxed{}, err
	}
	r.countBranchCut(root.Stats, root.Caveats)
	value := relaxed{bound: root.Bound, linear: math.NaN(), complete: root.Complete}
	if withCuts {
		value.linear = root.Relaxation
	}
	return value, nil
}
