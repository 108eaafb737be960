package formulations

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
)

// These keep a model with a row for each pair of values within a few gigabytes.
const (
	maxPairRows  = 5_000_000
	maxPairTerms = 50_000_000
)

// selection is what the formulations pairwise, compact and interval share: a binary x(v,f) for each allowed
// value, and rows that choose as many of them as v demands. Its vertices are the transmitters of a network
// or the vertices of a PCSP.
type selection struct {
	*lp.Model
	formulation Formulation
	settings    Settings

	demand []int
	unary  [][]model.Cost
	// edges may have loops, of whose matrix only the cells below the diagonal count.
	edges    []model.Edge
	constant model.Cost

	x [][]lp.Var
	// vertexName and valueName are for the names of rows and columns.
	vertexName func(v int) string
	valueName  func(v, d int) string
	// plan and values translate between plans and the values chosen at each vertex. values may return nil.
	plan   func(chosen [][]int) model.Plan
	values func(plan model.Plan) [][]int

	counted, terms int // the rows that check has seen, and their terms
}

// checkPlain refuses what no formulation of interference but pcsp can take.
func checkPlain(f Formulation, in *model.Instance, settings Settings) error {
	switch {
	case !minimisesInterference(in):
		return Refuse(f, "it minimises interference, not "+string(in.Objective))
	case len(settings.Families) > 0:
		return Refuse(f, "the families of cuts need the variables z of the formulation pcsp")
	}
	return in.Validate()
}

// newSelection starts a model on the transmitters or variables of an instance.
func newSelection(f Formulation, in *model.Instance, settings Settings) (*selection, error) {
	if err := checkPlain(f, in, settings); err != nil {
		return nil, err
	}
	if in.Network == nil {
		return unitSelection(f, in, settings, "x")
	}
	s := &selection{Model: lp.NewModel(in.Name), formulation: f, settings: settings}
	s.fromNetwork(in)
	s.addVertices("x")
	return s, nil
}

// unitSelection starts a model with one vertex for each demanded channel.
func unitSelection(f Formulation, in *model.Instance, settings Settings, letter string) (*selection, error) {
	encoding, err := in.UnmergedPCSP()
	if err != nil {
		return nil, err
	}
	p := encoding.Problem
	s := &selection{
		Model: lp.NewModel(in.Name), formulation: f, settings: settings, edges: p.Edges(), constant: p.Constant(),
		vertexName: encoding.VertexName, valueName: encoding.ValueName,
	}
	for v := range p.Len() {
		s.demand, s.unary = append(s.demand, 1), append(s.unary, p.Unary(v))
	}
	s.plan = func(chosen [][]int) model.Plan { return encoding.Plan(slices.Concat(chosen...)) }
	s.values = func(plan model.Plan) [][]int {
		a, err := encoding.Assignment(plan)
		if err != nil {
			return nil
		}
		return slices.Collect(slices.Chunk([]int(a), 1))
	}
	s.addVertices(letter)
	return s, nil
}

func (s *selection) fromNetwork(in *model.Instance) {
	transmitters := in.Network.Transmitters
	names, carrier := make([]string, len(transmitters)), 0
	for v, t := range transmitters {
		costs := t.Penalties
		if costs == nil {
			costs = make([]model.Cost, len(t.Channels))
		}
		s.demand, s.unary, names[v] = append(s.demand, t.Demand), append(s.unary, costs), t.ID
		if carrier++; v == 0 || transmitters[v-1].ID != t.ID {
			carrier = 1
		} else {
			names[v] += fmt.Sprint("#", carrier)
		}
	}
	s.edges = networkEdges(in.Network)
	s.vertexName = func(v int) string { return names[v] }
	s.valueName = func(v, d int) string { return fmt.Sprint(transmitters[v].Channels[d]) }
	s.plan = func(chosen [][]int) model.Plan {
		plan := make(model.Plan, len(chosen))
		for v := range chosen {
			for _, d := range chosen[v] {
				plan[v] = append(plan[v], transmitters[v].Channels[d])
			}
		}
		return plan
	}
	s.values = func(plan model.Plan) [][]int {
		if !in.Score(plan).Feasible {
			return nil
		}
		chosen := make([][]int, len(plan))
		for v := range plan {
			for _, f := range plan[v] {
				d, _ := slices.BinarySearch(transmitters[v].Channels, f)
				chosen[v] = append(chosen[v], d)
			}
		}
		return chosen
	}
}

// networkEdges sums the constraints on each pair of transmitters, and leaves out those that join no channels.
func networkEdges(n *model.Network) []model.Edge {
	var edges []model.Edge
	rules := map[[2]int]model.Rule{}
	for _, c := range n.Constraints {
		if c.From > c.To {
			c = model.Constraint{From: c.To, To: c.From, Rule: c.Rule.Reversed()}
		}
		least := min(n.Transmitters[c.From].Demand, n.Transmitters[c.To].Demand)
		if least == 0 || least == 1 && c.From == c.To {
			continue
		}
		ends := [2]int{c.From, c.To}
		if _, known := rules[ends]; !known {
			edges = append(edges, model.Edge{U: c.From, V: c.To})
		}
		rules[ends] = append(rules[ends], c.Rule...)
	}
	for i, e := range edges {
		edges[i].Penalty = model.NewRuleMatrix(model.Term{
			RowChannels: n.Transmitters[e.U].Channels, ColChannels: n.Transmitters[e.V].Channels, Rule: rules[[2]int{e.U, e.V}],
		})
	}
	return edges
}

func (s *selection) addVertices(letter string) {
	s.x = make([][]lp.Var, len(s.unary))
	for v, costs := range s.unary {
		for d, cost := range costs {
			s.x[v] = append(s.x[v], s.binary(cost, s.name(letter, place{v, d})))
		}
		demand := float64(s.demand[v])
		s.Add(lp.Row{Name: s.name("demand", whole(v)), Terms: appendPresent(nil, s.x[v], 1), Lower: demand, Upper: demand})
	}
	if s.constant < model.Forbidden {
		s.Offset = floatBelow(s.constant)
	} else {
		s.Add(lp.Sum().AtLeast(1).Named("forbidden"))
	}
}

// binary adds a column, unless its cost is Forbidden.
func (s *selection) binary(cost model.Cost, name string) lp.Var {
	if cost >= model.Forbidden {
		return absent
	}
	return s.AddColumn(lp.Column{Name: name, Upper: 1, Cost: floatBelow(cost), Integer: true})
}

// place is a value of a vertex or, with a negative value, the whole vertex.
type place struct{ vertex, value int }

func whole(v int) place { return place{v, -1} }

// name returns a name such as z(u,a,v,b), or "" if the settings want none.
func (s *selection) name(prefix string, places ...place) string {
	if !s.settings.Names {
		return ""
	}
	var parts []string
	for _, p := range places {
		if parts = append(parts, s.vertexName(p.vertex)); p.value >= 0 {
			parts = append(parts, s.valueName(p.vertex, p.value))
		}
	}
	return prefix + "(" + strings.Join(parts, ",") + ")"
}

// check returns an error once ctx has ended or the model has grown too large.
func (s *selection) check(ctx context.Context) error {
	for ; s.counted < len(s.Rows); s.counted++ {
		s.terms += len(s.Rows[s.counted].Terms)
	}
	if len(s.Rows) > maxPairRows || s.terms > maxPairTerms {
		return Refuse(s.formulation, fmt.Sprintf("its model would pass the limit of %d rows or %d nonzeros", maxPairRows, maxPairTerms))
	}
	return ctx.Err()
}

// eachPair visits the pairs of allowed values of an edge, those of a loop once, until check fails.
func (s *selection) eachPair(ctx context.Context, e model.Edge, visit func(a, b place, cost model.Cost)) error {
	scratch := make([]model.Cost, len(s.x[e.V]))
	for a, first := range s.x[e.U] {
		if err := s.check(ctx); err != nil {
			return err
		}
		for b, cost := range e.Penalty.Row(a, scratch) {
			if first != absent && s.x[e.V][b] != absent && (e.U != e.V || b < a) {
				visit(place{e.U, a}, place{e.V, b}, cost)
			}
		}
	}
	return nil
}

// column returns the x of a value.
func (s *selection) column(p place) lp.Var { return s.x[p.vertex][p.value] }

// chosen returns the values that a solution gives each vertex.
func (s *selection) chosen(x []float64) [][]int {
	chosen := make([][]int, len(s.x))
	for v, columns := range s.x {
		for d, column := range columns {
			if column != absent && x[column] > 0.5 {
				chosen[v] = append(chosen[v], d)
			}
		}
	}
	return chosen
}

// cost returns the exact cost of a choice that meets the demands.
func (s *selection) cost(chosen [][]int) model.Cost {
	total := s.constant
	for v, values := range chosen {
		for _, d := range values {
			total = model.Add(total, s.unary[v][d])
		}
	}
	for _, e := range s.edges {
		for _, a := range chosen[e.U] {
			for _, b := range chosen[e.V] {
				if e.U != e.V || b < a {
					total = model.Add(total, e.Penalty.At(a, b))
				}
			}
		}
	}
	return total
}

// program returns the finished program. complete sets the other columns of a solution whose x are set.
func (s *selection) program(complete func(x []float64, chosen [][]int)) *Program {
	plugins := branchcut.Settings{Evaluate: func(x []float64) (int64, bool) {
		cost := s.cost(s.chosen(x))
		return int64(cost), cost < model.Forbidden
	}}
	if s.settings.Families == nil {
		plugins.Separators = [][]branchcut.Separator{{branchcut.MIR(s.Model)}}
	}
	return &Program{
		Model: s.Model, Plugins: plugins,
		Decode: func(x []float64) model.Plan { return s.plan(s.chosen(x)) },
		Encode: func(plan model.Plan) []float64 {
			chosen := s.values(plan)
			if len(chosen) != len(s.x) || s.cost(chosen) >= model.Forbidden {
				return nil
			}
			x := make([]float64, len(s.Columns))
			for v, values := range chosen {
				for _, d := range values {
					x[s.x[v][d]] = 1
				}
			}
			complete(x, chosen)
			return x
		},
	}
}
