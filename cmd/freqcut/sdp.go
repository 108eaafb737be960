package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/separation"
	"github.com/freqcut/freqcut/solve"
)

// registerSemidefinite adds the switches of the semidefinite relaxation.
func registerSemidefinite(cmd *cobra.Command, s *formulations.Semidefinite) {
	flags := cmd.Flags()
	registerStrengthenings(cmd, s)
	flags.BoolVar(&s.WholeMatrix, "sdp-whole-matrix", false, "let sdp-lp cut on the whole matrix, not on the cliques of a chordal extension")
	flags.Float64Var(&s.Tolerance, "sdp-tolerance", 0, "the relative gap at which sdp stops (default 0.0001)")
}

func registerStrengthenings(cmd *cobra.Command, s *formulations.Semidefinite) {
	cmd.Flags().Var((*strengthenings)(&s.With), "sdp-with",
		"rows that strengthen the semidefinite relaxation: "+input.List(formulations.Strengthenings())+", all or none (default: none, but all for sdp-lp)")
}

// refuseSemidefinite fails if a switch is given that a relaxation would not heed.
func refuseSemidefinite(cmd *cobra.Command, relaxation solve.Relaxation) error {
	subject := "the relaxation " + cmp.Or(string(relaxation), "lp or cuts")
	switch relaxation {
	case solve.SDP:
		return refuseFlags(cmd, subject, "sdp-whole-matrix")
	case solve.SDPLP:
		return refuseFlags(cmd, subject, "sdp-tolerance")
	}
	return refuseFlags(cmd, subject, "sdp-with", "sdp-whole-matrix", "sdp-tolerance")
}

func (f *exportFlags) exportSemidefinite(ctx context.Context, cmd *cobra.Command, path string) error {
	settings, err := f.resolve(cmd)
	if err != nil {
		return err
	}
	if f.wantsCuts(settings) && settings.Families == nil {
		settings.Families = separation.Defaults(separation.Heuristic)
	}
	settings.OnNote = func(note string) { remark(cmd, note) }
	in, err := f.read(cmd, path)
	if err != nil {
		return err
	}
	return atomicfile.Write(f.output, func(w io.Writer) error { return solve.WriteSDPA(ctx, w, in, settings) })
}

// strengthenings is a flag such as nonnegative,sums. It is nil until it is given.
type strengthenings []formulations.Strengthening

func (s *strengthenings) Set(text string) error {
	known := formulations.Strengthenings()
	*s = append(strengthenings{}, *s...)
	for name := range strings.SplitSeq(text, ",") {
		switch one := formulations.Strengthening(name); {
		case name == "all":
			*s = append(*s, known...)
		case slices.Contains(known, one):
			*s = append(*s, one)
		case name != "none":
			return fmt.Errorf("choose from %s, or all or none", input.List(known))
		}
	}
	return nil
}

func (s *strengthenings) String() string { return input.List(*s) }

func (*strengthenings) Type() string { return "names" }
