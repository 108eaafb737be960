package cutproof

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/prooflog"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

const (
	// maxCells limits the pairs of values, each of which is a column.
	maxCells = 4_000_000
	// maxMagnitude limits the sum of all numbers in a bound.
	maxMagnitude = 1 << 60
	// maxIdle is the number of solves in a row without a multiplier after which a cut leaves the program.
	maxIdle = 3
	// firstPivots is the number of pivots after which a solve first pauses.
	firstPivots = 2000
)

// relaxation is the linear program of a problem whose costs are cut off at top, so that it is feasible at every node.
// Its rows are one for each vertex, one for each value at each end of each edge, and then the cuts.
type relaxation struct {
	Settings
	problem, capped *model.Problem
	top             model.Cost
	scale           int64
	standard        *formulations.Standard
	solver          lp.Solver
	space           *separation.Space
	shiftCount      int
	cuts            []*cut
	// recorded counts the cuts that are in the proof.
	recorded int
	// spans has the values of the present node.
	spans []span
	// failed is set if the engine is in numerical trouble.
	failed bool
	err    error
}

// dual is whole multipliers with their scaled bound, and the solution that came with them.
type dual struct {
	cuts                []*cut
	multipliers, shifts []int64
	bound               int64
	y, z                [][]float64
	rounded             model.Assignment
}

// newRelaxation returns nil if the problem does not suit it.
func newRelaxation(ctx context.Context, p *model.Problem, cutoff model.Cost, settings Settings) (*relaxation, error) {
	// A forbidden pair costs far more than a plan, so that the relaxation makes little use of it.
	r := &relaxation{Settings: settings, problem: p, top: max(cutoff, 64*min(cutoff, 1<<30)), scale: 1, spans: make([]span, p.Len())}
	factors, cells := int64(1+p.Len()+len(p.Edges())), int64(0)
	for _, e := range p.Edges() {
		cells, r.shiftCount = cells+int64(p.Size(e.U))*int64(p.Size(e.V)), r.shiftCount+p.Size(e.U)+p.Size(e.V)
	}
	room := int64(model.MaxTotal) / factors / int64(max(r.top, 1))
	if cutoff <= 0 || room == 0 || cells > maxCells {
		return nil, nil
	}
	// Rounding loses about a unit for each vertex, edge and cut.
	for r.scale < 256*factors && 2*r.scale <= room {
		r.scale *= 2
	}
	err := r.load(ctx)
	if err != nil && r.solver != nil {
		_ = r.solver.Close()
	}
	if err != nil && ctx.Err() != nil {
		return nil, nil //nolint:nilerr // The end of the context is no failure.
	} else if err != nil {
		return nil, err
	}
	return r, nil
}

func (r *relaxation) load(ctx context.Context) (err error) {
	p := r.problem
	capped := func(to, costs []model.Cost) []model.Cost {
		for _, cost := range costs {
			to = append(to, min(cost, r.top))
		}
		return to
	}
	unary, edges := make([][]model.Cost, p.Len()), slices.Clone(p.Edges())
	for v := range unary {
		unary[v], r.spans[v] = capped(nil, p.Unary(v)), span{0, p.Size(v)}
	}
	for i, e := range edges {
		edges[i].Penalty = model.NewTable(p.Size(e.U), p.Size(e.V), capped(nil, e.Penalty.Cells()))
	}
	if r.capped, err = model.NewProblem(unary, edges, 0); err != nil {
		return err
	}
	if r.standard, err = formulations.NewStandard(ctx, r.capped); err != nil {
		return err
	}
	if r.solver, err = r.Engine.New(); err != nil {
		return err
	}
	r.space = separation.NewSpace(p, r.Seed)
	return lp.Load(r.solver, r.standard.Model)
}

func (r *relaxation) check(err error) bool {
	if r.err == nil {
		r.err = err
	}
	return r.err == nil
}

// enter makes a node the present one.
func (r *relaxation) enter(decisions *decision) {
	for v := range r.spans {
		r.spans[v] = span{0, r.problem.Size(v)}
	}
	for d := decisions; d != nil; d = d.previous {
		s := &r.spans[d.vertex]
		s.low, s.high = max(s.low, d.low), min(s.high, d.high)
	}
	var bounds []lp.Bounds
	for v, s := range r.spans {
		for a := range r.problem.Size(v) {
			if bounds = append(bounds, lp.Bounds{Index: len(bounds)}); s.low <= a && a < s.high {
				bounds[len(bounds)-1].Upper = 1
			}
		}
	}
	r.check(r.solver.SetColumnBounds(bounds))
}

// onlyAssignment returns nil unless each vertex has one value left.
func (r *relaxation) onlyAssignment() model.Assignment {
	a := make(model.Assignment, len(r.spans))
	for v, s := range r.spans {
		if a[v] = s.low; s.high > s.low+1 {
			return nil
		}
	}
	return a
}

// optimise returns nil unless the program gets solved. It pauses ever less often, since each stop costs the engine.
func (r *relaxation) optimise(ctx context.Context) *lp.Solution {
	for pivots := firstPivots; ; pivots += pivots / 2 {
		solution, err := r.solver.Solve(ctx, lp.Limits{Iterations: pivots})
		if !r.check(err) {
			return nil
		}
		rows, columns := r.solver.Size()
		r.Pause(int64(1+solution.Iterations)*int64(50+rows/8+columns/64) + int64(columns))
		if solution.Status == lp.Optimal {
			return solution
		} else if solution.Status != lp.IterationLimit {
			return nil
		}
	}
}

// solve solves the program and drops the idle cuts. It returns nil if it has no multipliers to use.
func (r *relaxation) solve(ctx context.Context) *dual {
	solution := r.optimise(ctx)
	if solution == nil {
		r.failed = true
		return nil
	}
	first := r.problem.Len() + r.shiftCount
	d, magnitude := &dual{rounded: r.standard.Assignment(solution.Primal)}, 0.0
	d.y, d.z = r.standard.Values(solution.Primal)
	whole := func(x, weight float64) int64 {
		x = math.Round(x * float64(r.scale))
		magnitude += math.Abs(x) * weight
		return int64(x)
	}
	for _, price := range solution.Dual[r.problem.Len():first] {
		d.shifts = append(d.shifts, whole(-price, 2))
	}
	var idle []int
	for i, c := range r.cuts {
		if multiplier := whole(max(solution.Dual[first+i], 0), c.weight); multiplier > 0 {
			c.idle, d.cuts, d.multipliers = 0, append(d.cuts, c), append(d.multipliers, multiplier)
		} else if c.idle++; c.idle >= maxIdle && c.activity(solution.Primal) > 1e-6 {
			idle, r.cuts[i] = append(idle, first+i), nil
		}
	}
	r.cuts = slices.DeleteFunc(r.cuts, func(c *cut) bool { return c == nil })
	if !r.check(r.solver.DeleteRows(idle)) || !(magnitude < maxMagnitude) {
		r.failed = true
		return nil
	}
	return r.evaluate(d)
}

// evaluate sets the bound of some multipliers at the present node.
func (r *relaxation) evaluate(d *dual) *dual {
	p := r.capped
	scaled := func(costs []model.Cost) []int64 {
		cells := make([]int64, len(costs))
		for i, cost := range costs {
			cells[i] = int64(cost) * r.scale
		}
		return cells
	}
	values, pairs := make([][]int64, p.Len()), make([][]int64, len(p.Edges()))
	for v := range values {
		values[v] = scaled(p.Unary(v))
	}
	for i, e := range p.Edges() {
		pairs[i] = scaled(e.Penalty.Cells())
	}
	for i, c := range d.cuts {
		d.bound += d.multipliers[i] * int64(c.Lower)
		for _, t := range c.Terms {
			amount := d.multipliers[i] * int64(t.Coef)
			arc, _ := p.Arc(t.U, t.V)
			for _, a := range t.A {
				if t.IsY() {
					values[t.U][a] -= amount
				}
				for _, b := range t.B {
					pairs[arc.Edge][a*p.Size(t.V)+b] -= amount
				}
			}
		}
	}
	shifts := d.shifts
	take := func(v int) (taken []int64) {
		taken, shifts = shifts[:p.Size(v)], shifts[p.Size(v):]
		for a, shift := range taken {
			values[v][a] -= shift
		}
		return taken
	}
	for i, e := range p.Edges() {
		atU, atV, least := take(e.U), take(e.V), int64(math.MaxInt64)
		for a := r.spans[e.U].low; a < r.spans[e.U].high; a++ {
			for b := r.spans[e.V].low; b < r.spans[e.V].high; b++ {
				least = min(least, pairs[i][a*len(atV)+b]+atU[a]+atV[b])
			}
		}
		d.bound += least
	}
	for v, s := range r.spans {
		d.bound += slices.Min(values[v][s.low:s.high])
	}
	return d
}

// record writes the multipliers, after those of their cuts that the proof does not have yet.
func (r *relaxation) record(d *dual, log *prooflog.Log) {
	numbers := make([]int, len(d.cuts))
	for i, c := range d.cuts {
		if c.number < 0 {
			c.number, r.recorded = r.recorded, r.recorded+1
			log.Cut(c.order, c.Lower, c.terms(r.problem))
		}
		numbers[i] = c.number
	}
	log.Dual(numbers, d.multipliers, d.shifts)
}

// separate adds violated cuts, from one family after another until there are plenty, and reports whether it found any.
func (r *relaxation) separate(ctx context.Context, d *dual) bool {
	point, err := r.space.Point(d.y, d.z)
	limit := max(200, len(d.z))
	var rows []lp.Row
	for i := 0; r.check(err) && i < len(r.Families) && len(rows) < limit/8; i++ {
		var found []separation.Inequality
		if found, err = point.Cuts(ctx, r.Families[i], limit); ctx.Err() != nil {
			err = nil
		}
		for _, q := range found {
			if c := r.newCut(ctx, q); c != nil {
				r.cuts, rows = append(r.cuts, c), append(rows, c.row)
			}
		}
	}
	return r.check(r.solver.AddRows(rows)) && len(rows) > 0
}
