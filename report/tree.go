package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/model"
)

// Beyond these sizes only the drawn part of the graph is decomposed.
const (
	mostTreeVertices = 3000
	mostTreeEdges    = 100_000
	mostBags         = 80
)

// treeTime limits the search for a decomposition, as the user is waiting for a solve that has ended.
const treeTime = time.Second / 2

func treeSection(ctx context.Context, in *model.Instance, drawn part, given *decomposition.Tree) section {
	s := section{file: "tree", title: "Tree decomposition"}
	g, _ := decomposition.NewGraph(len(drawn.entries), drawn.edges) // Its ends are its own vertices.
	name := func(v int) string { return in.ID(drawn.entries[v]) }
	subject := fmt.Sprintf("The instance is large, so this is of the %s in the picture of the graph", input.Count(g.Len(), entryNoun(in)))
	var tree *decomposition.Tree
	if given != nil || isSmall(in) {
		if encoding, err := in.PCSP(); err == nil {
			g, name, tree = decomposition.GraphOf(encoding.Problem), encoding.VertexName, given
			subject = "Of the PCSP before presolve"
		}
	}
	if len(drawn.edges) == 0 && len(drawn.entries) == in.Len() || g.Len() == 0 {
		s.caption = "The graph has no edges, so there is nothing to decompose."
		return s
	}
	if tree == nil {
		ctx, cancel := context.WithTimeout(ctx, treeTime)
		defer cancel()
		// It fails only for an unknown heuristic.
		tree, _ = decomposition.Decompose(ctx, g, decomposition.TreeSettings{Heuristic: decomposition.MinFill, Restarts: 10})
	}
	s.caption = fmt.Sprintf("%s: %s, width %d. A circle is a bag, drawn by its size, and the largest are red.", subject, input.Count(len(tree.Bags), "bag"), tree.Width())
	if len(tree.Bags) > mostBags {
		s.caption += fmt.Sprintf(" The %d nearest to the first largest are drawn.", mostBags)
	}
	s.drawing = drawTree(s.title, tree, name)
	return s
}

// isSmall tells whether the PCSP, which has a vertex for each demanded channel, is quick to decompose.
func isSmall(in *model.Instance) bool {
	if in.Network == nil {
		return in.Problem.Len() <= mostTreeVertices && len(in.Problem.Edges()) <= mostTreeEdges
	}
	var vertices, edges float64
	for _, t := range in.Network.Transmitters {
		demand := float64(t.Demand)
		vertices, edges = vertices+demand, edges+demand*(demand-1)/2
	}
	for _, c := range in.Network.Constraints {
		edges += float64(in.Network.Transmitters[c.From].Demand) * float64(in.Network.Transmitters[c.To].Demand)
	}
	return vertices <= mostTreeVertices && edges <= mostTreeEdges
}

// nearestBags returns the bags around the first largest in breadth-first order, and the edges between
// their positions in that list.
func nearestBags(tree *decomposition.Tree) (bags []int, edges [][2]int) {
	adjacent := make([][]int, len(tree.Bags))
	for b, parent := range tree.Parent {
		if parent >= 0 {
			adjacent[b], adjacent[parent] = append(adjacent[b], parent), append(adjacent[parent], b)
		}
	}
	width := tree.Width()
	bags = []int{slices.IndexFunc(tree.Bags, func(bag []int) bool { return len(bag) > width })}
	for i := 0; i < len(bags); i++ {
		for _, b := range adjacent[bags[i]] {
			if len(bags) < mostBags && !slices.Contains(bags, b) {
				bags, edges = append(bags, b), append(edges, [2]int{i, len(bags)})
			}
		}
	}
	return bags, edges
}

func drawTree(title string, tree *decomposition.Tree, name func(v int) string) *svg.Drawing {
	const margin = 18
	bags, edges := nearestBags(tree)
	height := min(float64(60+20*len(bags)), 380)
	at := layOut(len(bags), edges)
	fit(at, svg.Point{X: margin, Y: margin}, svg.Point{X: svg.Width - margin, Y: height - margin})
	d := svg.New(title, height)
	// The circles shrink where a long path would make them overlap, and then lose their numbers.
	var lines [][]svg.Point
	length := 24.0
	for _, e := range edges {
		a, b := at[e[0]], at[e[1]]
		lines, length = append(lines, []svg.Point{a, b}), length+math.Hypot(a.X-b.X, a.Y-b.Y)
	}
	widest := min(0.5*length/float64(len(bags)), 13)
	d.Lines(svg.Stroke{Colour: svg.Muted, Width: 1}, lines...)
	largest := len(tree.Bags[bags[0]])
	room := func(size int) float64 { return max(svg.TextWidth(fmt.Sprint(size))/2+2, 7) }
	numbered := room(largest) <= widest+1
	// The largest come last, to lie on top.
	for i, b := range slices.Backward(bags) {
		bag := tree.Bags[b]
		colour, radius := svg.Blue, max(widest*math.Sqrt(float64(len(bag))/float64(largest)), 2)
		if len(bag) == largest {
			colour = svg.Red
		}
		size := fmt.Sprint(len(bag))
		if numbered {
			radius = max(radius, room(len(bag)))
		}
		d.Dot(at[i], radius+1, "#fff", "") // The rim keeps touching circles apart.
		d.Dot(at[i], radius, colour, size+": "+members(bag, name))
		if numbered {
			d.Text(at[i], svg.Middle, "#fff", size)
		}
	}
	return d
}

func members(bag []int, name func(v int) string) string {
	const mostNames = 40
	var names []string
	for _, v := range bag[:min(len(bag), mostNames)] {
		names = append(names, svg.Shorten(name(v), longestName))
	}
	if len(bag) > mostNames {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}
