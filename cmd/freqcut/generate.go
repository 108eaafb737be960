package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/model/generate"
)

func generateCommand() *cobra.Command {
	// Without a subcommand it makes a link network.
	cmd := generateLinksCommand()
	cmd.Use, cmd.Aliases = "generate", nil
	cmd.Short = "Make an instance: a CALMA-like network, a hexagonal grid, or a subset of another"
	cmd.Example = `  freqcut generate --links 200 --seed 7 --output network.json
  freqcut generate philadelphia P1 --output p1.csv
  freqcut generate hexagonal --rows 7 --columns 7 --demands 4 --reuse sqrt7,1,1
  freqcut generate subset scen06 --values 4 --output scen06-d4.wcsp
  freqcut generate subset scen06 --positions 1,16,22,33 --output celar6c.wcsp`
	cmd.AddCommand(generateLinksCommand(), generatePhiladelphiaCommand(), generateHexagonalCommand(), generateSubsetCommand())
	return cmd
}

func generateLinksCommand() *cobra.Command {
	var s generate.LinkSettings
	cmd := &cobra.Command{Use: "calma", Aliases: []string{"links"}, Short: "Make a network of duplex radio links", Args: cobra.NoArgs}
	cmd.Flags().IntVar(&s.Links, "links", 200, "number of links, which come in duplex pairs")
	cmd.Flags().IntVar(&s.Frequencies, "frequencies", 44, "number of frequencies")
	cmd.Flags().IntVar(&s.SiteSize, "site-size", 4, "mean number of links that leave a site")
	cmd.Flags().StringVar((*string)(&s.Objective), "objective", "interference", "any other objective makes the separations hard")
	cmd.Flags().Uint64Var(&s.Seed, "seed", 1, "random seed")
	return generator(cmd, func([]string) (*model.Instance, error) {
		if s.Links == 0 || s.Frequencies == 0 || s.SiteSize == 0 {
			return nil, input.Usagef("--links, --frequencies and --site-size must be above 0")
		}
		return generate.Links(s)
	})
}

func generatePhiladelphiaCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "philadelphia P1..P9", Short: "Make one of the Philadelphia span instances", Args: cobra.ExactArgs(1)}
	return generator(cmd, func(args []string) (*model.Instance, error) { return generate.Philadelphia(args[0]) })
}

func generateHexagonalCommand() *cobra.Command {
	var grid generate.Grid
	var reuse []string
	cmd := &cobra.Command{Use: "hexagonal", Aliases: []string{"hex", "grid"}, Short: "Make a span instance on a hexagonal grid", Args: cobra.NoArgs}
	cmd.Flags().IntVar(&grid.Rows, "rows", 5, "number of rows")
	cmd.Flags().IntVar(&grid.Columns, "columns", 5, "number of cells in a row")
	cmd.Flags().IntSliceVar(&grid.Demands, "demands", nil, "one demand for all cells, or one for each, with 0 for no cell (default random, 1 to 10)")
	cmd.Flags().StringSliceVar(&reuse, "reuse", []string{"sqrt12", "sqrt3", "1", "1", "1"},
		"reuse distances: cells closer than the j-th keep their channels j apart")
	cmd.Flags().IntVar(&grid.Channels, "channels", 0, "number of channels (default a quarter more than a greedy plan needs)")
	cmd.Flags().Uint64Var(&grid.Seed, "seed", 1, "random seed")
	return generator(cmd, func([]string) (*model.Instance, error) {
		for _, word := range reuse {
			number, isRoot := strings.CutPrefix(word, "sqrt")
			distance, err := strconv.ParseFloat(number, 64)
			if err != nil {
				return nil, input.Usagef("--reuse takes numbers such as 2 or sqrt3, not %q", word)
			}
			if isRoot {
				distance = math.Sqrt(distance)
			}
			grid.Reuse = append(grid.Reuse, distance)
		}
		return generate.Hexagonal(grid)
	})
}

func generateSubsetCommand() *cobra.Command {
	var settings format.Settings
	cmd := &cobra.Command{Use: "subset INSTANCE", Short: "Keep a few values for each variable of an instance", Args: cobra.ExactArgs(1)}
	values := cmd.Flags().Int("values", 4, "values to keep for each variable, duplex pair or demanded channel")
	seed := cmd.Flags().Uint64("seed", 1, "random seed")
	positions := cmd.Flags().IntSlice("positions", nil, "keep the values at these positions of every domain, from 0, in place of random ones")
	cmd.Flags().StringVar(&settings.Format, "format", "", "format of INSTANCE (default recognised from its name and content)")
	cmd.Flags().StringVar((*string)(&settings.Objective), "objective", "", "objective of the subset (default that of INSTANCE)")
	return generator(cmd, func(args []string) (*model.Instance, error) {
		in, err := format.ReadFileContext(cmd.Context(), args[0], settings)
		if err != nil {
			return nil, err
		}
		remark(cmd, in.Notes...)
		if cmd.Flags().Changed("positions") {
			if err := refuseFlags(cmd, "--positions", "values", "seed"); err != nil {
				return nil, err
			}
			return generate.SubsetAt(in, *positions)
		}
		return generate.Subset(in, *values, *seed)
	})
}

// generator completes a command with the flags and the action that write what build returns.
func generator(cmd *cobra.Command, build func(args []string) (*model.Instance, error)) *cobra.Command {
	path := cmd.Flags().StringP("output", "o", "", "a .json, .csv or .wcsp file, or a folder for CALMA's files (default standard output)")
	kind := cmd.Flags().String("output-format", "", "json, csv, wcsp or calma (default from the name of the output)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		in, err := build(args)
		if err != nil {
			return err
		}
		remark(cmd, in.Notes...)
		_, extension := input.SplitName(*path)
		name := strings.ToLower(cmp.Or(*kind, strings.TrimPrefix(extension, ".")))
		if name == "wcsp" || in.Network == nil {
			noteWCSPLosses(notes(cmd), in)
		}
		if *path == "" || *path == "-" {
			return printInstance(cmd, in, name)
		}
		if err := format.WriteFile(*path, in, name); err != nil {
			return err
		}
		written := struct {
			Output string `json:"output"`
			Name   string `json:"name"`
		}{*path, in.Name}
		return emit(cmd, written, func(w io.Writer) { fmt.Fprintf(w, "wrote %s to %s\n", in.Name, *path) })
	}
	return cmd
}

func printInstance(cmd *cobra.Command, in *model.Instance, name string) error {
	if name == "" && in.Network == nil {
		name = "wcsp"
	}
	if name = cmp.Or(name, "json"); name != "json" && switchedOn(cmd, "json") {
		return input.Usagef("--json allows only JSON on standard output: give --output for a %s file", name)
	}
	return format.Write(cmd.OutOrStdout(), in, name)
}

func noteWCSPLosses(w io.Writer, in *model.Instance) {
	if in.Objective != model.Interference {
		fmt.Fprintf(w, "note: a wcsp file holds the constraints and penalties, but not the objective %s\n", in.Objective)
	}
	if in.Units != (model.Units{}) {
		fmt.Fprintf(w, "note: wcsp costs are whole numbers to minimise; 0 there is %s here, and 1 is %s\n", in.Units.Format(0), in.Units.Format(1))
	}
}
