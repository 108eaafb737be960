package testkit

import (
	"fmt"
	"math/rand/v2"

	"github.com/freqcut/freqcut/model"
)

// Rand returns the generator for a seed.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15)) }

// RandomProblem returns a small PCSP. The draws include forbidden values and pairs, infeasible
// problems, one-value domains, graphs from empty to complete, costs from 1 to 10^12 alone and mixed, and
// colouring-like tables whose linear relaxation is weak.
func RandomProblem(r *rand.Rand, maxVertices, maxValues int) *model.Problem {
	n := max(r.IntN(maxVertices+1), r.IntN(maxVertices+1))
	density := choose(r, 0, 0.3, 0.5, 0.8, 1, 1)
	hardness := choose(r, 0, 0, 0, 0.05, 0.2, 0.4)
	scales := choose(r, []int64{1}, []int64{10}, []int64{1000}, []int64{1e12}, []int64{1, 100, 1e6}, []int64{3, 1e12})
	frustrated, withUnary := r.IntN(2) == 0, r.IntN(2) == 0
	draw := func(hard float64) model.Cost {
		if r.Float64() < hard {
			return model.Forbidden
		}
		return model.Cost(r.Int64N(choose(r, scales...) + 1))
	}
	unary := make([][]model.Cost, n)
	for v := range unary {
		unary[v] = make([]model.Cost, 1+max(r.IntN(maxValues), r.IntN(maxValues)))
		for d := 0; withUnary && d < len(unary[v]); d++ {
			unary[v][d] = draw(hardness / 3)
		}
	}
	var edges []model.Edge
	for u := range n {
		for v := range u {
			if r.Float64() >= density {
				continue
			}
			rows, cols := len(unary[u]), len(unary[v])
			cells := make([]model.Cost, rows*cols)
			weight, reach := max(draw(hardness), 1), r.IntN(2)
			for i := range cells {
				if a, b := i/cols, i%cols; !frustrated {
					cells[i] = draw(hardness)
				} else if max(a-b, b-a) <= reach*(min(rows, cols)-1)/2 {
					cells[i] = weight
				}
			}
			edges = append(edges, model.Edge{U: u, V: v, Penalty: model.NewTable(rows, cols, cells)})
		}
	}
	p, err := model.NewProblem(unary, edges, model.Cost(choose(r, 0, 0, 7)))
	if err != nil {
		panic(err)
	}
	return p
}

// RandomNetwork returns a small network with hard and soft separations, equalities, forbidden sets,
// asymmetric rules, loops and channel penalties.
func RandomNetwork(r *rand.Rand, maxTransmitters, maxChannels, maxDemand int) *model.Instance {
	network := &model.Network{}
	n, hardness := 1+r.IntN(maxTransmitters), choose(r, 0, 0.2, 0.6, 1)
	weight := func() model.Cost {
		if r.Float64() < hardness {
			return model.Forbidden
		}
		return model.Cost(1 + r.IntN(choose(r, 3, 1000)))
	}
	for i := range n {
		t := model.Transmitter{ID: fmt.Sprint("t", i), Demand: 1 + min(r.IntN(maxDemand), r.IntN(maxDemand))}
		count := 1 + max(r.IntN(maxChannels), r.IntN(maxChannels))
		for f := 1 + r.IntN(2); len(t.Channels) < count; f += choose(r, 1, 1, 1, 2) {
			t.Channels = append(t.Channels, f)
		}
		for priced := r.IntN(4) == 0; priced && len(t.Penalties) < count; {
			t.Penalties = append(t.Penalties, model.Cost(r.IntN(20)))
		}
		network.Transmitters = append(network.Transmitters, t)
	}
	for range r.IntN(2*n + 2) {
		low := r.IntN(7) - 3
		network.Constraints = append(network.Constraints, model.Constraint{
			From: r.IntN(n), To: r.IntN(n),
			Rule: choose(r,
				model.Apart(1, weight()), model.Apart(1, weight()), model.Apart(2+r.IntN(2), weight()),
				model.Exactly(r.IntN(3), weight()),
				append(model.AtDistance(0, weight()), model.AtDistance(1+r.IntN(3), weight())...),
				model.Rule{{Low: low, High: low + r.IntN(3), Cost: weight()}}),
		})
	}
	return &model.Instance{Name: "random", Network: network}
}

// Union returns the problems side by side, so that its optimum is the sum of theirs.
func Union(parts ...*model.Problem) *model.Problem {
	var unary [][]model.Cost
	var edges []model.Edge
	var constant model.Cost
	for _, p := range parts {
		first := len(unary)
		for v := range p.Len() {
			unary = append(unary, p.Unary(v))
		}
		for _, e := range p.Edges() {
			edges = append(edges, model.Edge{U: first + e.U, V: first + e.V, Penalty: e.Penalty})
		}
		constant += p.Constant()
	}
	union, err := model.NewProblem(unary, edges, constant)
	if err != nil {
		panic(err)
	}
	return union
}

func choose[T any](r *rand.Rand, options ...T) T { return options[r.IntN(len(options))] }
