package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/polytope"
)

type facetsOptions struct {
	polytopeFlags
	output      inequalityOutput
	enumeration polytope.Settings
	all         bool
	symmetry    string
	timeLimit   duration
}

type facetsAnswer struct {
	Dimension int  `json:"dimension"`
	Complete  bool `json:"complete"`
	// Facets is null unless the list is complete.
	Facets      *int         `json:"facets"`
	FacetsFound int          `json:"facets_found"`
	Rays        int          `json:"rays,omitempty"`
	Classes     []facetClass `json:"classes"`
	// These are for --points and --model.
	Points        int             `json:"points,omitempty"`
	Variables     []string        `json:"variables,omitempty"`
	GroupOrder    string          `json:"group_order,omitempty"`
	GroupCutShort bool            `json:"group_cut_short,omitempty"`
	Equations     []facetEquation `json:"equations,omitempty"`
}

type facetClass struct {
	Name       string `json:"name"`
	Size       int    `json:"size"`
	Family     string `json:"family"`
	Points     int    `json:"points"`
	Inequality string `json:"inequality"`
	Hits       int    `json:"hits,omitempty"`
	*modelStanding
}

// modelStanding says which members of a class a model has.
type modelStanding struct {
	Rows    []string `json:"rows"`
	Missing int      `json:"missing"`
	Implied bool     `json:"implied"`

	text string
}

type facetEquation struct {
	Equation string `json:"equation"`
	Row      string `json:"row,omitempty"`
	Missing  bool   `json:"missing"`
}

const defaultRays = "1000"

func polytopeFacetsCommand() *cobra.Command {
	var o facetsOptions
	cmd := &cobra.Command{
		Use: "facets", Short: "List all facets, grouped into classes by symmetry", Args: cobra.MaximumNArgs(1),
		Long: "List all facets, grouped into classes by symmetry. For a graph the output is an inequality file, which check and\n" +
			"solve --inequalities read. For a model it has rows in the model's names, each marked as in it or missing.\n" +
			"A long run keeps --output up to date, and an interrupt keeps the classes so far, as a list marked partial.",
		Example: "  freqcut polytope facets --graph K3 --domains 3 --output k3.ineq\n" +
			"  freqcut polytope facets --model tour.lp --variables 'x*'\n" +
			"  freqcut polytope facets --graph K7 --domains 2 --sample 2000",
		PreRunE: sampleSizeFromArgument,
		RunE:    polytopeRun(o.run),
	}
	o.addWithPoints(cmd)
	o.output.add(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&o.all, "all", false, "write every facet of a complete list, not one of each class (a .ieq file always has all)")
	flags.BoolVar(&o.enumeration.Plain, "plain", false, "enumerate without the use of symmetry, as a slower second opinion")
	flags.IntVar(&o.enumeration.Sample, "sample", 0, "list only the classes that so many random `rays` hit, the most frequent first")
	flags.Lookup("sample").NoOptDefVal = defaultRays
	flags.Uint64Var(&o.enumeration.Seed, "seed", 0, "the seed of the rays of --sample")
	flags.IntVar(&o.enumeration.Threads, "threads", 0, "the cores to use (default: all)")
	flags.StringVar(&o.enumeration.Checkpoint, "checkpoint", "", "keep the state in this `FILE`, and go on from it if it exists")
	flags.Var(&o.timeLimit, "time-limit", "stop after this long, such as 60s or 10m, with the classes so far")
	flags.StringVar(&o.symmetry, "symmetry", "", "with --model or --points, a `FILE` of generators, or none (default: all that are found)")
	return cmd
}

// sampleSizeFromArgument lets "--sample 50" mean "--sample=50": the flag may also stand alone, and so does
// not take the next word by itself.
func sampleSizeFromArgument(cmd *cobra.Command, args []string) error {
	sample := cmd.Flags().Lookup("sample")
	if len(args) > 0 && (sample.Value.String() != defaultRays || sample.Value.Set(args[0]) != nil) {
		return input.Usagef("unexpected argument %s: name a file with --model or --points, and rays by a number after --sample", input.Quote(args[0]))
	}
	if sample.Changed && sample.Value.String() == "0" {
		return input.Usagef("--sample needs at least one ray")
	}
	return nil
}

func facetsProgress(w io.Writer) func(polytope.Progress) {
	pace := newProgressPace(w)
	return func(p polytope.Progress) {
		if !pace.due() {
			return
		}
		found := input.Count(p.Facets, "facet") + " in " + input.Count(p.Classes, "class") + " so far"
		switch {
		case p.Shot > 0:
			fmt.Fprintf(w, "%s, from %s\n", found, input.Count(p.Shot, "ray"))
		case p.Points == 0:
			fmt.Fprintf(w, "%s, %d finished\n", found, p.Finished)
		case p.Classes > 0:
			fmt.Fprintf(w, "%s, %d finished; ", found, p.Finished)
			fallthrough
		default:
			fmt.Fprintf(w, "double description at point %d of %d with %d inequalities\n", p.Added+1, p.Points, p.Rays)
		}
	}
}

func (o *facetsOptions) run(cmd *cobra.Command, _ []string) error {
	ctx := cmd.Context()
	if cmd.Flags().Changed("time-limit") {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Duration(o.timeLimit))
		defer cancel()
		o.enumeration.OpenEnded = true
	}
	if err := o.checkFiles(); err != nil {
		return err
	}
	if o.output.path == "" && switchedOn(cmd, "json") {
		remarkOnFlags(cmd, "a list without --output", "all", "format")
	}
	if o.enumeration.Sample == 0 {
		remarkOnFlags(cmd, "a list without --sample", "seed")
	} else {
		remarkOnFlags(cmd, "a sample", "all")
	}
	if o.output.path != "" && isRegularOrAbsent(o.output.path) {
		o.enumeration.Interim = func(so polytope.Interim) error { return atomicfile.Write(o.output.path, o.writer(cmd.Context(), so)) }
	}
	result, err := o.enumerate(ctx, cmd)
	if result == (polytope.Interim{}) {
		return err
	}
	if failure := o.finish(cmd, result); failure != nil {
		return failure
	}
	resume := ""
	if o.enumeration.Checkpoint != "" {
		resume = "; the same command goes on from " + o.enumeration.Checkpoint
	}
	switch {
	case errors.Is(err, context.Canceled):
		return errors.New("interrupted, so the list is partial" + resume)
	case errors.Is(err, context.DeadlineExceeded):
		fmt.Fprintln(notes(cmd), "The time limit has passed, so the list is partial"+resume+".")
	case err != nil:
		return fmt.Errorf("the list is partial: %w", err)
	}
	return nil
}

func (o *facetsOptions) checkFiles() error {
	fallback := "text"
	if o.points != "" {
		fallback = "ieq"
	}
	if err := cmp.Or(o.output.resolve(fallback), checkWritable(o.output.path), checkWritable(o.enumeration.Checkpoint)); err != nil {
		return err
	}
	switch onHull := o.points != "" || o.model != ""; {
	case onHull && o.output.format == "latex":
		return input.Usagef("the facets of --points and --model are written as text or in the ieq format only")
	case !onHull && o.symmetry != "":
		return input.Usagef("--symmetry does not apply to a graph, whose symmetries are known")
	case o.output.path != "" && filepath.Clean(o.output.path) == filepath.Clean(o.enumeration.Checkpoint):
		return input.Usagef("--output and --checkpoint must be two files")
	case o.output.path != "" && filepath.Clean(o.output.path) == filepath.Clean(o.model):
		return input.Usagef("--output would replace the model")
	}
	return nil
}

// enumerate returns what there is of the list, which may be nothing, and why it stopped.
func (o *facetsOptions) enumerate(ctx context.Context, cmd *cobra.Command) (result polytope.Interim, err error) {
	h, err := o.hull(ctx, cmd)
	switch {
	case err != nil:
	case o.symmetry == "none":
		h, err = h.WithSymmetries(ctx)
	case o.symmetry != "":
		h, err = h.WithSymmetryFile(ctx, o.symmetry)
	}
	if err != nil {
		return result, err
	}
	o.enumeration.Progress = facetsProgress(notes(cmd))
	if h != nil {
		result.System, err = h.Facets(ctx, o.enumeration)
		return result, err
	}
	p, err := o.polytope()
	if err == nil {
		result.Description, err = p.Facets(ctx, o.enumeration)
	}
	return result, err
}

// writer returns the function that writes a list. An interrupt ends that only for a complete list, whose
// members can be very many.
func (o *facetsOptions) writer(ctx context.Context, list polytope.Interim) func(io.Writer) error {
	var write func(io.Writer) error
	d, s, format := list.Description, list.System, o.output.format
	switch {
	case s != nil && format == "ieq":
		write = s.WriteIEQ
	case s != nil && o.all:
		write = s.WriteAllText
	case s != nil:
		return s.WriteText
	case format == "ieq":
		write = d.WriteIEQ
	case o.all && !d.Partial:
		write = func(w io.Writer) error { return o.writeMembers(w, d) }
	case format == "latex":
		return d.WriteLaTeX
	default:
		return d.WriteText
	}
	if s != nil && s.Partial || d != nil && d.Partial {
		return write
	}
	return func(w io.Writer) error { return write(interruptibleWriter{ctx, w}) }
}

type interruptibleWriter struct {
	ctx context.Context
	w   io.Writer
}

func (i interruptibleWriter) Write(p []byte) (int, error) {
	if err := i.ctx.Err(); err != nil {
		return 0, err
	}
	return i.w.Write(p)
}

func (o *facetsOptions) writeMembers(w io.Writer, d *polytope.Description) error {
	return o.output.write(w, d.Polytope, func(yield func(*polytope.Inequality) bool) {
		for _, c := range d.Classes {
			for q := range c.Members() {
				if !yield(q) {
					return
				}
			}
		}
	})
}

// finish writes the inequalities to the output file and prints the counts, or else prints the inequalities.
func (o *facetsOptions) finish(cmd *cobra.Command, list polytope.Interim) error {
	write := o.writer(cmd.Context(), list)
	if o.output.path != "" {
		if err := atomicfile.Write(o.output.path, write); err != nil {
			return err
		}
	} else if !switchedOn(cmd, "json") {
		return writeBuffered(cmd.OutOrStdout(), write)
	}
	answer := o.answer(list, switchedOn(cmd, "json"))
	return emit(cmd, answer, answer.print)
}

// answer sums up a list. Spelling out the inequalities takes time, and only JSON shows them.
func (o *facetsOptions) answer(list polytope.Interim, spelled bool) *facetsAnswer {
	a := &facetsAnswer{Classes: []facetClass{}}
	add := func(class facetClass, inequality fmt.Stringer) {
		if spelled {
			class.Inequality = inequality.String()
		}
		a.Classes = append(a.Classes, class)
	}
	if d := list.Description; d != nil {
		a.Dimension, a.Complete, a.FacetsFound, a.Rays = d.Dimension, !d.Partial, d.Facets, d.Rays
		for _, c := range d.Classes {
			add(facetClass{Name: c.Inequality.Name, Size: c.Size, Family: c.Family, Points: c.Points, Hits: c.Hits}, c.Inequality)
		}
	}
	if s := list.System; s != nil {
		a.Dimension, a.Complete, a.FacetsFound, a.Rays = s.Dimension, !s.Partial, s.Facets, s.Rays
		order, all := s.Symmetries()
		a.Points, a.Variables, a.GroupOrder, a.GroupCutShort = s.Hull().Len(), s.Hull().Variables(), order.String(), !all
		for _, e := range s.Equations() {
			a.Equations = append(a.Equations, facetEquation{e.String(), e.Row, e.Missing})
		}
		for _, c := range s.Classes() {
			class := facetClass{Name: c.Name, Size: c.Size, Points: c.Points, Hits: c.Hits}
			if o.model != "" {
				class.modelStanding = &modelStanding{append([]string{}, c.Rows...), c.Size - len(c.Rows), c.Implied, c.Standing()}
			}
			add(class, c.Inequality)
		}
	}
	if a.Complete {
		a.Facets = &a.FacetsFound
	}
	return a
}

func (a *facetsAnswer) print(w io.Writer) {
	const mostOfPartial = 30
	field(w, "dimension", a.Dimension)
	if a.Complete {
		field(w, "facets", a.FacetsFound)
	} else {
		field(w, "facets", fmt.Sprintf("at least %d in %s: the list is partial", a.FacetsFound, input.Count(len(a.Classes), "class")))
	}
	for i, c := range a.Classes {
		if !a.Complete && i == mostOfPartial {
			fmt.Fprintf(w, "%12s the file has the other %d\n", "", len(a.Classes)-i)
			break
		}
		fmt.Fprintf(w, "%12d %s", c.Size, c.Name)
		if c.modelStanding != nil {
			fmt.Fprintf(w, ", %s", c.text)
		}
		if c.Hits > 0 {
			fmt.Fprintf(w, ", hit by %d of %s", c.Hits, input.Count(a.Rays, "ray"))
		}
		fmt.Fprintln(w)
	}
}
