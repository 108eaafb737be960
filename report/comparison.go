package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/svg"
	"github.com/freqcut/freqcut/solve"
)

// OfComparison draws the bounds of all candidates together.
func OfComparison(c *solve.Comparison) *Report {
	in, end := c.Best.Instance, endOfGap(c.Gap)
	r := &Report{instance: in, notes: c.Notes, facts: [][2]string{{"baseline", boundText(in, c.Baseline)}}}
	if end.name != "" {
		r.facts = append(r.facts, [2]string{end.name, c.Best.ObjectiveText()})
	} else {
		r.facts = append(r.facts, [2]string{"status", string(c.Best.Status)})
	}
	r.facts = append(r.facts, [2]string{"candidates", fmt.Sprint(len(c.Rows))}, [2]string{entryNoun(in) + "s", fmt.Sprint(in.Len())})
	r.sections = []section{curvesSection(c, end), sharesSection(c), tableSection(c)}
	return r
}

// hasCurve reports whether a row had rounds of cuts. One whose rounds only build its linear relaxation has none.
func hasCurve(row solve.ComparisonRow) bool {
	return row.Result != nil && row.Result.Gap != nil && row.Result.Stats.Rounds > 0 && len(row.Result.Stats.Loops) > 0
}

// rowColours gives each row with a curve a colour of its own, and the others grey.
func rowColours(c *solve.Comparison) []string {
	colours, curves := make([]string, len(c.Rows)), 0
	for i, row := range c.Rows {
		if colours[i] = "#9aa6b1"; hasCurve(row) {
			colours[i], curves = familyColour(curves), curves+1
		}
	}
	return colours
}

func curvesSection(c *solve.Comparison, end level) section {
	s, units := section{file: "curves", title: "Bound against round"}, c.Best.Instance.CostUnits()
	var series []svg.Series
	rounds, colours := 0.0, rowColours(c)
	for i, row := range c.Rows {
		if hasCurve(row) {
			series = append(series, svg.Series{Name: row.Name, Points: curveOf(units, mainLoop(row.Result.Stats)), Colour: colours[i]})
			rounds = max(rounds, float64(row.Result.Stats.Rounds))
		}
	}
	if len(series) == 0 {
		s.caption = "No candidate had a round of cuts."
		return s
	}
	s.caption = "A curve for each candidate with rounds of cuts. The dot is where it stopped."
	if end.name != "" {
		series = append(series, end.series(rounds, svg.Ink))
	}
	series = append(series, level{"baseline", c.Gap.From}.series(rounds, svg.Muted))
	s.drawing = roundsPlot(s.title, units, series).Curves()
	return s
}

func sharesSection(c *solve.Comparison) section {
	s := section{file: "gaps", title: "Gap closed", caption: fmt.Sprintf("The gap runs %s.", c.Gap)}
	var bars []bar
	colours := rowColours(c)
	for i, row := range c.Rows {
		b := bar{name: row.Name, length: c.GapClosed(row), colour: colours[i]}
		if b.text = c.Gap.ShareText(b.length); c.BelowBaseline(row) {
			b.text = "below the baseline"
		}
		if !math.IsNaN(b.length) {
			bars = append(bars, b)
		}
	}
	if len(bars) == 0 {
		s.caption = "There is no plan, or no bound, to measure a gap with."
		return s
	}
	s.drawing = drawBars(s.title, bars)
	return s
}

func tableSection(c *solve.Comparison) section {
	s := section{file: "table", title: "Candidates", caption: "Each model as it is written, without presolve.", wide: true}
	s.table = [][]string{{"model", "columns", "rows", "nonzeros", "cuts", "rounds", "stopped", "root bound", "gap closed", "seconds", "note"}}
	count := func(n int) string {
		if n == 0 {
			return "-"
		}
		return fmt.Sprint(n)
	}
	for _, row := range c.Rows {
		line := []string{svg.Shorten(row.Name, longestName), count(row.Size.Columns), count(row.Size.Rows), count(row.Size.Nonzeros), count(row.Size.Cuts)}
		if b := row.Result; b != nil {
			stopped := string(b.Stopped)
			if b.Complete && b.Gap == nil {
				stopped = "solved"
			}
			line = append(line, count(b.Stats.Rounds), stopped, boundText(b.Instance, b.Bound), c.Gap.ShareText(c.GapClosed(row)),
				fmt.Sprintf("%.2f", b.Time.Seconds()), strings.Join(slices.Concat(b.Caveats, b.Notes), "; "))
		} else {
			line = append(line, "-", "-", "-", "-", "-", svg.Shorten(row.Reason, 3*longestName))
		}
		s.table = append(s.table, line)
	}
	return s
}
