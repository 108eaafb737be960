package branchcut

import (
	"context"
	"math"
	"slices"

	"github.com/freqcut/freqcut/lp"
)

// Limits of the search for mixed-integer rounding cuts.
const (
	maxAggregated = 6     // rows in one sum
	maxMIRTerms   = 1000  // of a row that is used
	maxMIRWork    = 30000 // terms handled in one call
	maxDivisors   = 8     // tried for one sum
)

// MIR returns the separator "mir" of complemented mixed-integer rounding cuts (Marchand and Wolsey, 2001) for
// a model that has no families of its own. For integers t ≥ 0 and a real s ≥ 0, Σ a_j t_j − s ≤ b implies
//
//	Σ (⌊a_j⌋ + max(0, f_j − f) / (1 − f)) t_j − s / (1 − f) ≤ ⌊b⌋,
//
// where f_j and f are the fractional parts of a_j and b. Applied to scaled sums of up to six rows, this yields
// most cover and flow cover cuts. Each cut is derived in rational arithmetic and rounded outwards, so it is
// exactly valid. The separator works at the root, and serves one search at a time.
func MIR(m *lp.Model) Separator { return &mir{model: m} }

type mir struct {
	model *lp.Model
	sides []side
	// For each continuous column, the sides that hold it: bounds are its own and those by one integer
	// column, and links are the rest.
	bounds, links [][]int
	starts        []int // the sides that come from rows

	x     []float64
	slack []float64 // of each side at x
	next  int       // the start at which the last call ran out of work
	work  int
}

// side is the constraint sign × Σ terms ≤ sign × limit.
type side struct {
	terms       []lp.Term
	sign, limit float64
	row         int // −1 for a column's bound
	equation    bool
}

func (*mir) Name() string { return "mir" }

func (*mir) MayMiss() bool { return true }

func (m *mir) index() {
	columns := m.model.Columns
	m.bounds, m.links = make([][]int, len(columns)), make([][]int, len(columns))
	for j, c := range columns {
		if !c.Integer {
			m.addSides(lp.Row{Terms: []lp.Term{{Var: lp.Var(j), Coef: 1}}, Lower: c.Lower, Upper: c.Upper}, -1)
		}
	}
	for i, row := range m.model.Rows {
		if len(row.Terms) <= maxMIRTerms {
			m.addSides(row, i)
		}
	}
	m.slack = make([]float64, len(m.sides))
}

func (m *mir) addSides(row lp.Row, i int) {
	continuous := slices.DeleteFunc(slices.Clone(row.Terms), func(t lp.Term) bool { return m.model.Columns[t.Var].Integer || t.Coef == 0 })
	lists := m.links
	if len(continuous) == 1 && len(row.Terms) <= 2 {
		lists = m.bounds
	}
	for _, s := range []side{{row.Terms, 1, row.Upper, i, row.Lower == row.Upper}, {row.Terms, -1, row.Lower, i, row.Lower == row.Upper}} {
		if notFinite(s.limit) {
			continue
		}
		for _, t := range continuous {
			lists[t.Var] = append(lists[t.Var], len(m.sides))
		}
		if i >= 0 {
			m.starts = append(m.starts, len(m.sides))
		}
		m.sides = append(m.sides, s)
	}
}

func (s side) coef(v lp.Var) float64 {
	return s.sign * s.terms[slices.IndexFunc(s.terms, func(t lp.Term) bool { return t.Var == v })].Coef
}

func (m *mir) Separate(ctx context.Context, node *Node) ([]lp.Row, error) {
	if node.Depth > 0 {
		return nil, nil
	}
	if m.bounds == nil {
		m.index()
	}
	m.x, m.work = node.X, 0
	for k, s := range m.sides {
		m.slack[k] = max(s.sign*(s.limit-lp.Expr{Terms: s.terms}.Value(m.x)), 0)
	}
	var rows []lp.Row
	for range m.starts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if m.work > maxMIRWork {
			break
		}
		if row, found := m.cutFrom(m.starts[m.next]); found {
			rows = append(rows, row)
		}
		m.next = (m.next + 1) % len(m.starts)
	}
	return rows, nil
}

// cutFrom adds rows to a first one, each to cancel a continuous column, until rounding the sum cuts off x.
func (m *mir) cutFrom(first int) (lp.Row, bool) {
	if !slices.ContainsFunc(m.sides[first].terms, func(t lp.Term) bool {
		if m.model.Columns[t.Var].Integer {
			return fractional(m.x[t.Var])
		}
		return m.x[t.Var] > m.model.Columns[t.Var].Lower+integerTolerance
	}) {
		return lp.Row{}, false
	}
	sum := newRowSum()
	sum.add(m.sides, first, rational(1))
	for used := []int{m.sides[first].row}; ; {
		m.work += len(sum.coefs)
		if row, found := m.round(sum.clone()); found || len(used) == maxAggregated {
			return row, found
		}
		v, link := m.nextLink(sum, used)
		if link < 0 {
			return lp.Row{}, false
		}
		sum.cancel(m.sides, link, v)
		used = append(used, m.sides[link].row)
	}
}

// nearestBound returns the bound of a continuous column that x is closest to, or −1, and the distance. Of equally
// close ones it takes the last, so that a bound by an integer column wins.
func (m *mir) nearestBound(v lp.Var) (nearest int, distance float64) {
	nearest, distance = -1, math.Inf(1)
	for _, k := range m.bounds[v] {
		if d := m.slack[k] / math.Abs(m.sides[k].coef(v)); d <= distance+1e-9 {
			nearest, distance = k, d
		}
	}
	return nearest, distance
}

// nextLink returns the sum's continuous column that is farthest from its bounds, and an unused tight side that
// holds it, or −1.
func (m *mir) nextLink(sum *rowSum, used []int) (column lp.Var, link int) {
	link, farthest := -1, integerTolerance
	for _, v := range sum.columns() {
		if _, distance := m.nearestBound(v); distance > farthest {
			if i := slices.IndexFunc(m.links[v], func(k int) bool {
				return m.slack[k] < rowTolerance && !slices.Contains(used, m.sides[k].row)
			}); i >= 0 {
				column, link, farthest = v, m.links[v][i], distance
			}
		}
	}
	return column, link
}

// round replaces the continuous columns of a sum by the slacks of their nearest bounds, and rounds it with the
// best divisor and complementation that it finds.
func (m *mir) round(sum *rowSum) (lp.Row, bool) {
	for _, v := range sum.columns() {
		if m.model.Columns[v].Integer {
			continue
		}
		bound, _ := m.nearestBound(v)
		if bound < 0 {
			return lp.Row{}, false
		}
		sum.cancel(m.sides, bound, v)
	}
	k := knapsack{limit: approximate(sum.limit)}
	for _, s := range sum.slacks {
		if coef := approximate(s.coef); coef < 0 {
			k.slack, k.slackSquares = k.slack-coef*m.slack[s.side], k.slackSquares+coef*coef
		}
	}
	for _, v := range sum.columns() {
		c, x := m.model.Columns[v], m.x[v]
		lower, upper := math.Ceil(c.Lower-1e-9), math.Floor(c.Upper+1e-9)
		if notFinite(lower) && notFinite(upper) {
			return lp.Row{}, false
		}
		k.items = append(k.items, item{v, approximate(sum.coefs[v]), x, lower, upper, upper-x < x-lower})
	}
	divisor, efficacy := k.search()
	if efficacy < 1e-3 {
		return lp.Row{}, false
	}
	return sum.rounded(m.sides, k.items, divisor).toRow(m.model.Columns)
}

// knapsack is a sum of rows in floating point, to compare ways of rounding it: Σ items − slack ≤ limit.
type knapsack struct {
	items                      []item
	limit, slack, slackSquares float64
}

// item is an integer column, measured from its lower bound or, if complemented, down from its upper.
type item struct {
	column                lp.Var
	coef, x, lower, upper float64
	complemented          bool
}

// origin returns the bound and direction with x = bound + sign × t.
func (it item) origin() (bound, sign float64) {
	if it.complemented {
		return it.upper, -1
	}
	return it.lower, 1
}

func (it item) inside() bool { return min(it.x-it.lower, it.upper-it.x) > integerTolerance }

// search tries the coefficients of the columns between their bounds as divisors, then halves of the best, then
// complementing each such column.
func (k *knapsack) search() (divisor, best float64) {
	try := func(d float64) bool {
		efficacy := k.efficacy(d)
		better := efficacy > best+1e-9
		if better {
			divisor, best = d, efficacy
		}
		return better
	}
	var tried []float64
	for _, it := range k.items {
		if size := math.Abs(it.coef); it.inside() && size > 1e-6 && len(tried) < maxDivisors && !slices.Contains(tried, size) {
			tried = append(tried, size)
			try(size)
		}
	}
	if best == 0 {
		return 0, 0
	}
	for _, d := range [...]float64{divisor / 2, divisor / 4, divisor / 8} {
		try(d)
	}
	for i := range k.items {
		if it := &k.items[i]; it.inside() && !notFinite(it.upper-it.lower) {
			if it.complemented = !it.complemented; !try(divisor) {
				it.complemented = !it.complemented
			}
		}
	}
	return divisor, best
}

// efficacy estimates the distance by which rounding with a divisor cuts off x.
func (k *knapsack) efficacy(divisor float64) float64 {
	limit := k.limit
	for _, it := range k.items {
		bound, _ := it.origin()
		limit -= it.coef * bound
	}
	limit /= divisor
	f := limit - math.Floor(limit)
	if !(f > 0.01 && f < 0.99) || math.Abs(limit) > 1e9 {
		return 0
	}
	weight := 1 / (divisor * (1 - f))
	violation, squares := -math.Floor(limit)-weight*k.slack, weight*weight*k.slackSquares
	for _, it := range k.items {
		bound, sign := it.origin()
		a := sign * it.coef / divisor
		coef := math.Floor(a) + max(0, a-math.Floor(a)-f)/(1-f)
		violation, squares = violation+coef*sign*(it.x-bound), squares+coef*coef
	}
	return violation / math.Sqrt(max(squares, 1e-6))
}
