package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// The limits of the picture of the graph, which keep it legible, quick and small.
const (
	mostVertices = 400
	mostEdges    = 4000
	mostMarks    = 600
	mostListed   = 5
	graphHeight  = 460
)

// part is the piece of the constraint graph that is drawn. Its vertices are numbered from 0.
type part struct {
	// entries has the transmitter or variable of each vertex, and vertex is its inverse.
	entries []int
	vertex  map[int]int
	edges   [][2]int
	// chained means that constraints on several variables are drawn as paths.
	chained bool
}

func costliestFirst(violations []model.Violation) []model.Violation {
	slices.SortStableFunc(violations, func(a, b model.Violation) int { return cmp.Compare(b.Cost, a.Cost) })
	return violations
}

// constraintPairs returns the pairs of entries that share a constraint. An auxiliary vertex stands for a
// constraint on all its neighbours, and becomes a path through them.
func constraintPairs(in *model.Instance) (pairs [][2]int) {
	if in.Network != nil {
		for _, c := range in.Network.Constraints {
			pairs = append(pairs, [2]int{c.From, c.To})
		}
		return pairs
	}
	for _, e := range in.Problem.Edges() {
		if e.V < in.Len() {
			pairs = append(pairs, [2]int{e.U, e.V})
		}
	}
	for v := in.Len(); v < in.Problem.Len(); v++ {
		arcs := in.Problem.Arcs(v)
		for i := 1; i < len(arcs); i++ {
			pairs = append(pairs, [2]int{arcs[i-1].To, arcs[i].To})
		}
	}
	return pairs
}

// graphOf returns the whole graph, or as much as fits by breadth-first search from the costliest violation.
func graphOf(in *model.Instance, broken []model.Violation) part {
	seeds := make([][]int, len(broken))
	for i, v := range broken {
		seeds[i] = v.Entries
	}
	return graphAround(in, seeds)
}

// graphAround returns the whole graph, or as much as fits by breadth-first search from each group of entries in turn.
func graphAround(in *model.Instance, seeds [][]int) part {
	whole, _ := decomposition.NewGraph(in.Len(), constraintPairs(in)) // The instance has been solved, so it is valid.
	g := part{vertex: map[int]int{}, chained: in.Problem != nil && in.Problem.Len() > in.Len()}
	add := func(entries ...int) {
		for _, entry := range entries {
			if _, has := g.vertex[entry]; !has && len(g.entries) < mostVertices {
				g.vertex[entry], g.entries = len(g.entries), append(g.entries, entry)
			}
		}
	}
	expanded := 0
	growFrom := func(entries ...int) {
		for add(entries...); expanded < len(g.entries); expanded++ {
			add(whole.Neighbours(g.entries[expanded])...)
		}
	}
	for _, entries := range seeds {
		growFrom(entries...)
	}
	for entry := range in.Len() {
		growFrom(entry)
	}
	for v, entry := range g.entries {
		for _, neighbour := range whole.Neighbours(entry) {
			if w, has := g.vertex[neighbour]; has && w < v {
				g.edges = append(g.edges, [2]int{w, v})
			}
		}
	}
	return g
}

func graphSection(r *solve.Result, g part, broken []model.Violation) section {
	s := section{file: "graph", title: "Constraint graph"}
	in := r.Instance
	if len(g.entries) == 0 {
		s.caption = "The instance is empty."
		return s
	}
	s.caption = fmt.Sprintf("%s and %s.", input.Count(in.Len(), entryNoun(in)), input.Count(len(g.edges), "edge"))
	if len(g.entries) < in.Len() {
		origin := "the first"
		if len(broken) > 0 {
			origin = "the costliest violations"
		}
		s.caption = fmt.Sprintf("A part: the %d of %s nearest to %s, and their %s.",
			len(g.entries), input.Count(in.Len(), entryNoun(in)), origin, input.Count(len(g.edges), "edge"))
	}
	if g.chained {
		s.caption += " A clause is a path through its variables."
	}
	if len(g.edges) > mostEdges {
		s.caption += fmt.Sprintf(" Of the edges that are not violated, a sample of %d is drawn.", mostEdges)
	}
	s.drawing = svg.New(s.title, graphHeight)
	marked := g.draw(s.drawing, r, broken)
	switch {
	case r.Plan == nil:
		s.caption += " There is no plan, so nothing is marked."
	case len(broken) == 0:
		s.caption += " The plan violates nothing."
	default:
		s.caption += fmt.Sprintf(" The plan has %s, marked in red: the thicker, the costlier.", input.Count(len(broken), "violation"))
	}
	if marked < len(broken) {
		s.caption += fmt.Sprintf(" The picture has %d of them.", marked)
	}
	s.table = [][]string{{"costliest violations", "penalty"}}
	for _, v := range broken[:min(len(broken), mostListed)] {
		s.table = append(s.table, []string{svg.Shorten(v.Reason, 3*longestName), penalty(in, v)})
	}
	return s
}

func penalty(in *model.Instance, v model.Violation) string {
	return model.Units{Decimals: in.Units.Decimals}.Format(v.Cost)
}

// drawEdges draws the edges of the part, and returns the places of its vertices.
func (g part) drawEdges(d *svg.Drawing) []svg.Point {
	const margin = 14
	at := layOut(len(g.entries), g.edges)
	fit(at, svg.Point{X: margin, Y: margin}, svg.Point{X: svg.Width - margin, Y: graphHeight - margin})
	lines := make([][]svg.Point, min(len(g.edges), mostEdges))
	for i := range lines {
		e := g.edges[i*len(g.edges)/len(lines)]
		lines[i] = []svg.Point{at[e[0]], at[e[1]]}
	}
	d.Lines(svg.Stroke{Colour: "#c3ccd5", Width: 0.6}, lines...)
	return at
}

// draw draws the part, and returns the number of violations that it has marked.
func (g part) draw(d *svg.Drawing, r *solve.Result, broken []model.Violation) (marked int) {
	at := g.drawEdges(d)
	troubled := make([]bool, len(at))
	for _, v := range broken {
		var line []svg.Point
		for _, entry := range v.Entries {
			if w, has := g.vertex[entry]; has {
				line, troubled[w] = append(line, at[w]), true
			}
		}
		if len(line) < len(v.Entries) || marked == mostMarks {
			continue
		}
		if marked++; len(line) > 1 {
			tip := fmt.Sprintf("%s: penalty %s", svg.Shorten(v.Reason, 3*longestName), penalty(r.Instance, v))
			d.Lines(svg.Stroke{Colour: svg.Red, Width: 1.2 + 2.3*float64(v.Cost)/float64(broken[0].Cost), Tip: tip}, line)
		}
	}
	radius := min(2+40/float64(len(at)), 6)
	for v, entry := range g.entries {
		colour, tip := svg.Blue, svg.Shorten(r.Instance.ID(entry), longestName)
		if troubled[v] {
			colour = svg.Red
		}
		if r.Plan != nil {
			tip += ": " + svg.Shorten(planText(r.Instance, entry, r.Plan[entry]), longestName)
		}
		d.Dot(at[v], radius, colour, tip)
		g.label(d, at[v], 9, r.Instance.ID(entry))
	}
	return marked
}

// planText writes the channels of a transmitter, or the value of a variable.
func planText(in *model.Instance, entry int, labels []int) string {
	if in.Network == nil && len(labels) == 1 {
		return in.Variables[entry].Name(labels[0])
	}
	return fmt.Sprint(labels)
}

// label names a vertex of a small graph, on the side that faces the middle.
func (g part) label(d *svg.Drawing, p svg.Point, shift float64, name string) {
	const mostLabels = 30
	if len(g.entries) > mostLabels {
		return
	}
	anchor := svg.Start
	if p.X > svg.Width-120 {
		anchor, shift = svg.End, -shift
	}
	d.Text(svg.Point{X: p.X + shift, Y: p.Y}, anchor, svg.Ink, svg.Shorten(name, 14))
}
