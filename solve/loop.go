package solve

import (
	"math"
	"slices"
	"time"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/model"
)

// Stop says why rounds of cuts ended.
type Stop = branchcut.Stop

// The reasons. Only after StopClosure is a bound all that its families can give.
const (
	StopClosure = branchcut.StopClosure // exact separation found nothing, or no valid cut could raise the bound
	StopStalled = branchcut.StopStalled // the bound no longer moved, or a heuristic search found no cut
	StopRounds  = branchcut.StopRounds  // the limit on rounds was reached
	StopTime    = branchcut.StopTime    // the context ended
	StopMemory  = Stop("memory")        // the relaxation did not fit the memory limit
)

// Loop is the rounds of cuts at one root. A solve has one for each component that came to branch-and-cut. Its
// bounds are those of the whole instance, and all its numbers are costs, or values of a general MILP's objective.
type Loop struct {
	// Families names the entries of each round's Applied and Gains.
	Families []string
	// Linear is the bound before any cuts. If that was not Measured, the rounds have no gains.
	Linear   float64
	Measured bool
	Rounds   []branchcut.Round
	Stopped  Stop
	// Fractional describes the last point that was not integral, for the formulation pcsp.
	Fractional []formulations.FractionalVertex
}

func newLoop(run branchcut.Stats) Loop {
	loop := Loop{Linear: run.Linear, Measured: run.LinearKnown, Rounds: run.Rounds, Stopped: run.Stopped}
	for _, f := range run.Families {
		loop.Families = append(loop.Families, f.Name)
	}
	return loop
}

// frame puts the loop on a stage in terms of the instance.
type frame struct {
	*stage
	origin formulations.Origin
	// others is what the rest of the instance is proved to cost, beside a component.
	others    float64
	presolved bool
}

func (r *run) frameOf(s *stage) frame {
	f, whole := frame{stage: s, presolved: !r.NoPresolve}, s
	if sp := s.within; sp != nil {
		sp.mu.Lock()
		f.others, whole = ascent.Below(sp.sum-sp.bounds[s.index]), sp.whole
		sp.mu.Unlock()
	}
	f.origin.Encoding = whole.encoding
	for _, reduction := range whole.reductions {
		f.origin = f.origin.Restrict(reduction.Vertices, reduction.Values)
	}
	if s.within != nil {
		f.origin = f.origin.Restrict(s.within.vertices[s.index], nil)
	}
	return f
}

// ceiling returns the cost beyond which the stage's bounds say nothing: presolve keeps only the assignments below it.
func (f frame) ceiling() float64 {
	ceiling := f.others + ascent.Below(f.Cost())
	if f.within != nil {
		ceiling = min(ceiling, ascent.Below(f.within.whole.Cost()))
	}
	if !f.presolved {
		return math.Inf(1)
	}
	return ceiling
}

// bound turns a bound of the stage into one of the instance.
func (f frame) bound(own float64) float64 { return min(f.others+own, f.ceiling()) }

// stop corrects the reason of a loop that went on beyond the ceiling, where no cut can add anything.
func (f frame) stop(why Stop, own float64) Stop {
	if why == StopStalled && f.others+own >= f.ceiling() {
		return StopClosure
	}
	return why
}

// forFormulations returns the settings of package formulations, for a model of the instance itself.
func (r *run) forFormulations() formulations.Settings {
	settings := formulations.Settings{
		Engine: r.Engine, Families: r.Families, VerifyCuts: r.VerifyCuts, SimplexOnly: r.SimplexOnly,
		Rounds: r.Rounds, Closure: r.Closure, Seed: r.Seed, Threads: r.Threads, Log: r.Log, Names: r.Trace != nil,
	}
	if r.Trace != nil {
		settings.Trace = func(round formulations.Round) { r.trace(round, false) }
	}
	return settings
}

// tinyCells is the number of pairs of values up to which a linear program takes a few milliseconds.
const tinyCells = 1500

// forStage returns those settings for the problem of a stage. Cuts are tested against its assignment and the plan.
func (r *run) forStage(f frame, plan model.Plan) formulations.Settings {
	settings := r.forFormulations()
	// The linear program that gains count from takes a third longer, so a plain solve has it only where it is tiny.
	studied := r.Families != nil || r.NoPresolve || r.Trace != nil
	settings.Origin, settings.MeasureGains = f.origin, r.Method == BranchCut && (studied || cells(f.Problem()) <= tinyCells)
	if plan != nil && f.encoding != nil {
		a := f.encoding.Nearest(plan)
		for _, reduction := range f.reductions {
			a = reduction.Project(a)
		}
		settings.Known = append(settings.Known, a)
	}
	if a := f.hint(); a != nil {
		settings.Known = append(settings.Known, a)
	}
	if r.Trace != nil {
		settings.Trace = func(round formulations.Round) {
			round.Bound, round.Stopped = f.bound(round.Bound), f.stop(round.Stopped, round.Bound)
			r.trace(round, f.presolved)
		}
	}
	return settings
}

// trace passes a round on, unless the result has been handed out. The methods that have a trace run one loop at a time.
func (r *run) trace(round formulations.Round, presolved bool) {
	r.count(func(s *Stats) {
		line := newRound(round, len(s.Loops)+1, time.Since(r.started))
		line.Bound, line.Presolved = r.instance.CostUnits().Convert(round.Bound), presolved
		r.Trace(line)
	})
}

// countLoop records a run of branch-and-cut on a stage. What its rounds gained beyond the ceiling is no gain.
func (r *run) countLoop(f frame, stats branchcut.Stats, caveats []branchcut.Caveat, point []formulations.FractionalVertex) {
	own := stats.Linear
	stats.Rounds, stats.Families = slices.Clone(stats.Rounds), slices.Clone(stats.Families)
	for k := range stats.Rounds {
		round := &stats.Rounds[k]
		if rise, kept := round.Bound-own, f.bound(round.Bound)-f.bound(own); stats.LinearKnown && f.others+round.Bound > f.ceiling() && rise > 0 {
			round.Gains = keepGain(stats.Families, *round, kept)
		}
		own, round.Bound = round.Bound, f.bound(round.Bound)
	}
	stats.Linear, stats.Stopped = f.bound(stats.Linear), f.stop(stats.Stopped, own)
	r.count(func(s *Stats) {
		if s.addBranchCut(stats, math.Pow10(-r.instance.CostUnits().Decimals)); stats.Stopped != "" {
			s.Loops[len(s.Loops)-1].Fractional = point
		}
	})
	for _, c := range caveats {
		r.caveat(string(c))
	}
}

// keepGain makes kept the gain of a round, in place of what the families were given for it, and returns their parts.
// A round that made the LP infeasible has no parts yet, and is shared out by the numbers of its cuts.
func keepGain(families []branchcut.PluginStats, round branchcut.Round, kept float64) []float64 {
	parts, total := slices.Clone(round.Gains), 0.0
	for i := range parts {
		if slices.Max(round.Gains) == 0 {
			parts[i] = float64(round.Applied[i])
		}
		total += parts[i]
	}
	for i := 0; i < len(parts) && total > 0; i++ {
		parts[i] *= kept / total
		families[i].Gain = max(families[i].Gain+parts[i]-round.Gains[i], 0)
	}
	return parts
}
