package reduce

import (
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// Component is a connected part of a problem.
type Component struct {
	Problem *model.Problem
	// Vertices has the number in the whole problem of each vertex of Problem, in increasing order.
	Vertices []int
}

// Components splits a problem into its connected parts. An assignment costs the problem's constant plus
// what it costs in each part.
func Components(p *model.Problem) []Component {
	var components []Component
	number := make([]int, p.Len())
	for _, vertices := range lists.Components(p.Len(), p.Arcs, func(arc model.Arc) int { return arc.To }) {
		slices.Sort(vertices)
		unary := make([][]model.Cost, len(vertices))
		var edges []model.Edge
		for i, v := range vertices {
			number[v], unary[i] = i, p.Unary(v)
			for _, arc := range p.Arcs(v) {
				if arc.To < v {
					edges = append(edges, model.Edge{U: i, V: number[arc.To], Penalty: arc.Penalty})
				}
			}
		}
		components = append(components, Component{rebuild(unary, edges, 0), vertices})
	}
	return components
}
