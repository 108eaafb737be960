package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/decomposition"
	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/reduce"
)

// instanceInfo is the answer of info for an instance.
type instanceInfo struct {
	Name   string `json:"name"`
	Format string `json:"format"`
	Goal   string `json:"goal"`
	// Network is nil for an instance without frequencies.
	Network *networkInfo `json:"network,omitempty"`
	problemInfo
	Presolved *presolvedInfo `json:"presolved,omitempty"`
}

type networkInfo struct {
	Transmitters int `json:"transmitters"`
	Demand       int `json:"demand"`
	Channels     int `json:"channels"`
	Constraints  int `json:"constraints"`
	// IntervalBinaries and IntervalRows count the model (6.7)-(6.15) as Table 6.1 does.
	IntervalBinaries int `json:"interval_binaries,omitempty"`
	IntervalRows     int `json:"interval_rows,omitempty"`
}

// problemInfo describes a PCSP and its model (3.1)-(3.5), counted as in the thesis's Table 6.1: forbidden
// values and pairs count too, although a solve leaves them out.
type problemInfo struct {
	Vertices   int     `json:"vertices"`
	Edges      int     `json:"edges"`
	Components int     `json:"components"`
	MeanDomain float64 `json:"mean_domain"`
	MaxDomain  int     `json:"max_domain"`
	Y          int64   `json:"y"`
	Z          int64   `json:"z"`
	Columns    int64   `json:"columns"`
	Rows       int64   `json:"rows"`
	widthInfo
}

type presolvedInfo struct {
	problemInfo
	// Bound is what presolve alone proves, or nil if it shows that there is no plan.
	Bound *float64 `json:"bound"`
}

func infoCommand() *cobra.Command {
	var f instanceFlags
	var noPresolve bool
	cmd := &cobra.Command{
		Use:   "info INSTANCE",
		Short: "Describe an instance: its size, its model and its treewidth",
		Long:  "Info describes an instance before and after presolve. It also takes an MPS or LP file, or a PACE graph (.gr).",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if isGraphFile(args[0]) {
				return printGraphInfo(cmd, args[0])
			}
			source, err := f.open(args[0])
			if err != nil {
				return err
			}
			if source.IsMILP() {
				m, err := f.parseMILP(cmd, source)
				if err != nil {
					return err
				}
				return printMILPInfo(cmd, m, source.Format())
			}
			in, err := f.parse(cmd, source)
			if err != nil {
				return err
			}
			info, err := describe(cmd.Context(), in, !noPresolve)
			if err != nil {
				return err
			}
			info.Format = source.Format()
			return emit(cmd, info, info.print)
		},
	}
	f.register(cmd)
	cmd.Flags().BoolVar(&noPresolve, "no-presolve", false, "leave out what presolve makes of it")
	return cmd
}

func describe(ctx context.Context, in *model.Instance, presolve bool) (*instanceInfo, error) {
	encoding, err := in.PCSPContext(ctx)
	if err != nil {
		return nil, &input.Error{File: in.Name, Err: err}
	}
	info := &instanceInfo{Name: in.Name, Goal: string(in.Objective), problemInfo: describeProblem(ctx, encoding.Problem)}
	if in.Network != nil {
		info.Network = describeNetwork(in.Network)
		if binaries, rows, err := formulations.IntervalCounts(in); err == nil {
			info.Network.IntervalBinaries, info.Network.IntervalRows = binaries, rows
		}
	}
	if presolve && in.Objective == model.Interference {
		best := model.NewIncumbent(encoding.Problem, in.Limit())
		info.Presolved = &presolvedInfo{problemInfo: describeProblem(ctx, reduce.Presolve(ctx, best, reduce.Settings{}).Problem)}
		if best.Bound() < in.Limit() {
			info.Presolved.Bound = new(in.Units.Value(best.Bound()))
		}
	}
	return info, nil
}

func describeNetwork(n *model.Network) *networkInfo {
	info := &networkInfo{Transmitters: len(n.Transmitters), Constraints: len(n.Constraints)}
	channels := map[int]bool{}
	for _, t := range n.Transmitters {
		info.Demand += t.Demand
		for _, f := range t.Channels {
			channels[f] = true
		}
	}
	info.Channels = len(channels)
	return info
}

func describeProblem(ctx context.Context, p *model.Problem) problemInfo {
	info := problemInfo{Vertices: p.Len(), Edges: len(p.Edges()), Components: len(reduce.Components(p)), Rows: int64(p.Len())}
	for v := range p.Len() {
		info.Y += int64(p.Size(v))
		info.MaxDomain = max(info.MaxDomain, p.Size(v))
	}
	for _, e := range p.Edges() {
		info.Z += int64(p.Size(e.U)) * int64(p.Size(e.V))
		info.Rows += int64(p.Size(e.U) + p.Size(e.V))
	}
	info.Columns, info.MeanDomain = info.Y+info.Z, float64(info.Y)/float64(max(p.Len(), 1))
	info.widthInfo = describeWidth(ctx, decomposition.GraphOf(p))
	return info
}

func (info *instanceInfo) print(w io.Writer) {
	field(w, "name", fmt.Sprintf("%s (%s)", info.Name, info.Format))
	field(w, "objective", info.Goal)
	if n := info.Network; n != nil {
		field(w, "network", fmt.Sprintf("%d transmitters, demand %d, %d channels, %d constraints", n.Transmitters, n.Demand, n.Channels, n.Constraints))
	}
	info.problemInfo.print(w)
	if n := info.Network; n != nil && n.IntervalRows > 0 {
		field(w, "interval", fmt.Sprintf("%d binaries, %d rows", n.IntervalBinaries, n.IntervalRows))
	}
	if after := info.Presolved; after != nil {
		fmt.Fprintln(w, "\nafter presolve")
		after.print(w)
		if after.Bound == nil {
			field(w, "bound", "infeasible")
		} else {
			field(w, "bound", numberText(*after.Bound))
		}
	}
}

func (info problemInfo) print(w io.Writer) {
	field(w, "graph", fmt.Sprintf("%d vertices, %d edges, %d components", info.Vertices, info.Edges, info.Components))
	field(w, "domains", fmt.Sprintf("%.1f values on average, at most %d", info.MeanDomain, info.MaxDomain))
	field(w, "model", fmt.Sprintf("%d y, %d z, %d columns in all, %d rows", info.Y, info.Z, info.Columns, info.Rows))
	info.widthInfo.print(w)
}

func printMILPInfo(cmd *cobra.Command, m *lp.Model, format string) error {
	info := struct {
		Name     string `json:"name"`
		Format   string `json:"format"`
		Columns  int    `json:"columns"`
		Integers int    `json:"integers"`
		Rows     int    `json:"rows"`
		Nonzeros int    `json:"nonzeros"`
	}{Name: m.Name, Format: format, Columns: len(m.Columns), Rows: len(m.Rows)}
	for _, c := range m.Columns {
		if c.Integer {
			info.Integers++
		}
	}
	for _, r := range m.Rows {
		info.Nonzeros += len(r.Terms)
	}
	return emit(cmd, info, func(w io.Writer) {
		field(w, "name", fmt.Sprintf("%s (%s)", info.Name, info.Format))
		field(w, "model", fmt.Sprintf("%d columns, %d of them integer, %d rows, %d nonzeros", info.Columns, info.Integers, info.Rows, info.Nonzeros))
	})
}
