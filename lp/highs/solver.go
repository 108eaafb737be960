package highs

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/lp"
)

// Engine returns the engine "highs", on the library that [Find] describes. The error is [ErrNotFound]
// if there is none.
func Engine() (lp.Engine, error) {
	a, err := find()
	if err != nil {
		return lp.Engine{}, err
	}
	return lp.Engine{Name: "highs", New: func() (lp.Solver, error) {
		s := newSolver(a)
		s.enqueue("set its options", func(h uintptr) int32 {
			// Without a limit the interior point method may never end on a badly scaled program.
			return min(s.use(h, methods()[0]), a.setInt(h, "ipm_iteration_limit", 300),
				a.startCallback(h, onSimplexInterrupt), a.startCallback(h, onIPMInterrupt))
		})
		return s, nil
	}}, nil
}

// solver checks every argument itself, since HiGHS may half apply a call that it refuses.
type solver struct {
	*instance
	cost, scaled  []float64
	scale         float64 // HiGHS has scaled = cost × scale, unless staleCosts
	staleCosts    bool
	columns, rows ranges
	hasBasis      bool // written by the thread
}

func newSolver(a *api) *solver { return &solver{instance: newInstance(a), scale: 1} }

// span is the range of a row or column.
type span struct{ lower, upper float64 }

func (s span) crossed() bool { return s.lower > s.upper }

// ranges mirrors the bounds of the rows or of the columns. HiGHS drops its basis when it meets crossed
// bounds, so it is given [lower, lower] for them and is not run until they are mended.
type ranges []span

func checkRange(kind string, index int, lower, upper float64) error {
	if lower < infinity && upper > -infinity {
		return nil
	}
	return fmt.Errorf("highs: %s %d: bounds [%v, %v] are not usable", kind, index, lower, upper)
}

func checkCost(column int, cost float64) error {
	if math.Abs(cost) <= math.MaxFloat64 {
		return nil
	}
	return fmt.Errorf("highs: column %d: cost %v is not usable", column, cost)
}

// batch is a set of new rows or columns in HiGHS's compressed form.
type batch struct {
	spans               ranges
	lower, upper, value []float64
	start, index        []int32
}

func (b *batch) open(lower, upper float64) {
	b.spans = append(b.spans, span{lower, upper})
	b.lower, b.upper = append(b.lower, lower), append(b.upper, max(lower, upper))
	b.start = append(b.start, int32(len(b.index)))
}

func (b *batch) put(index int, coef float64) error {
	if math.IsNaN(coef) || math.Abs(coef) >= infinity {
		return fmt.Errorf("highs: the coefficient %v is not usable", coef)
	}
	b.index, b.value = append(b.index, int32(index)), append(b.value, coef)
	return nil
}

func (s *solver) Size() (rows, columns int) { return len(s.rows), len(s.columns) }

func (s *solver) AddColumns(columns []lp.Column, entries [][]lp.Entry) error {
	if entries != nil && len(entries) != len(columns) {
		return fmt.Errorf("highs: %d lists of entries for %d columns", len(entries), len(columns))
	}
	var b batch
	lastColumn := make([]int32, len(s.rows))
	for j, c := range columns {
		if err := cmp.Or(checkRange("column", j, c.Lower, c.Upper), checkCost(j, c.Cost)); err != nil {
			return err
		}
		b.open(c.Lower, c.Upper)
		if entries == nil {
			continue
		}
		for _, e := range entries[j] {
			if e.Row < 0 || e.Row >= len(s.rows) || lastColumn[e.Row] == int32(j+1) {
				return fmt.Errorf("highs: column %d: row %d does not exist or occurs twice", j, e.Row)
			}
			lastColumn[e.Row] = int32(j + 1)
			if err := b.put(e.Row, e.Coef); err != nil {
				return err
			}
		}
	}
	if len(columns) == 0 {
		return nil
	}
	for _, c := range columns {
		s.cost = append(s.cost, c.Cost)
	}
	s.columns, s.staleCosts = append(s.columns, b.spans...), true
	s.enqueue("add columns", func(h uintptr) int32 {
		n := len(b.start)
		return s.addCols(h, int32(n), make([]float64, n), b.lower, b.upper, int32(len(b.index)), b.start, b.index, b.value)
	})
	return nil
}

func (s *solver) AddRows(rows []lp.Row) error {
	if err := lp.CheckRows(rows, len(s.columns)); err != nil || len(rows) == 0 {
		return err
	}
	nonzeros := 0
	for _, r := range rows {
		nonzeros += len(r.Terms)
	}
	b := batch{index: make([]int32, 0, nonzeros), value: make([]float64, 0, nonzeros)}
	for i, r := range rows {
		if err := checkRange("row", i, r.Lower, r.Upper); err != nil {
			return err
		}
		b.open(r.Lower, r.Upper)
		for _, t := range r.Terms {
			if err := b.put(int(t.Var), t.Coef); err != nil {
				return err
			}
		}
	}
	s.rows = append(s.rows, b.spans...)
	s.enqueue("add rows", func(h uintptr) int32 {
		return s.addRows(h, int32(len(b.start)), b.lower, b.upper, int32(len(b.index)), b.start, b.index, b.value)
	})
	return nil
}

func (s *solver) DeleteColumns(indexes []int) error {
	set, err := increasing(indexes, len(s.columns))
	if err != nil || len(set) == 0 {
		return err
	}
	s.columns, s.cost, s.staleCosts = lists.Without(s.columns, set), lists.Without(s.cost, set), true
	s.enqueue("delete columns", func(h uintptr) int32 { return s.deleteCols(h, int32(len(set)), set) })
	return nil
}

func (s *solver) DeleteRows(indexes []int) error {
	set, err := increasing(indexes, len(s.rows))
	if err != nil || len(set) == 0 {
		return err
	}
	s.rows = lists.Without(s.rows, set)
	s.enqueue("delete rows", func(h uintptr) int32 { return s.deleteRows(h, int32(len(set)), set) })
	return nil
}

func increasing(indexes []int, size int) ([]int32, error) {
	set := make([]int32, len(indexes))
	for k, i := range indexes {
		if i < 0 || i >= size || k > 0 && i <= indexes[k-1] {
			return nil, fmt.Errorf("highs: index %d is out of range or out of order", i)
		}
		set[k] = int32(i)
	}
	return set, nil
}

func (s *solver) SetColumnBounds(changes []lp.Bounds) error {
	return s.setBounds("column", s.columns, changes, s.colBounds)
}

func (s *solver) SetRowBounds(changes []lp.Bounds) error {
	return s.setBounds("row", s.rows, changes, s.rowBounds)
}

func (s *solver) setBounds(kind string, mirror ranges, changes []lp.Bounds,
	call func(uintptr, int32, []int32, []float64, []float64) int32) error {
	set := make([]int32, len(changes))
	for k, c := range changes {
		if c.Index < 0 || c.Index >= len(mirror) {
			return fmt.Errorf("highs: there is no %s %d", kind, c.Index)
		}
		if err := checkRange(kind, c.Index, c.Lower, c.Upper); err != nil {
			return err
		}
		set[k] = int32(c.Index)
	}
	if len(set) == 0 {
		return nil
	}
	for _, c := range changes {
		mirror[c.Index] = span{c.Lower, c.Upper}
	}
	slices.Sort(set)
	set = slices.Compact(set)
	lower, upper := make([]float64, len(set)), make([]float64, len(set))
	for k, i := range set {
		lower[k], upper[k] = mirror[i].lower, max(mirror[i].lower, mirror[i].upper)
	}
	s.enqueue("change bounds", func(h uintptr) int32 { return call(h, int32(len(set)), set, lower, upper) })
	return nil
}

func (s *solver) SetCosts(costs []lp.Term) error {
	for _, t := range costs {
		if t.Var < 0 || int(t.Var) >= len(s.cost) {
			return fmt.Errorf("highs: there is no column %d", t.Var)
		}
		if err := checkCost(int(t.Var), t.Coef); err != nil {
			return err
		}
	}
	for _, t := range costs {
		s.cost[t.Var], s.staleCosts = t.Coef, true
	}
	return nil
}

// sendCosts gives HiGHS the costs times a power of two that brings the largest into [1, 2^24). Above
// that, rounding errors in the duals would come near HiGHS's absolute tolerance of 10^-7; scaling
// further down would sink small costs below it.
func (s *solver) sendCosts() {
	if !s.staleCosts || len(s.cost) == 0 {
		return
	}
	largest := max(slices.Max(s.cost), -slices.Min(s.cost))
	_, exponent := math.Frexp(largest)
	s.scale, s.staleCosts = 1, false
	if largest > 0 {
		s.scale = math.Ldexp(1, min(min(max(exponent, 1), 24)-exponent, 1000))
	}
	scaled := make([]float64, len(s.cost))
	for j, c := range s.cost {
		scaled[j] = c * s.scale
	}
	s.scaled = scaled
	s.enqueue("change costs", func(h uintptr) int32 { return s.costs(h, 0, int32(len(scaled)-1), scaled) })
}

func (s *solver) Close() error {
	s.close()
	return nil
}
