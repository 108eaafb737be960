package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/polytope"
	"github.com/freqcut/freqcut/solve"
)

const variablesUsage = `the variables to keep, such as "x*,zmax", where * stands for any text (default: all)`

// addWithModel adds the flags that name a polytope by a model.
func (f *polytopeFlags) addWithModel(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.model, "model", "", "work on the solutions of an LP, MPS or PORTA .ieq `FILE`, or of an instance's formulation, instead")
	flags.StringArrayVar(&f.variables, "variables", nil, "with --model, "+variablesUsage)
	flags.StringVar(&f.formulation, "formulation", "", "with --model INSTANCE, the formulation (default: the usual one for its objective)")
	flags.StringVar(&f.objective, "objective", "", "with --model INSTANCE, interference, order, span, max-frequency or blocking")
	cmd.MarkFlagsMutuallyExclusive("model", "graph")
	cmd.MarkFlagsMutuallyExclusive("model", "domains")
}

// hull returns the polytope of --points or --model, and nil if neither is given.
func (f *polytopeFlags) hull(ctx context.Context, cmd *cobra.Command) (*polytope.Hull, error) {
	if f.model == "" {
		if err := refuseFlags(cmd, "a polytope without --model", "variables", "formulation", "objective"); err != nil || f.points == "" {
			return nil, err
		}
		return polytope.ReadHullFile(f.points)
	}
	pace := newProgressPace(notes(cmd))
	settings := polytope.ModelSettings{Variables: splitVariables(f.variables), Progress: func(points int) {
		if pace.due() {
			fmt.Fprintf(pace.w, "%s of the model so far\n", input.Count(points, "point"))
		}
	}}
	h, err := f.modelHull(ctx, cmd, settings)
	if err != nil {
		return nil, err
	}
	remark(cmd, h.Notes()...)
	return h, nil
}

func (f *polytopeFlags) modelHull(ctx context.Context, cmd *cobra.Command, settings polytope.ModelSettings) (*polytope.Hull, error) {
	_, extension := input.SplitName(f.model)
	reader := instanceFlags{objective: f.objective, cmd: cmd}
	if extension == ".poi" {
		return nil, input.Errorf(f.model, 0, "a .poi file holds points: give it with --points")
	}
	if isModelExtension(extension) || f.formulation == "" && f.objective == "" && !reader.holdsInstance(f.model) {
		if err := refuseFlags(cmd, "a model file", "formulation", "objective"); err != nil {
			return nil, err
		}
		return polytope.ReadModelFile(ctx, f.model, settings)
	}
	m, err := reader.linearModelOf(ctx, cmd, f.model, f.formulation)
	if err != nil {
		return nil, err
	}
	return polytope.ModelHull(ctx, m, settings)
}

func isModelExtension(extension string) bool {
	return extension == ".lp" || extension == ".mps" || extension == ".ieq"
}

// holdsInstance looks into a file or folder, but not into a stream, which can be read only once.
func (f *instanceFlags) holdsInstance(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() && !info.IsDir() {
		return false
	}
	source, err := f.open(path)
	return err == nil && !source.IsMILP()
}

// linearModelOf returns the model of an LP or MPS file, or a formulation of an instance. A formulation that
// serves one objective, such as span, implies it.
func (f instanceFlags) linearModelOf(ctx context.Context, cmd *cobra.Command, path, formulation string) (_ *lp.Model, err error) {
	var settings solve.Settings
	if formulation != "" {
		if settings.Formulation, err = formulations.Lookup(formulation); err != nil {
			return nil, err
		}
	}
	for _, objective := range []model.Objective{model.Order, model.Span, model.MaxFrequency, model.Blocking} {
		if f.objective == "" && strings.HasPrefix(formulation, string(objective)) {
			f.objective = string(objective)
		}
	}
	source, err := f.open(path)
	if err != nil {
		return nil, err
	}
	if source.IsMILP() {
		if err := refuseFlags(cmd, "a model file", "formulation", "objective"); err != nil {
			return nil, err
		}
		return f.parseMILP(cmd, source)
	}
	in, err := f.parse(cmd, source)
	if err != nil {
		return nil, err
	}
	return solve.Model(ctx, in, settings, false)
}

// splitVariables parts lists of names at the commas and blanks that are outside brackets.
func splitVariables(lists []string) (names []string) {
	for _, list := range lists {
		depth, start := 0, 0
		for i, c := range list + "," {
			switch {
			case i == len(list) || depth == 0 && (c == ',' || c == ' '):
				if i > start || list == "" {
					names = append(names, list[start:i])
				}
				start = i + 1
			case strings.ContainsRune("([{", c):
				depth++
			case strings.ContainsRune(")]}", c):
				depth = max(depth-1, 0)
			}
		}
	}
	return names
}

// progressPace allows a line of progress after a second, and then at intervals that grow to half a minute.
type progressPace struct {
	w     io.Writer
	start time.Time
	next  time.Duration
}

func newProgressPace(w io.Writer) *progressPace { return &progressPace{w, time.Now(), time.Second} }

// due reports whether it is time for a line, and then begins it with the time.
func (p *progressPace) due() bool {
	elapsed := time.Since(p.start)
	if elapsed < p.next {
		return false
	}
	p.next = elapsed + min(max(elapsed/4, time.Second), 30*time.Second)
	fmt.Fprintf(p.w, "%5.0fs  ", elapsed.Seconds())
	return true
}
