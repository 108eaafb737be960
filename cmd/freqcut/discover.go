package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/discover"
	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

type discoverFlags struct {
	instanceFlags
	solverFlags
	output      string
	local       separation.Local
	simplexOnly bool
}

func discoverCommand() *cobra.Command {
	var f discoverFlags
	cmd := &cobra.Command{
		Use:   "discover INSTANCE...",
		Short: "Find the classes of facets that a stalled bound is missing",
		Long: "Discover runs the families of --cuts until they stall. It then finds violated facets of small subgraphs, proves\n" +
			"them, sorts them into classes and adds those, until the gap is closed or nothing more is found. It prints the\n" +
			"classes by the bound that each gained, and writes them as a file that --inequalities takes on any instance.",
		Example: "  freqcut discover examples/facets/ring.wcsp --cuts triangle --output found.ineq",
		RunE:    f.run,
	}
	f.register(cmd)
	f.registerModel(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "the inequality `file` to write, anew with each class that is found")
	flags.IntVar(&f.local.Vertices, "max-vertices", 12, "the most vertices of a subgraph")
	flags.IntVar(&f.local.Values, "max-values", 6, "the most values at a vertex of a subgraph, after merging")
	flags.BoolVar(&f.simplexOnly, "simplex-only", false, "solve a linear program in every round, however slow that gets")
	flags.Var(&f.memoryLimit, "memory-limit", memoryLimitHelp)
	flags.Bool("no-presolve", true, "always in effect: the instance is left unreduced")
	flags.Lookup("verbose").Usage = "print a line for every round on standard error"
	addModelDiscovery(cmd, &f)
	return cmd
}

func (f *discoverFlags) run(cmd *cobra.Command, paths []string) error {
	ctx, cancel := f.context(cmd)
	defer cancel()
	switch {
	case len(paths) == 0:
		return input.Usagef("name at least one instance")
	case slices.Contains([]string{".tex", ".ieq"}, strings.ToLower(filepath.Ext(f.output))):
		return input.Usagef("the classes are written as text: name a .ineq file, and give that to `freqcut polytope convert`")
	case slices.ContainsFunc(paths, func(path string) bool { return filepath.Clean(path) == filepath.Clean(f.output) }):
		return input.Usagef("the output %s would overwrite an instance", f.output)
	}
	if err := checkWritable(f.output); err != nil {
		return err
	}
	settings, err := f.resolve(cmd)
	if err == nil {
		settings.Engine, err = solve.FindEngine(f.lp)
	}
	if err != nil {
		return err
	}
	for _, text := range f.unheeded(settings) {
		remark(cmd, text)
	}
	instances := make([]*model.Instance, len(paths))
	for i, path := range paths {
		if instances[i], err = f.read(cmd, path); err != nil {
			return err
		}
		instances[i].Name = filepath.Base(path) // The files of one set often share the name inside them.
	}
	watcher := &discoverWatcher{w: notes(cmd), output: f.output, everyRound: f.verbose, shown: time.Now()}
	result, err := discover.Run(ctx, instances, discover.Settings{
		Families: settings.Families, Local: f.local, Engine: settings.Engine, SimplexOnly: f.simplexOnly,
		VerifyCuts: settings.VerifyCuts, Threads: settings.Threads, Seed: settings.Seed, Progress: watcher.update,
	})
	if result == nil {
		return err
	}
	// The classes are printed even if memory has run out, or they cannot be written.
	err = cmp.Or(watcher.save(result), err)
	return cmp.Or(emit(cmd, result, func(w io.Writer) { printDiscovery(w, result) }), err)
}

// discoverWatcher shows the progress at most once a second, and keeps the file up to date.
type discoverWatcher struct {
	w          io.Writer
	output     string
	everyRound bool
	shown      time.Time
	classes    int
}

func (d *discoverWatcher) update(r *discover.Result) {
	if len(r.Classes) > d.classes && isRegularOrAbsent(d.output) {
		d.classes = len(r.Classes)
		_ = d.save(r) // The last save reports a failure.
	}
	if !d.everyRound && time.Since(d.shown) < time.Second {
		return
	}
	d.shown = time.Now()
	o := r.Outcomes[0]
	for _, later := range r.Outcomes {
		if later.Rounds > 0 {
			o = later
		}
	}
	state := "before the stall"
	if !math.IsNaN(o.Stall) {
		state = fmt.Sprintf("gap closed %-7s %s", shareText(o.GapClosed(o.Bound-o.Stall)), input.Count(len(r.Classes), "class"))
	}
	fmt.Fprintf(d.w, "%7.1fs  %s  round %-4d bound %-12s %s\n", r.Time.Seconds(), o.Instance.Name, o.Rounds, discoveredBound(o, o.Bound), state)
}

func (d *discoverWatcher) save(r *discover.Result) error {
	if d.output == "" {
		return nil
	}
	return atomicfile.Write(d.output, r.WriteText)
}

// isRegularOrAbsent reports whether a path can be written more than once, as a pipe cannot.
func isRegularOrAbsent(path string) bool {
	info, err := os.Stat(path)
	return err != nil || info.Mode().IsRegular()
}

func discoveredBound(o discover.Outcome, bound float64) string {
	switch {
	case math.IsNaN(bound):
		return "-"
	case math.IsInf(bound, 1):
		return "infeasible"
	}
	return numberText(o.Instance.CostUnits().Convert(bound))
}

func shareText(share float64) string {
	if math.IsNaN(share) || math.IsInf(share, 0) {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}

func printDiscovery(w io.Writer, r *discover.Result) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "instance\tbefore cuts\tstall\tbound\tbest plan\tgap closed\tstopped\tseconds")
	for _, o := range r.Outcomes {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%.2f\n", o.Instance.Name, discoveredBound(o, o.Linear), discoveredBound(o, o.Stall),
			discoveredBound(o, o.Bound), costText(o.Instance.CostUnits(), o.Cost), shareText(o.GapClosed(o.Bound-o.Stall)), o.Stopped, o.Time.Seconds())
	}
	_ = table.Flush()
	for _, o := range r.Outcomes {
		if o.StallSmoothed {
			fmt.Fprintf(w, "note: the stall of %s is that of smoothed rounds; --simplex-only may put it a little higher\n", o.Instance.Name)
		}
	}
	if len(r.Classes) == 0 {
		fmt.Fprintln(w, "\nNo class was found beyond the chosen families.")
		return
	}
	fmt.Fprint(table, "\nclass\tfamily\tvertices\tedges\tvalues\tviolated")
	for _, o := range r.Outcomes {
		if len(r.Outcomes) == 1 {
			fmt.Fprint(table, "\tbound gained\tgap closed")
		} else {
			fmt.Fprintf(table, "\tgained on %s\tgap closed", o.Instance.Name)
		}
	}
	for _, c := range r.Classes {
		on := c.Inequality.Polytope()
		var values []string
		for _, size := range on.Domains() {
			values = append(values, strconv.Itoa(size))
		}
		fmt.Fprintf(table, "\n%s\t%s\t%d\t%d\t%s\t%d", c.Inequality.Name, cmp.Or(c.Family, "new"), len(values), len(on.Graph().Edges),
			strings.Join(values, ","), c.Violated)
		for i, o := range r.Outcomes {
			fmt.Fprintf(table, "\t%.6g\t%s", o.InUnits(c.Gains[i]), shareText(o.GapClosed(c.Gains[i])))
		}
	}
	fmt.Fprintln(table)
	_ = table.Flush()
}
