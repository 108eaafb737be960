package formulations

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/ascent"
	"github.com/freqcut/freqcut/internal/parallel"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// Benders is the decomposition of (3.1)-(3.5) in section 6.1.1 of the thesis. The master problem has the y, and
// a column θ(u,v) for the penalty of each edge. Its lazy constraints are
//
//	θ(u,v) ≥ Σ α(a) y(u,a) + Σ β(b) y(v,b)    where α(a) + β(b) ≤ p(a,b) for every allowed pair
//	y(u,A) ≤ y(v,B)                           where B has every allowed partner of A
//
// They come from the transportation problem that ships y(u,·) to y(v,·), and are Pareto-optimal. Fractional
// points are cut off too, so the bound at the root converges to the linear relaxation of (3.1)-(3.5).
type Benders struct{}

// Name returns "benders".
func (Benders) Name() string { return "benders" }

// Build returns the master problem of an instance whose objective is interference.
func (f Benders) Build(ctx context.Context, in *model.Instance, settings Settings) (*Program, error) {
	if err := checkPlain(f, in, settings); err != nil {
		return nil, err
	}
	encoding, err := in.PCSPContext(ctx)
	if err != nil {
		return nil, err
	}
	m, err := newMaster(ctx, encoding.Problem)
	if err != nil {
		return nil, err
	}
	if m.Model.Name = in.Name; settings.Names {
		m.label(Origin{Encoding: encoding})
	}
	return &Program{
		Model: m.Model, Plugins: m.plugins(),
		Decode: func(x []float64) model.Plan { return encoding.Plan(m.Assignment(x)) },
		Encode: func(plan model.Plan) []float64 {
			a, err := encoding.Assignment(plan)
			if err != nil {
				return nil
			}
			return m.solution(a)
		},
	}, nil
}

// Solve works on the problem of best as [BranchAndCut] does, by the decomposition. The report is never nil.
func (Benders) Solve(ctx context.Context, best *model.Incumbent, settings Settings) (*Report, error) {
	if best.Closed() {
		return &Report{}, nil
	}
	m, err := newMaster(ctx, best.Problem())
	if err != nil {
		return &Report{}, parallel.UnlessStopped(ctx, err)
	}
	if settings.Trace != nil {
		m.label(settings.Origin)
	}
	plugins := m.plugins()
	plugins.Cutoff = func() (branchcut.Value, bool) { return cutoff(best.Cost()) }
	plugins.OnSolution = func(x []float64, _ branchcut.Value) { best.Offer(m.Assignment(x)) }
	plugins.OnBound = func(bound branchcut.Value) { best.Raise(costAbove(bound)) }
	result, err := settings.search(ctx, m.Model, plugins, nil)
	if err != nil {
		return &Report{}, err
	}
	plugins.OnBound(result.Bound)
	return &Report{Stats: result.Stats, Caveats: result.Caveats}, nil
}

// thetaBits is the size to which large penalties are scaled down in the rows, by a power of two and so exactly.
const thetaBits = 20

// master is the master problem. Its Standard has the y columns alone.
type master struct {
	*Standard
	theta []lp.Var // by edge; each counts in units of its cost
	// rejected is the assignment that the lazy constraints turned down last, unless a round of cuts has followed.
	rejected model.Assignment
	sub      subproblem
}

func newMaster(ctx context.Context, p *model.Problem) (*master, error) {
	s := &Standard{Model: lp.NewModel("benders"), problem: p, y: make([][]lp.Var, p.Len())}
	m := &master{Standard: s}
	for v := range s.y {
		s.addVertex(v)
	}
	largest := map[*model.Matrix]model.Cost{}
	for _, e := range p.Edges() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if _, known := largest[e.Penalty]; !known {
			largest[e.Penalty] = largestPenalty(e.Penalty)
		}
		unit := math.Ldexp(1, excessBits(largest[e.Penalty], thetaBits))
		m.theta = append(m.theta, s.Model.AddColumn(lp.Column{Upper: floatBelow(largest[e.Penalty]) / unit, Cost: unit}))
	}
	if p.Constant() < model.Forbidden {
		s.Model.Offset = floatBelow(p.Constant())
	} else {
		s.Model.Add(lp.Sum().AtLeast(1).Named("forbidden"))
	}
	return m, nil
}

// largestPenalty returns the largest cell that is not forbidden.
func largestPenalty(matrix *model.Matrix) model.Cost {
	var largest model.Cost
	scratch := make([]model.Cost, matrix.Cols())
	for a := range matrix.Rows() {
		for _, cost := range matrix.Row(a, scratch) {
			if cost < model.Forbidden {
				largest = max(largest, cost)
			}
		}
	}
	return largest
}

// excessBits returns by how many bits a cost is longer than the given number.
func excessBits(cost model.Cost, length int) int { return max(bits.Len64(uint64(cost))-length, 0) }

func (m *master) label(origin Origin) {
	for v, columns := range m.y {
		m.Model.Rows[v].Name = "one(" + origin.vertexName(v) + ")"
		for d, y := range columns {
			if y != absent {
				m.Model.Columns[y].Name = "y(" + origin.choice(v, d) + ")"
			}
		}
	}
	for i, e := range m.problem.Edges() {
		m.Model.Columns[m.theta[i]].Name = fmt.Sprintf("theta(%s,%s)", origin.vertexName(e.U), origin.vertexName(e.V))
	}
}

func (m *master) plugins() branchcut.Settings {
	return branchcut.Settings{
		Lazy: []branchcut.Lazy{m}, Separators: [][]branchcut.Separator{{m}}, Evaluate: m.evaluate,
		Brancher: newDomainSplits(m.Standard), Heuristics: []branchcut.Heuristic{descent{m}},
		// The master is degenerate: many rounds may pass before the bound moves.
		Patience: 50, CutsPerRound: max(100, len(m.theta)),
	}
}

// penalty returns the value of θ for an edge under an assignment, which is +Inf for a forbidden pair.
func (m *master) penalty(edge int, a model.Assignment) float64 {
	e := m.problem.Edges()[edge]
	return ascent.Below(e.Penalty.At(a[e.U], a[e.V])) / m.Model.Columns[m.theta[edge]].Cost
}

// solution returns the solution that stands for an assignment, or nil if that is infeasible.
func (m *master) solution(a model.Assignment) []float64 {
	if m.problem.Score(a) >= model.Forbidden {
		return nil
	}
	x := make([]float64, len(m.Model.Columns))
	for v, d := range a {
		x[m.y[v][d]] = 1
	}
	for i, theta := range m.theta {
		x[theta] = m.penalty(i, a)
	}
	return x
}

// understated returns the edges whose θ is too small at an integral point. An assignment that comes straight back
// after it was turned down has none: its cuts are known, and only the engine's tolerances let it through.
func (m *master) understated(x []float64) (edges []int) {
	a := m.Assignment(x)
	if slices.Equal(a, m.rejected) {
		return nil
	}
	for i, theta := range m.theta {
		if x[theta] < m.penalty(i, a)*(1-1e-12)-1e-9 {
			edges = append(edges, i)
		}
	}
	return edges
}

// evaluate gives every accepted solution its exact cost, whatever its θ. The search shows the lazy constraints only
// points that look like improvements, so a point that Violated will turn down is given as 0.
func (m *master) evaluate(x []float64) (int64, bool) {
	if len(m.understated(x)) > 0 {
		return 0, true
	}
	cost := m.problem.Score(m.Assignment(x))
	return int64(cost), cost < model.Forbidden
}

func (*master) Name() string { return "benders" }

// Violated returns a cut for each understated edge.
func (m *master) Violated(ctx context.Context, x []float64) ([]lp.Row, error) {
	var rows []lp.Row
	for _, i := range m.understated(x) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rows = append(rows, m.cut(ctx, i, x))
	}
	if len(rows) > 0 {
		m.rejected = m.Assignment(x)
	}
	return rows, nil
}

// Separate returns the cut of each edge that a fractional point violates.
func (m *master) Separate(ctx context.Context, node *branchcut.Node) ([]lp.Row, error) {
	m.rejected = nil
	var rows []lp.Row
	for i := 0; i < len(m.theta) && ctx.Err() == nil; i++ {
		if row := m.cut(ctx, i, node.X); row.Violation(node.X) > 0 {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// descent is the heuristic that takes the largest y of each vertex, and then moves single vertices.
type descent struct{ master *master }

func (descent) Name() string { return "descent" }

func (h descent) Search(ctx context.Context, node *branchcut.Node) []float64 {
	a := h.master.Assignment(node.X)
	descend(ctx, h.master.problem, a)
	return h.master.solution(a)
}
