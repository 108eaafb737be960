package certificate

import (
	"slices"

	"github.com/freqcut/freqcut/model"
)

// part is some vertices and edges that have been taken out of the problem, to be bounded on their own.
type part struct {
	*reader
	costs [][]model.Cost
	edges []model.Edge
	// Every assignment costs at least bound. One that costs less than top has only values in needed.
	bound, top int64
	needed     [][]int
}

func (p *problem) takePart() *part {
	pt := &part{reader: p.reader, top: huge}
	var vertices []int
	for range p.count(len(p.costs)) {
		v := p.vertex()
		all := make([]int, len(p.costs[v]))
		for a := range all {
			all[a] = a
		}
		vertices, pt.costs, pt.needed = append(vertices, v), append(pt.costs, p.costs[v]), append(pt.needed, all)
		p.costs[v] = nil
	}
	for range p.natural() {
		u, v := p.below(len(vertices)), p.below(len(vertices))
		pt.edges = append(pt.edges, model.Edge{U: u, V: v, Penalty: p.detach(vertices[u], vertices[v])})
	}
	for _, v := range vertices {
		p.remove(v)
	}
	return pt
}

// prove follows the steps of a part, and returns its bound.
func (pt *part) prove() model.Cost {
	var s *stage
	for pt.step() != stepFinish {
		switch {
		case pt.code == stepStage:
			s = pt.newStage()
			s.settle()
		case pt.code == stepDive && s != nil:
			s.dive()
		case pt.code == stepRewind && s != nil:
			s.subtree().task.rewind()
		case pt.code == stepRaise && s != nil:
			s.raise()
		default:
			pt.misplaced()
		}
		pt.bound = max(pt.bound, min(s.roundUp(s.subtrees[0].doll)/s.scale, pt.top))
	}
	claimed := min(model.Cost(pt.natural()), forbidden)
	if claimed == forbidden {
		pt.atLeast(pt.bound, int64(pt.dearest())+1, "the part is not shown to be infeasible")
	} else {
		pt.atLeast(pt.bound, int64(claimed), "the part's bound is not proved")
	}
	return claimed
}

// dearest returns a cost that no feasible assignment exceeds.
func (pt *part) dearest() (total model.Cost) {
	largest := func(most model.Cost, costs []model.Cost) model.Cost {
		for _, cost := range costs {
			if cost < forbidden {
				most = max(most, cost)
			}
		}
		return most
	}
	for _, costs := range pt.costs {
		total = model.Add(total, largest(0, costs))
	}
	for _, e := range pt.edges {
		var most model.Cost
		for a := range e.Penalty.Rows() {
			most = largest(most, pt.row(e.Penalty, a))
		}
		total = model.Add(total, most)
	}
	return total
}

// stage is a part laid out for a search. Its costs are those of the part, capped at cutoff and multiplied by
// scale, so that none is above ceiling. Its vertices and their values are numbered as the file lists them.
type stage struct {
	*part
	cutoff, scale, ceiling int64
	vertices               []*vertex
	// arcs has two for each edge of the part: first the one whose head has the lower number.
	arcs     []*arc
	subtrees []*subtree
	cuts     []cut

	// task is the search that is under way. Its objective at an assignment of live values is exactly base, plus
	// the costs of the values and of the pairs in its scope, and none of those is negative.
	task *task
	base int64
	// floor is another bound on the objective at the present node, or at least the task's target.
	floor   int64
	depth   int
	trail   []change
	scratch []int64
}

type vertex struct {
	// number is the vertex's place in the stage. origin and values give its numbers in the part.
	number, origin int
	values         []int
	// arcs has those whose head it is, in the order of their tails.
	arcs  []*arc
	group *subtree
	// cost[a] is given[a], less gathered, less the shifts of a on all the arcs.
	given, cost []int64
	gathered    int64
	// The first size values of list are alive, and rootSize were when the stage was settled.
	list           []int
	size, rootSize int64
}

func (v *vertex) live() []int { return v.list[:v.size] }

// arc is an edge seen from its head. Value a of the head and b of the tail cost row(a)[b] + shift[a] + back.shift[b].
type arc struct {
	head, tail *vertex
	back       *arc
	shift      []int64
	cells      []int64
}

// row returns the given costs of a value of the head with each value of the tail.
func (e *arc) row(a int) []int64 { return e.cells[a*len(e.back.shift):][:len(e.back.shift)] }

// maxCeiling keeps the sum of a few costs and shifts far from overflow.
const maxCeiling = 1<<58 + 1

func (pt *part) newStage() *stage {
	top, scale := pt.natural(), pt.natural()
	s := &stage{part: pt, cutoff: top, scale: scale, ceiling: pt.times(top, scale)}
	pt.require(0 < s.ceiling && s.ceiling <= maxCeiling, "the ceiling is out of range")
	pt.top = min(pt.top, top)
	placed := make([]*vertex, len(pt.costs))
	for len(s.vertices) < len(placed) {
		t := s.addSubtree()
		for range s.count(len(placed)) {
			origin := s.below(len(placed))
			s.require(placed[origin] == nil, "a vertex is listed twice")
			placed[origin] = s.addVertex(origin, t)
		}
		t.own = len(s.vertices)
		for ; t != nil; t = t.parent {
			s.spend(1)
			t.end = len(s.vertices)
		}
	}
	var cells int64
	for _, e := range pt.edges {
		cells += int64(len(placed[e.U].values)) * int64(len(placed[e.V].values))
		s.room(cells)
	}
	for _, e := range pt.edges {
		s.addEdge(placed[e.U], placed[e.V], e.Penalty)
	}
	for _, v := range s.vertices {
		slices.SortFunc(v.arcs, func(e, f *arc) int { return e.tail.number - f.tail.number })
		s.addToSeparators(v)
	}
	return s
}

// scaled returns a cost of the part as one of the stage.
func (s *stage) scaled(cost model.Cost) int64 { return min(int64(cost), s.cutoff) * s.scale }

// roundUp returns the least multiple of scale that is at least bound, but in [0, ceiling].
func (s *stage) roundUp(bound int64) int64 {
	return (min(max(bound, 0), s.ceiling) + s.scale - 1) / s.scale * s.scale
}

func (s *stage) addVertex(origin int, group *subtree) *vertex {
	v, costs := &vertex{number: len(s.vertices), origin: origin, group: group}, s.costs[origin]
	listed := make([]bool, len(costs))
	for a := range s.count(len(costs)) {
		value := s.below(len(costs))
		listed[value] = true
		v.values, v.list, v.given = append(v.values, value), append(v.list, a), append(v.given, s.scaled(costs[value]))
	}
	for _, value := range s.needed[origin] {
		s.require(listed[value], "a value is left out")
	}
	v.cost, v.size = slices.Clone(v.given), int64(len(v.list))
	s.vertices = append(s.vertices, v)
	return v
}

func (s *stage) addEdge(u, v *vertex, m *model.Matrix) {
	rows, cols := len(u.values), len(v.values)
	toU := &arc{u, v, nil, make([]int64, rows), make([]int64, rows*cols)}
	toV := &arc{v, u, toU, make([]int64, cols), make([]int64, rows*cols)}
	for a, value := range u.values {
		row := s.row(m, value)
		for b, other := range v.values {
			toU.cells[a*cols+b], toV.cells[b*rows+a] = s.scaled(row[other]), s.scaled(row[other])
		}
	}
	toU.back, u.arcs, v.arcs = toV, append(u.arcs, toU), append(v.arcs, toV)
	if u.number > v.number {
		toU, toV = toV, toU
	}
	s.arcs = append(s.arcs, toU, toV)
}

// settle follows the moves at the root, which removes only values that cost at least the top. Every dive
// starts from the state that they leave.
func (s *stage) settle() {
	s.task = &task{subtree: s.subtrees[0], target: s.ceiling - s.scale + 1}
	for s.step() != stepSettle {
		s.move()
		s.trail = s.trail[:0]
	}
	for _, v := range s.vertices {
		v.rootSize, s.needed[v.origin] = v.size, nil
		for _, a := range v.live() {
			s.needed[v.origin] = append(s.needed[v.origin], v.values[a])
		}
	}
	for _, t := range s.subtrees {
		s.freeze(t)
	}
}
