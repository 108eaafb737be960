package treewidth

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// Rule says which vertex a greedy elimination takes next.
type Rule int

// The rules.
const (
	Mixed     Rule = iota // MinFill, with every fourth run by MinDegree
	MinFill               // the one whose neighbours lack the fewest edges
	MinDegree             // the one with the fewest neighbours
)

// Options steers [Greedy]. The zero value is one run of min-fill.
type Options struct {
	Rule Rule
	// Restarts is the number of randomised runs after the first. Fewer are made on a large graph, where
	// a run takes more than some ten million steps.
	Restarts int
	Seed     uint64
	// MaxWidth, if positive, makes a run give up as soon as it cannot stay within this width.
	MaxWidth int
	// Sizes, if set, are the domain sizes. The best run is then the one with the fewest table cells,
	// not the narrowest.
	Sizes []int
}

// Elimination is an order of the vertices, with the neighbours that each has left at its turn once the
// neighbours of each earlier one have been made a clique.
type Elimination struct {
	Order []int
	// Later[v] is sorted by position in Order, so Later[v][0] is v's parent in the elimination tree.
	Later [][]int
}

// Width returns the largest number of later neighbours, or −1 if there are no vertices.
func (e *Elimination) Width() int {
	width := -1
	for _, later := range e.Later {
		width = max(width, len(later))
	}
	return width
}

// Cells returns the sum over the vertices of the number of assignments to the vertex and its later
// neighbours. Without sizes, every domain has two values.
func (e *Elimination) Cells(sizes []int) float64 {
	total := 0.0
	for v, later := range e.Later {
		if sizes == nil {
			total += math.Ldexp(2, len(later))
			continue
		}
		cells := float64(sizes[v])
		for _, w := range later {
			cells *= float64(sizes[w])
		}
		total += cells
	}
	return total
}

func (e *Elimination) beats(other *Elimination, sizes []int) bool {
	if other == nil {
		return true
	}
	if a, b := e.Width(), other.Width(); sizes == nil && a != b {
		return a < b
	}
	return e.Cells(sizes) < other.Cells(sizes)
}

// stepsPerRestart is the work that each requested restart adds to the budget of [Greedy].
const stepsPerRestart = 10_000_000

// Greedy returns the best elimination of several greedy runs. It returns nil if none stayed within
// MaxWidth, or ctx ended before the first was done.
func Greedy(ctx context.Context, g Graph, o Options) *Elimination {
	var best *Elimination
	random := rand.New(rand.NewPCG(o.Seed, 0x7265657774))
	limit, steps := len(g), 0
	if o.MaxWidth > 0 {
		limit = o.MaxWidth
	}
	for run := 0; run <= max(o.Restarts, 0) && steps/stepsPerRestart <= max(o.Restarts, 0) && ctx.Err() == nil; run++ {
		e := newEliminator(g, limit)
		e.byFill = o.Rule == MinFill || o.Rule == Mixed && run%4 != 1
		if run > 0 {
			e.perturb(random)
		}
		if found := e.run(ctx); found != nil && found.beats(best, o.Sizes) {
			best = found
			if o.Sizes == nil {
				limit = best.Width()
			}
		}
		steps += e.steps
	}
	return best
}

// FromOrder eliminates the vertices in a given order. It returns nil if ctx ends.
func FromOrder(ctx context.Context, g Graph, order []int) *Elimination {
	place := positions(order)
	later := make([][]int, len(g))
	for _, v := range order {
		if ctx.Err() != nil {
			return nil
		}
		// later[v] holds what v's children have handed up.
		all := slices.DeleteFunc(append(later[v], g[v]...), func(w int) bool { return place[w] <= place[v] })
		slices.SortFunc(all, func(a, b int) int { return place[a] - place[b] })
		if later[v] = slices.Clone(slices.Compact(all)); len(all) > 0 {
			later[all[0]] = append(later[all[0]], later[v][1:]...)
		}
	}
	return &Elimination{order, later}
}

func positions(order []int) []int {
	place := make([]int, len(order))
	for i, v := range order {
		place[v] = i
	}
	return place
}

// eliminator is one greedy run.
type eliminator struct {
	shrinking
	limit  int
	byFill bool
	// linked[v] counts the edges among the neighbours of v, if byFill is set.
	linked []int
	// A vertex's key is (fill + slope × degree) × (1 + spread × noise) + noise/2.
	noise         []float64
	slope, spread float64
	stale         []int
	isStale       []bool
	scratch       []int
	steps         int
}

func newEliminator(g Graph, limit int) *eliminator {
	n := len(g)
	return &eliminator{
		shrinking: newShrinking(g), limit: limit, slope: 1e-3, steps: 100 * n,
		linked: make([]int, n), noise: make([]float64, n), isStale: make([]bool, n),
	}
}

func (e *eliminator) perturb(random *rand.Rand) {
	for v := range e.noise {
		e.noise[v] = random.Float64()
	}
	e.slope = []float64{0, 0, 0.5, -0.5, -1}[random.IntN(5)]
	e.spread = []float64{0, 0.1, 0.3, 1}[random.IntN(4)]
}

func (e *eliminator) key(v int) float64 {
	d := e.degree[v]
	if d > e.limit {
		return math.Inf(1)
	}
	score := float64(d)
	if e.byFill {
		fill := d*(d-1)/2 - e.linked[v]
		if fill == 0 {
			return math.Inf(-1) // Taking a simplicial vertex never hurts.
		}
		score = float64(fill) + e.slope*float64(d)
	}
	return score*(1+e.spread*e.noise[v]) + e.noise[v]/2
}

func (e *eliminator) run(ctx context.Context) *Elimination {
	n := len(e.lists)
	if n > 0 && slices.Min(e.degree) > e.limit || e.byFill && !e.countLinks(ctx) {
		return nil
	}
	q := newQueue(n, e.key)
	order := make([]int, 0, n)
	for q.Len() > 0 {
		v := q.take()
		if e.degree[v] > e.limit || !e.eliminate(ctx, v) {
			return nil
		}
		order = append(order, v)
		for _, w := range e.stale {
			if e.isStale[w] = false; !e.removed[w] {
				q.update(w, e.key(w))
			}
		}
		e.stale = e.stale[:0]
	}
	place := positions(order)
	for _, later := range e.lists {
		slices.SortFunc(later, func(a, b int) int { return place[a] - place[b] })
	}
	return &Elimination{order, e.lists}
}

func (e *eliminator) countLinks(ctx context.Context) bool {
	for u, list := range e.lists {
		if ctx.Err() != nil {
			return false
		}
		for _, v := range list {
			if v > u {
				break
			}
			for _, w := range e.shared(u, v) {
				e.linked[w]++
			}
		}
	}
	return true
}

func (e *eliminator) shared(u, v int) []int {
	e.steps += min(e.degree[u], e.degree[v])
	e.scratch = e.common(u, v, e.scratch[:0])
	return e.scratch
}

// eliminate makes a clique of v's neighbours and removes v, whose list then never changes again.
func (e *eliminator) eliminate(ctx context.Context, v int) bool {
	list := e.neighbours(v)
	simplicial := e.byFill && e.linked[v] == len(list)*(len(list)-1)/2
	for i := 0; i < len(list) && !simplicial; i++ {
		if ctx.Err() != nil {
			return false
		}
		e.steps += i
		for _, b := range list[:i] {
			if !e.edges.has(list[i], b) {
				e.fill(list[i], b)
			}
		}
	}
	e.remove(v)
	for _, w := range list {
		e.linked[w] -= len(list) - 1
		e.touch(w)
	}
	return true
}

func (e *eliminator) fill(a, b int) {
	if e.byFill {
		shared := e.shared(a, b)
		e.linked[a] += len(shared)
		e.linked[b] += len(shared)
		for _, w := range shared {
			e.linked[w]++
			e.touch(w)
		}
	}
	e.join(a, b)
}

func (e *eliminator) touch(v int) {
	if !e.isStale[v] {
		e.isStale[v] = true
		e.stale = append(e.stale, v)
	}
}
