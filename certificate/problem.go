package certificate

import (
	"errors"
	"slices"

	"github.com/freqcut/freqcut/model"
)

// problem charges an assignment of values to its vertices the constant, a cost for each value, and a cost for
// the pair of values on each edge. No cost is negative, and sums stop at forbidden.
//
// Invariant: its optimum is at most that of the instance.
type problem struct {
	*reader
	constant model.Cost
	// costs has the costs of each vertex's values, or nil once it is gone. Vertices may share a slice, so
	// none is ever changed.
	costs [][]model.Cost
	// edges[u][v] has a row for each value of u, and edges[v][u] is its transpose.
	edges []map[int]*model.Matrix
}

func newProblem(r *reader, in *model.Instance) *problem {
	p := &problem{reader: r}
	if in.Network != nil {
		p.addNetwork(in.Network)
		return p
	}
	p.constant = in.Problem.Constant()
	for v := range in.Problem.Len() {
		p.addVertex(in.Problem.Unary(v))
	}
	for _, e := range in.Problem.Edges() {
		p.join(e.U, e.V, e.Penalty)
	}
	return p
}

func (p *problem) addVertex(costs []model.Cost) {
	p.costs, p.edges = append(p.costs, costs), append(p.edges, map[int]*model.Matrix{})
}

// join adds costs to the edge between u and v.
func (p *problem) join(u, v int, m *model.Matrix) {
	p.spend(256)
	if known := p.edges[u][v]; known != nil {
		m = m.Plus(known)
	}
	p.edges[u][v], p.edges[v][u] = m, m.T()
}

// addNetwork makes a vertex for each channel that a transmitter needs. Its values are the transmitter's channels.
func (p *problem) addNetwork(n *model.Network) {
	checkSize(n)
	first, channels := make([]int, len(n.Transmitters)), make([][]int, len(n.Transmitters))
	for i, t := range n.Transmitters {
		first[i], channels[i] = len(p.costs), t.Channels
		costs := t.Penalties
		if len(t.Channels) == 0 {
			channels[i], costs = []int{0}, []model.Cost{forbidden}
		} else if costs == nil {
			costs = make([]model.Cost, len(t.Channels))
		}
		for range t.Demand {
			p.addVertex(costs)
		}
	}
	// charge applies a rule to each channel of one transmitter and each of another, or each other one of the same.
	charge := func(from, to int, rule model.Rule) {
		m := model.NewRuleMatrix(model.Term{RowChannels: channels[from], ColChannels: channels[to], Rule: rule})
		for k := range n.Transmitters[from].Demand {
			for l := range n.Transmitters[to].Demand {
				if from != to || k < l {
					p.join(first[from]+k, first[to]+l, m)
				}
			}
		}
	}
	for i := range n.Transmitters {
		charge(i, i, model.Rule{{Low: 0, High: 0, Cost: forbidden}})
	}
	for _, c := range n.Constraints {
		if c.From == c.To {
			charge(c.From, c.To, onDistance(c.Rule))
		} else {
			charge(c.From, c.To, c.Rule)
		}
	}
}

// onDistance returns the rule that charges a difference other than 0 what the given one charges its magnitude.
func onDistance(rule model.Rule) (both model.Rule) {
	for _, b := range rule {
		b.Low = max(b.Low, 1)
		both = append(both, b, model.Band{Low: -b.High, High: -b.Low, Cost: b.Cost})
	}
	return both
}

// checkSize gives up on a network whose demands multiply to more edges than any solve takes on.
func checkSize(n *model.Network) {
	const most = 1 << 26
	var pairs int64
	count := func(from, to int) {
		if pairs += min(int64(n.Transmitters[from].Demand), most) * min(int64(n.Transmitters[to].Demand), most); pairs > most {
			panic(stop{errors.New("the demands make too many pairs of channels to check")})
		}
	}
	for i := range n.Transmitters {
		count(i, i)
	}
	for _, c := range n.Constraints {
		count(c.From, c.To)
	}
}

// vertex reads a vertex that is still in the problem.
func (p *problem) vertex() int {
	v := p.below(len(p.costs))
	p.require(p.costs[v] != nil, "the vertex is gone")
	return v
}

// detach takes the edge between u and v out of the problem, and returns it with the rows of u.
func (p *problem) detach(u, v int) *model.Matrix {
	m := p.edges[u][v]
	p.require(m != nil, "there is no such edge")
	delete(p.edges[u], v)
	delete(p.edges[v], u)
	return m
}

// remove takes a vertex out of the problem, with the edges that it still has. That makes nothing dearer.
func (p *problem) remove(v int) {
	for w := range p.edges[v] {
		delete(p.edges[w], v)
	}
	p.costs[v], p.edges[v] = nil, nil
}

// charge adds to the costs of the values of v.
func (p *problem) charge(v int, more []model.Cost) {
	sums := slices.Clone(more)
	for a, cost := range p.costs[v] {
		sums[a] = model.Add(sums[a], cost)
	}
	p.costs[v] = sums
}

// row returns a row of a matrix, which the caller must not change.
func (r *reader) row(m *model.Matrix, a int) []model.Cost {
	r.spend(8 * m.Cols())
	return m.Row(a, nil)
}
