package main

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

// instanceFlags say how to read the INSTANCE argument.
type instanceFlags struct {
	format, objective, keep string
	measure, limit          string
	evidence, sense         string
	minDemand               int
	ignoreDemands           bool
	// cmd is the command whose context limits the reading.
	cmd *cobra.Command
}

func (f *instanceFlags) register(cmd *cobra.Command) {
	f.cmd = cmd
	flags := cmd.Flags()
	flags.StringVar(&f.format, "format", "", "the instance's format, if its name and content mislead: "+strings.Join(format.Names(), ", "))
	flags.StringVar(&f.objective, "objective", "", "interference, order, span, max-frequency or blocking (default: what the file suggests)")
	flags.StringVar(&f.measure, "blocking", "", "what blocking counts: unmet or erlang (default: erlang if the file gives traffic)")
	flags.StringVar(&f.limit, "interference-limit", "", "under blocking, the total `penalty` that one channel may suffer (default: the file's, or 0)")
	flags.IntVar(&f.minDemand, "min-demand", 0, "under blocking, the channels that every transmitter must get")
	flags.StringVar(&f.keep, "keep", "", "a COST 259 .ass `file` whose unchangeable channels stay as they are")
	flags.BoolVar(&f.ignoreDemands, "ignore-demands", false, "give each vertex of a DIMACS graph one channel: bandwidth colouring, not multicolouring")
	flags.StringVar(&f.evidence, "evidence", "", "the `file` that fixes variables of a uai or LG file, or none (default: INSTANCE.evid, if there is one)")
	flags.StringVar(&f.sense, "sense", "", "min or max, in place of the sense that an MPS or LP file states")
}

func (f *instanceFlags) open(path string) (*format.Source, error) {
	source, err := format.OpenContext(f.cmd.Context(), path, format.Settings{
		Format: f.format, Objective: model.Objective(f.objective),
		Measure: model.Measure(strings.ToLower(f.measure)), InterferenceLimit: f.limit, MinDemand: f.minDemand,
		IgnoreDemands: f.ignoreDemands, Evidence: f.evidence,
	})
	switch {
	case err != nil:
		return nil, err
	case source.IsMILP() && (f.measure != "" || f.limit != "" || f.minDemand != 0):
		return nil, input.Usagef("--blocking, --interference-limit and --min-demand do not apply to a general MILP")
	case !source.IsMILP() && f.sense != "":
		return nil, input.Usagef("--sense applies only to an MPS or LP file")
	}
	return source, nil
}

// read returns the instance at a path, and prints the reader's notes.
func (f *instanceFlags) read(cmd *cobra.Command, path string) (*model.Instance, error) {
	source, err := f.open(path)
	if err != nil {
		return nil, err
	}
	return f.parse(cmd, source)
}

func (f *instanceFlags) parse(cmd *cobra.Command, source *format.Source) (*model.Instance, error) {
	if source.IsMILP() {
		return nil, input.Errorf(source.Name(), 0, "this is a general MILP, which %q does not take", cmd.CommandPath())
	}
	in, err := source.InstanceContext(cmd.Context())
	if err == nil && f.keep != "" {
		in, err = format.FixChannels(in, f.keep)
	}
	if err != nil {
		return nil, err
	}
	remark(cmd, in.Notes...)
	return in, nil
}

// parseMILP is parse for an MPS or LP file.
func (f *instanceFlags) parseMILP(cmd *cobra.Command, source *format.Source) (*lp.Model, error) {
	settings := lp.ReadSettings{Format: source.Format()}
	switch strings.ToLower(f.sense) {
	case "":
	case "min", "minimize", "minimise":
		settings.Sense = new(lp.Minimize)
	case "max", "maximize", "maximise":
		settings.Sense = new(lp.Maximize)
	default:
		return nil, input.Usagef("unknown sense %q: use min or max", f.sense)
	}
	m, err := lp.ReadContext(cmd.Context(), source.Reader(), source.Name(), settings)
	if err != nil {
		return nil, source.Explain(err)
	}
	remark(cmd, m.Notes...)
	return m, nil
}

// readPlan returns the plan at a path. The reader's notes join those of the instance.
func readPlan(cmd *cobra.Command, path string, in *model.Instance) (model.Plan, error) {
	plan, remarks, err := format.ReadPlanFileContext(cmd.Context(), path, in)
	in.Notes = append(in.Notes, remarks...)
	remark(cmd, remarks...)
	return plan, err
}

// refuseFlags fails if one of the named flags is given, since it has no meaning for the subject.
func refuseFlags(cmd *cobra.Command, subject string, names ...string) error {
	for _, name := range names {
		if cmd.Flags().Changed(name) {
			return input.Usagef("--%s does not apply to %s", name, subject)
		}
	}
	return nil
}

// checkWritable fails before a long run for an output path that could not be written after it.
func checkWritable(path string) error {
	if path == "" {
		return nil
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return input.Errorf(path, 0, "this is a folder, not a file")
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return input.Errorf(path, 0, "there is no folder %s", filepath.Dir(path))
	}
	return nil
}
