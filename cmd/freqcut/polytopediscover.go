package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/polytope"
	"github.com/freqcut/freqcut/solve"
)

// modelDiscovery is discover for a model other than the PCSP's.
type modelDiscovery struct {
	*discoverFlags
	model     string
	variables []string
}

// addModelDiscovery makes discover take --model, an LP or MPS file, or any formulation.
func addModelDiscovery(cmd *cobra.Command, f *discoverFlags) {
	d := &modelDiscovery{discoverFlags: f}
	cmd.Flags().StringVar(&d.model, "model", "", "find rows that an LP or MPS `file`, or an instance's formulation, is missing")
	cmd.Flags().StringArrayVar(&d.variables, "variables", nil, "for a model, "+variablesUsage)
	cmd.Long += "\n\nFor an LP or MPS file, or a --formulation other than pcsp, it finds violated facets of small parts of the model, in\n" +
		"the model's own names. --output then takes those rows, or as a .lp or .mps file the model with them."
	onInstances := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		isModel := func(path string) bool {
			_, extension := input.SplitName(path)
			return isModelExtension(extension)
		}
		switch {
		case d.model != "":
			paths = append(paths, d.model)
		case !slices.ContainsFunc(paths, isModel) && (f.formulation == "" || f.formulation == "pcsp"):
			if err := refuseFlags(cmd, "the classes of the PCSP; give --model", "variables"); err != nil {
				return err
			}
			return onInstances(cmd, paths)
		}
		if len(paths) != 1 {
			return input.Usagef("name one model or instance: rows in a model's own names belong to that model")
		}
		return polytopeRun(d.run)(cmd, paths)
	}
}

type missingAnswer struct {
	Relaxation float64        `json:"relaxation"`
	WithRows   float64        `json:"with_rows"`
	Rounds     int            `json:"rounds"`
	End        string         `json:"end"`
	Shapes     []missingShape `json:"shapes"`
}

type missingShape struct {
	Shape string       `json:"shape"`
	Gain  float64      `json:"gain"`
	Rows  []missingRow `json:"rows"`
}

type missingRow struct {
	Name       string   `json:"name"`
	Inequality string   `json:"inequality"`
	Part       []string `json:"part"`
}

func (d *modelDiscovery) run(cmd *cobra.Command, paths []string) error {
	ctx, cancel := d.context(cmd)
	defer cancel()
	err := refuseFlags(cmd, "a model other than the PCSP's", "cuts", "separation", "inequalities", "verify-cuts", "max-vertices", "max-values", "simplex-only")
	if err = cmp.Or(err, checkWritable(d.output)); err != nil {
		return err
	}
	if _, extension := input.SplitName(paths[0]); extension == ".ieq" {
		return input.Errorf(paths[0], 0, `a .ieq file has no objective, and so no point to cut off; "freqcut polytope facets --model" lists what it lacks`)
	}
	m, err := d.linearModelOf(ctx, cmd, paths[0], d.formulation)
	if err != nil {
		return err
	}
	found, err := d.find(ctx, cmd, m)
	if err != nil {
		return err
	}
	remark(cmd, found.Notes...)
	answer := missingAnswer{found.Before, found.After, found.Rounds, found.End, []missingShape{}}
	for _, s := range found.Shapes {
		shape := missingShape{Shape: s.Shape, Gain: s.Gain}
		for _, row := range s.Rows {
			shape.Rows = append(shape.Rows, missingRow{row.Row.Name, row.String(), row.Part})
			m.Add(row.Row)
		}
		answer.Shapes = append(answer.Shapes, shape)
	}
	// The rows are printed even if they cannot be written.
	err = d.write(m, found)
	return cmp.Or(emit(cmd, answer, answer.print), err)
}

func (d *modelDiscovery) find(ctx context.Context, cmd *cobra.Command, m *lp.Model) (*polytope.MissingRows, error) {
	engine, err := solve.FindEngine(d.lp)
	if err != nil {
		return nil, err
	}
	pace := newProgressPace(notes(cmd))
	return polytope.FindMissingRows(ctx, m, polytope.MissingSettings{
		Engine: engine, Variables: splitVariables(d.variables), Seed: d.settings.Seed, Threads: d.settings.Threads,
		Progress: func(r *polytope.MissingRows) {
			if d.verbose || pace.due() {
				fmt.Fprintf(pace.w, "round %-4d relaxation %s, %s\n", r.Rounds, relaxationText(r.After), input.Count(len(r.Shapes), "shape"))
			}
		},
	})
}

func (d *modelDiscovery) write(m *lp.Model, found *polytope.MissingRows) error {
	if d.output == "" {
		return nil
	}
	return atomicfile.Write(d.output, func(w io.Writer) error {
		switch _, extension := input.SplitName(d.output); extension {
		case ".lp":
			return lp.WriteLP(w, m)
		case ".mps":
			return lp.WriteMPS(w, m)
		}
		return found.WriteText(w)
	})
}

// relaxationText leaves out the digits that are below the engines' tolerances.
func relaxationText(x float64) string {
	if -1e-9 < x && x < 1e-9 {
		return "0"
	}
	return fmt.Sprintf("%.9g", x)
}

func (a missingAnswer) print(w io.Writer) {
	const mostShapes = 20
	field(w, "relaxation", relaxationText(a.Relaxation))
	field(w, "with rows", relaxationText(a.WithRows))
	field(w, "end", a.End+" after "+input.Count(a.Rounds, "round"))
	if len(a.Shapes) == 0 {
		return
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\ngain\trows\tshape\tshortest row")
	for _, s := range a.Shapes[:min(len(a.Shapes), mostShapes)] {
		shortest := slices.MinFunc(s.Rows, func(a, b missingRow) int { return len(a.Inequality) - len(b.Inequality) })
		fmt.Fprintf(table, "%.6g\t%d\t%s\t%s\n", s.Gain, len(s.Rows), s.Shape, shortest.Inequality)
	}
	_ = table.Flush()
	if len(a.Shapes) > mostShapes {
		fmt.Fprintf(w, "--output and --json have the other %s\n", input.Count(len(a.Shapes)-mostShapes, "shape"))
	}
}
