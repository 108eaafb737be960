package solve

import (
	"io"
	"runtime"
	"time"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/localsearch"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// Method names a way to solve an instance.
type Method string

// The methods. All but Local prove their answer when given the time.
const (
	Auto      Method = "auto"      // whatever suits each component
	BranchCut Method = "branchcut" // branch-and-cut on a formulation
	MIP       Method = "mip"       // HiGHS's own branch-and-cut on a formulation, as a baseline
	DP        Method = "dp"        // dynamic programming on a tree decomposition
	Search    Method = "search"    // branch-and-bound with soft arc consistency
	Refine    Method = "refine"    // exact solves of ever finer classes of values
	Benders   Method = "benders"   // Benders decomposition of the PCSP formulation
	Local     Method = "local"     // local search
)

// Methods lists the methods, the default first.
func Methods() []Method { return []Method{Auto, BranchCut, MIP, DP, Search, Refine, Benders, Local} }

// Settings steers [Solve], [Bound] and [MILP]. The zero value solves by Auto on all cores. A time limit
// is a deadline on the context.
type Settings struct {
	// Method is Auto if empty. Auto means BranchCut when any of the next four is set.
	Method Method
	// Formulation is the model for BranchCut and MIP. Nil means the usual one for the objective.
	Formulation formulations.Formulation
	// Families are the cuts for the PCSP formulation. Nil means [separation.Defaults]; an empty list, none.
	Families []separation.Family
	// VerifyCuts checks every cut by enumeration, and fails with a [*formulations.InvalidCutError].
	VerifyCuts bool
	// SimplexOnly makes BranchCut solve a linear program in every round of cuts, as the thesis does, where it
	// would begin on a smoothed dual.
	SimplexOnly bool
	// Engine solves linear programs. The zero value means FindEngine("auto").
	Engine lp.Engine
	// NoPresolve leaves the instance unreduced and in one piece.
	NoPresolve bool

	// Start is a plan to improve on. It may break hard rules.
	Start model.Plan
	// Heuristic is one of [localsearch.Names], for Local. Empty means the first.
	Heuristic string
	// Iterations limits the work of Local, in the units of [localsearch.Settings]. With neither it nor a
	// deadline, Local stops once it has long found nothing better.
	Iterations int64
	// Subsolver solves the coarse problems of Refine: Search, BranchCut or DP. Empty means Search.
	Subsolver Method
	// SplitRule is how Refine splits classes. Empty means [decomposition.SplitAdaptive].
	SplitRule decomposition.SplitRule
	// CarryBounds starts each round of Refine from the last one's bounds on subtrees, in place of presolve.
	CarryBounds bool
	// Tree, if set, is a decomposition of the graph of [model.Instance.PCSP] for DP to follow. It implies NoPresolve.
	Tree *decomposition.Tree
	// Semidefinite has the switches of the semidefinite relaxations.
	Semidefinite formulations.Semidefinite
	// Width is the treewidth that the Lagrangean relaxation keeps. Zero means 2.
	Width int

	// Threads is the number of cores to use. Zero means all. With one, a seed always gives the same run.
	Threads int
	// Seed decides all random choices.
	Seed uint64
	// MemoryLimit is in bytes, for the tables and caches of DP and Search. Zero means their defaults.
	MemoryLimit int64

	// Checkpoint, if set, is a file in which [Solve] keeps its plan, bound and open work, and from which it resumes.
	Checkpoint string
	// CheckpointInterval is the time between two saves, of a checkpoint or a part of a [Job]. Zero means a minute.
	CheckpointInterval time.Duration
	// OnCheckpoint, if set, is called after each save with its error. A failed save does not stop the solve.
	OnCheckpoint func(error)
	// Certificate, if set, is a file in which [Solve] writes a proof of the result's bound, for package certificate
	// to verify. The result then has the bound that the file proves. Only the objective interference has one.
	Certificate string

	// Progress, if set, gets each change of the best cost or the bound, one call at a time.
	Progress func(Event)
	// Log, if set, gets the methods' own logs.
	Log io.Writer
}

// complete fills in the defaults, and refuses settings that are wrong or would be ignored.
func (s *Settings) complete() error {
	if s.Method == "" {
		s.Method = Auto
	}
	if s.Method == Auto && (s.Formulation != nil || s.Families != nil || s.VerifyCuts || s.SimplexOnly) {
		s.Method = BranchCut
	}
	s.NoPresolve = s.NoPresolve || s.Tree != nil
	if s.Threads == 0 {
		s.Threads = runtime.GOMAXPROCS(0)
	}
	if min(int64(s.Threads), int64(s.Width), s.Iterations, s.MemoryLimit) < 0 {
		return input.Usagef("threads, width, iterations and the memory limit must not be negative")
	}
	for _, err := range []error{
		input.OneOf("method", s.Method, Methods()...),
		input.OneOf("heuristic", s.Heuristic, localsearch.Names()...),
		input.OneOf("subsolver", s.Subsolver, Search, BranchCut, DP),
		input.OneOf("split rule", s.SplitRule, decomposition.SplitAdaptive, decomposition.SplitDeltaPi),
	} {
		if err != nil {
			return err
		}
	}
	if s.Engine.New != nil {
		return nil
	}
	var err error
	s.Engine, err = FindEngine("auto")
	return err
}

// checkUse refuses settings that the method would not heed, since the result would mislead.
func (s *Settings) checkUse() error {
	switch {
	case s.Formulation != nil && s.Method != BranchCut && s.Method != MIP:
		return input.Usagef("a formulation needs the method branchcut or mip, not %s", s.Method)
	case len(s.Families) > 0 && s.Method != BranchCut && (s.Method != Refine || s.Subsolver != BranchCut):
		return input.Usagef("cuts need branchcut as the method or as the subsolver of refine, not %s", s.Method)
	case (s.Subsolver != "" || s.SplitRule != "" || s.CarryBounds) && s.Method != Refine:
		return input.Usagef("a subsolver, a split rule or carried bounds need the method refine, not %s", s.Method)
	case s.Tree != nil && s.Method != DP:
		return input.Usagef("a tree decomposition needs the method dp, not %s", s.Method)
	case (s.Heuristic != "" || s.Iterations > 0) && s.Method != Local:
		return input.Usagef("a heuristic or an iteration limit needs the method local, not %s", s.Method)
	}
	return nil
}

// forFormulations returns the settings of package formulations.
func (s *Settings) forFormulations() formulations.Settings {
	return formulations.Settings{
		Engine: s.Engine, Families: s.Families, VerifyCuts: s.VerifyCuts, SimplexOnly: s.SimplexOnly,
		Seed: s.Seed, Threads: s.Threads, Log: s.Log,
	}
}
