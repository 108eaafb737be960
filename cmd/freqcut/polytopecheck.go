package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/input"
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
	// Point has the variables of a model that are not 0 at the witness.
	Point map[string]string `json:"point,omitempty"`
	// Row names the row of a model that gives the same facet.
	Row string `json:"row,omitempty"`

	standing       string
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
		Use: "check INEQUALITY-FILE", Short: "Decide whether inequalities are valid, and whether they are facets", Args: cobra.RangeArgs(0, 1),
		Long: "Decide whether each inequality of a file is valid, and whether it is a facet. The file is in freqcut's\n" +
			"text format or PORTA's .ieq; --graph and --domains replace those that it names. The limit is 2^22 assignments.\n" +
			"The file may be a trace from --trace, of which --round and --cut pick a cut.\n" +
			"With --model the file has rows in the model's names, such as x + y <= 1; without a file, the model's own are checked.",
		Example: "  freqcut polytope check mine.ineq\n  freqcut polytope check guess.txt --model mine.lp",
		RunE: polytopeRun(func(cmd *cobra.Command, args []string) error {
			verdicts, err := flags.check(cmd, args)
			if err != nil {
				return err
			}
			return emit(cmd, summariseVerdicts(verdicts), func(w io.Writer) { printVerdicts(w, verdicts) })
		}),
	}
	flags.addWithPoints(cmd)
	flags.trace.register(cmd)
	for _, pick := range []string{"loop", "round", "cut"} {
		cmd.MarkFlagsMutuallyExclusive(pick, "points")
		cmd.MarkFlagsMutuallyExclusive(pick, "model")
	}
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

func (f *polytopeFlags) check(cmd *cobra.Command, args []string) ([]inequalityVerdict, error) {
	if len(args) == 0 && f.model == "" {
		return nil, input.Usagef("name the file of inequalities to check")
	}
	hull, err := f.hull(cmd.Context(), cmd)
	switch {
	case err != nil:
		return nil, err
	case hull != nil:
		return f.checkOnHull(cmd.Context(), hull, args)
	}
	return f.checkOnGraph(cmd.Context(), args[0])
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

func (f *polytopeFlags) checkOnHull(ctx context.Context, hull *polytope.Hull, args []string) (verdicts []inequalityVerdict, err error) {
	var rows []polytope.CheckedRow
	if len(args) == 0 {
		rows, err = hull.CheckModel(ctx)
	} else {
		rows, err = hull.CheckFile(ctx, args[0])
	}
	for _, row := range rows {
		answer := newInequalityVerdict(row.Line, row.Inequality, cmp.Or(f.points, f.model), row.Verdict)
		answer.Name, answer.Row = row.Name, row.Row
		switch {
		case !row.Valid && f.model == "":
			answer.spelledWitness = fmt.Sprint("point ", answer.Witness[0])
		case !row.Valid:
			answer.Point, answer.spelledWitness = spellPoint(hull, row.Witness[0])
		case row.Row != "" && row.Row != row.Name:
			answer.standing = "in the model as " + row.Row
		case row.Row == "" && row.Facet && f.model != "":
			answer.standing = "missing from the model"
		}
		verdicts = append(verdicts, answer)
	}
	return verdicts, err
}

// spellPoint returns the coordinates of a point that are not 0, by name and as text.
func spellPoint(hull *polytope.Hull, index int) (values map[string]string, text string) {
	values, names := map[string]string{}, hull.Variables()
	var words []string
	for j, value := range hull.Point(index) {
		if value.Sign() != 0 {
			values[names[j]], words = value.RatString(), append(words, names[j]+" = "+value.RatString())
		}
	}
	switch len(words) {
	case 0:
		return values, "the point where all variables are 0"
	case len(names):
		return values, strings.Join(words, ", ")
	}
	return values, strings.Join(words, ", ") + ", with the others at 0"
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
		if remark := cmp.Or(v.Family, v.standing); remark != "" {
			fmt.Fprintf(w, " (%s)", remark)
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
