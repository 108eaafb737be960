package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/lp/highs"
)

func highsCommand() *cobra.Command {
	report := func(cmd *cobra.Command, library highs.Library, err error) error {
		if err != nil {
			return err
		}
		answer := struct {
			Path    string `json:"path"`
			Version string `json:"version"`
		}{library.Path, library.Version}
		return emit(cmd, answer, func(w io.Writer) { fmt.Fprintf(w, "HiGHS %s at %s\n", answer.Version, answer.Path) })
	}
	return groupCommand("highs", "Install or find the HiGHS library",
		&cobra.Command{
			Use: "install", Short: "Put a pinned HiGHS in the user's cache, through pip", Args: cobra.NoArgs,
			RunE: func(cmd *cobra.Command, _ []string) error {
				library, err := highs.Install(cmd.Context(), notes(cmd))
				return report(cmd, library, err)
			},
		},
		&cobra.Command{
			Use: "find", Short: "Print the library that --lp highs would use", Args: cobra.NoArgs,
			RunE: func(cmd *cobra.Command, _ []string) error {
				library, err := highs.Find()
				return report(cmd, library, err)
			},
		})
}
