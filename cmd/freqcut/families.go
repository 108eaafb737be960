package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"text/tabwriter"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// printFamilies prints the work of each family of cuts, and its share of the gap if there is one.
func printFamilies(w io.Writer, stats solve.Stats, gap *solve.Gap) {
	if len(stats.Families) == 0 {
		return
	}
	shares := gap != nil && !math.IsNaN(gap.Share(0))
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "\nfamily\tseconds\tcalls\tfound\tapplied\tbound gained")
	if shares {
		fmt.Fprint(table, "\tgap closed")
	}
	for _, f := range stats.Families {
		fmt.Fprintf(table, "\n%s\t%.2f\t%d\t%d\t%d\t%s", f.Name, f.Seconds, f.Calls, f.Found, f.Applied, gainText(f.Gain, stats.GainsAtLeast))
		if shares {
			fmt.Fprint(table, "\t", gap.ShareText(gap.Share(f.Gain)))
		}
	}
	fmt.Fprintln(table)
	_ = table.Flush()
}

func gainText(gain float64, atLeast bool) string {
	text := strconv.FormatFloat(gain, 'g', 6, 64)
	if gain >= 1e5 {
		text = strconv.FormatFloat(gain, 'f', 0, 64)
	}
	switch {
	case atLeast && gain == 0:
		return "not measured"
	case atLeast:
		return "at least " + text
	}
	return text
}

// printGainsOrigin says what the gains of a solve count from.
func printGainsOrigin(w io.Writer, stats solve.Stats, units model.Units) {
	if len(stats.Families) == 0 {
		return
	}
	relaxation := "the linear relaxation"
	if len(stats.Loops) > 1 && stats.Presolved != nil {
		relaxation += " of each component"
	}
	if stats.Presolved != nil {
		relaxation += " after presolve"
	}
	switch linear := stats.Linear(); {
	case stats.GainsAtLeast:
		fmt.Fprintln(w, "\nGains count from the linear relaxation, which this solve did without. freqcut bound --relaxation cuts measures them.")
	case math.IsNaN(linear) || math.IsInf(linear, 0):
		fmt.Fprintf(w, "\nGains count from %s.\n", relaxation)
	default:
		fmt.Fprintf(w, "\nGains count from %s, %s.\n", relaxation, boundText(units.Convert(linear)))
	}
}

// printRounds says how many rounds of cuts there were, and why they ended.
func printRounds(w io.Writer, stats solve.Stats, why solve.Stop) {
	if len(stats.Families) > 0 && why != "" {
		field(w, "rounds", fmt.Sprintf("%d, stopped: %s", stats.Rounds, why))
	}
}

// presolveText says what presolve left, which may be nil if it did not come to that.
func presolveText(left *solve.Size) string {
	if left == nil || left.Vertices == 0 {
		return "settled the instance, so the relaxation was not solved; --no-presolve gives its own value"
	}
	vertices := fmt.Sprint(left.Vertices, " vertices")
	return fmt.Sprintf("left %s and %s; --no-presolve gives the relaxation's own value", vertices, input.Count(left.Values, "value"))
}

// boundText writes a relaxation's value without the last digits, which its safety margin disturbs. One that is
// below its true value by no more than that margin is thus shown as the true value.
func boundText(x float64) string {
	switch {
	case math.IsInf(x, 0) || math.IsNaN(x):
		return "-"
	case math.Abs(x) >= 1e9:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return numberText(x)
}
