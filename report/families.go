package report

import (
	"fmt"
	"math"

	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/solve"
)

// solveFamilySection measures the families of a solve. It has a gap only if they all count from one relaxation.
func solveFamilySection(r *solve.Result) section {
	linear := r.Stats.Linear()
	if r.Plan == nil || math.IsNaN(linear) {
		return familySection(r.Stats, nil)
	}
	units := r.Instance.CostUnits()
	gap := &solve.Gap{Relaxation: "the linear relaxation", From: units.Convert(linear), To: units.Value(r.Cost), Plan: "the optimum", Optimal: true}
	if r.Stats.Presolved != nil {
		gap.Relaxation += " after presolve"
	}
	if r.Status != solve.Optimal {
		gap.Plan, gap.Optimal = "this solve's plan, which is not proved optimal", false
	}
	s := familySection(r.Stats, gap)
	if s.drawing != nil {
		s.caption += " In a solve, the gains include what removing values against the best plan has added."
	}
	return s
}

// familySection shows each family's share of a gap or, if that is nil, its gain.
func familySection(stats solve.Stats, gap *solve.Gap) section {
	s := section{file: "families", title: "Gap closed by each family of cuts"}
	if len(stats.Families) == 0 {
		s.caption = "This run separated no cuts; the method branchcut and the relaxation cuts do."
		return s
	}
	s.table = [][]string{{"family", "calls", "found", "applied", "seconds", "bound gained"}}
	var bars []bar
	total := 0.0
	for i, f := range stats.Families {
		name, gain := svg.Shorten(f.Name, longestName), rounded(f.Gain)
		if stats.GainsAtLeast {
			gain = "at least " + gain
		}
		s.table = append(s.table, []string{name, fmt.Sprint(f.Calls), fmt.Sprint(f.Found), fmt.Sprint(f.Applied), fmt.Sprintf("%.2f", f.Seconds), gain})
		bars, total = append(bars, bar{name: name, text: gain, length: f.Gain, colour: familyColour(i)}), total+f.Gain
	}
	switch {
	case gap != nil && !math.IsNaN(gap.Share(total)):
		s.caption = fmt.Sprintf("The gap runs %s.", gap)
		for i := range bars {
			bars[i].length = gap.Share(bars[i].length)
			bars[i].text = gap.ShareText(bars[i].length)
		}
		open := bar{name: "not closed by cuts", length: 1 - gap.Share(total), colour: svg.Red}
		if open.text = (solve.Gap{Optimal: true}).ShareText(open.length); !gap.Optimal {
			open.text = fmt.Sprintf("at most %.1f%%", math.Ceil(1000*open.length)/10)
		}
		s.drawing = drawBars(s.title, append(bars, open))
	case total > 0:
		s.title = "Bound gained by each family of cuts"
		s.caption = "What each family added to the linear relaxation, summed over all loops. There is no one gap to measure it on."
		for i := range bars {
			bars[i].length /= total
		}
		s.drawing = drawBars(s.title, bars)
	case stats.GainsAtLeast:
		s.caption = "Gains count from the linear relaxation, which this solve did without. The command bound measures them."
	default:
		s.caption = "The cuts did not raise the bound at the root."
	}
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

// bar has a name at its left and a text at its right. Its length is from 0 to 1.
type bar struct {
	name, text string
	length     float64
	colour     string
}

func drawBars(title string, bars []bar) *svg.Drawing {
	const step = 26
	d := svg.New(title, float64(step*len(bars)+8))
	left, right := 0.0, float64(svg.Width)
	for _, b := range bars {
		left, right = max(left, svg.TextWidth(svg.Shorten(b.name, 30))+16), min(right, svg.Width-svg.TextWidth(b.text)-20)
	}
	for i, b := range bars {
		y := float64(step*i + step/2 + 4)
		d.Text(svg.Point{X: left - 8, Y: y}, svg.End, svg.Ink, svg.Shorten(b.name, 30))
		d.Rect(svg.Point{X: left, Y: y - 8}, svg.Point{X: right, Y: y + 8}, svg.Faint, "")
		d.Rect(svg.Point{X: left, Y: y - 8}, svg.Point{X: left + max(b.length, 0)*(right-left), Y: y + 8}, b.colour, b.name+": "+b.text)
		d.Text(svg.Point{X: svg.Width - 8, Y: y}, svg.End, svg.Ink, b.text)
	}
	return d
}
