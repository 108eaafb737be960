package main

import (
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/benchmarks"
)

func reproduceCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "reproduce theorems",
		Short:     "Recompute the results of the thesis",
		ValidArgs: []string{"theorems"},
		Args:      cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, _ []string) error {
			theorems, err := benchmarks.Theorems(cmd.Context())
			if err != nil {
				return err
			}
			err = emit(cmd, map[string][]benchmarks.Theorem{"theorems": theorems}, func(w io.Writer) {
				table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
				fmt.Fprintln(table, "claim\tcase\texpected\tcomputed\tholds")
				for _, t := range theorems {
					fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%t\n", t.Claim, t.Case, t.Expected, t.Computed, t.Holds)
				}
				table.Flush()
			})
			if err == nil && slices.ContainsFunc(theorems, func(t benchmarks.Theorem) bool { return !t.Holds }) {
				return errReported
			}
			return err
		},
	}
}
