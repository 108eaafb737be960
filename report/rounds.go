package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// mostPoints limits the points of one curve.
const mostPoints = 300

// level is a horizontal line of a plot, in the file's units. There is none without a name.
type level struct {
	name  string
	value float64
}

func endOf(r *solve.Result) level {
	if r.Plan == nil {
		return level{}
	}
	return endOfGap(solve.Gap{To: r.Instance.CostUnits().Value(r.Cost), Optimal: r.Status == solve.Optimal})
}

func endOfGap(g solve.Gap) level {
	switch {
	case math.IsNaN(g.To):
		return level{}
	case g.Optimal:
		return level{"optimum", g.To}
	}
	return level{"best plan", g.To}
}

// series returns the level as a dashed line up to a round.
func (l level) series(rounds float64, colour string) svg.Series {
	return svg.Series{Name: l.name, Points: []svg.Point{{Y: l.value}, {X: rounds, Y: l.value}}, Dashed: true, Colour: colour}
}

// mainLoop returns the loop with the most rounds, or nil.
func mainLoop(stats solve.Stats) *solve.Loop {
	if len(stats.Loops) == 0 {
		return nil
	}
	return new(slices.MaxFunc(stats.Loops, func(a, b solve.Loop) int { return len(a.Rounds) - len(b.Rounds) }))
}

// curveOf returns the finite bounds of a loop by round, in the file's units.
func curveOf(units model.Units, loop *solve.Loop) (points []svg.Point) {
	add := func(round int, bound float64) {
		if !math.IsInf(bound, 0) {
			points = append(points, svg.Point{X: float64(round), Y: units.Convert(bound)})
		}
	}
	if loop.Measured {
		add(0, loop.Linear)
	}
	for k, round := range loop.Rounds {
		add(k+1, round.Bound)
	}
	return thinned(points)
}

// thinned keeps the early points of a curve, where it moves most, its last, and evenly spaced ones between.
func thinned(points []svg.Point) (kept []svg.Point) {
	for k, p := range points {
		if k < mostPoints/2 || k%(1+2*len(points)/mostPoints) == 0 || k == len(points)-1 {
			kept = append(kept, p)
		}
	}
	return kept
}

// roundsPlot returns axes that hold all the series.
func roundsPlot(title string, units model.Units, series []svg.Series) svg.Plot {
	p := svg.Plot{Title: title, XLabel: "round", YLabel: "lower bound", Series: series, WholeX: true, YMin: math.Inf(1), YMax: math.Inf(-1)}
	if units.Maximize {
		p.YLabel = "upper bound"
	}
	for _, s := range series {
		for _, point := range s.Points {
			p.XMax, p.YMin, p.YMax = max(p.XMax, point.X), min(p.YMin, point.Y), max(p.YMax, point.Y)
		}
	}
	margin := (p.YMax - p.YMin) / 25
	p.YMin, p.YMax = p.YMin-margin, p.YMax+margin
	return p
}

func roundsSection(in *model.Instance, stats solve.Stats, loop *solve.Loop, end level) section {
	s, units := section{file: "rounds", title: "Bound against round, by family"}, in.CostUnits()
	if loop == nil || len(loop.Rounds) == 0 || len(curveOf(units, loop)) == 0 {
		s.caption = "There was no round of cuts at the root."
		return s
	}
	rounds := float64(len(loop.Rounds))
	s.caption = fmt.Sprintf("%s at the root, which %s.", input.Count(len(loop.Rounds), "round"), stopText(loop.Stopped))
	if len(stats.Loops) > 1 {
		s.caption += fmt.Sprintf(" This is the longest of the solve's %d loops.", len(stats.Loops))
	}
	var levels []svg.Series
	if end.name != "" {
		levels = append(levels, end.series(rounds, svg.Ink))
	}
	if !loop.Measured {
		s.caption += " The linear relaxation was not solved, so the bound is not shared among the families."
		s.drawing = roundsPlot(s.title, units, append([]svg.Series{{Name: "bound", Points: curveOf(units, loop)}}, levels...)).Curves()
		return s
	}
	s.caption += " Each band is what one family has added so far, and their outer edge is the bound."
	linear := level{"before cuts", units.Convert(loop.Linear)}
	s.drawing = roundsPlot(s.title, units, slices.Concat(bands(units, loop), levels, []svg.Series{linear.series(rounds, svg.Muted)})).Bands(linear.value)
	return s
}

// bands returns the outer edge of each family's band: the linear relaxation plus its gains and those of the
// families before it.
func bands(units model.Units, loop *solve.Loop) []svg.Series {
	edges, series := slices.Repeat([]float64{loop.Linear}, len(loop.Rounds)+1), make([]svg.Series, len(loop.Families))
	for i, name := range loop.Families {
		points, gained := make([]svg.Point, len(edges)), 0.0
		for k := range edges {
			if k > 0 && i < len(loop.Rounds[k-1].Gains) {
				gained += loop.Rounds[k-1].Gains[i]
			}
			edges[k] += gained
			points[k] = svg.Point{X: float64(k), Y: units.Convert(edges[k])}
		}
		series[i] = svg.Series{Name: name, Points: thinned(points), Colour: familyColour(i)}
	}
	return series
}

// familyColour leaves red to what is wrong or open.
func familyColour(family int) string {
	if family == 0 {
		return svg.Blue
	}
	return svg.Colour(2 + (family-1)%8)
}

func stopText(why solve.Stop) string {
	switch why {
	case solve.StopClosure:
		return "ended with nothing left to cut"
	case solve.StopRounds:
		return "ended at the limit on rounds"
	case solve.StopTime:
		return "ended when the time was up"
	}
	return "stalled, so the families may give more"
}
