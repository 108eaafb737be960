package polytope

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/parallel"
	"github.com/freqcut/freqcut/lp"
)

// MissingSettings steer [FindMissingRows]. Only Engine has no default.
type MissingSettings struct {
	// Engine solves the linear relaxation.
	Engine lp.Engine
	// Variables, if any, are the only ones that a row may use, written as for [ModelSettings].
	Variables []string
	// Seed decides which parts are tried.
	Seed uint64
	// Threads is the number of cores to use; 0 means all. The result does not depend on it.
	Threads int
	// Progress, if not nil, is called after each round with the result so far, which it must not keep.
	Progress func(*MissingRows)
}

// MissingRows are valid rows that a model lacks, with what they do for its linear relaxation.
type MissingRows struct {
	// Before and After are the values of the relaxation without and with the rows, as the engine computes
	// them in floating point, in the model's own sense.
	Before, After float64
	// Rounds counts the times that new parts were grown.
	Rounds int
	// End says why the rounds ended: "integral" (the relaxation's solution is one of the model), "stalled"
	// (no part that was tried cuts it off), "tailed off" (rows no longer move the value), or "stopped".
	End string
	// Shapes has the rows by their form, those that gained most first.
	Shapes []MissingShape
	// Notes lists numbers of the model as [Hull.Notes] does.
	Notes []string
}

// MissingShape is the rows that differ only in the indexes of their variables and in coefficients other than ±1.
type MissingShape struct {
	// Shape is such as "x + x - y <= 0". A "c" stands for any number, and "sum" for more than three terms.
	Shape string
	// Gain is how far the value of the relaxation moved when these rows were added, over all rounds.
	Gain float64
	Rows []MissingRow
}

// MissingRow is a facet or an equation of the convex hull of a part of a model.
type MissingRow struct {
	*Linear
	// Row is the same for the model, with a name.
	Row lp.Row
	// Part names the variables of the part.
	Part []string
}

const (
	partsPerRound = 64
	maxKeptParts  = 256
	// A round is idle unless the gain since the last that was not reaches a hundredth of all gain so far.
	// Each roundsPerSize idle ones allow larger parts, and after idleRounds the search has tailed off.
	roundsPerSize = 3
	idleRounds    = 18
	// patientRounds is how many may be idle before the first gain, which on a symmetric model comes late.
	patientRounds = 30
	emptyRounds   = 3 // with the largest parts and no row, before the search has stalled
	tolerance     = 1e-6
)

// FindMissingRows solves the linear relaxation of a model of any size, grows small parts around its
// fractional variables, adds a violated facet of the convex hull of each, and repeats. A part has some of the
// variables and all their rows, in which every other variable takes its most favourable bound. So each row
// found is valid for the model, which is proved in exact arithmetic at all points of its part.
//
// When the context ends after the first relaxation is solved, it returns what it has, and no error.
func FindMissingRows(ctx context.Context, source *lp.Model, settings MissingSettings) (*MissingRows, error) {
	if settings.Engine.New == nil {
		return nil, errors.New("polytope: the settings name no LP engine")
	}
	m, err := newLinearModel(source)
	if err != nil {
		return nil, err
	}
	parts, err := newPartFinder(ctx, m, settings.Variables)
	if err != nil {
		return nil, err
	}
	solver, err := settings.Engine.New()
	if err != nil {
		return nil, err
	}
	defer solver.Close()
	r := &rowFinder{source: source, parts: parts, solver: solver, settings: settings, known: map[string]bool{}}
	r.Notes, r.End, r.threads = m.notes, "stopped", cmp.Or(settings.Threads, runtime.GOMAXPROCS(0))
	if err = lp.Load(solver, source); err == nil {
		err = r.solve(ctx)
	}
	if err != nil {
		return nil, err
	}
	r.Before = r.After
	if err := parallel.UnlessStopped(ctx, r.run(ctx)); err != nil {
		return nil, err
	}
	slices.SortStableFunc(r.Shapes, func(a, b MissingShape) int { return cmp.Or(cmp.Compare(b.Gain, a.Gain), len(b.Rows)-len(a.Rows)) })
	return &r.MissingRows, nil
}

type rowFinder struct {
	MissingRows
	source   *lp.Model
	settings MissingSettings
	parts    *partFinder
	solver   lp.Solver
	x        []float64 // the solution of the relaxation, after a 1 for the constant
	kept     []*partHull
	threads  int
	known    map[string]bool
	named    int
}

func (r *rowFinder) solve(ctx context.Context) error {
	solution, err := r.solver.Solve(ctx, lp.Limits{})
	switch {
	case err != nil:
		return err
	case solution.Status == lp.Optimal:
		r.x, r.After = append([]float64{1}, solution.Primal...), r.source.Objective(solution.Primal)
		return nil
	case solution.Status == lp.Infeasible:
		return input.Usagef("the model has no solution, as its linear relaxation with %s has none", input.Count(r.named, "valid row"))
	case solution.Status == lp.Unbounded:
		return input.Usagef("the linear relaxation of the model is unbounded, so there is no point to cut off")
	}
	return cmp.Or(ctx.Err(), fmt.Errorf("the LP engine ended with the status %q", solution.Status))
}

func (r *rowFinder) run(ctx context.Context) error {
	random := rand.New(rand.NewPCG(r.settings.Seed, 1))
	sizes := []int{maxPartPoints / 36, maxPartPoints / 6, maxPartPoints}
	for empty, idle, mark := 0, 0, r.After; ; {
		var seeds []int
		for j, value := range r.x {
			if r.parts.model.integral[j] && isFractional(value) {
				seeds = append(seeds, j)
			}
		}
		switch {
		case len(seeds) == 0:
			r.End = "integral"
			return nil
		case empty == emptyRounds:
			r.End = "stalled"
			return nil
		case empty == 0 && idle >= idleRounds && (mark != r.Before || idle >= patientRounds):
			r.End = "tailed off"
			return nil
		}
		rows, size := r.named, min(idle/roundsPerSize, len(sizes)-1)
		if err := cmp.Or(r.tryNewParts(ctx, seeds, sizes[size:], random), r.tryKeptParts(ctx)); err != nil {
			return err
		}
		switch idle++; {
		case r.named > rows:
			empty = 0
		case size < len(sizes)-1:
			idle = (size + 1) * roundsPerSize
		default:
			empty++
		}
		if math.Abs(r.After-mark) > max(math.Abs(r.After-r.Before)/100, tolerance) {
			idle, mark = 0, r.After
		}
		if r.Rounds++; r.settings.Progress != nil {
			r.settings.Progress(&r.MissingRows)
		}
	}
}

// tryNewParts grows parts from fractional variables. Most may have so many points as the first size, and a
// few as the next.
func (r *rowFinder) tryNewParts(ctx context.Context, seeds, sizes []int, random *rand.Rand) error {
	random.Shuffle(len(seeds), func(i, j int) { seeds[i], seeds[j] = seeds[j], seeds[i] })
	n, noise, weights := min(partsPerRound, growths*(len(seeds)+2)), random.Uint64(), r.parts.rowWeights(r.x)
	found, hulls := make([]*MissingRow, n), make([]*partHull, n)
	parallel.For(ctx, r.threads, n, func(_, i int) {
		a := attempt{seed: seeds[i/growths%len(seeds)], noise: noise + uint64(i), growth: growth(i % growths), points: sizes[min(i%16/14, len(sizes)-1)]}
		if found[i], hulls[i] = r.parts.cutAround(ctx, a, r.x, weights); found[i] == nil {
			hulls[i] = nil
		}
	})
	for _, h := range hulls {
		if h != nil && !slices.ContainsFunc(r.kept, func(old *partHull) bool { return slices.Equal(old.variables, h.variables) }) {
			r.kept = append(r.kept, h)
		}
	}
	r.kept = slices.Delete(r.kept, 0, max(len(r.kept)-maxKeptParts, 0))
	return cmp.Or(ctx.Err(), r.add(ctx, found))
}

// tryKeptParts asks the parts that have given rows for more, for as long as that moves the value.
func (r *rowFinder) tryKeptParts(ctx context.Context) error {
	const maxPasses, maxMisses = 10, 5
	for range maxPasses {
		found, before := make([]*MissingRow, len(r.kept)), r.After
		parallel.For(ctx, r.threads, len(found), func(_, i int) {
			h := r.kept[i]
			if found[i], h.misses = h.separate(ctx, r.x), h.misses+1; found[i] != nil {
				h.misses = 0
			}
		})
		r.kept = slices.DeleteFunc(r.kept, func(h *partHull) bool { return h.misses == maxMisses })
		if err := cmp.Or(ctx.Err(), r.add(ctx, found)); err != nil || math.Abs(r.After-before) <= max(math.Abs(r.After-r.Before)/500, tolerance) {
			return err
		}
	}
	return nil
}

func isFractional(x float64) bool { return math.Abs(x-math.Round(x)) > 10*tolerance }

// add gives the new rows to the relaxation one shape at a time, the shortest first, and credits each with its gain.
func (r *rowFinder) add(ctx context.Context, found []*MissingRow) error {
	found = slices.DeleteFunc(found, func(row *MissingRow) bool { return row == nil || ctx.Err() != nil })
	slices.SortStableFunc(found, func(a, b *MissingRow) int { return len(a.Row.Terms) - len(b.Row.Terms) })
	var shapes []string
	byShape := map[string][]MissingRow{}
	for _, row := range found {
		if text, shape := row.String(), row.shape(); !r.known[text] {
			if r.known[text] = true; byShape[shape] == nil {
				shapes = append(shapes, shape)
			}
			byShape[shape] = append(byShape[shape], *row)
		}
	}
	for _, shape := range shapes {
		var rows []lp.Row
		for i := range byShape[shape] {
			r.named++
			byShape[shape][i].Row.Name = fmt.Sprint("found", r.named)
			rows = append(rows, byShape[shape][i].Row)
		}
		before := r.After
		if err := r.solver.AddRows(rows); err != nil {
			return err
		}
		if err := r.solve(ctx); err != nil {
			return err // These rows are left out, so that After is the value with those that are in.
		}
		k := slices.IndexFunc(r.Shapes, func(s MissingShape) bool { return s.Shape == shape })
		if k < 0 {
			k, r.Shapes = len(r.Shapes), append(r.Shapes, MissingShape{Shape: shape})
		}
		if gain := math.Abs(r.After - before); gain > 1e-9*max(1, math.Abs(before)) {
			r.Shapes[k].Gain += gain
		}
		r.Shapes[k].Rows = append(r.Shapes[k].Rows, byShape[shape]...)
	}
	return nil
}

// shape returns the row without the indexes of its variables, as [MissingShape] has it.
func (l *Linear) shape() string {
	terms, relation, bound := l.oriented()
	type kind struct {
		sign int
		stem string
	}
	var kinds []kind
	counts, weighted, plain := map[kind]int{}, map[kind]bool{}, true
	for _, e := range terms {
		name := l.names[e.index]
		k := kind{e.value.sign(), name}
		if end := strings.IndexAny(name, "([{_.#0123456789"); end > 0 {
			k.stem = name[:end]
		}
		if counts[k]++; counts[k] == 1 {
			kinds = append(kinds, k)
		}
		weighted[k] = weighted[k] || !e.value.abs().isOne()
	}
	slices.SortFunc(kinds, func(a, b kind) int { return cmp.Or(b.sign-a.sign, strings.Compare(a.stem, b.stem)) })
	var text strings.Builder
	for _, k := range kinds {
		term, times := k.stem, counts[k]
		if weighted[k] {
			term, plain = "c "+term, false
		}
		if times > 3 || times > 1 && weighted[k] {
			term, times = "sum "+term, 1
		}
		text.WriteString(strings.Repeat(map[int]string{1: " + ", -1: " - "}[k.sign]+term, times))
	}
	right := "c"
	if plain && bound.abs().cmp(whole(1)) <= 0 {
		right = bound.String()
	}
	return strings.TrimPrefix(text.String(), " + ") + " " + relation + " " + right
}

// WriteText writes the rows in the model's names, as [Hull.CheckFile] reads them.
func (r *MissingRows) WriteText(w io.Writer) error {
	out := &printer{w: w}
	out.printf("%s %s\n# These rows take the linear relaxation from %.10g to %.10g.\n", rowsSignature, rowsVersion, r.Before, r.After)
	for _, s := range r.Shapes {
		out.printf("\n# %s: %s, gain %.6g\n", s.Shape, input.Count(len(s.Rows), "row"), s.Gain)
		for _, row := range s.Rows {
			out.printf("%s: %v\n", row.Row.Name, row.Linear)
		}
	}
	return out.err
}
