package main

import (
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/solve"
)

type boundFlags struct {
	instanceFlags
	solverFlags
	relaxation, start string
}

func boundCommand() *cobra.Command {
	var f boundFlags
	cmd := &cobra.Command{
		Use:   "bound INSTANCE",
		Short: "Compute the bound of one relaxation",
		Long: "Bound computes one relaxation, and prints its bound before rounding up. Presolve comes first and can only\n" +
			"raise the bound, so give --no-presolve to see the strength of the relaxation itself.",
		Example: "  freqcut bound examples/network.json --relaxation cuts --cuts triangle,clique-cycle --no-presolve",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.register(cmd)
	f.registerMethod(cmd)
	registerSemidefinite(cmd, &f.settings.Semidefinite)
	flags := cmd.Flags()
	flags.StringVar(&f.relaxation, "relaxation", string(solve.LP), "the relaxation: "+input.List(solve.Relaxations()))
	flags.IntVar(&f.settings.Width, "width", 2, "the treewidth that the relaxation lagrange keeps")
	flags.StringVar(&f.start, "start", "", "a `plan` to measure the gap against")
	return cmd
}

func (f *boundFlags) run(cmd *cobra.Command, path string) error {
	ctx, cancel := f.context(cmd)
	defer cancel()
	if err := refuseSemidefinite(cmd, solve.Relaxation(f.relaxation)); err != nil {
		return err
	}
	settings, err := f.resolve(cmd)
	if err != nil {
		return err
	}
	in, err := f.read(cmd, path)
	if err == nil && f.start != "" {
		settings.Start, err = format.ReadPlanFile(f.start, in)
	}
	if err != nil {
		return err
	}
	units := in.CostUnits()
	shown := startProgress(notes(cmd), isTerminal(notes(cmd)) && !f.verbose, units)
	settings.Progress = shown.update
	result, err := solve.Bound(ctx, in, solve.Relaxation(f.relaxation), settings)
	shown.stop()
	if err != nil {
		return err
	}
	f.hint(cmd, result.LP, result.Stats)
	return emit(cmd, result, func(w io.Writer) {
		field(w, "relaxation", result.Relaxation)
		if math.IsInf(result.Bound, 1) {
			field(w, "bound", "infeasible")
		} else {
			field(w, "bound", numberText(units.Convert(result.Bound)))
		}
		if !math.IsNaN(result.Linear) {
			field(w, "before cuts", numberText(units.Convert(result.Linear)))
		}
		field(w, "best plan", costText(units, result.Cost))
		field(w, "seconds", fmt.Sprintf("%.2f", result.Time.Seconds()))
		if !result.Complete {
			field(w, "note", "stopped early: the bound is valid, but the relaxation may give more")
		}
		for _, caveat := range result.Caveats {
			field(w, "note", caveat)
		}
		printFamilies(w, result.Stats.Families, result.GapClosed)
	})
}
