package main

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/cmd/freqcut/internal/peers"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// experimentFlags say what bench runs and how it sums up.
type experimentFlags struct {
	format, objective, clock string
	configs, peers, groups   []string
	seeds                    []uint
	limit, shift             duration
	view                     peers.View
}

func (f *experimentFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.format, "format", "", "the format of the instances, as for solve")
	flags.StringVar(&f.objective, "objective", "", "the objective of the instances, as for solve")
	flags.StringArrayVar(&f.configs, "config", nil, "a configuration, as `NAME=FLAGS` with the flags of solve; may be repeated (default: auto=)")
	flags.StringSliceVar(&f.peers, "peers", nil, "other solvers, where installed: "+strings.Join(peers.PeerNames(), ", "))
	flags.UintSliceVar(&f.seeds, "seeds", []uint{0}, "the seeds; 0 is each solver's default")
	flags.Var(&f.limit, "time-limit", "the time for one run")
	flags.Var(&f.shift, "shift", "the shift of the geometric means; 0 gives plain ones")
	flags.StringVar(&f.clock, "clock", "wall", "the time that is compared: wall or cpu")
	flags.StringArrayVar(&f.groups, "best", nil, "a row `NAME=A,B,...` that takes the fastest of these on each instance; may be repeated")
	flags.StringVar(&f.view.Baseline, "baseline", "", "the `row` that ratios refer to (default: the first)")
	flags.StringVar(&f.view.ProvedBy, "proved-by", "", "take the means over the instances that this `row` proves")
}

// resolve returns the experiment of the flags. Without instances they change the folder's last one.
func (f *experimentFlags) resolve(cmd *cobra.Command, folder peers.Folder, paths []string) (peers.Experiment, peers.View, error) {
	view, err := f.resolveView()
	if err != nil {
		return peers.Experiment{}, view, err
	}
	// It is read even when it is to be replaced, so that a folder of a later version is left alone.
	e, found, err := folder.Experiment()
	fresh := len(paths) > 0
	switch {
	case err != nil:
	case fresh:
		e = peers.Experiment{}
		e.Instances, err = peers.Instances(paths, f.format, model.Objective(f.objective))
	case !found:
		err = input.Usagef("name some instances: the folder %s has no experiment to take up", folder)
	default:
		err = refuseFlags(cmd, "the instances of an earlier experiment", "format", "objective")
	}
	if err != nil {
		return e, view, err
	}
	given := func(name string) bool { return fresh || cmd.Flags().Changed(name) }
	if given("time-limit") {
		e.Limit = time.Duration(f.limit).Seconds()
	}
	if given("seeds") {
		e.Seeds = nil
		for _, seed := range f.seeds {
			e.Seeds = append(e.Seeds, uint64(seed))
		}
	}
	own := slices.DeleteFunc(slices.Clone(e.Configs), func(c peers.Config) bool { return c.Peer != "" })
	others := slices.DeleteFunc(e.Configs, func(c peers.Config) bool { return c.Peer == "" })
	if given("config") {
		own, err = parseConfigs(f.configs)
	}
	if err == nil && given("peers") {
		others, err = peers.Peers(f.peers)
	}
	if e.Configs = slices.Concat(own, others); err != nil {
		return e, view, err
	}
	return e, view, e.Validate()
}

func (f *experimentFlags) resolveView() (peers.View, error) {
	view := f.view
	view.Shift, view.CPU = time.Duration(f.shift).Seconds(), f.clock == "cpu"
	if f.clock != "wall" && !view.CPU {
		return view, input.Usagef("--clock is wall or cpu, not %q", f.clock)
	}
	for _, text := range f.groups {
		name, members, _ := strings.Cut(text, "=")
		if name == "" || members == "" {
			return view, input.Usagef("--best %q: write NAME=A,B,...", text)
		}
		view.Groups = append(view.Groups, peers.Group{Name: name, Members: strings.Split(members, ",")})
	}
	return view, nil
}

// parseConfigs reads the values of --config. The one word "none" leaves the peers to themselves.
func parseConfigs(texts []string) ([]peers.Config, error) {
	if len(texts) == 0 {
		return []peers.Config{{Name: "auto"}}, nil
	}
	if slices.Equal(texts, []string{"none"}) {
		return nil, nil
	}
	configs := make([]peers.Config, len(texts))
	for i, text := range texts {
		name, flags, found := strings.Cut(text, "=")
		if !found || name == "" || name[0] == '-' || strings.ContainsAny(name, ", \t\n") {
			return nil, input.Usagef("--config %q: write NAME=FLAGS, such as 'bc=--method branchcut'", text)
		}
		words, err := solveWords(flags)
		if err != nil {
			return nil, input.Usagef("--config %s: %v", name, err)
		}
		configs[i] = peers.Config{Name: name, Flags: words}
	}
	return configs, nil
}

// solveWords splits flags at blanks outside double quotes, and checks that solve takes them and that they
// leave the runs comparable.
func solveWords(flags string) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(strings.ReplaceAll(flags, "\n", " ")))
	reader.Comma = ' '
	words, err := reader.Read()
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, errors.New("double quotes must go round a whole word")
	}
	words = slices.DeleteFunc(words, func(word string) bool { return word == "" })
	solve := solveCommand()
	if err := solve.ParseFlags(words); err != nil {
		return nil, err
	}
	if rest := solve.Flags().Args(); len(rest) > 0 {
		return nil, input.Usagef("%q is not a flag", rest[0])
	}
	return words, refuseFlags(solve, "one configuration", "format", "objective", "blocking", "interference-limit", "min-demand", "keep",
		"seed", "time-limit", "output", "checkpoint", "report", "plots")
}
