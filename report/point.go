package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// mostSlices limits the slices of a pie. The last stands for all smaller values.
const mostSlices = 5

// spread is a fractional vertex with its values by falling y.
type spread struct {
	formulations.FractionalVertex
	order []int
}

func (s spread) largest() float64 { return s.Y[s.order[0]] }

func (s spread) slices() []float64 {
	shares := make([]float64, min(len(s.order), mostSlices))
	for rank, k := range s.order {
		shares[min(rank, mostSlices-1)] += s.Y[k]
	}
	return shares
}

func (s spread) String() string {
	var parts []string
	for _, k := range s.order[:min(len(s.order), mostSlices)] {
		parts = append(parts, fmt.Sprintf("%.2f on %s", s.Y[k], svg.Shorten(s.Values[k], 20)))
	}
	if more := len(s.order) - mostSlices; more > 0 {
		parts = append(parts, fmt.Sprint(more, " more"))
	}
	return strings.Join(parts, ", ")
}

// spreadsOf returns the fractional vertices of a loop, the least decided first.
func spreadsOf(loop *solve.Loop) []spread {
	spreads := make([]spread, len(loop.Fractional))
	for i, v := range loop.Fractional {
		spreads[i] = spread{v, lists.UpTo(len(v.Y))}
		slices.SortStableFunc(spreads[i].order, func(a, b int) int { return cmp.Compare(v.Y[b], v.Y[a]) })
	}
	slices.SortStableFunc(spreads, func(a, b spread) int { return cmp.Compare(a.largest(), b.largest()) })
	return spreads
}

// pointSection draws on g if that is the whole graph, so that its vertices keep their places from picture to picture.
func pointSection(in *model.Instance, g part, loop *solve.Loop) section {
	s := section{file: "point", title: "The last fractional point"}
	if loop == nil || len(loop.Fractional) == 0 {
		s.caption = "There is none to draw: no linear relaxation of the formulation pcsp had a fractional point."
		return s
	}
	spreads := spreadsOf(loop)
	var entries []int
	for _, v := range spreads {
		entries = append(entries, v.Entries...)
	}
	if len(g.entries) < in.Len() {
		g = graphAround(in, [][]int{entries})
	}
	count := fmt.Sprint(len(spreads), " vertices are")
	if len(spreads) == 1 {
		count = "1 vertex is"
	}
	s.caption = fmt.Sprintf("At the root, %s spread over several values. Each is a pie with a slice for each value's y, and the edges "+
		"between them, where cuts are sought, are dark. Grey dots have one value, or were not in this relaxation.", count)
	if len(g.entries) < in.Len() {
		s.caption += fmt.Sprintf(" The picture has %d of %s.", len(g.entries), input.Count(in.Len(), entryNoun(in)))
	}
	s.drawing = svg.New(s.title, graphHeight)
	g.drawPoint(s.drawing, in, spreads)
	s.table = [][]string{{"least decided vertices", "y"}}
	for _, v := range spreads[:min(len(spreads), mostListed)] {
		s.table = append(s.table, []string{svg.Shorten(v.Name, longestName), v.String()})
	}
	return s
}

func (g part) drawPoint(d *svg.Drawing, in *model.Instance, spreads []spread) {
	at := g.drawEdges(d)
	// A transmitter with several channels is shown by the least decided of them.
	pies := make([]*spread, len(at))
	for i, v := range slices.Backward(spreads) {
		for _, entry := range v.Entries {
			if w, has := g.vertex[entry]; has {
				pies[w] = &spreads[i]
			}
		}
	}
	var dark [][]svg.Point
	for _, e := range g.edges {
		if pies[e[0]] != nil && pies[e[1]] != nil && len(dark) < mostEdges {
			dark = append(dark, []svg.Point{at[e[0]], at[e[1]]})
		}
	}
	d.Lines(svg.Stroke{Colour: svg.Muted, Width: min(1.2, 0.3+60/float64(len(dark)+1))}, dark...)
	radius := min(4.5+150/float64(len(at)), 11)
	for v, entry := range g.entries {
		if pies[v] == nil {
			d.Dot(at[v], radius/2.5, "#9aa6b1", svg.Shorten(in.ID(entry), longestName))
		}
	}
	for v, entry := range g.entries {
		if pies[v] != nil {
			d.Pie(at[v], radius, pies[v].slices(), sliceColour, svg.Shorten(pies[v].Name, longestName)+": "+pies[v].String())
		}
		g.label(d, at[v], radius+3, in.ID(entry))
	}
}

func sliceColour(rank int) string {
	return [mostSlices]string{svg.Blue, svg.Orange, svg.Green, "#cc79a7", svg.Ink}[rank]
}
