package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/polytope"
)

func polytopeCommand() *cobra.Command {
	return groupCommand("polytope", "Compute dimensions and facets of small polytopes, and check inequalities, exactly",
		polytopeDimensionCommand(), polytopeFacetsCommand(), polytopeCheckCommand(),
		polytopeConvertCommand(), polytopePointsCommand())
}

// polytopeFlags name a polytope: by graph and domains, by a file of points, or by a model.
type polytopeFlags struct {
	graph, domains, points string

	model, formulation, objective string
	variables                     []string

	trace traceCuts
}

func (f *polytopeFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.graph, "graph", "", `K4, C5, P3, K3,3, edges such as "1-2 2-3", or a file: an edge list or PACE .gr`)
	cmd.Flags().StringVar(&f.domains, "domains", "", "the number of values of every vertex, or of each as in 2,3,3")
}

func (f *polytopeFlags) addWithPoints(cmd *cobra.Command) {
	f.add(cmd)
	f.addWithModel(cmd)
	cmd.Flags().StringVar(&f.points, "points", "", "work on the convex hull of a PORTA .poi `FILE` instead")
	cmd.MarkFlagsMutuallyExclusive("points", "graph")
	cmd.MarkFlagsMutuallyExclusive("points", "domains")
	cmd.MarkFlagsMutuallyExclusive("points", "model")
}

// settings returns whichever of the graph and the domains are given.
func (f *polytopeFlags) settings() (settings polytope.ReadSettings, err error) {
	if f.domains != "" {
		if settings.Domains, err = polytope.ParseDomains(f.domains); err != nil {
			return settings, fmt.Errorf("--domains: %w", err)
		}
	}
	if f.graph == "" {
		return settings, nil
	}
	if settings.Graph, err = polytope.ParseGraph(f.graph); err == nil {
		return settings, nil
	}
	if _, missing := os.Stat(f.graph); missing == nil || f.graph == "-" || strings.ContainsAny(f.graph, `./\`) {
		settings.Graph, err = polytope.ReadGraphFile(f.graph)
		return settings, err
	}
	return settings, fmt.Errorf("--graph: %w", err)
}

func (f *polytopeFlags) polytope() (*polytope.Polytope, error) {
	if f.graph == "" || f.domains == "" {
		return nil, input.Usagef("name the polytope with both --graph and --domains, as in --graph K3 --domains 3, or with --model")
	}
	settings, err := f.settings()
	if err != nil {
		return nil, err
	}
	return polytope.New(settings.Graph, settings.Domains...)
}

func (f *polytopeFlags) inequalities(path string) ([]*polytope.Inequality, error) {
	if f.trace.wanted(path) {
		return f.trace.read(path)
	}
	settings, err := f.settings()
	if err != nil {
		return nil, err
	}
	return polytope.ReadFile(path, settings)
}

// polytopeRun turns the end of the context into a message, for work that has no partial answer.
func polytopeRun(work func(cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := work(cmd, args)
		if errors.Is(err, context.Canceled) {
			return errors.New("interrupted before the answer was complete; no file was written")
		}
		if errors.Is(err, context.DeadlineExceeded) {
			return errors.New("the time limit passed before there was any answer; no file was written")
		}
		return err
	}
}

func polytopeDimensionCommand() *cobra.Command {
	var flags polytopeFlags
	cmd := &cobra.Command{
		Use: "dimension", Short: "Compute the dimension by rank", Args: cobra.NoArgs,
		Example: "  freqcut polytope dimension --graph K3 --domains 2,3,3",
		RunE: polytopeRun(func(cmd *cobra.Command, _ []string) error {
			dimension, err := flags.dimension(cmd)
			if err != nil {
				return err
			}
			return emit(cmd, map[string]int{"dimension": dimension}, func(w io.Writer) { field(w, "dimension", dimension) })
		}),
	}
	flags.addWithPoints(cmd)
	return cmd
}

func (f *polytopeFlags) dimension(cmd *cobra.Command) (int, error) {
	hull, err := f.hull(cmd.Context(), cmd)
	if err != nil {
		return 0, err
	}
	if hull != nil {
		return hull.Dimension(cmd.Context())
	}
	p, err := f.polytope()
	if err != nil {
		return 0, err
	}
	return p.Dimension(cmd.Context())
}

func polytopePointsCommand() *cobra.Command {
	var flags polytopeFlags
	var output string
	cmd := &cobra.Command{
		Use: "points", Short: "Write the vectors of all assignments, or the solutions of a model, as a PORTA .poi file", Args: cobra.NoArgs,
		Example: "  freqcut polytope points --graph K3 --domains 3 --output k3.poi",
		RunE: polytopeRun(func(cmd *cobra.Command, _ []string) error {
			hull, err := flags.hull(cmd.Context(), cmd)
			if err != nil {
				return err
			}
			if hull != nil {
				return emitPolytopeFile(cmd, output, func(w io.Writer) error { return hull.WritePOI(cmd.Context(), w) })
			}
			p, err := flags.polytope()
			if err != nil {
				return err
			}
			return emitPolytopeFile(cmd, output, func(w io.Writer) error { return p.WritePOI(cmd.Context(), w) })
		}),
	}
	flags.add(cmd)
	flags.addWithModel(cmd)
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to this `FILE` instead of standard output")
	return cmd
}

func polytopeConvertCommand() *cobra.Command {
	var flags polytopeFlags
	var output inequalityOutput
	cmd := &cobra.Command{
		Use: "convert INEQUALITY-FILE", Short: "Rewrite inequalities as text, PORTA .ieq or LaTeX", Args: cobra.ExactArgs(1),
		Example: "  freqcut polytope convert mine.ineq --output mine.tex\n" +
			"  freqcut polytope convert k3.poi.ieq --graph K3 --domains 3 --output k3.ineq",
		RunE: polytopeRun(func(cmd *cobra.Command, args []string) error {
			if err := output.resolve("text"); err != nil {
				return err
			}
			inequalities, err := flags.inequalities(args[0])
			if err != nil {
				return err
			}
			return emitPolytopeFile(cmd, output.path, func(w io.Writer) error {
				return output.write(w, inequalities[0].Polytope(), slices.Values(inequalities))
			})
		}),
	}
	flags.add(cmd)
	flags.trace.register(cmd)
	output.add(cmd)
	return cmd
}

// emitPolytopeFile answers a command whose result is a file: on standard output if there is no path.
func emitPolytopeFile(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	switch {
	case path == "" && switchedOn(cmd, "json"):
		return input.Usagef("with --json, name the file to write with --output")
	case path == "":
		return writeBuffered(cmd.OutOrStdout(), write)
	}
	if err := atomicfile.Write(path, write); err != nil {
		return err
	}
	return emit(cmd, map[string]string{"output": path}, func(io.Writer) {})
}

func writeBuffered(w io.Writer, write func(io.Writer) error) error {
	buffered := bufio.NewWriter(w)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// inequalityOutput is where inequalities go, and in which format.
type inequalityOutput struct {
	path, format string
}

func (o *inequalityOutput) add(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write the inequalities to this `FILE`")
	cmd.Flags().StringVar(&o.format, "format", "", "text, ieq (PORTA) or latex (default: by the extension .ieq or .tex, else text)")
}

// resolve settles the format, and checks the folder now so that a long enumeration is not lost to a typo.
func (o *inequalityOutput) resolve(fallback string) error {
	extension := strings.ToLower(filepath.Ext(o.path))
	o.format = cmp.Or(o.format, map[string]string{".ieq": "ieq", ".tex": "latex"}[extension], fallback)
	switch folder, err := os.Stat(filepath.Dir(o.path)); {
	case !slices.Contains([]string{"text", "ieq", "latex"}, o.format):
		return input.Usagef("unknown format %q: choose text, ieq or latex", o.format)
	case extension == ".poi":
		return input.Usagef(`a .poi file holds points, which "freqcut polytope points" writes`)
	case err != nil || !folder.IsDir():
		return input.Usagef("cannot write %s: there is no such folder", o.path)
	}
	return nil
}

func (o *inequalityOutput) write(w io.Writer, p *polytope.Polytope, inequalities iter.Seq[*polytope.Inequality]) error {
	switch o.format {
	case "ieq":
		return p.WriteIEQ(w, inequalities)
	case "latex":
		return polytope.WriteLaTeX(w, inequalities)
	}
	return polytope.WriteText(w, inequalities)
}
