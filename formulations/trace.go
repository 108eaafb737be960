package formulations

import (
	"fmt"
	"math"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// wholeTolerance is the distance from a whole number up to which a value of a point counts as that number.
const wholeTolerance = 1e-7

// Round is one relaxation of the root and the cuts that were then added to it, all by name.
type Round struct {
	// Number counts the rounds of cuts before this relaxation.
	Number int
	// Bound is the best so far, in the model's objective and not rounded up.
	Bound float64
	// Point has the columns whose values are not whole numbers, and Whole the others that are not 0.
	Point, Whole map[string]float64
	// Smoothed says that the point comes from the smoothed dual, and so satisfies (3.3) only roughly.
	Smoothed bool
	// Cuts is empty in the last round, and Stopped in all others.
	Cuts    []Cut
	Stopped branchcut.Stop
}

// tracer names the points and rows of one model.
type tracer struct {
	report  func(Round)
	columns []string
	// stated, if set, has the inequalities behind the rows that come from families.
	stated *statedCuts
}

// Tracer returns a [branchcut.Settings].OnRound for any model, which hands on each round with the columns' names.
func Tracer(m *lp.Model, report func(Round)) func(branchcut.RootRound) {
	return tracer{report: report, columns: columnNames(m)}.round
}

// tracer returns the OnRound of the settings for a model, or nil if they ask for no trace.
func (s Settings) tracer(m *lp.Model, stated *statedCuts) func(branchcut.RootRound) {
	if s.Trace == nil {
		return nil
	}
	return tracer{func(r Round) {
		r.Bound = max(r.Bound, 0) // No plan costs less.
		s.Trace(r)
	}, columnNames(m), stated}.round
}

func columnNames(m *lp.Model) []string {
	names := make([]string, len(m.Columns))
	for j, c := range m.Columns {
		if names[j] = c.Name; c.Name == "" {
			names[j] = fmt.Sprint("x", j)
		}
	}
	return names
}

func (t tracer) round(r branchcut.RootRound) {
	round := newRound(r.Number, r.Bound, r.Stopped)
	for j, x := range r.X {
		round.set(x, func() string { return t.columns[j] })
	}
	for _, c := range r.Cuts {
		cut, stated := t.stated.write(c.Row)
		if !stated {
			cut.Inequality = writeRow(c.Row, t.columns)
		}
		cut.Family, cut.Violation, cut.Again = c.Family, tidy(c.Violation), c.Again
		round.Cuts = append(round.Cuts, cut)
	}
	t.report(round)
}

func newRound(number int, bound float64, stopped branchcut.Stop) Round {
	return Round{Number: number, Bound: bound, Stopped: stopped, Point: map[string]float64{}, Whole: map[string]float64{}}
}

// set adds a value to the point. It asks for the name only if the value is not 0, as most are.
func (r *Round) set(x float64, name func() string) {
	switch whole := math.Round(x); {
	case math.Abs(x-whole) > wholeTolerance:
		r.Point[name()] = tidy(x)
	case whole != 0:
		r.Whole[name()] = whole
	}
}

// setTables adds a point of the standard model that is given as a [separation.Space] takes it.
func (r *Round) setTables(p *model.Problem, origin Origin, y, z [][]float64) {
	choices := make([][]string, len(y))
	for v := range y {
		choices[v] = make([]string, len(y[v]))
		for d, x := range y[v] {
			if x != 0 {
				choices[v][d] = origin.choice(v, d)
				r.set(x, func() string { return "y(" + choices[v][d] + ")" })
			}
		}
	}
	for i := range z {
		e := p.Edges()[i]
		for k, x := range z[i] {
			n := len(y[e.V])
			r.set(x, func() string { return "z(" + choices[e.U][k/n] + "," + choices[e.V][k%n] + ")" })
		}
	}
}

// tidy drops the digits that are only an engine's noise.
func tidy(x float64) float64 {
	if math.Abs(x) > 1e6 {
		return x
	}
	return math.Round(x*1e9) / 1e9
}

// statedCuts keeps the inequality behind each row that a family gave, by the name of the row.
type statedCuts struct {
	on     *model.Problem
	origin Origin
	byName map[string]separation.Inequality
}

func newStatedCuts(p *model.Problem, origin Origin) *statedCuts {
	return &statedCuts{p, origin, map[string]separation.Inequality{}}
}

// remember returns a new name for the row of an inequality.
func (s *statedCuts) remember(family string, q separation.Inequality) string {
	name := fmt.Sprintf("%s(%d)", family, len(s.byName))
	s.byName[name] = q
	return name
}

// inequalities returns what rows stand for.
func (s *statedCuts) inequalities(rows []lp.Row) []separation.Inequality {
	var cuts []separation.Inequality
	for _, row := range rows {
		if q, known := s.byName[row.Name]; known {
			cuts = append(cuts, q)
		}
	}
	return cuts
}

// write returns the cut that a row stands for, if it is known. The receiver may be nil.
func (s *statedCuts) write(row lp.Row) (Cut, bool) {
	if s == nil {
		return Cut{}, false
	}
	q, known := s.byName[row.Name]
	if !known {
		return Cut{}, false
	}
	return writeInequality(q, s.on, s.origin), true
}
