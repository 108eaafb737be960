package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// mostColumns is about as many as can be told apart.
const mostColumns = 280

func spectrumSection(r *solve.Result, broken []model.Violation) section {
	s := section{file: "spectrum", title: "Use of the spectrum"}
	uses, troubled := channelUses(r.Plan, broken)
	channels := slices.Sorted(maps.Keys(uses))
	switch {
	case r.Instance.Network == nil:
		s.caption = "The values of this instance are not channels, so it has no spectrum."
	case r.Plan == nil:
		s.caption = "There is no plan to show."
	case len(channels) == 0:
		s.caption = "The plan uses no channel."
	}
	if s.caption != "" {
		return s
	}
	first, last := channels[0], channels[len(channels)-1]
	s.caption = fmt.Sprintf("The plan uses %s, from %d to %d.", input.Count(len(channels), "channel"), first, last)
	width := max(last-first, 1)
	for i := 1; i < len(channels); i++ {
		width = min(width, channels[i]-channels[i-1])
	}
	// pooled is the number of neighbouring channels in one column.
	pooled := 1
	if last-first > mostColumns*width {
		pooled = (last-first)/mostColumns + 1
		width = pooled
		s.caption += fmt.Sprintf(" A column adds up %d neighbouring channels.", pooled)
	}
	plot := svg.Plot{
		Title: s.title, XLabel: "channel", YLabel: "transmitters", WholeX: true, WholeY: true,
		XMin: float64(first - width), XMax: float64(last + width),
		Series: []svg.Series{{Name: "in use", Points: columns(uses, first, pooled)}},
	}
	if len(troubled) > 0 {
		plot.Series = append(plot.Series, svg.Series{Name: "by a transmitter that has a violation", Points: columns(troubled, first, pooled)})
	}
	for _, p := range plot.Series[0].Points {
		plot.YMax = max(plot.YMax, 1.05*p.Y)
	}
	s.drawing = plot.Columns(float64(width), func(series int, p svg.Point) string {
		return fmt.Sprintf("%s: %s %s", svg.Number(p.X), svg.Number(p.Y), plot.Series[series].Name)
	})
	return s
}

// channelUses counts the transmitters on each channel, and those of them that are part of a violation.
func channelUses(plan model.Plan, broken []model.Violation) (uses, troubled map[int]int) {
	involved := make([]bool, len(plan))
	for _, v := range broken {
		for _, i := range v.Entries {
			involved[i] = true
		}
	}
	uses, troubled = map[int]int{}, map[int]int{}
	for i, channels := range plan {
		for _, f := range channels {
			if uses[f]++; involved[i] {
				troubled[f]++
			}
		}
	}
	return uses, troubled
}

// columns adds up the counts in runs of pooled channels from first, and puts each sum at its run's start.
func columns(counts map[int]int, first, pooled int) []svg.Point {
	var points []svg.Point
	for _, f := range slices.Sorted(maps.Keys(counts)) {
		if x := float64(f - (f-first)%pooled); len(points) == 0 || points[len(points)-1].X != x {
			points = append(points, svg.Point{X: x})
		}
		points[len(points)-1].Y += float64(counts[f])
	}
	return points
}
