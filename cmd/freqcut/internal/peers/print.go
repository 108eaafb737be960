package peers

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/freqcut/freqcut/internal/svg"
)

// Print writes the time of each instance, the totals and the faults.
func (s *Summary) Print(w io.Writer) {
	s.printInstances(w)
	s.printTotals(w)
	for _, line := range s.remarks() {
		fmt.Fprintln(w, line)
	}
	for _, fault := range s.Faults {
		fmt.Fprintln(w, "FAULT", fault)
	}
}

func (s *Summary) view() View { return View{CPU: s.Clock == "cpu"} }

func (s *Summary) printInstances(w io.Writer) {
	fmt.Fprintf(w, "Seconds (%s) to a proof, or [bound, plan] without one in %g s:\n\n", s.Clock, s.Limit)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "instance\tbest plan")
	configs := slices.DeleteFunc(slices.Clone(s.Rows), func(r Row) bool { return r.Members != nil })
	for _, r := range configs {
		fmt.Fprint(table, "\t", r.Name)
	}
	for i, name := range s.Instances {
		var runs []Run
		for _, r := range configs {
			runs = append(runs, r.cells[i].runs...)
		}
		if !s.Counted[i] {
			name += " *"
		}
		fmt.Fprintf(table, "\n%s\t%s", name, cmp.Or(bestOf(runs).Objective, "-"))
		for _, r := range configs {
			fmt.Fprint(table, "\t", s.cellText(r.cells[i]))
		}
	}
	fmt.Fprintln(table)
	_ = table.Flush()
}

// bestOf returns the best plan and the best bound of some runs.
func bestOf(runs []Run) Outcome {
	var best Outcome
	for _, r := range runs {
		o := r.Outcome
		if o != nil && o.Objective != "" && (best.Objective == "" || o.better(o.Objective, best.Objective)) {
			best.Objective = o.Objective
		}
		if o != nil && o.Bound != "" && (best.Bound == "" || o.better(best.Bound, o.Bound)) {
			best.Bound = o.Bound
		}
	}
	return best
}

func (s *Summary) cellText(c cell) string {
	for _, r := range c.runs {
		if r.Outcome == nil {
			return "not run"
		}
		if status := r.Outcome.Status; status == refused || status == failed || status == wrong {
			return status
		}
	}
	if c.proved {
		return figure(s.view().seconds(c.Usage))
	}
	best := bestOf(c.runs)
	return fmt.Sprintf("[%s, %s]", cmp.Or(best.Bound, "-"), cmp.Or(best.Objective, "-"))
}

// figure writes a number to three digits, without an exponent.
func figure(x float64) string {
	return fmt.Sprintf("%.*f", min(max(2-int(math.Floor(math.Log10(max(x, 1e-9)))), 0), 4), x)
}

func (s *Summary) counted() int {
	n := 0
	for _, counted := range s.Counted {
		if counted {
			n++
		}
	}
	return n
}

func (s *Summary) printTotals(w io.Writer) {
	n := s.counted()
	if n == 0 {
		fmt.Fprint(w, "\nNo instance counts towards the means.\n\n")
		return
	}
	fmt.Fprintf(w, "\nGeometric means with a shift of %g s; a run without a proof counts as %g s:\n\n", s.Shift, s.Limit)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "configuration\tproved\twall\tcpu\t%s / %s\tpeak MB\n", s.Clock, s.Baseline)
	for _, r := range s.Rows {
		name, memory := r.Name, "-"
		if r.Members != nil {
			name += fmt.Sprintf(" (best of %d)", len(r.Members))
		}
		if r.Memory > 0 {
			memory = fmt.Sprintf("%.0f", float64(r.Memory)/(1<<20))
		}
		fmt.Fprintf(table, "%s\t%d/%d\t%s\t%s\t%s\t%s\n", name, r.Proved, n, figure(r.Wall), figure(r.CPU), figure(r.Ratio), memory)
	}
	fmt.Fprintln(table)
	_ = table.Flush()
}

func (s *Summary) remarks() []string {
	var lines, solvers []string
	if s.counted() < len(s.Instances) {
		lines = append(lines, "* is left out of the means.")
	}
	if s.Pending > 0 {
		lines = append(lines, fmt.Sprintf("%d of %d runs have not been made.", s.Pending, len(s.Runs)))
	}
	for _, r := range s.Runs {
		if r.Outcome == nil {
			continue
		}
		solvers = append(solvers, r.Outcome.Solver)
		if line := fmt.Sprintf("%s refused: %s", r.Config.Name, r.Outcome.Note); r.Outcome.Status == refused && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	if slices.Sort(solvers); len(solvers) > 0 {
		lines = append(lines, "Solvers: "+strings.Join(slices.Compact(solvers), ", ")+".")
	}
	return lines
}

// Profile returns the performance profile of Dolan and Moré: for each row, the share of the counted
// instances that it proves within a factor of the fastest row's time.
func (s *Summary) Profile() *svg.Drawing {
	plot := svg.Plot{
		Title: "Performance profile", XLabel: s.Clock + " time as a multiple of the fastest", YLabel: "instances proved (%)",
		LogX: true, XMin: 1, XMax: 2, YMax: 100,
	}
	for _, r := range s.Rows {
		if len(r.Members) == 1 {
			continue
		}
		series := svg.Series{Name: r.Name, Dashed: r.Members != nil, Points: []svg.Point{{X: 1, Y: 0}}}
		for k, factor := range s.factors(r) {
			series.Points = append(series.Points, svg.Point{X: factor, Y: 100 * float64(k+1) / float64(s.counted())})
			plot.XMax = max(plot.XMax, 1.2*factor)
		}
		plot.Series = append(plot.Series, series)
	}
	return plot.Steps()
}

// factors returns, in increasing order, a row's time over the fastest on each counted instance that it proves.
func (s *Summary) factors(r Row) []float64 {
	var factors []float64
	for i, c := range r.cells {
		if !s.Counted[i] || !c.proved {
			continue
		}
		own := s.view().seconds(c.Usage)
		fastest := own
		for _, other := range s.Rows {
			fastest = min(fastest, s.view().seconds(other.cells[i].Usage))
		}
		factors = append(factors, own/fastest)
	}
	slices.Sort(factors)
	return factors
}
