package format

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// colouringGraph is a DIMACS graph, with each edge once.
type colouringGraph struct {
	source *Source
	// band says that edges have distances.
	band       bool
	neighbours [][]int
	// distance has that of each edge and loop by its ends, the lower first, and demand those that the file states.
	distance         map[[2]int]int
	demand           map[int]int
	announced, lines int
	// loops counts the lines of loops, and looped their vertices.
	loops, looped int
}

// readColouring makes a graph a network whose least order is the chromatic number, or for "p band" one whose
// least largest channel is the bandwidth or multicolouring number.
func readColouring(s *Source) (*model.Instance, error) {
	g := colouringGraph{source: s}
	for w := range dimacsLines(s) {
		switch {
		case g.distance == nil:
			g.readHeader(w)
		case w.Accept("n"):
			g.readDemand(w)
		default:
			g.readEdge(w)
		}
		if err := w.End("the last field"); err != nil {
			return nil, err
		}
	}
	if err := g.checkCount(); err != nil {
		return nil, err
	}
	in := &model.Instance{Objective: model.Order}
	if g.band {
		in.Objective = model.MaxFrequency
	}
	g.applyDemands()
	channels, err := g.channels(cmp.Or(s.objective, in.Objective))
	if err != nil {
		return nil, err
	}
	in.Network = g.network(channels)
	return in, nil
}

func (g *colouringGraph) readHeader(w *input.Words) {
	w.Expect("p")
	if g.band = w.Accept("band"); !g.band && !w.Accept("col") && !w.Accept("edges") {
		w.Expect("edge")
	}
	vertices := w.Int("the number of vertices", 0, maxVariables)
	g.announced = w.Int("the number of edges", 0, maxConstraints)
	if err := g.source.reserve("the vertices", bytesPerVariable*int64(vertices)); err != nil {
		w.Failf("%w", err)
		return
	}
	g.neighbours, g.distance, g.demand = make([][]int, vertices), map[[2]int]int{}, map[int]int{}
}

func (g *colouringGraph) readDemand(w *input.Words) {
	v, demand := w.Int("a vertex", 1, len(g.neighbours))-1, w.Int("the demand", 0, input.MaxDemand)
	if before, found := g.demand[v]; found && before != demand {
		w.Failf("vertex %d has the demands %d and %d", v+1, before, demand)
	}
	g.demand[v] = demand
}

func (g *colouringGraph) readEdge(w *input.Words) {
	w.Expect("e")
	u, v, distance := w.Int("a vertex", 1, len(g.neighbours))-1, w.Int("a vertex", 1, len(g.neighbours))-1, 1
	if g.band {
		distance = w.Int("the distance", 0, input.MaxDomain)
	} else if w.More() {
		w.Failf(`the edge has a third number: if that is a distance, the file must start with "p band"`)
	}
	if g.lines++; w.Err() != nil {
		return
	}
	ends := [2]int{min(u, v), max(u, v)}
	before, found := g.distance[ends]
	switch g.distance[ends] = max(before, distance); {
	case found && before != distance:
		g.source.notef(w.Line(), "vertices %d and %d are to be %d and %d apart, and the larger counts", u+1, v+1, before, distance)
	case !found && u == v:
		g.looped++
	case !found:
		g.neighbours[u], g.neighbours[v] = append(g.neighbours[u], v), append(g.neighbours[v], u)
	}
	if u == v {
		g.loops++
	}
}

// checkCount takes the count on the p line for one of lines, of edges, or of both directions of each edge.
func (g *colouringGraph) checkCount() error {
	f, edges := g.source.file, len(g.distance)-g.looped
	switch {
	case g.distance == nil:
		return f.Errorf(f.LastLine(), `there is no line "p edge VERTICES EDGES" or "p band VERTICES EDGES"`)
	case g.announced == g.lines, g.announced == edges && g.lines == 2*g.announced:
	case g.band && g.announced == g.lines-g.loops && g.looped == len(g.neighbours):
		g.source.notes.Addf("the p line announces %d edges, taken as not counting the loops", g.announced)
	case g.announced == 2*g.lines && g.lines == edges:
		g.source.notes.Addf("the p line announces %d edges, taken as both directions of the %d listed", g.announced, g.lines)
	default:
		return f.Errorf(f.LastLine(), "the p line announces %d edges, and the file has %d", g.announced, g.lines)
	}
	return nil
}

// applyDemands says which of the two problems on such a file is solved.
func (g *colouringGraph) applyDemands() {
	book := &g.source.notes
	switch missing := len(g.neighbours) - len(g.demand); {
	case len(g.demand) == 0 && g.loops > 0:
		book.Addf("%d edges from a vertex to itself are left out", g.loops)
	case len(g.demand) == 0:
	case g.source.settings.IgnoreDemands:
		clear(g.demand)
		book.Addf("each vertex gets one channel: the demands and the separations within a vertex are left out")
	case missing > 0:
		book.Addf("%d of the vertices have no n line, and get one channel each", missing)
		fallthrough
	default:
		book.Addf("the n lines are demands (multicolouring); --ignore-demands gives each vertex one channel")
	}
}

func (g *colouringGraph) demandOf(v int) int {
	if demand, stated := g.demand[v]; stated {
		return demand
	}
	return 1
}

func (g *colouringGraph) apart(u, v int) int { return g.distance[[2]int{min(u, v), max(u, v)}] }

// channels returns a number of channels, from 1, that an optimal plan can keep within.
func (g *colouringGraph) channels(objective model.Objective) (int, error) {
	const tooWide = "a first-fit plan needs more channels than the limit of %d"
	f, demand, widest := g.source.file, 0, 1
	for v := range g.neighbours {
		if demand += max(g.demandOf(v), 1); demand > input.MaxValues {
			return 0, f.Errorf(0, tooManyValues, input.MaxValues)
		}
	}
	largest, different := g.firstFit()
	if g.band && objective == model.Order { // The fewest channels may have to lie far apart.
		for _, distance := range g.distance {
			widest = max(widest, distance)
		}
		largest = max(largest, int(min(int64(different-1)*int64(widest)+1, countless)))
	}
	switch {
	case largest > input.MaxDomain:
		return 0, f.Errorf(0, tooWide, input.MaxDomain)
	case int64(largest)*int64(demand) > input.MaxValues:
		return 0, f.Errorf(0, tooManyValues, input.MaxValues)
	case g.band:
		g.source.notes.Addf("the channels are 1 to %d, which a first-fit plan shows to be enough for the objective %s", largest, objective)
	}
	return largest, nil
}

// firstFit gives the vertices their lowest free channels, by falling degree. It returns the largest channel and the
// number of different ones, and gives up past the limit on channels.
func (g *colouringGraph) firstFit() (largest, different int) {
	order := lists.UpTo(len(g.neighbours))
	slices.SortStableFunc(order, func(a, b int) int { return len(g.neighbours[b]) - len(g.neighbours[a]) })
	plan, used := make([][]int, len(order)), map[int]bool{}
	var barred []span
	for _, v := range order {
		barred = barred[:0]
		for _, u := range g.neighbours[v] {
			for i, distance := 0, g.apart(u, v); i < len(plan[u]) && distance > 0; i++ {
				barred = append(barred, span{plan[u][i] - distance + 1, plan[u][i] + distance - 1})
			}
		}
		slices.SortFunc(barred, func(a, b span) int { return a.low - b.low })
		for next, channel := 0, 1; len(plan[v]) < g.demandOf(v); channel += max(g.apart(v, v), 1) {
			for ; next < len(barred) && barred[next].low <= channel; next++ {
				channel = max(channel, barred[next].high+1)
			}
			plan[v], used[channel], largest = append(plan[v], channel), true, max(largest, channel)
		}
		if largest > input.MaxDomain || g.source.file.Over(1+len(barred)+len(plan[v])) {
			break
		}
	}
	return largest, len(used)
}

func (g *colouringGraph) network(colours int) *model.Network {
	n, rules := &model.Network{}, map[int]model.Rule{}
	channels := spans{{1, colours}}.members()
	separate := func(u, v int) {
		distance := g.apart(u, v)
		if rule := remembered(rules, distance, func() model.Rule { return model.Apart(distance, model.Forbidden) }); rule != nil {
			n.Constraints = append(n.Constraints, model.Constraint{From: u, To: v, Rule: rule})
		}
	}
	for u, neighbours := range g.neighbours {
		n.Transmitters = append(n.Transmitters, model.Transmitter{ID: strconv.Itoa(u + 1), Demand: g.demandOf(u), Channels: channels})
		if g.demandOf(u) > 1 {
			separate(u, u)
		}
		for _, v := range neighbours {
			if u < v {
				separate(u, v)
			}
		}
	}
	return n
}
