package region

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/freqcut/freqcut/internal/parallel"
	"github.com/freqcut/freqcut/model"
)

// Dual is a set of regions and a dual solution.
type Dual struct {
	p *model.Problem
	// regions has the vertices, then the edges, then those added later.
	regions []*region
	byScope map[string]*region
	alive   [][]int

	// bound and temperature are those of the last evaluation.
	bound, temperature float64
	// grid divides every number in the tables.
	grid float64
	// workers has one for each thread.
	workers []*worker
}

// worker is what one thread needs for itself.
type worker struct {
	scan    scanner
	slot    []int32
	scratch []float64
	// sum is scratch for adding up over the regions.
	sum float64
	// postponed has the regions of a sweep that another thread was in the way of.
	postponed []*region
	// work counts the table entries visited so far.
	work int64
}

// region is a set of vertices. An assignment to it costs the sum of the tables of its shares.
type region struct {
	scope []int // increasing; tables run over it with the last vertex fastest
	// cost is the problem's own table, or +Inf where a cell is ruled out. It is nil in a region that has
	// no table of its own: an added one without parents.
	cost   []float64
	shares []*share
	// members divide cost among themselves: the region's own share first, then those of its parents.
	members []*share

	least float64
	// belief is peak × exp((least − cost)/T) for the likely assignments, which add up to 1.
	belief []float64
	peak   float64
	// live lists the cells that some member finds likely.
	live []int32
	// taken is set while a thread of a sweep changes belief.
	taken atomic.Bool
}

// share is the part of a child's table that one region holds.
type share struct {
	holder, child *region
	table         []float64
	// previous is table as the ascent left it the time before.
	previous []float64
	// stride has the step in table of each vertex of the holder, which is 0 if the child lacks it.
	stride []int
	// slack[c] is how far the holder's best assignment with cell c lies above its least.
	slack []float64

	// index maps the holder's likely assignments to positions in child.live, over which the rest run.
	index []int32
	// rest stands in for the belief of a cell that the holder has no likely assignment for.
	rest []float64
	// moved is the logarithm of the factor applied since the last evaluation.
	moved []float64
	// mass is scratch for the marginals.
	mass []float64
	// scale normalises the holder's beliefs.
	scale float64
}

var infinity = math.Inf(1)

// New returns the dual of the plain linear relaxation, with nothing handed over, or nil if ctx ends.
// On more than one thread, the ascent does not repeat exactly.
func New(ctx context.Context, p *model.Problem, threads int) *Dual {
	d := &Dual{p: p, byScope: map[string]*region{}, alive: make([][]int, p.Len())}
	for range max(threads, 1) {
		d.workers = append(d.workers, &worker{})
	}
	for v := range p.Len() {
		d.regions = append(d.regions, &region{scope: []int{v}})
		d.giveTable(d.regions[v], floats(nil, p.Unary(v)))
		for a := range p.Size(v) {
			d.alive[v] = append(d.alive[v], a)
		}
	}
	for _, e := range p.Edges() {
		if ctx.Err() != nil {
			return nil
		}
		r := &region{scope: []int{e.U, e.V}}
		cost, scratch := make([]float64, 0, p.Size(e.U)*p.Size(e.V)), make([]model.Cost, p.Size(e.V))
		for a := range p.Size(e.U) {
			cost = floats(cost, e.Penalty.Row(a, scratch))
		}
		d.giveTable(r, cost)
		d.attach(r, d.regions[e.U])
		d.attach(r, d.regions[e.V])
		d.regions = append(d.regions, r)
	}
	return d
}

// floats appends costs, rounded down where float64 cannot hold them.
func floats(to []float64, costs []model.Cost) []float64 {
	for _, c := range costs {
		if excess := max(bits.Len64(uint64(c))-53, 0); c < model.Forbidden {
			to = append(to, float64(c>>excess<<excess))
		} else {
			to = append(to, infinity)
		}
	}
	return to
}

// giveTable gives r a table of its own. Until r has a parent, its share is that very table.
func (d *Dual) giveTable(r *region, cost []float64) {
	r.cost = cost
	d.newShare(r, r, cost)
}

func (d *Dual) newShare(holder, child *region, table []float64) *share {
	s := &share{holder: holder, child: child, table: table, stride: make([]int, len(holder.scope))}
	step := 1
	for i, v := range slices.Backward(holder.scope) {
		if slices.Contains(child.scope, v) {
			s.stride[i] = step
			step *= d.p.Size(v)
		}
	}
	holder.shares, child.members = append(holder.shares, s), append(child.members, s)
	return s
}

// attach makes parent agree with child.
func (d *Dual) attach(parent, child *region) {
	if child.cost == nil {
		d.giveTable(child, make([]float64, int(count(d.p, child.scope))))
	}
	own := child.members[0]
	if len(child.members) == 1 {
		own.table, own.slack = slices.Clone(own.table), make([]float64, len(own.table))
	}
	s := d.newShare(parent, child, make([]float64, len(own.table)))
	s.slack = make([]float64, len(s.table))
}

// find returns the region of a scope, which it creates if need be.
func (d *Dual) find(scope []int) *region {
	if len(scope) == 1 {
		return d.regions[scope[0]]
	}
	if arc, found := d.p.Arc(scope[0], scope[1]); found && len(scope) == 2 {
		return d.regions[d.p.Len()+arc.Edge]
	}
	key := fmt.Sprint(scope)
	if r := d.byScope[key]; r != nil {
		return r
	}
	r := &region{scope: slices.Clone(scope)}
	d.byScope[key], d.regions = r, append(d.regions, r)
	return r
}

// Add makes the region of a set of vertices agree with those of some subsets, and creates the ones
// that are new. All sets are in increasing order and not empty.
func (d *Dual) Add(scope []int, subsets [][]int) {
	parent := d.find(scope)
	for _, subset := range subsets {
		child := d.find(subset)
		if child != parent && !slices.ContainsFunc(parent.shares, func(s *share) bool { return s.child == child }) {
			d.attach(parent, child)
		}
	}
}

// Alive returns the values of v that are not ruled out, in increasing order.
func (d *Dual) Alive(v int) []int { return d.alive[v] }

// Work returns the number of table entries visited so far.
func (d *Dual) Work() (work int64) {
	for _, w := range d.workers {
		work += w.work + w.scan.work
	}
	return work
}

// each visits the regions on all threads, and reports false if ctx has ended.
func (d *Dual) each(ctx context.Context, visit func(*worker, *region)) bool {
	return parallel.For(ctx, len(d.workers), len(d.regions), func(thread, i int) { visit(d.workers[thread], d.regions[i]) })
}
