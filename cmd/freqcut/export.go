package main

import (
	"context"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/solve"
)

type exportFlags struct {
	instanceFlags
	solverFlags
	output   string
	rootCuts bool
	tree     string
}

func exportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export INSTANCE --output FILE",
		Short: "Write an instance or its model for another program",
		Long: `Export writes what the extension of the output asks for:

  .mps, .lp     a formulation, with readable names and the objective in the instance's units
  .dat-s        the semidefinite relaxation in the SDPA format, which maximises: minus the lower bound
  .wcsp         the PCSP, for toulbar2
  .gr, .td      its graph, or a tree decomposition of that, in the PACE formats; INSTANCE may be a .gr
  .json, .csv   the network, in freqcut's own format`,
		Example: "  freqcut export examples/network.json --output model.lp --root-cuts",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.run(cmd, args[0]); err != nil {
				return err
			}
			return emit(cmd, map[string]string{"output": f.output}, func(io.Writer) {})
		},
	}
	f.register(cmd)
	f.registerModel(cmd)
	registerRounds(cmd, &f.settings)
	registerStrengthenings(cmd, &f.settings.Semidefinite)
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "the `file` to write")
	cmd.Flags().BoolVar(&f.rootCuts, "root-cuts", false, "add the cuts of the root as rows; naming cuts, --rounds and --closure imply it")
	cmd.Flags().StringVar(&f.tree, "tree-heuristic", "best", "how a .td is found: best, min-fill, min-degree or separators")
	_ = cmd.MarkFlagRequired("output") // It fails only for an unknown flag.
	return cmd
}

func (f *exportFlags) run(cmd *cobra.Command, path string) error {
	ctx, cancel := f.context(cmd)
	defer cancel()
	if err := checkWritable(f.output); err != nil {
		return err
	}
	extension := strings.ToLower(filepath.Ext(f.output))
	f.noteUnheeded(cmd, path, extension)
	if extension == ".dat-s" {
		return f.exportSemidefinite(ctx, cmd, path)
	}
	if err := refuseFlags(cmd, "a "+extension+" file", "sdp-with"); err != nil {
		return err
	}
	if extension == ".gr" || extension == ".td" {
		return f.exportGraph(ctx, cmd, path, extension == ".td")
	}
	source, err := f.open(path)
	if err != nil {
		return err
	}
	if extension == ".mps" || extension == ".lp" {
		m, err := f.linearModel(ctx, cmd, source)
		if err != nil {
			return err
		}
		write := map[string]func(io.Writer, *lp.Model) error{".mps": lp.WriteMPS, ".lp": lp.WriteLP}[extension]
		return atomicfile.Write(f.output, func(w io.Writer) error { return write(w, m) })
	}
	in, err := f.parse(cmd, source)
	if err != nil {
		return err
	}
	if err := refuseFlags(cmd, "a "+extension+" file", "formulation", "root-cuts", "cuts", "inequalities", "rounds", "closure"); err != nil {
		return err
	}
	switch extension {
	case ".wcsp":
		if in.Objective != model.Interference {
			return input.Usagef("a wcsp file holds the interference objective, not %s: give --objective interference", in.Objective)
		}
		return format.WriteFile(f.output, in, "")
	case ".json", ".csv":
		return format.WriteFile(f.output, in, "")
	}
	return input.Errorf(f.output, 0, "the extension must be one of those that \"freqcut export --help\" lists")
}

func (f *exportFlags) linearModel(ctx context.Context, cmd *cobra.Command, source *format.Source) (*lp.Model, error) {
	if source.IsMILP() {
		if err := refuseFlags(cmd, "a general MILP", "formulation", "root-cuts", "cuts", "inequalities", "objective", "rounds", "closure"); err != nil {
			return nil, err
		}
		remarkOnFlags(cmd, "a general MILP", "separation", "verify-cuts", "lp", "keep", "verbose")
		return f.parseMILP(cmd, source)
	}
	settings, err := f.resolve(cmd)
	if err != nil {
		return nil, err
	}
	in, err := f.parse(cmd, source)
	if err != nil {
		return nil, err
	}
	settings.OnNote = func(note string) { remark(cmd, note) }
	for _, note := range f.unheeded(settings) {
		remark(cmd, note)
	}
	return solve.Model(ctx, in, settings, f.wantsCuts(settings))
}

func (f *exportFlags) wantsCuts(settings solve.Settings) bool {
	return f.rootCuts || len(settings.Families) > 0 || settings.Rounds != 0 || settings.Closure
}

// noteUnheeded remarks on the flags that do not come into a file of this kind. Those of a model are the library's to judge.
func (f *exportFlags) noteUnheeded(cmd *cobra.Command, path, extension string) {
	subject := "a " + extension + " file"
	if isGraphFile(path) {
		remarkOnFlags(cmd, "a graph", "format", "objective", "blocking", "interference-limit", "min-demand", "keep", "evidence", "ignore-demands", "sense")
	}
	if extension != ".td" {
		remarkOnFlags(cmd, subject, "tree-heuristic")
	}
	if !slices.Contains([]string{".mps", ".lp", ".dat-s"}, extension) {
		remarkOnFlags(cmd, subject, "separation", "verify-cuts", "lp", "verbose")
	}
	if extension == ".gr" || extension == ".td" {
		remarkOnFlags(cmd, subject, "formulation", "root-cuts", "cuts", "inequalities", "rounds", "closure")
	}
}
