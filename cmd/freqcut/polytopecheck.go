package main

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/polytope"
)

// inequalityVerdict is the answer for one inequality.
type inequalityVerdict struct {
	Name          string `json:"name,omitempty"`
	Line          int    `json:"line"`
	Inequality    string `json:"inequality"`
	Polytope      string `json:"polytope"`
	Family        string `json:"family"`
	Valid         bool   `json:"valid"`
	Facet         bool   `json:"facet"`
	Dimension     int    `json:"dimension"`
	FaceDimension int    `json:"face_dimension"`
	Slack         string `json:"slack"`
	// Witness has the value of each vertex, or the number of the point, counted from 1 as in the files.
	Witness []int `json:"witness"`

	spelledWitness string
}

// fileVerdict is the answer for a file. Its single figures are those of the first inequality that is not
// valid, or else of the first that is no facet, or else of the first.
type fileVerdict struct {
	Valid         bool                `json:"valid"`
	Facet         bool                `json:"facet"`
	Dimension     int                 `json:"dimension"`
	FaceDimension int                 `json:"face_dimension"`
	Witness       []int               `json:"witness"`
	Inequalities  []inequalityVerdict `json:"inequalities"`
}

func polytopeCheckCommand() *cobra.Command {
	var flags polytopeFlags
	cmd := &cobra.Command{
		Use: "check INEQUALITY-FILE", Short: "Decide whether inequalities are valid, and whether they are facets", Args: cobra.ExactArgs(1),
		Long: "Decide whether each inequality of a file is valid, and whether it is a facet. The file is in freqcut's\n" +
			"text format or PORTA's .ieq; --graph and --domains replace those that it names. The limit is 2^22 assignments.",
		Example: "  freqcut polytope check mine.ineq",
		RunE: polytopeRun(func(cmd *cobra.Command, args []string) error {
			check := flags.checkOnGraph
			if flags.points != "" {
				check = flags.checkOnPoints
			}
			verdicts, err := check(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			return emit(cmd, summariseVerdicts(verdicts), func(w io.Writer) { printVerdicts(w, verdicts) })
		}),
	}
	flags.addWithPoints(cmd)
	return cmd
}

func newInequalityVerdict(line int, inequality, on string, v polytope.Verdict) inequalityVerdict {
	answer := inequalityVerdict{
		Line: line, Inequality: inequality, Polytope: on, Valid: v.Valid, Facet: v.Facet,
		Dimension: v.Dimension, FaceDimension: v.FaceDimension, Slack: v.Slack.RatString(),
	}
	for _, d := range v.Witness {
		answer.Witness = append(answer.Witness, d+1)
	}
	return answer
}

func (f *polytopeFlags) checkOnGraph(ctx context.Context, path string) ([]inequalityVerdict, error) {
	inequalities, err := f.inequalities(path)
	if err != nil {
		return nil, err
	}
	var verdicts []inequalityVerdict
	for _, q := range inequalities {
		v, err := q.Check(ctx)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, q.Line, err)
		}
		answer := newInequalityVerdict(q.Line, q.String(), q.Polytope().String(), v)
		answer.Name, answer.Family, answer.spelledWitness = q.Name, q.Family(), polytope.Spell(v.Witness)
		verdicts = append(verdicts, answer)
	}
	return verdicts, nil
}

func (f *polytopeFlags) checkOnPoints(ctx context.Context, path string) ([]inequalityVerdict, error) {
	hull, err := polytope.ReadHullFile(f.points)
	if err != nil {
		return nil, err
	}
	rows, err := hull.CheckFile(ctx, path)
	if err != nil {
		return nil, err
	}
	var verdicts []inequalityVerdict
	for _, row := range rows {
		answer := newInequalityVerdict(row.Line, row.Inequality, f.points, row.Verdict)
		if !row.Valid {
			answer.spelledWitness = fmt.Sprint("point ", answer.Witness[0])
		}
		verdicts = append(verdicts, answer)
	}
	return verdicts, nil
}

func summariseVerdicts(verdicts []inequalityVerdict) fileVerdict {
	worst := verdicts[0]
	for _, v := range verdicts {
		if worst.Valid && !v.Valid || worst.Facet && !v.Facet {
			worst = v
		}
	}
	return fileVerdict{worst.Valid, worst.Facet, worst.Dimension, worst.FaceDimension, worst.Witness, verdicts}
}

func printVerdicts(w io.Writer, verdicts []inequalityVerdict) {
	for i, v := range verdicts {
		if i == 0 || v.Polytope != verdicts[i-1].Polytope {
			fmt.Fprintf(w, "%s has dimension %d\n", v.Polytope, v.Dimension)
		}
		fmt.Fprintf(w, "%s: %s", cmp.Or(v.Name, fmt.Sprint("line ", v.Line)), v.finding())
		if v.Family != "" {
			fmt.Fprintf(w, " (%s)", v.Family)
		}
		fmt.Fprintln(w)
	}
}

func (v inequalityVerdict) finding() string {
	switch {
	case !v.Valid:
		return fmt.Sprintf("not valid: the slack is %s at %s", v.Slack, v.spelledWitness)
	case v.Facet:
		return fmt.Sprintf("valid, and a facet: its face has dimension %d", v.FaceDimension)
	case v.FaceDimension == v.Dimension:
		return "valid, but no facet: it holds with equality everywhere"
	case v.FaceDimension < 0:
		return "valid, but no facet: it is never tight, and the least slack is " + v.Slack
	}
	return fmt.Sprintf("valid, but no facet: its face has dimension %d", v.FaceDimension)
}
