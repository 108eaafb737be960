package solve

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/internal/parallel"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// Candidate is one bound to compare: a call of [Bound] with this formulation and these families.
type Candidate struct {
	Name string
	// Relaxation, if empty, is Cuts with families and LP without.
	Relaxation  Relaxation
	Formulation formulations.Formulation
	Families    []separation.Family
}

func (c Candidate) relaxation() Relaxation {
	return (&Settings{Families: c.Families}).relaxationFor(c.Relaxation)
}

// Candidates returns the usual ones for an objective: the linear relaxation of each built-in formulation of it,
// the default cuts and, for interference, the Lagrangean and semidefinite relaxations.
func Candidates(objective model.Objective) []Candidate {
	// A formulation that refuses a single transmitter is one for another objective.
	probe := &model.Instance{Objective: objective, Network: &model.Network{
		Transmitters: []model.Transmitter{{ID: "probe", Demand: 1, Channels: []int{1}}},
	}}
	var list []Candidate
	for _, f := range formulations.All() {
		if _, err := f.Build(context.Background(), probe, formulations.Settings{}); err == nil {
			list = append(list, Candidate{Name: f.Name(), Formulation: f})
		}
	}
	if len(list) > 0 {
		list = append(list, Candidate{Name: list[0].Name + " + cuts", Relaxation: Cuts, Formulation: list[0].Formulation})
	}
	if objectiveOf(probe) == model.Interference {
		for _, relaxation := range []Relaxation{Lagrange, SDP, SDPLP} {
			list = append(list, Candidate{Name: string(relaxation), Relaxation: relaxation})
		}
	}
	return list
}

// Comparison is the table of [Compare].
type Comparison struct {
	// Best is the solve that the gaps are measured against.
	Best *Result
	// Baseline is the cost at which each gap starts, and Gap says what that is.
	Baseline float64
	Gap      Gap
	Rows     []ComparisonRow
	// Notes says which settings had no effect.
	Notes []string
}

// ComparisonRow is the outcome of one candidate.
type ComparisonRow struct {
	Name string
	// Reason says why there is no Result.
	Reason string
	Result *BoundResult
	Size   ModelSize
}

// ModelSize describes the model behind a bound. What does not apply to it is 0.
type ModelSize struct {
	// Columns, Integers, Rows and Nonzeros describe a formulation before any cuts.
	Columns  int `json:"columns,omitempty"`
	Integers int `json:"integers,omitempty"`
	Rows     int `json:"rows,omitempty"`
	Nonzeros int `json:"nonzeros,omitempty"`
	// Cuts counts the cuts and lazy constraints that were applied.
	Cuts int `json:"cuts,omitempty"`
	// Order is that of the semidefinite matrix.
	Order int `json:"order,omitempty"`
}

// Compare solves an instance, and then computes each candidate's bound without presolve. The solve and each
// bound stop after limit, if that is positive. A candidate that does not apply gets a row with the reason, as do
// those that are left when ctx ends.
//
// Every gap starts at the linear relaxation of the settings' Formulation, which by default is the usual one for the
// objective, so that no row depends on another. In a Trace, Loop is the number of the row.
func Compare(ctx context.Context, in *model.Instance, candidates []Candidate, limit time.Duration, settings Settings) (*Comparison, error) {
	notes, err := checkCandidates(in, candidates, settings)
	if err != nil {
		return nil, err
	}
	limited, cancel := within(ctx, limit)
	best, err := Solve(limited, in, settings.forOptimum())
	if cancel(); err != nil {
		return nil, err
	}
	c := &comparer{Comparison: &Comparison{Best: best, Notes: notes}, limit: limit, settings: settings}
	base := Candidate{Formulation: cmp.Or(settings.Formulation, formulations.Default(objectiveOf(in)))}
	var baseRow *ComparisonRow
	for i, candidate := range candidates {
		row, err := c.row(ctx, candidate, i+1)
		if err != nil {
			return nil, err
		}
		if c.Rows = append(c.Rows, row); row.Result != nil && row.Result.Relaxation == LP && sameBuiltIn(in, candidate, base) {
			baseRow = &row
		}
	}
	if baseRow == nil {
		c.settings.Trace = nil
		row, err := c.row(ctx, base, 0)
		if err != nil {
			return nil, err
		}
		baseRow = &row
	}
	c.measureFrom(base.Formulation, baseRow.Result)
	return c.Comparison, nil
}

// checkCandidates returns a note for each setting that neither the solve nor any candidate heeds.
func checkCandidates(in *model.Instance, candidates []Candidate, settings Settings) ([]string, error) {
	heeded := selection{}.add(true, setFormulation, setEngine, setStart, setNoPresolve)
	for _, c := range candidates {
		if err := input.OneOf("relaxation", c.Relaxation, NetworkRelaxations()...); err != nil {
			return nil, err
		}
		r := run{Settings: Settings{Formulation: c.Formulation, Families: c.Families, Subsolver: settings.Subsolver}, instance: in}
		for name, is := range r.heededBy(c.relaxation()) {
			heeded.add(is && name != setCuts && name != setOptimumLimit, name)
		}
	}
	settings.given = settings.chosen()
	return settings.unheeded("these candidates", heeded)
}

// sameBuiltIn reports whether two candidates are on one built-in formulation. Others cannot be told apart safely.
func sameBuiltIn(in *model.Instance, a, b Candidate) bool {
	f := cmp.Or(a.Formulation, formulations.Default(objectiveOf(in)))
	return slices.Contains(formulations.All(), f) && f == b.Formulation
}

// comparer is a running Compare.
type comparer struct {
	*Comparison
	limit    time.Duration
	settings Settings
}

// row computes a candidate's bound, or finds the reason why it has none.
func (c *comparer) row(ctx context.Context, candidate Candidate, number int) (ComparisonRow, error) {
	row := ComparisonRow{Name: candidate.Name}
	if ctx.Err() != nil {
		row.Reason = "interrupted before its turn"
		return row, nil
	}
	settings, relaxation := c.settings, candidate.relaxation()
	settings.Method, settings.NoPresolve, settings.Start = "", true, c.Best.Plan
	settings.Formulation, settings.Families = candidate.Formulation, candidate.Families
	if relaxation == Lagrange || relaxation == Refinement {
		settings.Rounds, settings.Closure, settings.Trace = 0, false, nil
	}
	if trace := settings.Trace; trace != nil {
		settings.Trace = func(round Round) {
			round.Loop = number
			trace(round)
		}
	}
	ctx, cancel := within(ctx, c.limit)
	defer cancel()
	err := row.compute(ctx, c.Best, relaxation, settings)
	if _, usage := errors.AsType[*input.Error](err); usage || errors.Is(err, formulations.ErrNotApplicable) || errors.Is(err, limits.ErrMemory) {
		row.Reason, err = err.Error(), nil
	}
	return row, err
}

// measureFrom sets the gap. A relaxation that was not solved would flatter every row by an amount that nobody knows,
// so the gap then starts at the cost 0, and says so.
func (c *comparer) measureFrom(f formulations.Formulation, base *BoundResult) {
	in := c.Best.Instance
	c.Gap = Gap{Relaxation: "the linear relaxation of " + f.Name(), To: math.NaN()}
	if base != nil && base.Complete && !math.IsInf(base.Bound, 1) {
		c.Baseline = base.Bound
	} else {
		c.Gap.Relaxation = "the trivial bound, since " + c.Gap.Relaxation + " gave no value"
	}
	if c.Gap.From = in.CostUnits().Convert(c.Baseline); c.Best.Plan == nil {
		return
	}
	optimal := c.Best.Status == Optimal || slices.ContainsFunc(c.Rows, func(row ComparisonRow) bool {
		return row.Result != nil && row.Result.Optimal && !in.Better(row.Result.Plan, c.Best.Plan) // A row may have found a plan of its own.
	})
	c.Gap.endAt(objectiveValue(in, c.Best.Plan, c.Best.Cost), optimal, planSource(c.Best, c.settings.Start))
}

func within(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit <= 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, limit)
}

func (row *ComparisonRow) compute(ctx context.Context, best *Result, relaxation Relaxation, settings Settings) (err error) {
	row.Size, err = limits.Call(ctx, "building the model", func(ctx context.Context) (ModelSize, error) {
		return measure(ctx, best.Instance, relaxation, settings)
	})
	if err = parallel.UnlessStopped(ctx, err); err != nil {
		return err
	}
	r, err := newRun(best.Instance, settings)
	if err == nil {
		err = r.checkRelaxation(relaxation)
	}
	if err != nil {
		return err
	}
	r.given = selection{setCuts: len(r.Families) > 0} // The others are the table's.
	if err := r.heed("the relaxation "+string(relaxation), r.heededBy(relaxation)); err != nil {
		return err
	}
	if row.Result, err = r.bound(ctx, relaxation, best); err != nil {
		return err
	}
	for _, family := range row.Result.Stats.Families {
		row.Size.Cuts += family.Applied
	}
	return nil
}

// measure returns the size of a relaxation's model, or nothing if ctx ends first.
func measure(ctx context.Context, in *model.Instance, relaxation Relaxation, settings Settings) (size ModelSize, err error) {
	switch relaxation {
	case LP, Cuts:
		return measureFormulation(ctx, in, settings)
	case SDP, SDPLP:
		encoding, err := in.PCSPContext(ctx)
		if err != nil {
			return size, &input.Error{File: in.Name, Err: err}
		}
		size.Order = 1
		for v := range encoding.Problem.Len() {
			for _, cost := range encoding.Problem.Unary(v) {
				if cost < model.Forbidden {
					size.Order++
				}
			}
		}
	}
	return size, nil
}

func measureFormulation(ctx context.Context, in *model.Instance, settings Settings) (size ModelSize, err error) {
	r, err := newRun(in, settings)
	if err != nil {
		return size, err
	}
	f, err := r.formulation()
	if err != nil {
		return size, err
	}
	program, err := f.Build(ctx, in, r.forFormulations())
	if err != nil || program == nil || program.Model == nil { // Bound reports a program that lacks something.
		return size, parallel.UnlessStopped(ctx, err)
	}
	size.Columns, size.Rows = len(program.Model.Columns), len(program.Model.Rows)
	for _, column := range program.Model.Columns {
		if column.Integer {
			size.Integers++
		}
	}
	for _, row := range program.Model.Rows {
		size.Nonzeros += len(row.Terms)
	}
	return size, nil
}

// GapClosed returns the share of the distance from the baseline to the best plan that a row's bound covers. It is
// 0 for a bound below the baseline, NaN without a bound or a plan, and 1 if the bound has reached the plan. Unless
// Gap.Optimal, the share of the true gap is at least that.
func (c *Comparison) GapClosed(row ComparisonRow) float64 {
	if row.Result == nil || c.Best.Cost >= model.Forbidden {
		return math.NaN()
	}
	cost := float64(c.Best.Cost)
	noise := 1e-9 * max(cost, 1)
	switch {
	case row.Result.Bound >= cost-noise:
		return 1
	case c.Baseline >= cost-noise:
		return 0
	}
	return max(row.Result.Bound-c.Baseline, 0) / (cost - c.Baseline)
}

// BelowBaseline reports whether a row's bound is weaker than the one at which the gaps start, by more than noise.
func (c *Comparison) BelowBaseline(row ComparisonRow) bool {
	return row.Result != nil && row.Result.Bound < c.Baseline-1e-6*max(c.Baseline, 1)
}

// comparedRow is the JSON form of a row.
type comparedRow struct {
	Name   string `json:"name"`
	Reason string `json:"reason,omitempty"`
	ModelSize
	Bound      *json.Number `json:"bound"`
	Infeasible bool         `json:"infeasible,omitempty"`
	GapClosed  *json.Number `json:"gap_closed"`
	Below      bool         `json:"below_baseline,omitempty"`
	Complete   bool         `json:"complete"`
	Stopped    Stop         `json:"stopped,omitempty"`
	Rounds     int          `json:"rounds,omitempty"`
	Seconds    float64      `json:"seconds"`
	Caveats    []string     `json:"caveats,omitempty"`
	Notes      []string     `json:"notes,omitempty"`
}

// MarshalJSON writes the object that "freqcut compare --json" prints, in the file's units.
func (c *Comparison) MarshalJSON() ([]byte, error) {
	units, rows := c.Best.Instance.CostUnits(), make([]comparedRow, len(c.Rows))
	for i, row := range c.Rows {
		out := comparedRow{Name: row.Name, Reason: row.Reason, ModelSize: row.Size, GapClosed: floatNumber(c.GapClosed(row))}
		if b := row.Result; b != nil {
			out.Bound, out.Infeasible = floatNumber(units.Convert(b.Bound)), math.IsInf(b.Bound, 1)
			out.Complete, out.Seconds, out.Caveats = b.Complete, b.Time.Seconds(), b.Caveats
			out.Stopped, out.Rounds, out.Notes, out.Below = b.Stopped, b.Stats.Rounds, b.Notes, c.BelowBaseline(row)
		}
		rows[i] = out
	}
	return json.Marshal(struct {
		Status    Status        `json:"status"`
		Objective *json.Number  `json:"objective"`
		Baseline  *json.Number  `json:"baseline"`
		Gap       Gap           `json:"gap"`
		LP        string        `json:"lp"`
		Notes     []string      `json:"notes,omitempty"`
		Rows      []comparedRow `json:"rows"`
	}{
		c.Best.Status, objectiveNumber(c.Best.Instance, c.Best.Plan, c.Best.Cost), floatNumber(units.Convert(c.Baseline)), c.Gap,
		c.Best.LP, slices.Concat(c.Best.Instance.Notes, c.Notes), rows,
	})
}
