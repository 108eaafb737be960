package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/polytope"
)

type facetsOptions struct {
	polytopeFlags
	output     inequalityOutput
	all, plain bool
}

type facetsAnswer struct {
	Dimension int          `json:"dimension"`
	Facets    int          `json:"facets"`
	Classes   []facetClass `json:"classes"`
}

type facetClass struct {
	Name       string `json:"name"`
	Size       int    `json:"size"`
	Family     string `json:"family"`
	Points     int    `json:"points"`
	Inequality string `json:"inequality"`
}

func polytopeFacetsCommand() *cobra.Command {
	var o facetsOptions
	cmd := &cobra.Command{
		Use: "facets", Short: "List all facets, grouped into classes by symmetry", Args: cobra.NoArgs,
		Long: "List all facets, grouped into classes by symmetry. The output is an inequality file, which check and\n" +
			"solve --inequalities read. The limits are 1,024 assignments, and dimension 32 past 64 of them.",
		Example: "  freqcut polytope facets --graph K3 --domains 3 --output k3.ineq",
		RunE: polytopeRun(func(cmd *cobra.Command, _ []string) error {
			settings := polytope.Settings{Plain: o.plain, Progress: facetsProgress(notes(cmd))}
			if o.points != "" {
				return o.runOnPoints(cmd, settings)
			}
			return o.run(cmd, settings)
		}),
	}
	o.addWithPoints(cmd)
	o.output.add(cmd)
	cmd.Flags().BoolVar(&o.all, "all", false, "write every facet, not one of each class (a .ieq file always has all)")
	cmd.Flags().BoolVar(&o.plain, "plain", false, "enumerate without the use of symmetry, as a slower second opinion")
	return cmd
}

// facetsProgress prints a line after a second, and then at intervals that grow to half a minute.
func facetsProgress(w io.Writer) func(polytope.Progress) {
	start, next := time.Now(), time.Second
	return func(p polytope.Progress) {
		elapsed := time.Since(start)
		if elapsed < next {
			return
		}
		next = elapsed + min(max(elapsed/4, time.Second), 30*time.Second)
		fmt.Fprintf(w, "%5.0fs  ", elapsed.Seconds())
		if p.Classes > 0 {
			fmt.Fprintf(w, "%d facets in %d classes, %d finished; ", p.Facets, p.Classes, p.Finished)
		}
		fmt.Fprintf(w, "double description at point %d of %d with %d inequalities\n", p.Added+1, p.Points, p.Rays)
	}
}

func (o *facetsOptions) run(cmd *cobra.Command, settings polytope.Settings) error {
	if err := o.output.resolve("text"); err != nil {
		return err
	}
	p, err := o.polytope()
	if err != nil {
		return err
	}
	d, err := p.Facets(cmd.Context(), settings)
	if err != nil {
		return err
	}
	answer := facetsAnswer{d.Dimension, d.Facets, []facetClass{}}
	for _, c := range d.Classes {
		answer.Classes = append(answer.Classes, facetClass{c.Inequality.Name, c.Size, c.Family, c.Points, c.Inequality.String()})
	}
	return o.finish(cmd, answer, func(w io.Writer) error { return o.write(cmd.Context(), w, d) })
}

func (o *facetsOptions) write(ctx context.Context, w io.Writer, d *polytope.Description) error {
	switch {
	case !o.all && o.output.format == "text":
		return d.WriteText(w)
	case !o.all && o.output.format == "latex":
		return d.WriteLaTeX(w)
	}
	err := o.output.write(w, d.Polytope, func(yield func(*polytope.Inequality) bool) {
		for _, c := range d.Classes {
			for q := range c.Members() {
				if ctx.Err() != nil || !yield(q) {
					return
				}
			}
		}
	})
	return cmp.Or(err, ctx.Err())
}

func (o *facetsOptions) runOnPoints(cmd *cobra.Command, settings polytope.Settings) error {
	if err := o.output.resolve("ieq"); err != nil {
		return err
	}
	if o.output.format != "ieq" {
		return input.Usagef("the facets of --points have no y and z, so they are written in the ieq format only")
	}
	hull, err := polytope.ReadHullFile(o.points)
	if err != nil {
		return err
	}
	system, err := hull.Facets(cmd.Context(), settings)
	if err != nil {
		return err
	}
	return o.finish(cmd, facetsAnswer{system.Dimension, system.Facets, []facetClass{}}, system.WriteIEQ)
}

// finish writes the inequalities to the output file and prints the counts, or else prints the inequalities.
func (o *facetsOptions) finish(cmd *cobra.Command, answer facetsAnswer, write func(io.Writer) error) error {
	if o.output.path != "" {
		if err := atomicfile.Write(o.output.path, write); err != nil {
			return err
		}
	} else if !switchedOn(cmd, "json") {
		return writeBuffered(cmd.OutOrStdout(), write)
	}
	return emit(cmd, answer, func(w io.Writer) {
		field(w, "dimension", answer.Dimension)
		field(w, "facets", answer.Facets)
		for _, c := range answer.Classes {
			fmt.Fprintf(w, "%12d %s\n", c.Size, c.Name)
		}
	})
}
