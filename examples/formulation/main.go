// Formulation adds a model of its own and sets it beside the built-in ones.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/freqcut/freqcut/formulations"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// crowd returns transmitters that all want to be three channels apart, and each have three neighbouring ones.
func crowd(transmitters int) *model.Instance {
	network := &model.Network{}
	for i := range transmitters {
		network.Transmitters = append(network.Transmitters, model.Transmitter{ID: fmt.Sprint(i), Demand: 1, Channels: []int{i/2 + 1, i/2 + 2, i/2 + 3}})
		for j := range i {
			rule := append(model.Apart(3, 1), model.Apart(1, 10)...)
			network.Constraints = append(network.Constraints, model.Constraint{From: j, To: i, Rule: rule})
		}
	}
	return &model.Instance{Name: "crowd", Network: network}
}

func run(ctx context.Context, out io.Writer) error {
	in := crowd(6)
	result, err := solve.Solve(ctx, in, solve.Settings{Formulation: perValue{}})
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s: %d\n", result.Status, result.Cost)
	table, err := solve.Compare(ctx, in, []solve.Candidate{
		{Name: "per-value", Formulation: perValue{}},
		{Name: "pairwise", Formulation: formulations.Pairwise{}},
		{Name: "pcsp", Formulation: formulations.PCSP{}},
	}, 0, solve.Settings{})
	if err != nil {
		return err
	}
	for _, row := range table.Rows {
		fmt.Fprintf(out, "%-9s %3d columns, %3d rows, bound %.2f\n", row.Name, row.Size.Columns, row.Size.Rows, row.Result.Bound)
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
