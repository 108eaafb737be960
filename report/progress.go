package report

import (
	"slices"

	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

func progressSection(r *solve.Result) section {
	s := section{file: "progress", title: "Bound and plan over time"}
	if r.Status == solve.Infeasible {
		s.caption = "It is proved that there is no plan, so there is nothing to plot."
		return s
	}
	if r.Plan == nil && r.Bound == 0 {
		s.caption = "The solve ended before it had a plan or a bound."
		return s
	}
	events := append(slices.Clone(r.History), solve.Event{Time: r.Time, Cost: r.Cost, Bound: r.Bound})
	units := r.Instance.CostUnits()
	plan, bound := svg.Series{Name: "best plan"}, svg.Series{Name: "proved bound"}
	low, high := model.Forbidden, model.Cost(0)
	for _, e := range events {
		for series, c := range map[*svg.Series]model.Cost{&plan: e.Cost, &bound: e.Bound} {
			if c < model.Forbidden {
				series.Points = append(series.Points, svg.Point{X: e.Time.Seconds(), Y: units.Value(c)})
				low, high = min(low, c), max(high, c)
			}
		}
	}
	s.caption = "The optimum lies between the two lines."
	if r.Plan == nil {
		s.caption = "No plan was found."
	}
	// A first plan can be so poor that it would flatten all the rest.
	if top := low + 3*(r.Cost-low); r.Plan != nil && r.Cost > low && top < high {
		high = top
		s.caption += " Early plans beyond the axis are drawn at its edge."
	}
	a, b := units.Value(low), units.Value(high+max((high-low)/20, 1))
	end := max(r.Time.Seconds(), 1e-4)
	s.drawing = svg.Plot{
		Title: s.title, XLabel: "seconds", YLabel: "objective", Series: []svg.Series{plan, bound},
		LogX: true, XMin: min(max(events[0].Time.Seconds(), end/1e4), end/10), XMax: 1.3 * end,
		YMin: min(a, b), YMax: max(a, b), WholeY: units.Decimals == 0,
	}.Steps()
	return s
}
