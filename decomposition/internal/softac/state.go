package softac

import (
	"context"
	"slices"

	"github.com/freqcut/freqcut/decomposition/internal/minplus"
	"github.com/freqcut/freqcut/internal/prooflog"
	"github.com/freqcut/freqcut/model"
)

// arc is an edge in the list of one of its ends.
type arc struct {
	to, edge  int32
	near, far minplus.Side
	// support is the value of the far end that last supported the near end's preferred value.
	support int32
}

type vertex struct {
	minplus.Vertex
	// The arcs in use are [first, end), sorted by their far ends. Those before later lead to lower numbers.
	first, later, end int32
	preferred         int32
	// detached is set once the vertex has one value and its edges have been moved to its neighbours.
	detached, focused, shrunk bool
}

// change records that the costs of a vertex were lowered by amount, or, if that is 0, a removal.
type change[C minplus.Cost] struct {
	vertex int32
	amount C
}

// state is the Engine for one width of costs. Its Cells start with a vector of zeros.
type state[C minplus.Cost] struct {
	minplus.Space[C]
	scale int64
	// widest is the length of the longest vector. sum and spare are scratch vectors.
	widest, sum, spare int32
	vertices           []vertex
	arcs               []arc
	starts             []int32 // of each vertex's arcs
	sizes              []int32
	gathered           []int64
	bound, limit       int64
	focus              []int32

	changes []change[C]
	moves   []minplus.Move
	logged  int

	shrunk          []int32
	raised, doubted set
	culprit         int32
	work            int64
	// done is looked at when work reaches poll.
	done <-chan struct{}
	poll int64
	// proof is nil unless the moves are recorded.
	proof *prooflog.Log
}

func padded(size int) int { return (size + minplus.Lanes - 1) / minplus.Lanes * minplus.Lanes }

func build[C minplus.Cost](ctx context.Context, p *model.Problem, order []int, values [][]int, top model.Cost) Engine {
	n := len(order)
	s := &state[C]{
		scale: finestScale, vertices: make([]vertex, n), sizes: make([]int32, n), gathered: make([]int64, n),
		starts: make([]int32, n+1), raised: newSet(n), doubted: newSet(n),
	}
	for s.scale > 1 && int64(top) > min(int64(minplus.MaxCeiling[C]()), widestScaled)/s.scale {
		s.scale /= 2
	}
	s.Ceiling = C(int64(top) * s.scale)
	s.bound = int64(s.scaled(p.Constant()))
	position := make([]int32, n)
	for v, original := range order {
		position[original] = int32(v)
	}
	for v, original := range order {
		s.widest = max(s.widest, int32(padded(len(values[v]))))
		s.starts[v+1] = s.starts[v] + int32(len(p.Arcs(original)))
	}
	cells, tables := count(p, func(v int) int { return len(values[position[v]]) })
	s.sum, s.spare = s.widest, 2*s.widest
	s.Cells, s.Tables = make([]C, 3*s.widest, cells), make([]C, 0, tables)
	s.arcs = make([]arc, s.starts[n])
	for v, original := range order {
		s.addVertex(v, p.Unary(original), values[v])
	}
	var scratch []model.Cost
	for v, original := range order {
		if ctx.Err() != nil {
			return nil
		}
		for _, a := range p.Arcs(original) {
			if w := position[a.To]; w > int32(v) {
				scratch = slices.Grow(scratch[:0], a.Penalty.Cols())
				s.addEdge(int32(v), w, a, values, scratch)
			}
		}
		x := &s.vertices[v]
		slices.SortFunc(s.arcs[x.later:x.end], func(a, b arc) int { return int(a.to - b.to) })
	}
	s.Tables = s.Tables[:tables]
	for v := range s.vertices {
		s.normalize(int32(v))
		s.noteShrunk(int32(v))
	}
	return s
}

func (s *state[C]) scaled(c model.Cost) C {
	if int64(c) >= int64(s.Ceiling)/s.scale {
		return s.Ceiling
	}
	return C(int64(c) * s.scale)
}

func (s *state[C]) newVector(size int32) int32 {
	at := len(s.Cells)
	s.Cells = s.Cells[:at+padded(int(size))]
	return int32(at)
}

func (s *state[C]) addVertex(v int, costs []model.Cost, values []int) {
	size, start := int32(len(values)), s.starts[v]
	x := minplus.Vertex{
		Costs: s.newVector(size), List: int32(len(s.Lists)), Size: size, Live: size, High: int32(padded(len(values))),
	}
	for a := range x.High {
		s.Cells[x.Costs+a] = minplus.Dead[C]()
	}
	for a, value := range values {
		s.Cells[int(x.Costs)+a] = s.scaled(costs[value])
		s.Lists = append(s.Lists, int32(a))
	}
	s.vertices[v], s.sizes[v] = vertex{Vertex: x, first: start, later: start, end: start}, size
}

// addEdge needs v < w, and the edges in increasing order of v.
func (s *state[C]) addEdge(v, w int32, a model.Arc, values [][]int, scratch []model.Cost) {
	x, y := &s.vertices[v], &s.vertices[w]
	rows, cols, at := int(x.Size), int(y.Size), len(s.Tables)
	s.Tables = s.Tables[:at+2*rows*cols]
	table, transpose := s.Tables[at:], s.Tables[at+rows*cols:]
	top := model.Cost(int64(s.Ceiling) / s.scale)
	for i, value := range values[v] {
		row := a.Penalty.Row(value, scratch)
		for j, other := range values[w] {
			c := C(int64(min(row[other], top)) * s.scale)
			table[i*cols+j], transpose[j*rows+i] = c, c
		}
	}
	near := minplus.Side{Table: int32(at + rows*cols), Shift: s.newVector(x.Size)}
	far := minplus.Side{Table: int32(at), Shift: s.newVector(y.Size)}
	s.arcs[x.end] = arc{to: w, edge: int32(a.Edge), near: near, far: far}
	s.arcs[y.end] = arc{to: v, edge: int32(a.Edge), near: far, far: near}
	x.end++
	y.end++
	y.later++
}

func (s *state[C]) Clone() Engine {
	c := *s
	c.Cells, c.Lists = slices.Clone(s.Cells), slices.Clone(s.Lists)
	c.vertices, c.arcs = slices.Clone(s.vertices), slices.Clone(s.arcs)
	c.sizes, c.gathered = slices.Clone(s.sizes), slices.Clone(s.gathered)
	c.raised, c.doubted = newSet(len(s.sizes)), newSet(len(s.sizes))
	c.Log, c.changes, c.moves, c.shrunk, c.logged, c.work = nil, nil, nil, nil, 0, 0
	c.done, c.poll = nil, 0
	return &c
}

func (s *state[C]) Record(log *prooflog.Log) {
	s.proof = log
	for v, amount := range s.gathered {
		if amount > 0 {
			log.Normalise(int32(v))
		}
	}
}

func (s *state[C]) Scale() int64   { return s.scale }
func (s *state[C]) Bound() int64   { return s.bound }
func (s *state[C]) Sizes() []int32 { return s.sizes }
func (s *state[C]) Culprit() int   { return int(s.culprit) }
func (s *state[C]) Work() int64    { return s.work }

func (s *state[C]) Live(v int) []int32 { return s.live(&s.vertices[v]) }

func (s *state[C]) live(x *vertex) []int32 { return s.Lists[x.List : x.List+x.Live] }

func (s *state[C]) Gathered(first, end int) int64 {
	var total int64
	for _, amount := range s.gathered[first:end] {
		total += amount
	}
	return total
}

// arcsInto returns the run of the arcs of v that lead to [first, end).
func (s *state[C]) arcsInto(v int32, first, end int) (from, to int32) {
	for from = s.starts[v]; from < s.starts[v+1] && int(s.arcs[from].to) < first; {
		from++
	}
	for to = from; to < s.starts[v+1] && int(s.arcs[to].to) < end; {
		to++
	}
	return from, to
}

func (s *state[C]) Preferred(v int) int32 {
	x := &s.vertices[v]
	costs := s.Cells[x.Costs:]
	if costs[x.preferred] != 0 {
		for _, a := range s.live(x) {
			if costs[a] < costs[x.preferred] {
				x.preferred = a
			}
		}
	}
	return x.preferred
}

func (s *state[C]) Focus(vertices []int32) {
	for _, v := range s.focus {
		s.vertices[v].focused = false
	}
	s.focus = vertices
	for _, v := range vertices {
		s.vertices[v].focused = true
	}
}

func (s *state[C]) Isolate(separator []int32, first, end int) {
	for _, v := range separator {
		x := &s.vertices[v]
		x.first, x.end = s.arcsInto(v, first, end)
		x.later = x.first
		amounts := s.nextAmounts(x)
		for _, a := range s.live(x) {
			amounts[a-x.Low], s.Cells[x.Costs+a] = -s.Cells[x.Costs+a], 0
		}
		s.record(x, s.spare)
	}
}

func (s *state[C]) Rejoin(separator []int32) {
	for _, v := range separator {
		x := &s.vertices[v]
		x.first, x.later = s.arcsInto(v, 0, int(v))
		x.end = s.starts[v+1]
	}
}
