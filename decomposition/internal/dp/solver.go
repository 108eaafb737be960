package dp

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/internal/treewidth"
	"github.com/freqcut/freqcut/model"
)

// Settings steers [Solve].
type Settings struct {
	MemoryLimit int64 // in bytes
	NoDominance bool
	VisitLimit  int64 // 0 sets none
	// FullCells is the size up to which a bag is tabulated in full, and EstimateCells the largest size of
	// a table in a lower bound.
	FullCells, EstimateCells float64
	// DiveLength is the number of partial assignments in the search for a first plan; 0 skips it.
	DiveLength int64
}

// Step describes the table of one bag.
type Step struct {
	Vertices int
	Possible float64
	Kept     int64
}

// Stats counts what [Solve] has done.
type Stats struct {
	Steps                       []Step
	Visited, Bounded, Dominated int64
	Bytes                       int64
	MemoryFull                  bool
}

type bag struct {
	separator, own []int // ordered from the root down
	// factors and tries are the penalties of the own vertices and the results of finished children.
	factors []factor
	tries   []*trie
	waiting int // unfinished children
	done    bool
	// A finished bag has a list, or else the best assignment to own for every one to the separator.
	list    *list
	choices []int32
}

type solver struct {
	tabulator
	p        *model.Problem
	best     *model.Incumbent
	settings Settings
	tree     *treewidth.Tree
	bags     []bag
	// home has the bag that owns each vertex.
	home   []int
	values model.Assignment
	// table and tables are scratch, for a bag and for the groups of an estimate.
	table  []model.Cost
	tables [][]model.Cost
	// last is the latest estimate, from which the next takes what it can.
	last  *estimate
	stats Stats
}

// Solve solves the problem of best along a valid decomposition of its graph.
func Solve(ctx context.Context, best *model.Incumbent, tree *treewidth.Tree, settings Settings) Stats {
	p := best.Problem()
	s := &solver{p: p, best: best, settings: settings, values: make(model.Assignment, p.Len())}
	for v := range p.Len() {
		s.domains = append(s.domains, p.Size(v))
	}
	s.arrange(tree)
	if s.distribute(ctx) {
		s.run(ctx)
	}
	return s.stats
}

// arrange makes the largest bag the root, which stores nothing, and orders the vertices from the root
// down so that all tables agree on their order.
func (s *solver) arrange(tree *treewidth.Tree) {
	root, degree := 0, make([]int, s.p.Len())
	for i, vertices := range tree.Bags {
		if s.count(vertices) > s.count(tree.Bags[root]) {
			root = i
		}
		for _, v := range vertices {
			degree[v] += 1 + len(s.p.Arcs(v))
		}
	}
	s.tree, s.bags, s.home = tree.Reroot(root), make([]bag, len(tree.Bags)), make([]int, s.p.Len())
	rank, next := make([]int, s.p.Len()), 0
	for i := range s.bags {
		b := &s.bags[i]
		b.separator, b.own = s.tree.Split(i)
		slices.SortFunc(b.separator, func(u, v int) int { return rank[u] - rank[v] })
		slices.SortStableFunc(b.own, func(u, v int) int { return degree[v] - degree[u] })
		for _, v := range b.own {
			s.home[v], rank[v] = i, next
			next++
		}
		if i > 0 {
			s.bags[s.tree.Parent[i]].waiting++
		}
	}
}

// distribute gives each penalty table to the lowest bag that owns one of its vertices.
func (s *solver) distribute(ctx context.Context) bool {
	for v, home := range s.home {
		s.bags[home].factors = append(s.bags[home].factors, factor{[]int{v}, s.p.Unary(v)})
	}
	counted := map[*model.Matrix]bool{}
	for _, e := range s.p.Edges() {
		if !counted[e.Penalty] && (ctx.Err() != nil || !s.reserve(8*int64(s.domains[e.U])*int64(s.domains[e.V]))) {
			return false
		}
		counted[e.Penalty] = true
		b := &s.bags[max(s.home[e.U], s.home[e.V])]
		b.factors = append(b.factors, factor{[]int{e.U, e.V}, e.Penalty.Cells()})
	}
	return true
}

func (s *solver) spent() bool {
	return s.settings.VisitLimit > 0 && s.stats.Visited > s.settings.VisitLimit
}

func (s *solver) free() int64 { return s.settings.MemoryLimit - s.stats.Bytes }

func (s *solver) reserve(bytes int64) bool {
	if bytes > s.free() {
		s.stats.MemoryFull = true
		return false
	}
	s.stats.Bytes += bytes
	return true
}

// run takes the small bags first, since their exact tables sharpen the estimates for the large ones.
func (s *solver) run(ctx context.Context) {
	for i := range slices.Backward(s.bags) {
		if ctx.Err() != nil || s.spent() {
			return
		}
		if s.bags[i].waiting == 0 && s.small(i) {
			s.tabulateBag(i)
		}
	}
	if !s.bags[0].done && s.settings.DiveLength > 0 {
		s.dive(ctx)
	}
	for i := range slices.Backward(s.bags) {
		switch {
		case s.bags[i].done:
		case ctx.Err() != nil || s.best.Closed() || s.spent():
			return
		case s.small(i):
			s.tabulateBag(i)
		case !s.listBag(ctx, i):
			return
		}
	}
	s.best.Raise(model.Forbidden) // The root has offered the best plan, if one beats the cutoff.
}

func (s *solver) small(i int) bool {
	cells := s.count(s.tree.Bags[i])
	return len(s.bags[i].tries) == 0 && cells <= s.settings.FullCells && 24*cells <= float64(s.free())
}

func (s *solver) tabulateBag(i int) {
	b := &s.bags[i]
	s.table = s.tabulate(s.table, slices.Concat(b.separator, b.own), b.factors)
	rows := int(s.count(b.separator))
	cells := make([]model.Cost, 0, rows)
	b.choices = make([]int32, 0, rows)
	for row := range slices.Chunk(s.table, len(s.table)/rows) {
		least := slices.Min(row)
		cells, b.choices = append(cells, least), append(b.choices, int32(slices.Index(row, least)))
	}
	s.stats.Bytes += 12 * int64(rows)
	s.stats.Visited += int64(len(s.table))
	s.finish(i, rows, factor{b.separator, cells})
	if i == 0 && cells[0] < model.Forbidden {
		s.offer()
	}
}

// finish hands the result of a bag to its parent.
func (s *solver) finish(i, kept int, result ...factor) {
	b := &s.bags[i]
	b.done, b.factors, b.tries = true, nil, nil
	s.stats.Steps = append(s.stats.Steps, Step{len(s.tree.Bags[i]), s.count(b.separator), int64(kept)})
	if i > 0 {
		parent := &s.bags[s.tree.Parent[i]]
		parent.factors = append(parent.factors, result...)
		parent.waiting--
	}
}

// offer completes the values of the unfinished bags through the finished ones, and offers the plan.
func (s *solver) offer() {
	for i := range s.bags {
		switch b := &s.bags[i]; {
		case !b.done:
		case b.list != nil:
			b.list.extend(s.values)
		default:
			choice := int(b.choices[s.index(b.separator, s.values)])
			for _, v := range slices.Backward(b.own) {
				s.values[v], choice = choice%s.domains[v], choice/s.domains[v]
			}
		}
	}
	s.best.Offer(s.values)
}
