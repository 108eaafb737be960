package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

// instanceFlags say how to read the INSTANCE argument.
type instanceFlags struct {
	format, objective, keep string
	measure, limit          string
	minDemand               int
}

func (f *instanceFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.format, "format", "", "the instance's format, if its name and content mislead: "+strings.Join(format.Names(), ", "))
	flags.StringVar(&f.objective, "objective", "", "interference, order, span, max-frequency or blocking (default: what the file suggests)")
	flags.StringVar(&f.measure, "blocking", "", "what blocking counts: unmet or erlang (default: erlang if the file gives traffic)")
	flags.StringVar(&f.limit, "interference-limit", "", "under blocking, the total `penalty` that one channel may suffer (default: the file's, or 0)")
	flags.IntVar(&f.minDemand, "min-demand", 0, "under blocking, the channels that every transmitter must get")
	flags.StringVar(&f.keep, "keep", "", "a COST 259 .ass `file` whose unchangeable channels stay as they are")
}

func (f *instanceFlags) open(path string) (*format.Source, error) {
	source, err := format.Open(path, format.Settings{
		Format: f.format, Objective: model.Objective(f.objective),
		Measure: model.Measure(strings.ToLower(f.measure)), InterferenceLimit: f.limit, MinDemand: f.minDemand,
	})
	if err == nil && source.IsMILP() && (f.measure != "" || f.limit != "" || f.minDemand != 0) {
		return nil, input.Usagef("--blocking, --interference-limit and --min-demand do not apply to a general MILP")
	}
	return source, err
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
	in, err := source.Instance()
	if err == nil && f.keep != "" {
		in, err = format.FixChannels(in, f.keep)
	}
	if err != nil {
		return nil, err
	}
	for _, note := range in.Notes {
		fmt.Fprintln(notes(cmd), note)
	}
	return in, nil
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
