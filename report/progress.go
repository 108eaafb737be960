package report

import (
	"fmt"
	"math"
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

func familySection(r *solve.Result) section {
	s := section{file: "families", title: "Gap closed by each family of cuts"}
	if len(r.Stats.Families) == 0 {
		s.caption = "This solve separated no cuts; the method branchcut does."
		return s
	}
	s.table = [][]string{{"family", "calls", "found", "applied", "seconds", "bound gained"}}
	var bars []bar
	for _, f := range r.Stats.Families {
		name := svg.Shorten(f.Name, longestName)
		s.table = append(s.table, []string{
			name, fmt.Sprint(f.Calls), fmt.Sprint(f.Found), fmt.Sprint(f.Applied), fmt.Sprintf("%.2f", f.Seconds), rounded(f.Gain),
		})
		bars = append(bars, bar{name, max(f.Gain, 0), svg.Blue})
	}
	s.caption = "Shares of what the cuts closed at the root and what is still open. What branching and other methods closed is left out."
	if r.Plan != nil && r.Cost > r.Bound {
		open := float64(r.Cost-r.Bound) * math.Pow10(-r.Instance.CostUnits().Decimals)
		bars = append(bars, bar{"still open", open, svg.Red})
	}
	total := 0.0
	for _, b := range bars {
		total += b.value
	}
	if total == 0 {
		s.caption = "The cuts did not raise the bound at the root."
		return s
	}
	s.drawing = drawShares(s.title, bars, total)
	return s
}

// rounded writes a number to about six digits.
func rounded(x float64) string {
	if x == 0 {
		return "0"
	}
	unit := math.Pow10(min(int(math.Floor(math.Log10(math.Abs(x))))-5, 0))
	return svg.Number(math.Round(x/unit) * unit)
}

type bar struct {
	name   string
	value  float64
	colour string
}

func drawShares(title string, bars []bar, total float64) *svg.Drawing {
	const step, right = 26, svg.Width - 64
	d := svg.New(title, float64(step*len(bars)+8))
	left := 0.0
	for _, b := range bars {
		left = max(left, svg.TextWidth(svg.Shorten(b.name, 30))+16)
	}
	for i, b := range bars {
		y, share := float64(step*i+step/2+4), b.value/total
		d.Text(svg.Point{X: left - 8, Y: y}, svg.End, svg.Ink, svg.Shorten(b.name, 30))
		d.Rect(svg.Point{X: left, Y: y - 8}, svg.Point{X: right, Y: y + 8}, svg.Faint, "")
		d.Rect(svg.Point{X: left, Y: y - 8}, svg.Point{X: left + share*(right-left), Y: y + 8}, b.colour, b.name+": "+rounded(b.value))
		d.Text(svg.Point{X: svg.Width - 8, Y: y}, svg.End, svg.Ink, fmt.Sprintf("%.1f%%", 100*share))
	}
	return d
}
