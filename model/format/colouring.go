package format

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// colouringGraph is a DIMACS graph, with each edge once.
type colouringGraph struct {
	neighbours       [][]int
	edges            map[[2]int]bool
	announced, lines int
	loops            int
}

// readColouring makes a graph a network whose least order is the chromatic number.
func readColouring(s *Source) (*model.Instance, error) {
	var g colouringGraph
	for w := range dimacsLines(s.file) {
		if g.edges == nil {
			g.readHeader(w)
		} else {
			g.readEdge(w)
		}
		if err := w.End("the last field"); err != nil {
			return nil, err
		}
	}
	in := &model.Instance{Objective: model.Order}
	// The count on the p line is of lines, of edges, or of both directions of each edge.
	switch {
	case g.edges == nil:
		return nil, s.file.Errorf(s.file.LastLine(), `there is no line "p edge VERTICES EDGES"`)
	case g.announced == g.lines, g.announced == len(g.edges) && g.lines == 2*g.announced:
	case g.announced == 2*g.lines && g.lines == len(g.edges):
		in.Notes = append(in.Notes, fmt.Sprintf("the p line announces %d edges, taken as both directions of the %d listed", g.announced, g.lines))
	default:
		return nil, s.file.Errorf(s.file.LastLine(), "the p line announces %d edges, and the file has %d", g.announced, g.lines)
	}
	if g.loops > 0 {
		in.Notes = append(in.Notes, fmt.Sprintf("%d edges from a vertex to itself are left out", g.loops))
	}
	colours := g.greedyColours()
	if colours*len(g.neighbours) > input.MaxValues {
		return nil, s.file.Errorf(0, tooManyValues, input.MaxValues)
	}
	in.Network = g.network(colours)
	return in, nil
}

func (g *colouringGraph) readHeader(w *input.Words) {
	if w.Expect("p"); !w.Accept("col") && !w.Accept("edges") {
		w.Expect("edge")
	}
	vertices := w.Int("the number of vertices", 0, maxVariables)
	g.announced = w.Int("the number of edges", 0, maxConstraints)
	g.neighbours, g.edges = make([][]int, vertices), map[[2]int]bool{}
}

func (g *colouringGraph) readEdge(w *input.Words) {
	w.Expect("e")
	u, v := w.Int("a vertex", 1, len(g.neighbours))-1, w.Int("a vertex", 1, len(g.neighbours))-1
	g.lines++
	switch ends := [2]int{min(u, v), max(u, v)}; {
	case u == v:
		g.loops++
	case w.Err() == nil && !g.edges[ends]:
		g.edges[ends] = true
		g.neighbours[u], g.neighbours[v] = append(g.neighbours[u], v), append(g.neighbours[v], u)
	}
}

// greedyColours counts the colours of a first-fit colouring by falling degree. No optimum needs more.
func (g *colouringGraph) greedyColours() int {
	n := len(g.neighbours)
	order := lists.UpTo(n)
	slices.SortStableFunc(order, func(a, b int) int { return len(g.neighbours[b]) - len(g.neighbours[a]) })
	colour, barredFor, colours := make([]int, n), make([]int, n+2), 0
	for _, v := range order {
		for _, u := range g.neighbours[v] {
			barredFor[colour[u]] = v + 1
		}
		for colour[v] = 1; barredFor[colour[v]] == v+1; {
			colour[v]++
		}
		colours = max(colours, colour[v])
	}
	return colours
}

func (g *colouringGraph) network(colours int) *model.Network {
	n, differ := &model.Network{}, model.Apart(1, model.Forbidden)
	channels := spans{{1, colours}}.members()
	for u, neighbours := range g.neighbours {
		n.Transmitters = append(n.Transmitters, model.Transmitter{ID: strconv.Itoa(u + 1), Demand: 1, Channels: channels})
		for _, v := range neighbours {
			if u < v {
				n.Constraints = append(n.Constraints, model.Constraint{From: u, To: v, Rule: differ})
			}
		}
	}
	return n
}
