package solve

import (
	"context"
	"errors"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/spectrum"
	"github.com/freqcut/freqcut/model"
)

// spectrumRun is a run under the objective order, span, max-frequency or blocking, and its [spectrum.Board].
type spectrumRun struct {
	*run
	solver *spectrum.Solver
	// stop ends all work, once the bound has met the best plan.
	stop context.CancelFunc
}

// solveSpectrum solves under the objectives order, span, max-frequency and blocking.
func (r *run) solveSpectrum(ctx context.Context) error {
	if err := r.checkSpectrum(); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s := &spectrumRun{run: r, stop: stop}
	s.solver = spectrum.NewSolver(ctx, r.instance, s)
	s.stopIfClosed() // The start may cost 0.
	switch r.Method {
	case Local:
		return s.onAllThreads(ctx, s.searchLocally)
	case BranchCut, MIP:
		return s.solveModel(ctx)
	}
	return s.onAllThreads(ctx, s.combine)
}

func (r *run) checkSpectrum() error {
	switch objective := r.instance.Objective; {
	case r.Method != Auto && r.Method != Local && r.Method != BranchCut && r.Method != MIP:
		return input.Usagef("the method %s is for the objective interference: for %s use auto, branchcut, mip or local", r.Method, objective)
	case r.Heuristic != "":
		return input.Usagef("the heuristic %s is for the objective interference: %s has its own", r.Heuristic, objective)
	}
	_, err := r.formulation()
	return err
}

// formulation returns the chosen formulation, or the usual one for the instance's objective.
func (r *run) formulation() (formulations.Formulation, error) {
	objective := objectiveOf(r.instance)
	if len(r.Families) > 0 && objective != model.Interference {
		return nil, input.Usagef("these cuts are for the objective interference: %s has clique inequalities, or none", objective)
	}
	if r.Formulation != nil {
		return r.Formulation, nil
	}
	return map[model.Objective]formulations.Formulation{
		model.Interference: formulations.PCSP{}, model.Order: formulations.Order{}, model.Span: formulations.Span{},
		model.MaxFrequency: formulations.MaxFrequency{}, model.Blocking: formulations.Blocking{},
	}[objective], nil
}

func (s *spectrumRun) Offer(plan model.Plan) {
	s.offer(plan)
	s.stopIfClosed()
}

func (s *spectrumRun) Raise(bound model.Cost) {
	s.raise(bound)
	s.stopIfClosed()
}

func (s *spectrumRun) State() (cost, bound model.Cost) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.result.Cost, s.latest.Bound
}

func (s *spectrumRun) stopIfClosed() {
	if cost, bound := s.State(); bound >= cost {
		s.stop()
	}
}

// isOver reports that time is up or the gap is closed, neither of which is an error.
func isOver(ctx context.Context) bool { return ctx.Err() != nil }

func (s *spectrumRun) onAllThreads(ctx context.Context, work func(ctx context.Context, thread int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	for thread := range s.Threads {
		group.Go(func() error { return work(ctx, thread) })
	}
	return group.Wait()
}

// spectrumSearch is one thread's heuristic.
type spectrumSearch struct {
	*spectrumRun
	heuristic spectrum.Heuristic
	// slices counts those run, and lastGain is their number when the best cost, which is seen, last fell.
	slices, lastGain int64
	seen             model.Cost
}

// stepsPerIteration turns the steps of package spectrum into about the iterations of package localsearch.
const stepsPerIteration = 1000

func (s *spectrumRun) newSearch(thread int) *spectrumSearch {
	s.use(Local)
	return &spectrumSearch{spectrumRun: s, heuristic: s.solver.Heuristic(s.Seed, uint64(thread)), seen: model.Forbidden}
}

// slice runs the heuristic for at most one slice, and returns the steps that it gave.
func (h *spectrumSearch) slice(ctx context.Context, steps int64) int64 {
	steps = min(steps, h.solver.Slice())
	h.heuristic.Run(ctx, steps)
	h.count(func(total *Stats) { total.LocalIterations += steps / stepsPerIteration })
	h.slices++
	if cost, _ := h.State(); cost < h.seen {
		h.seen, h.lastGain = cost, h.slices
	}
	return steps
}

// stale reports that the search has spent so many slices, and as long again as it took, without a gain.
func (h *spectrumSearch) stale(slices int64) bool { return h.slices >= 2*h.lastGain+slices }

func (h *spectrumSearch) untilStale(ctx context.Context, slices int64) {
	for !h.stale(slices) && !isOver(ctx) {
		h.slice(ctx, math.MaxInt64)
	}
}

// The slices without a gain after which a heuristic gives way to an exact method, and after which it gives up.
const (
	shortPatience = 4
	longPatience  = 100
)

// searchLocally is one thread of the method Local.
func (s *spectrumRun) searchLocally(ctx context.Context, thread int) error {
	h := s.newSearch(thread)
	if _, limited := ctx.Deadline(); !limited && s.Iterations == 0 {
		h.untilStale(ctx, longPatience)
		return nil
	}
	left := int64(math.MaxInt64)
	if s.Iterations > 0 {
		left = max(min(s.Iterations, left/stepsPerIteration)/int64(s.Threads), 1) * stepsPerIteration
	}
	for left > 0 && !isOver(ctx) {
		left -= h.slice(ctx, left)
	}
	return nil
}

// solveModel is the methods BranchCut and MIP. Without presolve, the bound is the formulation's alone.
func (s *spectrumRun) solveModel(ctx context.Context) error {
	f, err := s.formulation()
	if err != nil {
		return err
	}
	// Building comes first, so that a formulation that does not apply is refused whatever the heuristic finds.
	program, err := f.Build(ctx, s.instance, s.forFormulations())
	if err != nil {
		return unlessStopped(ctx, err)
	}
	if !s.NoPresolve {
		if err := s.solver.Prover(s.Engine, s.Seed).Bound(ctx); err != nil {
			return err
		}
	}
	if s.Method != MIP || !s.NoPresolve {
		s.newSearch(0).untilStale(ctx, shortPatience)
	}
	if isOver(ctx) {
		return nil
	}
	if s.Method == MIP {
		return s.solveFormulation(ctx, built{f, program})
	}
	return s.branchCutModel(ctx, built{f, program}, 0)
}

// built is a formulation whose program for the run's instance exists already.
type built struct {
	formulations.Formulation
	program *formulations.Program
}

func (b built) Build(context.Context, *model.Instance, formulations.Settings) (*formulations.Program, error) {
	return b.program, nil
}

// branchCutModel runs branch-and-cut from the best plan, for so many nodes unless that is 0.
func (s *spectrumRun) branchCutModel(ctx context.Context, f formulations.Formulation, nodes int) error {
	settings := s.forFormulations()
	settings.NodeLimit, settings.Threads = nodes, 1
	start, _ := s.best()
	result, err := formulations.Solve(ctx, f, s.instance, settings, formulations.Exchange{
		Start: start, OnPlan: func(plan model.Plan, _ model.Cost) { s.Offer(plan) }, OnBound: s.Raise,
	})
	if err != nil {
		return err
	}
	s.use(BranchCut)
	s.countBranchCut(result.Stats, result.Caveats)
	return nil
}

// combine is one thread of the method Auto. Each runs a heuristic, and the first also proves.
func (s *spectrumRun) combine(ctx context.Context, thread int) error {
	h := s.newSearch(thread)
	h.slice(ctx, math.MaxInt64)
	if thread == 0 {
		if err := s.prove(ctx, h); err != nil {
			return err
		}
	}
	for !isOver(ctx) {
		h.slice(ctx, math.MaxInt64)
	}
	return nil
}

// prove alternates the heuristic with ever longer searches, and with branch-and-cut where that has a
// chance. It returns before the gap is closed only if the instance is too large for both.
func (s *spectrumRun) prove(ctx context.Context, h *spectrumSearch) error {
	prover := s.solver.Prover(s.Engine, s.Seed)
	if err := prover.Bound(ctx); err != nil {
		return err
	}
	f, err := s.formulation()
	if err != nil {
		return err
	}
	for round := int64(1); !isOver(ctx); round += (round + 1) / 2 {
		for i := int64(0); i < round && !isOver(ctx) && (i == 0 || s.Threads == 1 || !h.stale(shortPatience)); i++ {
			h.slice(ctx, math.MaxInt64)
		}
		if isOver(ctx) {
			break
		}
		if !prover.Complete() {
			return s.proveByModel(ctx, h, f)
		}
		s.use(Search)
		if err := prover.Run(ctx, round*s.solver.Slice()); err != nil {
			return err
		}
		if h.stale(shortPatience) && round > shortPatience && s.solver.SuitsModel() && !isOver(ctx) {
			if err := s.branchCutModel(ctx, f, int(round)); err != nil {
				return err
			}
		}
	}
	return nil
}

// proveByModel leaves the proof to branch-and-cut, from a good plan. A model that is too large is skipped.
func (s *spectrumRun) proveByModel(ctx context.Context, h *spectrumSearch, f formulations.Formulation) error {
	wait := int64(longPatience)
	if s.Threads > 1 || s.solver.SuitsModel() {
		wait = shortPatience
	}
	if h.untilStale(ctx, wait); isOver(ctx) {
		return nil
	}
	err := s.branchCutModel(ctx, f, 0)
	if errors.Is(err, formulations.ErrNotApplicable) {
		s.logf("no exact method: %v", err)
		return nil
	}
	return err
}
